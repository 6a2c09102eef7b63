/* The public functions of a run. */
#include "march/run.h"
#include "api/mesh.h"
#include "march/signals.h"

#include <string.h>

static int check_handle(const echomot_run *run, const char *function)
{
    return run ? ECHOMOT_OK : em_fail(ECHOMOT_ERR_INPUT, "%s: the run is NULL", function);
}

static int check_not_started(const echomot_run *run, const char *function)
{
    TRY(check_handle(run, function));
    return run->started ? em_fail(ECHOMOT_ERR_INPUT, "%s: the run has already started", function)
                        : ECHOMOT_OK;
}

int echomot_run_create(MPI_Comm comm, const echomot_case *spec, const echomot_mesh *mesh, echomot_run **run)
{
    int initialised, finalised;
    MPI_Initialized(&initialised);
    MPI_Finalized(&finalised);
    if (run)
        *run = NULL;
    if (!initialised || finalised || comm == MPI_COMM_NULL)
        return em_fail(ECHOMOT_ERR_INPUT, "%s: MPI must be initialised, and the communicator valid",
                       __func__);
    TRY(em_agree(comm,
                 spec && run ? ECHOMOT_OK : em_fail(ECHOMOT_ERR_INPUT, "%s: an argument is NULL", __func__)));
    return em_run_create(comm, spec, mesh ? mesh->mesh : NULL, run);
}

void echomot_run_destroy(echomot_run **run)
{
    if (run)
        em_run_destroy(run);
}

int echomot_run_set_restart(echomot_run *run, int restart)
{
    TRY(check_not_started(run, __func__));
    run->restart = restart != 0;
    return ECHOMOT_OK;
}

static int copy_options(echomot_run *run, int count, const char *const *words)
{
    run->option_count = 0;
    if (count < 0 || (count > 0 && !words))
        return em_fail(ECHOMOT_ERR_INPUT, "the list of PETSc options is not valid");
    TRY(EM_ALLOC(&run->pool, run->options, count));
    for (int k = 0; k < count; k++) {
        if (!words[k])
            return em_fail(ECHOMOT_ERR_INPUT, "PETSc option %d is NULL", k);
        const size_t size = strlen(words[k]) + 1;
        TRY(EM_ALLOC(&run->pool, run->options[k], size));
        memcpy(run->options[k], words[k], size);
    }
    run->option_count = count;
    return ECHOMOT_OK;
}

int echomot_run_set_petsc_options(echomot_run *run, int count, const char *const *words)
{
    TRY(check_not_started(run, __func__));
    return em_agree(run->comm, copy_options(run, count, words));
}

int echomot_run_dry(echomot_run *run, int ranks, int threads, FILE *stream)
{
    TRY(check_not_started(run, __func__));
    if (ranks < 0 || threads < 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s: ranks and threads cannot be negative", __func__);
    return em_run_dry(run, ranks, threads, stream);
}

int echomot_run_step(echomot_run *run)
{
    TRY(check_handle(run, __func__));
    return em_run_step(run);
}

int echomot_run_to_end(echomot_run *run)
{
    TRY(check_handle(run, __func__));
    while (!run->done)
        TRY(em_run_step(run));
    return ECHOMOT_OK;
}

int echomot_run_done(const echomot_run *run)
{
    return !run || run->done || run->failure != ECHOMOT_OK;
}

double echomot_run_time(const echomot_run *run)
{
    return run ? run->block.step * run->outline.step : 0;
}

int echomot_run_wave_count(const echomot_run *run)
{
    return run ? run->wave_count : 0;
}

int64_t echomot_run_triangle_count(const echomot_run *run)
{
    return run ? run->mesh->triangle_count : 0;
}

const char *echomot_run_result_file(const echomot_run *run)
{
    return run ? run->spec->output.file : NULL;
}

int echomot_run_block(const echomot_run *run, int *first_wave, int *waves)
{
    TRY(check_handle(run, __func__));
    if (first_wave)
        *first_wave = run->block.first_wave;
    if (waves)
        *waves = run->block.waves;
    return ECHOMOT_OK;
}

int echomot_run_current(echomot_run *run, int wave, double *current)
{
    TRY(check_handle(run, __func__));
    TRY(em_agree(run->comm,
                 current ? ECHOMOT_OK : em_fail(ECHOMOT_ERR_INPUT, "%s: the array is NULL", __func__)));
    return em_run_current(run, wave, current);
}

int echomot_run_checkpoint(echomot_run *run)
{
    TRY(check_handle(run, __func__));
    return em_run_save(run);
}

void echomot_run_request_stop(echomot_run *run)
{
    if (run)
        run->stop_wanted = 1;
}

void echomot_catch_signals(int on)
{
    em_signals_catch(on != 0);
}
