/* The time loop's outer body: one step, and what falls due after it. */
#include "base/log.h"
#include "march/petsc_session.h"
#include "march/run_parts.h"

#include <omp.h>
#include <unistd.h>

static const char *likely_cause(const em_run *run)
{
    const em_solver_options *solver = &run->spec->solver;
    if (solver->spline_order == 3)
        return "cubic splines in time are unstable; use solver.spline_order = 2";
    if (solver->equation != EM_CFIE1)
        return "this equation is less stable than the default; leave solver.equation unset";
    if (solver->derivative != EM_DERIVATIVE_SPLIT && run->outline.fast)
        return "this choice of solver.derivative is less stable than the default; leave it unset";
    if (run->outline.fast)
        return "the fast method is too coarse for this mesh; lower solver.tolerance or raise solver.order, "
               "split long edges with mesh.max_edge, or use solver.method = direct";
    return "the mesh has slivers or cuts itself (see 'echomot mesh info'), or time.step is too small for its "
           "triangles; try a larger step or solver.quadrature = 7";
}

/* Keeps the steps so far for the user to look at, and fails. */
static int give_up(em_run *run, int wave, em_verdict verdict)
{
    em_progress_clear(&run->progress);
    if (em_run_commit(run, false) != ECHOMOT_OK || em_run_close_result(run, true) != ECHOMOT_OK)
        em_warn("%s", em_error_message());
    return em_fail(ECHOMOT_ERR_SOLVER, "the current of wave %d %s at step %d. The likely cause: %s", wave,
                   verdict == EM_WATCH_GROWING ? "keeps growing after the pulse" : "is no longer finite",
                   run->block.step, likely_cause(run));
}

static int march_and_record(em_run *run)
{
    em_block *block = &run->block;
    em_timers_start(&run->timers);
    TRY(em_run_make_room(run));
    em_timers_lap(&run->timers, EM_PHASE_OUTPUT);
    TRY(em_march_step(run->march, run->norms));
    for (int w = 0; w < block->waves; w++) {
        const em_verdict verdict = em_watch_add(&run->watches[w], block->step, run->norms[w]);
        if (verdict != EM_WATCH_SOUND)
            return give_up(run, block->first_wave + w, verdict);
    }
    em_timers_start(&run->timers);
    em_march_read(run->march, run->output_tap, block->step, em_recorder_slot(run->recorder, block->step));
    TRY(em_recorder_advance(run->recorder));
    block->step++;
    em_timers_lap(&run->timers, EM_PHASE_OUTPUT);
    return ECHOMOT_OK;
}

static void show_progress(em_run *run)
{
    const em_block *block = &run->block;
    const bool known = run->spec->steps > 0;
    if (!known && block->step >= run->likely_steps)
        run->likely_steps = em_min(block->step + run->transit, run->most_steps);
    em_position at = {.first_wave = block->first_wave,
                      .waves = block->waves,
                      .wave_count = run->wave_count,
                      .step = block->step,
                      .steps = run->likely_steps,
                      .steps_are_known = known};
    at.work_left = (double)em_run_waves_left(run) * at.steps - (double)block->waves * block->step;
    for (int w = 0; w < block->waves; w++)
        at.level = fmax(at.level, em_watch_level(&run->watches[w], block->step));
    em_progress_update(&run->progress, &at);
}

static bool has_died_away(const em_run *run)
{
    for (int w = 0; w < run->block.waves; w++)
        if (!em_watch_died_away(&run->watches[w], run->block.step))
            return false;
    return true;
}

static int end_block(em_run *run)
{
    em_block *block = &run->block;
    em_progress_clear(&run->progress);
    if (run->spec->steps == 0 && !has_died_away(run))
        em_warn("the current has not died away in %d steps: the body rings. To go on, use --restart with a "
                "larger time.steps",
                block->step);
    block->is_open = false;
    run->likely_steps = block->step;
    em_timers_start(&run->timers);
    const int status = em_run_commit(run, true);
    em_timers_lap(&run->timers, EM_PHASE_OUTPUT);
    return status;
}

/* A run that was ended by a count of steps keeps a last checkpoint, from which it can be extended. */
static void settle_checkpoint(em_run *run)
{
    const em_output_options *output = &run->spec->output;
    if (!run->march)
        return;
    if (run->block.step < run->most_steps ||
        (output->checkpoint_every == 0 && output->checkpoint_minutes == 0)) {
        if (run->rank == 0)
            unlink(run->names.checkpoint);
        return;
    }
    em_timers_start(&run->timers);
    if (em_run_write_checkpoint(run) != ECHOMOT_OK)
        em_warn("the result is complete, but there is no last checkpoint: %s", em_error_message());
    em_timers_lap(&run->timers, EM_PHASE_CHECKPOINT);
}

static int finish(em_run *run)
{
    settle_checkpoint(run);
    TRY(em_run_close_result(run, true));
    double residue = 0;
    for (int wave = 0; wave < run->wave_count; wave++)
        residue = fmax(residue, run->output->progress[wave].residue);
    em_log("%s %s: %d steps, with the current at %.1e of its peak",
           run->march ? "wrote" : "nothing to add to", run->names.result, run->output->capacity, residue);
    run->done = true;
    return ECHOMOT_OK;
}

static int step(em_run *run)
{
    const bool is_first = !run->started;
    if (is_first) {
        run->started = true;
        TRY(em_run_start(run));
        if (!run->march)
            return finish(run);
    }
    if (!run->block.is_open)
        TRY(em_run_begin_block(run));
    if (is_first) {
        em_progress_begin(&run->progress);
        run->saved_at = run->stepped_at = em_now();
    }
    TRY(march_and_record(run));
    if (is_first)
        em_petsc_warn_unused(run->option_count, run->options);
    show_progress(run);
    if (run->block.step >= run->most_steps || (run->spec->steps == 0 && has_died_away(run))) {
        TRY(end_block(run));
        if (em_run_waves_left(run) == 0)
            return finish(run);
    }
    return em_run_save_or_stop(run);
}

/* Does `action` on the run's own number of threads, and remembers a failure. */
static int guarded(em_run *run, int (*action)(em_run *))
{
    if (run->failure != ECHOMOT_OK)
        return em_fail(run->failure, "the run has already %s",
                       run->failure == ECHOMOT_STOPPED ? "stopped" : "failed");
    if (run->done)
        return ECHOMOT_OK;
    const int callers_threads = omp_get_max_threads();
    omp_set_num_threads(run->resources.threads);
    run->failure = action(run);
    omp_set_num_threads(callers_threads);
    if (run->failure != ECHOMOT_OK)
        em_progress_clear(&run->progress);
    return run->failure;
}

int em_run_step(em_run *run)
{
    return guarded(run, step);
}

int em_run_save(em_run *run)
{
    return guarded(run, em_run_save_now);
}

int em_run_current(em_run *run, int wave, double *current)
{
    const em_block *block = &run->block;
    if (wave < block->first_wave || wave >= block->first_wave + block->waves)
        return em_fail(ECHOMOT_ERR_INPUT, "wave %d is not among those that the latest step marched", wave);
    const em_share share = run->output->triangles;
    const size_t values = 3 * (size_t)run->mesh->triangle_count;
    em_pool pool = {0};
    float *all;
    const int status = em_agree(run->comm, EM_ALLOC(&pool, all, values));
    if (status == ECHOMOT_OK) {
        em_recorder_current(run->recorder, wave - block->first_wave, all + 3 * (size_t)share.first);
        MPI_Allreduce(MPI_IN_PLACE, all, (int)values, MPI_FLOAT, MPI_SUM, run->comm);
        for (size_t k = 0; k < values; k++)
            current[k] = all[k];
    }
    em_pool_free(&pool);
    return status;
}
