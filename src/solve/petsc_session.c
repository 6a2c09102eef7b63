#include "solve/petsc_session.h"

#include "base/log.h"
#include "base/ranks/deadline.h"
#include "solve/petsc_options.h"
#include "solve/petsc_paths.h"
#include "solve/petsc_status.h"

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
    is_ours = em_petsc_status(PetscInitialize(&count, &words, NULL, NULL)) == ECHOMOT_OK;
    return is_ours ? ECHOMOT_OK
                   : em_fail(ECHOMOT_ERR_INPUT, "PETSc could not start with its options (%s)",
                             em_error_message());
}

static int add_options(int option_count, char *const *options)
{
    /* PETSc takes the words as char ** or as const char *const *, by the release. */
    if (option_count > 0 && PetscOptionsInsertArgs(NULL, option_count, (void *)options) != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "PETSc did not accept its options");
    return ECHOMOT_OK;
}

static int check_given_paths(int option_count, char *const *options)
{
    for (int k = 0; k + 1 < option_count; k++)
        TRY(em_petsc_check_path(options[k], options[k + 1]));
    return ECHOMOT_OK;
}

/* Those of the solve, wherever they were given. A path with a space in it is checked up to there. */
static int check_adopted_paths(void)
{
    em_pool pool = {0};
    char *words;
    int status = em_petsc_options_text(&pool, &words);
    for (const char *name = "", *word; status == ECHOMOT_OK && (word = strsep(&words, " ")); name = word)
        status = em_petsc_check_path(name, word);
    em_pool_free(&pool);
    return status;
}

int em_petsc_open(MPI_Comm comm, int option_count, char *const *options)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    TRY(em_agree(comm, rank == 0 ? check_given_paths(option_count, options) : ECHOMOT_OK));
    PetscBool running;
    PetscInitialized(&running);
    em_petsc_options_disown();
    TRY(em_all_fail_or_abort(comm, running ? add_options(option_count, options)
                                           : initialise(comm, option_count, options)));
    sessions++;
    int status = em_petsc_options_adopt();
    status = em_agree(comm, status == ECHOMOT_OK && rank == 0 ? check_adopted_paths() : status);
    if (status != ECHOMOT_OK)
        em_petsc_close(comm);
    return status;
}

void em_petsc_close(MPI_Comm comm)
{
    if (--sessions > 0)
        return;
    em_petsc_options_disown();
    if (!is_ours)
        return;
    /* This is where -log_view opens its file. */
    PetscPushErrorHandler(PetscReturnErrorHandler, NULL);
    if (em_all_fail_or_abort(comm, em_petsc_status(PetscFinalize())) != ECHOMOT_OK)
        em_warn("%s", em_error_message());
    PETSC_COMM_WORLD = callers_world;
    is_ours = false;
    em_pool_free(&arguments);
}
