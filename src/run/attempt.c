#include "run/attempt.h"

#include "base/log.h"
#include "run/files/checkpoint.h"
#include "run/files/result.h"

#include <unistd.h>

void em_attempt_discard(em_attempt *attempt)
{
    em_block_free(&attempt->block);
    em_output_destroy(&attempt->output);
    em_run_plan_destroy(&attempt->plan);
    *attempt = (em_attempt){0};
}

static int check_checkpoint(const em_attempt *a)
{
    em_pool pool = {0};
    em_checkpoint checkpoint;
    const int status = em_run_checkpoint_open(a->names->checkpoint, a->plan, a->output, &pool, &checkpoint);
    em_checkpoint_close(&checkpoint);
    em_pool_free(&pool);
    return status;
}

int em_attempt_plan(em_attempt *attempt, const em_run_inputs *inputs, const em_case *spec,
                    em_resources resources, const em_file_names *names, const em_summary *earlier)
{
    em_attempt_discard(attempt);
    attempt->names = names;
    attempt->resumes = earlier != NULL;
    TRY(em_run_plan_create(inputs, spec, resources, names->result, earlier, &attempt->plan));
    attempt->likely_steps = attempt->plan->length.expected;
    TRY(em_output_create(inputs->comm, &attempt->plan->output, &attempt->output));
    if (!earlier)
        return ECHOMOT_OK;
    TRY(em_run_result_adopt(attempt->output, earlier));
    return em_run_result_steps(attempt->output) > 0 ? check_checkpoint(attempt) : ECHOMOT_OK;
}

int em_attempt_open_result(em_attempt *attempt, const em_summary *earlier, const char *petsc_options)
{
    TRY(em_run_result_open(attempt->output, &attempt->plan->length, earlier, petsc_options));
    int rank;
    MPI_Comm_rank(attempt->output->comm, &rank);
    if (rank == 0 && em_run_result_steps(attempt->output) == 0) {
        /* These belong to the result that has just been replaced. */
        unlink(attempt->names->checkpoint);
        unlink(attempt->names->xdmf);
    }
    return ECHOMOT_OK;
}

typedef struct {
    int first, count, step;
} wave_range;

/* The first consecutive waves of `among`, at most a block, that are unfinished and have reached its step. */
static wave_range find_waves(const em_attempt *a, wave_range among)
{
    const int most = a->plan->plan->outline.wave_block;
    wave_range found = {.step = among.step};
    for (int wave = among.first; wave < among.first + among.count && found.count < most; wave++) {
        const em_wave_progress *progress = &a->output->progress[wave];
        if (!progress->finished && progress->steps >= among.step) {
            found.first = wave - found.count;
            found.count++;
        } else if (found.count > 0) {
            break;
        }
    }
    return found;
}

static int begin_block(em_attempt *a, em_checkpoint *checkpoint, em_pool *pool)
{
    if (a->resumes)
        TRY(em_run_checkpoint_open(a->names->checkpoint, a->plan, a->output, pool, checkpoint));
    const em_checkpoint_head *head = &checkpoint->head;
    wave_range waves = find_waves(a, (wave_range){head->first_wave, head->waves, head->step});
    if (waves.count == 0)
        waves = find_waves(a, (wave_range){0, a->output->spec.wave_count, 0});
    em_block_begin(&a->block, waves.first, waves.count, waves.step);
    const bool goes_back = em_most_steps_done(a->output->progress + waves.first, waves.count) > waves.step;
    if (waves.step > 0) {
        TRY(em_run_checkpoint_restore(checkpoint, &a->block, pool));
        em_log("resumed at step %d from %s", waves.step, a->names->checkpoint);
    } else if (goes_back) {
        em_log("no checkpoint holds wave %d, so it starts again from step 0",
               em_block_number(&a->block, waves.first));
    }
    /* The result must not count as valid the steps that are about to be written again. */
    return goes_back ? em_block_commit(&a->block, false) : ECHOMOT_OK;
}

int em_attempt_begin_block(em_attempt *attempt)
{
    em_pool pool = {0};
    em_checkpoint checkpoint = {0};
    em_timers_start(attempt->block.timers);
    const int status = begin_block(attempt, &checkpoint, &pool);
    em_checkpoint_close(&checkpoint);
    em_pool_free(&pool);
    em_timers_lap(attempt->block.timers, attempt->block.step > 0 ? EM_PHASE_CHECKPOINT : EM_PHASE_OUTPUT);
    return status;
}

int em_attempt_step(em_attempt *attempt, em_block_health *health)
{
    em_block *block = &attempt->block;
    em_timers_start(block->timers);
    if (block->step >= attempt->output->capacity) {
        TRY(em_block_flush(block, false));
        TRY(em_run_result_enlarge(attempt->output, &attempt->plan->length, block->step));
    }
    em_timers_lap(block->timers, EM_PHASE_OUTPUT);
    return em_block_step(block, health);
}
