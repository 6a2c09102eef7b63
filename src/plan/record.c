#include "plan/record.h"

#include "base/hash.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

#define HEADING "# The plan, as [solver] keys:\n"
#define REPLANNED "# Times that the current grew, and the run was planned and marched again: "

uint64_t em_plan_checksum(const em_plan_method *method)
{
    uint64_t sum = (uint64_t)method->tree->depth;
    for (int depth = 1; depth <= method->tree->depth; depth++) {
        const em_far_level *level = &method->far.level[depth];
        const int parts[] = {method->tree->level[depth].count, level->steps, level->space_order,
                             level->time_order};
        for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
            sum = em_hash_step(sum, (uint64_t)parts[i]);
    }
    return sum;
}

int em_plan_comment(const em_plan_method *method, const em_solver_options *options, em_pool *pool,
                    const char *case_text, char **commented)
{
    const size_t size = strlen(case_text) + 1024;
    TRY(EM_ALLOC(pool, *commented, size));
    FILE *text = fmemopen(*commented, size - 1, "w");
    if (!text)
        return em_fail(ECHOMOT_ERR_MEMORY, "out of memory");
    const int depth = method->tree->depth;
    fprintf(text, "%s\n", case_text);
    if (options->replans > 0)
        fprintf(text, REPLANNED "%d\n", options->replans);
    fprintf(text, HEADING "# method = %s\n", depth > 0 ? "fmm" : "direct");
    if (!options->order)
        fprintf(text, "# damping = %.17g\n", method->damping);
    if (depth > 0 && !options->order) {
        fprintf(text, "# leaf_width = %.17g\n# levels = %d\n",
                method->far.level[depth].width * method->tree->surface->length, depth);
        for (int in_time = 0; in_time < 2; in_time++) {
            fprintf(text, "# %s_order =", in_time ? "time" : "space");
            for (int d = depth; d >= 1; d--)
                fprintf(text, " %d%s",
                        in_time ? method->far.level[d].time_order : method->far.level[d].space_order,
                        d > 1 ? "," : "\n");
        }
    }
    fclose(text);
    return ECHOMOT_OK;
}

/* Each line of the comment is "# key = value". */
static int enter_keys(const char *comment, em_case *draft)
{
    char *lines = em_text_format(&draft->pool, "%s", comment);
    if (!lines)
        return ECHOMOT_ERR_MEMORY;
    for (char *line; (line = em_text_next_line(&lines));) {
        char name[32], key[64];
        int value = 0;
        if (sscanf(line, "# %31s =%n", name, &value) != 1 || value == 0)
            return em_fail(ECHOMOT_ERR_INPUT, "its plan has the line '%.80s'", line);
        snprintf(key, sizeof key, "solver.%s", name);
        TRY(em_case_set(draft, key, line + value));
    }
    return ECHOMOT_OK;
}

int em_plan_recall(const char *case_text, em_solver_options *options)
{
    const char *heading = strstr(case_text, "\n" HEADING);
    const char *replanned = strstr(case_text, "\n" REPLANNED);
    options->replans = replanned ? (int)strtol(replanned + strlen("\n" REPLANNED), NULL, 10) : 0;
    options->damping = 0;
    if (!heading)
        return ECHOMOT_OK;
    em_case *draft;
    TRY(em_case_create(&draft));
    const int status = enter_keys(heading + strlen("\n" HEADING), draft);
    const em_solver_options *recorded = &draft->solver;
    options->method = recorded->method;
    if (!isnan(recorded->damping))
        options->damping = recorded->damping;
    if (recorded->levels > 0) {
        options->leaf_width = recorded->leaf_width;
        options->levels = recorded->levels;
        options->space_order = recorded->space_order;
        options->time_order = recorded->time_order;
    }
    em_case_destroy(&draft);
    return status;
}
