/* PETSc hangs or crashes if it cannot open a file that an option names, so such files are checked first. */
#ifndef EM_PETSC_PATHS_H
#define EM_PETSC_PATHS_H

/** Not collective, and writes nothing. `value` is the word after the option `name`. */
int em_petsc_check_path(const char *name, const char *value);

#endif
