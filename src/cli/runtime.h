/* Settings that OpenMP and MPI read from the environment as they start. */
#ifndef CLI_RUNTIME_H
#define CLI_RUNTIME_H

/** Call it first of all, since it may start the program again. What the user has set stays. */
void runtime_prepare(int argc, char **argv);

#endif
