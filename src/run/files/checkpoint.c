#include "run/files/checkpoint.h"

#include "run/files/restart.h"
#include "store/disk.h"

/* `lowpass` is [wave][share]. */
static em_wave_state state_of(em_block *block, int w, float *lowpass)
{
    return (em_wave_state){em_recorder_sums(block->recorder, w),
                           lowpass + (size_t)w * block->output->rwgs.count, block->monitors[w].state,
                           block->monitors[w].trend};
}

static int write_state(em_block *block, em_checkpoint *checkpoint, em_pool *pool)
{
    const size_t row = (size_t)block->waves * block->output->rwgs.count;
    const int batch = em_batch_rows(16.0 * block->waves * checkpoint->head.rwg_count);
    float *rows;
    TRY(em_agree(block->output->comm, EM_ALLOC(pool, rows, batch * row)));
    for (int first = block->step - checkpoint->head.history; first < block->step; first += batch) {
        const int count = em_min(batch, block->step - first);
        for (int k = 0; k < count; k++)
            em_march_read(block->march, block->to_share, first + k, rows + k * row);
        TRY(em_checkpoint_write_history(checkpoint, first, count, rows));
    }
    for (int pole = 0; pole < checkpoint->head.poles; pole++) {
        em_march_read_pole(block->march, block->to_share, pole, rows);
        TRY(em_checkpoint_write_pole(checkpoint, pole, rows));
    }
    em_march_read_lowpass(block->march, block->to_share, rows);
    for (int w = 0; w < block->waves; w++)
        TRY(em_checkpoint_write_wave(checkpoint, block->first_wave + w, state_of(block, w, rows)));
    return ECHOMOT_OK;
}

int em_run_checkpoint_write(em_block *block, const char *path)
{
    const em_output *output = block->output;
    const em_checkpoint_head head = {.identity = output->spec.identity,
                                     .first_wave = block->first_wave,
                                     .waves = block->waves,
                                     .step = block->step,
                                     .history = em_min(block->step, em_march_horizon(block->march)),
                                     .span = output->thinning.span,
                                     .monitor_size = em_run_watch_size(block->length),
                                     .trend_size = EM_TREND_SIZE,
                                     .rwg_count = output->spec.mesh->rwg_count,
                                     .poles = em_march_poles(block->march)};
    em_checkpoint checkpoint;
    TRY(em_checkpoint_draft(output->comm, path, &head, &checkpoint));
    em_pool pool = {0};
    const int status = write_state(block, &checkpoint, &pool);
    em_pool_free(&pool);
    return em_checkpoint_publish(&checkpoint, path, status);
}

static int open_and_check(const char *path, const em_run_plan *plan, const em_output *output, em_pool *pool,
                          em_checkpoint *checkpoint)
{
    const em_output_spec *spec = &output->spec;
    const em_checkpoint_head *head = &checkpoint->head;
    TRY(em_checkpoint_open(output->comm, path, pool, checkpoint));
    TRY(em_restart_check_inputs(path, &head->identity, &plan->resolved, spec->identity.mesh_checksum));
    TRY(em_restart_check_plan(path, &head->identity, spec->identity.plan_checksum));
    if (head->rwg_count != spec->mesh->rwg_count || head->waves > spec->wave_count - head->first_wave ||
        head->span != output->thinning.span || head->monitor_size != em_run_watch_size(&plan->length) ||
        (head->trend_size != 0 && head->trend_size != EM_TREND_SIZE))
        return em_h5_damaged(&checkpoint->file, "the state of its waves");
    return ECHOMOT_OK;
}

int em_run_checkpoint_open(const char *path, const em_run_plan *plan, const em_output *output, em_pool *pool,
                           em_checkpoint *checkpoint)
{
    *checkpoint = (em_checkpoint){0};
    int rank;
    MPI_Comm_rank(output->comm, &rank);
    int exists = rank == 0 && em_disk_holds(path);
    MPI_Bcast(&exists, 1, MPI_INT, 0, output->comm);
    if (!exists)
        return ECHOMOT_OK;
    const int status = em_agree(output->comm, open_and_check(path, plan, output, pool, checkpoint));
    return status == ECHOMOT_OK
               ? status
               : em_fail(status, "%s; without that file, unfinished waves start again", em_error_message());
}

int em_run_checkpoint_restore(em_checkpoint *checkpoint, em_block *block, em_pool *pool)
{
    MPI_Comm comm = block->output->comm;
    const int history = em_min(block->step, em_march_horizon(block->march));
    if (checkpoint->head.history < history)
        return em_h5_damaged(&checkpoint->file, "enough steps");
    if (checkpoint->head.poles != em_march_poles(block->march))
        return em_h5_damaged(&checkpoint->file, "/sheets");
    float *row;
    TRY(em_agree(comm, EM_ALLOC(pool, row, (size_t)block->waves * block->output->rwgs.count)));
    for (int b = block->step - history; b < block->step; b++) {
        TRY(em_checkpoint_read_history(checkpoint, b, block->first_wave, block->waves, row));
        em_march_replay(block->march, block->to_share, b, row);
    }
    for (int b = block->step - em_min(history, EM_SPLINE_TAIL); b < block->step; b++)
        em_march_read(block->march, block->to_recorder, b, em_recorder_slot(block->recorder, b));
    for (int pole = 0; pole < checkpoint->head.poles; pole++) {
        TRY(em_checkpoint_read_pole(checkpoint, pole, block->first_wave, block->waves, row));
        em_march_restore_pole(block->march, block->to_share, pole, row);
    }
    em_march_read_lowpass(block->march, block->to_share, row); /* zeros, for a file that has none */
    for (int w = 0; w < block->waves; w++)
        TRY(em_checkpoint_read_wave(checkpoint, block->first_wave + w, state_of(block, w, row)));
    em_march_restore_lowpass(block->march, block->to_share, row);
    return ECHOMOT_OK;
}
