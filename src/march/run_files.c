/* The life of a run's result file: what it may replace, what it may resume, and how it grows and ends. */
#include "base/log.h"
#include "march/run_parts.h"
#include "store/cost.h"
#include "store/xdmf.h"

#include <string.h>
#include <unistd.h>

static int check_replaceable(const em_run *run, em_pool *pool)
{
    const em_file_names *names = &run->names;
    const bool has_checkpoint = em_disk_holds(names->checkpoint);
    if (!em_disk_holds(names->result)) {
        if (has_checkpoint)
            em_warn("removing %s, whose result is gone", names->checkpoint);
        return ECHOMOT_OK;
    }
    em_summary old;
    if (em_summary_load(names->result, pool, &old) != ECHOMOT_OK)
        return em_fail(ECHOMOT_ERR_INPUT, "%s; change output.file, or replace it with --overwrite",
                       em_error_message());
    int finished = 0;
    for (int wave = 0; wave < old.wave_count; wave++)
        finished += old.progress[wave].finished;
    if (finished == old.wave_count)
        return ECHOMOT_OK;
    if (finished > 0 || has_checkpoint)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "%s holds an unfinished run; resume it with --restart, or replace it with --overwrite",
                       names->result);
    em_warn("replacing %s, an unfinished run that left no checkpoint", names->result);
    return ECHOMOT_OK;
}

static int claim(em_run *run)
{
    const em_file_names *names = &run->names;
    TRY(em_disk_names(run->spec->output.file, &run->names));
    TRY(em_disk_lock(names, &run->lock));
    if (!run->restart)
        return run->spec->output.overwrite ? ECHOMOT_OK : check_replaceable(run, &run->pool);
    if (em_disk_holds(names->result))
        return ECHOMOT_OK;
    if (em_disk_holds(names->checkpoint))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "cannot restart: %s is missing, and %s does not hold the steps before it",
                       names->result, names->checkpoint);
    em_warn("there is no %s to resume; starting from the beginning", names->result);
    run->restart = false;
    return ECHOMOT_OK;
}

int em_run_claim_files(em_run *run, em_summary *earlier)
{
    TRY(em_agree(run->comm, run->rank == 0 ? claim(run) : ECHOMOT_OK));
    MPI_Bcast(&run->names, sizeof run->names, MPI_BYTE, 0, run->comm);
    MPI_Bcast(&run->restart, 1, MPI_C_BOOL, 0, run->comm);
    return run->restart ? em_agree(run->comm, em_summary_load(run->names.result, &run->pool, earlier))
                        : ECHOMOT_OK;
}

static int find_difference(const em_run *run, const em_identity *before)
{
    if (before->mesh_checksum != run->mesh_checksum)
        return em_fail(ECHOMOT_ERR_INPUT, "the mesh differs; see mesh.file, mesh.unit and mesh.max_edge");
    em_case *old = NULL;
    TRY(em_case_parse(before->case_text, &old));
    const int every = old->output.every, status = em_case_compare(old, &run->resolved);
    em_case_destroy(&old);
    TRY(status);
    if (every != run->resolved.output.every)
        return em_fail(ECHOMOT_ERR_INPUT, "output.every was %d and is now %d", every,
                       run->resolved.output.every);
    return ECHOMOT_OK;
}

int em_run_check_inputs(const em_run *run, const char *path, const em_identity *before)
{
    const int status = find_difference(run, before);
    return status == ECHOMOT_OK ? status
                                : em_fail(status, "cannot restart from %s: %s", path, em_error_message());
}

int em_run_check_plan(const em_run *run, const char *path, const em_identity *before)
{
    if (before->plan_checksum != run->outline.checksum)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "cannot restart from %s: the solver's plan (method, tree and orders) differs", path);
    return ECHOMOT_OK;
}

static int most_steps_done(const em_run *run)
{
    int most = 0;
    for (int wave = 0; wave < run->wave_count; wave++)
        most = em_max(most, run->output->progress[wave].steps);
    return most;
}

/* Room for the steps that the case asks for, or else for half as many again as `steps`. */
static int capacity_for(const em_run *run, int steps)
{
    return run->spec->steps > 0 ? run->spec->steps : (int)fmin(1.5 * steps + 1, run->most_steps);
}

int em_run_check_earlier(em_run *run, const em_summary *earlier)
{
    const char *path = run->names.result;
    TRY(em_agree(run->comm, em_run_check_plan(run, path, &earlier->identity)));
    if (earlier->wave_count != run->wave_count)
        return em_fail(ECHOMOT_ERR_INPUT, "%s is damaged: it has the wrong number of waves", path);
    memcpy(run->output->progress, earlier->progress, sizeof(em_wave_progress) * run->wave_count);
    const int done = most_steps_done(run), steps = run->spec->steps;
    if (steps > 0 && steps < done)
        return em_fail(ECHOMOT_ERR_INPUT, "cannot restart from %s: it has %d steps, but time.steps is %d",
                       path, done, steps);
    return done > 0 ? em_run_check_checkpoint(run) : ECHOMOT_OK;
}

static int resume_result(em_run *run, const em_summary *earlier)
{
    const int done = most_steps_done(run), steps = run->spec->steps;
    em_wave_progress *progress = run->output->progress;
    run->most_steps = steps > 0 ? steps : em_max(run->most_steps, done + 1);
    if (steps == earlier->requested_steps)
        return em_output_reopen(run->output, earlier->capacity);
    for (int wave = 0; wave < run->wave_count; wave++)
        progress[wave].finished = steps > 0 && progress[wave].steps == steps;
    return em_output_rebuild(run->output, capacity_for(run, em_max(done, run->outline.expected_steps)));
}

int em_run_open_result(em_run *run, const em_summary *earlier)
{
    TRY(earlier->wave_count > 0
            ? resume_result(run, earlier)
            : em_output_rebuild(run->output, capacity_for(run, run->outline.expected_steps)));
    if (run->rank == 0 && most_steps_done(run) == 0) { /* these belong to a result that has been replaced */
        unlink(run->names.checkpoint);
        unlink(run->names.xdmf);
    }
    return ECHOMOT_OK;
}

/* Writes what the recorder holds, and notes how far the block has come. */
static int flush(em_run *run, bool finished)
{
    const em_block *block = &run->block;
    if (block->step > 0)
        TRY(em_recorder_flush(run->recorder));
    for (int w = 0; w < block->waves; w++)
        run->output->progress[block->first_wave + w] =
            (em_wave_progress){block->step, finished, em_watch_residue(&run->watches[w], block->step)};
    return ECHOMOT_OK;
}

int em_run_commit(em_run *run, bool finished)
{
    TRY(flush(run, finished));
    return em_output_commit(run->output);
}

int em_run_make_room(em_run *run)
{
    if (run->block.step < run->output->capacity)
        return ECHOMOT_OK;
    TRY(flush(run, false));
    return em_output_rebuild(run->output, capacity_for(run, run->block.step));
}

int em_run_close_result(em_run *run, bool trim)
{
    em_output *output = run->output;
    const int steps = most_steps_done(run);
    em_timers_start(&run->timers);
    if (trim && steps > 0 && steps < output->capacity)
        TRY(em_output_rebuild(output, steps));
    if (run->rank == 0 && em_xdmf_write(output, run->names.xdmf) != ECHOMOT_OK)
        em_warn("%s", em_error_message()); /* the result itself is whole */
    em_timers_lap(&run->timers, EM_PHASE_OUTPUT);
    if (run->march) {
        em_job_cost cost = {.threads = run->resources.threads,
                            .wall_seconds = em_now() - run->born,
                            .wave_steps = run->progress.work};
        em_cost_gather(run->comm, &run->timers, &cost);
        em_cost_log(&cost);
        TRY(em_cost_write(&output->file, &cost));
    }
    TRY(em_h5_close(&output->file));
    em_disk_unlock(&run->names, &run->lock);
    return ECHOMOT_OK;
}
