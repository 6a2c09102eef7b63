#include "solve/petsc_paths.h"

#include "base/error.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Gives 0 or an errno. May change `path`. */
static int why_not_writable(char *path)
{
    struct stat about;
    if (stat(path, &about) != 0)
        return errno != ENOENT || access(dirname(path), W_OK | X_OK) != 0 ? errno : 0;
    return S_ISDIR(about.st_mode) ? EISDIR : access(path, W_OK) != 0 ? errno : 0;
}

/* Where the path that the option writes to starts, or NULL. A viewer is given as type:path:format. */
static const char *written_path(const char *name, const char *value)
{
    if (strcmp(name, "-history") == 0 || strcmp(name, "-info") == 0 || strcmp(name, "-log_trace") == 0)
        return value;
    static const char *const types[] = {":", "ascii:", "binary:", "hdf5:", "vtk:"};
    for (size_t k = 0; k < sizeof types / sizeof *types; k++)
        if (strncmp(value, types[k], strlen(types[k])) == 0)
            return value + strlen(types[k]);
    return NULL;
}

int em_petsc_check_path(const char *name, const char *value)
{
    /* PETSc expands ${HOME} and the like itself, so such a path cannot be checked here. */
    if (name[0] != '-' || value[0] == '-' || strpbrk(value, "$~"))
        return ECHOMOT_OK;
    const char *start = written_path(name, value);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s", start ? (int)strcspn(start, ":") : 0, start ? start : "");
    int cause = 0;
    if (strstr(name, "-options_file") == name)
        cause = access(value, R_OK) == 0 ? 0 : errno;
    else if (*path && strcmp(path, "stdout") != 0 && strcmp(path, "stderr") != 0)
        cause = why_not_writable(path);
    return cause ? em_fail(ECHOMOT_ERR_INPUT, "PETSc cannot open the file in %s %s: %s", name, value,
                           strerror(cause))
                 : ECHOMOT_OK;
}
