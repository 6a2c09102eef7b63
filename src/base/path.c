#include "base/path.h"

#include "base/text.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int em_path_absolute(em_pool *pool, const char *folder, const char *path, const char **absolute)
{
    const char *home = getenv("HOME");
    if (home && strncmp(path, "~/", 2) == 0) {
        folder = home;
        path += 2;
    }
    char current[PATH_MAX] = "";
    if (*path == '/')
        folder = "";
    else if (*folder != '/' && !getcwd(current, sizeof current))
        return em_fail(ECHOMOT_ERR_INPUT, "cannot find the current folder: %s", strerror(errno));
    *absolute = em_text_format(pool, "%s%s%s%s%s", current, strlen(current) > 1 ? "/" : "", folder,
                               *folder && folder[strlen(folder) - 1] != '/' ? "/" : "", path);
    if (!*absolute)
        return ECHOMOT_ERR_MEMORY;
    for (const char *at = *absolute; *at; at++)
        if ((unsigned char)*at < ' ')
            return em_fail(ECHOMOT_ERR_INPUT, "the path holds a control character after '%.*s'",
                           (int)(at - *absolute), *absolute);
    return ECHOMOT_OK;
}

const char *em_path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
