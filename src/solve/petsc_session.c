#include "solve/petsc_session.h"

#include "base/log.h"
#include "base/pool.h"

#include <ctype.h>
#include <petscsys.h>
#include <stdbool.h>

static int sessions;
static bool is_ours;
static em_pool arguments; /* PETSc points to them until it is finalised */
static MPI_Comm callers_world;

static int initialise(MPI_Comm comm, int option_count, char *const *options)
{
    static char program[] = "echomot", no_handlers[] = "-no_signal_handler";
    int count = option_count + 2, relation;
    char **words;
    TRY(em_agree(comm, EM_ALLOC(&arguments, words, count + 1)));
    words[0] = program;
    words[1] = no_handlers;
    for (int k = 0; k < option_count; k++) {
        const size_t size = strlen(options[k]) + 1;
        TRY(em_agree(comm, EM_ALLOC(&arguments, words[k + 2], size)));
        memcpy(words[k + 2], options[k], size);
    }
    /* Initialising is collective on PETSc's world, and ranks outside `comm` are not here. */
    MPI_Comm_compare(comm, MPI_COMM_WORLD, &relation);
    callers_world = PETSC_COMM_WORLD;
    PETSC_COMM_WORLD = relation == MPI_UNEQUAL ? MPI_COMM_SELF : MPI_COMM_WORLD;
    is_ours = PetscInitialize(&count, &words, NULL, NULL) == 0;
    return is_ours ? ECHOMOT_OK : em_fail(ECHOMOT_ERR_INPUT, "PETSc could not start with its options");
}

static int add_options(int option_count, char *const *options)
{
    /* PETSc takes the words as char ** or as const char *const *, by the release. */
    if (option_count > 0 && PetscOptionsInsertArgs(NULL, option_count, (void *)options) != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "PETSc did not accept its options");
    return ECHOMOT_OK;
}

int em_petsc_open(MPI_Comm comm, int option_count, char *const *options)
{
    PetscBool running;
    PetscInitialized(&running);
    TRY(em_agree(comm,
                 running ? add_options(option_count, options) : initialise(comm, option_count, options)));
    sessions++;
    return ECHOMOT_OK;
}

void em_petsc_close(void)
{
    if (--sessions > 0 || !is_ours)
        return;
    PetscFinalize();
    PETSC_COMM_WORLD = callers_world;
    is_ours = false;
    em_pool_free(&arguments);
}

void em_petsc_warn_unused(int option_count, char *const *options)
{
    for (int k = 0; k < option_count; k++) {
        const char *word = options[k];
        PetscBool used = PETSC_TRUE;
        /* PETSc looks at its -options_... only when it is finalised. */
        if (word[0] == '-' && isalpha((unsigned char)word[1]) && strncmp(word, "-options_", 9) != 0)
            PetscOptionsUsed(NULL, word + 1, &used);
        if (!used)
            em_warn("PETSc has not used the option %s", word);
    }
}
