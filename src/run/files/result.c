#include "run/files/result.h"

#include "base/text.h"
#include "run/files/restart.h"
#include "store/disk.h"

#include <string.h>

int em_run_result_steps(const em_output *output)
{
    return em_most_steps_done(output->progress, output->spec.wave_count);
}

int em_run_result_waves_left(const em_output *output)
{
    int left = 0;
    for (int wave = 0; wave < output->spec.wave_count; wave++)
        left += !output->progress[wave].finished;
    return left;
}

int em_run_result_adopt(em_output *output, const em_summary *earlier)
{
    const em_output_spec *spec = &output->spec;
    TRY(em_agree(output->comm,
                 em_restart_check_plan(spec->path, &earlier->identity, spec->identity.plan_checksum)));
    if (earlier->wave_count != spec->wave_count)
        return em_fail(ECHOMOT_ERR_INPUT, "%s is damaged: it has the wrong number of waves", spec->path);
    memcpy(output->progress, earlier->progress, sizeof(em_wave_progress) * spec->wave_count);
    const int done = em_run_result_steps(output), steps = spec->requested_steps;
    if (steps > 0 && steps < done)
        return em_fail(ECHOMOT_ERR_INPUT, "cannot restart from %s: it has %d steps, but time.steps is %d",
                       spec->path, done, steps);
    return ECHOMOT_OK;
}

/* The room is for the requested steps, or else for 1.5 times `steps`. */
static int capacity_for(const em_run_length *length, int steps)
{
    return length->requested > 0 ? length->requested : (int)fmin(1.5 * steps + 1, length->most);
}

int em_run_result_enlarge(em_output *output, const em_run_length *length, int steps)
{
    return em_output_rebuild(output, capacity_for(length, steps));
}

int em_run_result_check_room(const em_output *output, const em_run_length *length, const em_summary *earlier)
{
    if (earlier && length->requested == earlier->requested_steps)
        return ECHOMOT_OK;
    const int capacity = capacity_for(length, em_max(em_run_result_steps(output), length->expected));
    return em_disk_check_room(output->spec.path, em_output_bytes(output, capacity));
}

/* The record gets a line for each job whose options are not those of the job before it. */
static int record_options(em_output *output, const char *before, const char *options, bool *changed)
{
    const char *line = before ? strrchr(before, '\n') : NULL;
    *changed = before && strcmp(line ? line + 1 : before, options) != 0;
    output->petsc_options = *changed ? em_text_format(&output->pool, "%s\n%s", before, options)
                                     : em_text_format(&output->pool, "%s", before ? before : options);
    return output->petsc_options ? ECHOMOT_OK : ECHOMOT_ERR_MEMORY;
}

int em_run_result_open(em_output *output, const em_run_length *length, const em_summary *earlier,
                       const char *petsc_options)
{
    bool changed;
    const char *before = !earlier ? NULL : earlier->petsc_options ? earlier->petsc_options : "";
    TRY(em_agree(output->comm, record_options(output, before, petsc_options, &changed)));
    if (!earlier)
        return em_run_result_enlarge(output, length, length->expected);
    if (length->requested == earlier->requested_steps)
        return changed && em_run_result_waves_left(output) > 0 ? em_output_rebuild(output, earlier->capacity)
                                                               : em_output_reopen(output, earlier->capacity);
    /* time.steps has changed, so waves that were finished may now go on. */
    em_wave_progress *progress = output->progress;
    for (int wave = 0; wave < output->spec.wave_count; wave++)
        progress[wave].finished = length->requested > 0 && progress[wave].steps == length->requested;
    return em_run_result_enlarge(output, length, em_max(em_run_result_steps(output), length->expected));
}

int em_run_result_trim(em_output *output)
{
    const int steps = em_run_result_steps(output);
    return steps > 0 && steps < output->capacity ? em_output_rebuild(output, steps) : ECHOMOT_OK;
}

int em_run_result_close(em_output *output, const em_job_cost *cost)
{
    if (cost) {
        em_cost_log(cost);
        TRY(em_cost_write(&output->file, cost));
    }
    return em_h5_close(&output->file);
}
