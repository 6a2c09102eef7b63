/*
 * The Z1 solve reads PETSc's options under a prefix, so that a host program can keep them apart from those of
 * its own solvers. A plain option applies too, unless the same one is given with the prefix. Not collective.
 */
#ifndef EM_PETSC_OPTIONS_H
#define EM_PETSC_OPTIONS_H

#include "base/pool.h"

#define EM_PETSC_PREFIX "echomot_"

/** Copies the plain options of solvers to the prefix, within PETSc's database. */
int em_petsc_options_adopt(void);

/** Removes those copies. */
void em_petsc_options_disown(void);

/** The options under the prefix, without it, on one line; empty if there are none. */
int em_petsc_options_text(em_pool *pool, char **text);

/** Warns of each option that PETSc has not looked at, which is most often a misspelt one. */
void em_petsc_warn_unused(int option_count, char *const *options);

#endif
