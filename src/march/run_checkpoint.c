/* Saving a block of waves, and beginning one: from a checkpoint, or from step 0. */
#include "base/log.h"
#include "march/run_parts.h"
#include "store/checkpoint.h"

#include <string.h>

static int write_state(em_run *run, em_checkpoint *checkpoint, em_pool *pool)
{
    const em_block *block = &run->block;
    const size_t row = (size_t)block->waves * run->output->rwgs.count;
    const int batch = em_batch_rows(16.0 * block->waves * run->mesh->rwg_count);
    float *rows;
    TRY(em_agree(run->comm, EM_ALLOC(pool, rows, batch * row)));
    for (int first = block->step - checkpoint->head.history; first < block->step; first += batch) {
        const int count = em_min(batch, block->step - first);
        for (int k = 0; k < count; k++)
            em_march_read(run->march, run->share_tap, first + k, rows + k * row);
        TRY(em_checkpoint_write_history(checkpoint, first, count, rows));
    }
    for (int w = 0; w < block->waves; w++)
        TRY(em_checkpoint_write_wave(checkpoint, block->first_wave + w, em_recorder_sums(run->recorder, w),
                                     run->watches[w].state));
    return ECHOMOT_OK;
}

int em_run_write_checkpoint(em_run *run)
{
    const em_checkpoint_head head = {.identity = run->output->spec.identity,
                                     .first_wave = run->block.first_wave,
                                     .waves = run->block.waves,
                                     .step = run->block.step,
                                     .history = em_min(run->block.step, em_march_horizon(run->march)),
                                     .span = run->output->thinning.span,
                                     .watch = em_watch_size(run->transit),
                                     .rwg_count = run->mesh->rwg_count};
    em_checkpoint checkpoint;
    TRY(em_checkpoint_draft(run->comm, run->names.checkpoint, &head, &checkpoint));
    em_pool pool = {0};
    const int status = write_state(run, &checkpoint, &pool);
    em_pool_free(&pool);
    return em_checkpoint_publish(&checkpoint, run->names.checkpoint, status);
}

/* Leaves the checkpoint's wave count 0 if there is none. */
static int open_checkpoint(em_run *run, em_pool *pool, em_checkpoint *checkpoint)
{
    const char *path = run->names.checkpoint;
    *checkpoint = (em_checkpoint){0};
    int exists = run->restart && run->rank == 0 && em_disk_holds(path);
    MPI_Bcast(&exists, 1, MPI_INT, 0, run->comm);
    if (!exists)
        return ECHOMOT_OK;
    int status = em_checkpoint_open(run->comm, path, pool, checkpoint);
    const em_checkpoint_head *head = &checkpoint->head;
    if (status == ECHOMOT_OK)
        status = em_run_check_inputs(run, path, &head->identity);
    if (status == ECHOMOT_OK)
        status = em_run_check_plan(run, path, &head->identity);
    if (status == ECHOMOT_OK &&
        (head->rwg_count != run->mesh->rwg_count || head->waves > run->wave_count - head->first_wave ||
         head->span != run->output->thinning.span || head->watch != em_watch_size(run->transit)))
        status = em_h5_damaged(&checkpoint->file, "the state of its waves");
    status = em_agree(run->comm, status);
    return status == ECHOMOT_OK
               ? status
               : em_fail(status, "%s; without that file, unfinished waves start again", em_error_message());
}

int em_run_check_checkpoint(em_run *run)
{
    em_pool pool = {0};
    em_checkpoint checkpoint;
    const int status = open_checkpoint(run, &pool, &checkpoint);
    em_checkpoint_close(&checkpoint);
    em_pool_free(&pool);
    return status;
}

/* The first row of waves in [first, end) that are unfinished, and that the result holds up to `step`. */
static em_block find_block(const em_run *run, int first, int end, int step)
{
    em_block block = {.step = step, .is_open = true};
    for (int wave = first; wave < end && block.waves < run->outline.wave_block; wave++) {
        const em_wave_progress *progress = &run->output->progress[wave];
        if (!progress->finished && progress->steps >= step) {
            block.first_wave = wave - block.waves;
            block.waves++;
        } else if (block.waves > 0) {
            break;
        }
    }
    return block;
}

static int restore(em_run *run, em_checkpoint *checkpoint, em_pool *pool)
{
    const em_block *block = &run->block;
    const int history = em_min(block->step, em_march_horizon(run->march));
    if (checkpoint->head.history < history)
        return em_h5_damaged(&checkpoint->file, "enough steps");
    float *row;
    TRY(em_agree(run->comm, EM_ALLOC(pool, row, (size_t)block->waves * run->output->rwgs.count)));
    for (int b = block->step - history; b < block->step; b++) {
        TRY(em_agree(run->comm,
                     em_checkpoint_read_history(checkpoint, b, block->first_wave, block->waves, row)));
        em_march_replay(run->march, run->share_tap, b, row);
    }
    for (int b = block->step - em_min(history, EM_SPLINE_TAIL); b < block->step; b++)
        em_march_read(run->march, run->output_tap, b, em_recorder_slot(run->recorder, b));
    for (int w = 0; w < block->waves; w++)
        TRY(em_agree(run->comm,
                     em_checkpoint_read_wave(checkpoint, block->first_wave + w,
                                             em_recorder_sums(run->recorder, w), run->watches[w].state)));
    em_log("resumed at step %d from %s", block->step, run->names.checkpoint);
    return ECHOMOT_OK;
}

static int begin_block(em_run *run, em_checkpoint *checkpoint, em_pool *pool)
{
    TRY(open_checkpoint(run, pool, checkpoint));
    const em_checkpoint_head *head = &checkpoint->head;
    em_block *block = &run->block;
    *block = find_block(run, head->first_wave, head->first_wave + head->waves, head->step);
    if (block->waves == 0)
        *block = find_block(run, 0, run->wave_count, 0);
    em_march_begin(run->march, block->first_wave, block->waves);
    em_recorder_begin(run->recorder, block->first_wave, block->waves, block->step);
    bool goes_back = false;
    for (int w = 0; w < block->waves; w++) {
        run->watches[w].passed = em_run_pulse_end(run, block->first_wave + w);
        memset(run->watches[w].state, 0, sizeof(double) * em_watch_size(run->transit));
        goes_back |= run->output->progress[block->first_wave + w].steps > block->step;
    }
    if (block->step > 0)
        TRY(restore(run, checkpoint, pool));
    else if (goes_back)
        em_log("no checkpoint holds wave %d, so it starts again from step 0", block->first_wave);
    /* The result must not vouch for steps that are about to be written again. */
    return goes_back ? em_run_commit(run, false) : ECHOMOT_OK;
}

int em_run_begin_block(em_run *run)
{
    em_pool pool = {0};
    em_checkpoint checkpoint;
    em_timers_start(&run->timers);
    const int status = begin_block(run, &checkpoint, &pool);
    em_checkpoint_close(&checkpoint);
    em_pool_free(&pool);
    em_timers_lap(&run->timers, run->block.step > 0 ? EM_PHASE_CHECKPOINT : EM_PHASE_OUTPUT);
    return status;
}
