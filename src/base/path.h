/* The names of files. */
#ifndef EM_PATH_H
#define EM_PATH_H

#include "base/pool.h"

/**
 * Makes `path` absolute. It is relative to `folder`, and that to the current folder. ~/ is the home folder.
 */
int em_path_absolute(em_pool *pool, const char *folder, const char *path, const char **absolute);

/** What follows the last '/'. What comes before it is the folder, which may be empty. */
const char *em_path_name(const char *path);

#endif
