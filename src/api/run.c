/* The public functions of a run. */
#include "api/checks.h"
#include "api/mesh.h"
#include "base/hash.h"
#include "run/loop.h"

#include <string.h>

static int check_usable(const echomot_run *run, const char *function)
{
    TRY(em_check_given(run, function));
    return em_check_comm(run->inputs.comm, function);
}

static int check_not_started(const echomot_run *run, const char *function)
{
    TRY(check_usable(run, function));
    return run->started ? em_fail(ECHOMOT_ERR_INPUT, "%s: the run has already started", function)
                        : ECHOMOT_OK;
}

int echomot_run_create(MPI_Comm comm, const echomot_case *spec, const echomot_mesh *mesh, echomot_run **run)
{
    if (run)
        *run = NULL;
    TRY(em_check_collective(comm, spec && run, __func__));
    return em_run_create(comm, spec, mesh ? mesh->mesh : NULL, run);
}

void echomot_run_destroy(echomot_run **run)
{
    int finalised;
    MPI_Finalized(&finalised);
    if (run && finalised)
        *run = NULL; /* freeing it would call MPI, which would end the program */
    else if (run)
        em_run_destroy(run);
}

int echomot_run_set_restart(echomot_run *run, int restart)
{
    TRY(check_not_started(run, __func__));
    if (!em_same_on_all_ranks(run->inputs.comm, restart != 0))
        return em_fail(ECHOMOT_ERR_INPUT, "the ranks differ on whether to restart");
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
    TRY(em_agree(run->inputs.comm, copy_options(run, count, words)));
    uint64_t hash = EM_HASH_START;
    for (int k = 0; k < count; k++)
        hash = em_hash_bytes(hash, words[k], strlen(words[k]) + 1);
    if (em_same_on_all_ranks(run->inputs.comm, hash))
        return ECHOMOT_OK;
    run->option_count = 0;
    return em_fail(ECHOMOT_ERR_INPUT, "PETSc's options differ between the ranks");
}

int echomot_run_dry(echomot_run *run, int ranks, int threads, FILE *stream)
{
    TRY(check_not_started(run, __func__));
    TRY(em_agree(run->inputs.comm,
                 ranks >= 0 && threads >= 0
                     ? ECHOMOT_OK
                     : em_fail(ECHOMOT_ERR_INPUT, "%s: ranks and threads cannot be negative", __func__)));
    return em_run_dry(run, ranks, threads, stream);
}

int echomot_run_step(echomot_run *run)
{
    TRY(check_usable(run, __func__));
    return em_run_step(run);
}

int echomot_run_to_end(echomot_run *run)
{
    TRY(check_usable(run, __func__));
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
    return run && run->attempt.block.step > 0 ? run->attempt.block.step * run->attempt.output->spec.step : 0;
}

int echomot_run_wave_count(const echomot_run *run)
{
    return run ? run->inputs.wave_count : 0;
}

int echomot_run_wave_number(const echomot_run *run, int wave)
{
    return wave >= 0 && wave < echomot_run_wave_count(run) ? em_sweep_number(&run->inputs.sweep, wave) : -1;
}

int64_t echomot_run_triangle_count(const echomot_run *run)
{
    return run ? run->inputs.mesh->triangle_count : 0;
}

const char *echomot_run_result_file(const echomot_run *run)
{
    return run ? run->inputs.spec->output.file : NULL;
}

int echomot_run_block(const echomot_run *run, int *first_wave, int *waves)
{
    TRY(em_check_given(run, __func__));
    if (first_wave)
        *first_wave = run->attempt.block.first_wave;
    if (waves)
        *waves = run->attempt.block.waves;
    return ECHOMOT_OK;
}

double echomot_run_progress(const echomot_run *run)
{
    return !run ? 0 : run->done ? 1 : run->progress.fraction;
}

int echomot_run_current(echomot_run *run, int wave, double *current)
{
    TRY(em_check_given(run, __func__));
    TRY(em_check_collective(run->inputs.comm, current, __func__));
    TRY(em_check_same_wave(run->inputs.comm, wave, __func__));
    if (run->inputs.has_other_triangles) /* the caller's array was sized for the triangles that it knows */
        return em_fail(ECHOMOT_ERR_INPUT,
                       "%s: the run was resumed on the mesh stored in its result, which has "
                       "other triangles; read the current from that file",
                       __func__);
    return em_block_current(&run->attempt.block, wave, current);
}

int echomot_run_checkpoint(echomot_run *run)
{
    TRY(check_usable(run, __func__));
    return em_run_save(run);
}

void echomot_run_request_stop(echomot_run *run)
{
    if (run)
        run->stop_wanted = 1;
}
