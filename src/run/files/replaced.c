#include "run/files/replaced.h"

#include "base/log.h"
#include "store/summary.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { FILES = 3, RESULT = FILES - 1 };

typedef struct {
    const char *own;
    char aside[EM_PATH_MAX + sizeof EM_REPLACED_SUFFIX];
} two_names;

static two_names names_of(const em_file_names *names, int file)
{
    two_names both = {.own = (const char *[FILES]){names->xdmf, names->checkpoint, names->result}[file]};
    snprintf(both.aside, sizeof both.aside, "%s" EM_REPLACED_SUFFIX, both.own);
    return both;
}

/* If there is nothing to move, nothing stays at `to` either. */
static bool move(const char *from, const char *to)
{
    return rename(from, to) == 0 || (errno == ENOENT && (unlink(to) == 0 || errno == ENOENT));
}

static bool is_finished(const char *path)
{
    em_pool pool = {0};
    em_summary summary;
    bool finished = em_summary_load(path, &pool, &summary) == ECHOMOT_OK;
    for (int wave = 0; finished && wave < summary.wave_count; wave++)
        finished = summary.progress[wave].finished;
    em_pool_free(&pool);
    return finished;
}

bool em_replaced_exist(const em_file_names *names)
{
    const two_names result = names_of(names, RESULT);
    return em_disk_holds(result.aside);
}

int em_replaced_set_aside(const em_file_names *names, bool *done)
{
    *done = false;
    /* What stands aside already is worth more than the failed run that was to replace it. */
    if (!em_disk_holds(names->result) || (em_replaced_exist(names) && !is_finished(names->result)))
        return ECHOMOT_OK;
    for (int file = RESULT; file >= 0; file--) {
        const two_names both = names_of(names, file);
        if (!move(both.own, both.aside) && file == RESULT)
            return em_fail(ECHOMOT_ERR_IO, "cannot set %s aside as %s: %s", both.own, both.aside,
                           strerror(errno));
    }
    *done = true;
    em_log("the earlier result is kept as %s" EM_REPLACED_SUFFIX " until the new one is complete",
           names->result);
    return ECHOMOT_OK;
}

bool em_replaced_restore(const em_file_names *names)
{
    bool restored = em_replaced_exist(names);
    for (int file = RESULT; file >= 0 && restored; file--) {
        const two_names both = names_of(names, file);
        restored = move(both.aside, both.own) || file != RESULT;
    }
    return restored;
}

void em_replaced_remove(const em_file_names *names)
{
    for (int file = 0; file < FILES; file++) {
        const two_names both = names_of(names, file);
        unlink(both.aside);
    }
}
