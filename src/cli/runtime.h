/* Settings that OpenMP and MPI read from the environment as they start. */
#ifndef CLI_RUNTIME_H
#define CLI_RUNTIME_H

/**
 * Call it before anything else, since it may execute the program again. Variables that the user has set stay.
 */
void runtime_prepare(int argc, char **argv);

#endif
