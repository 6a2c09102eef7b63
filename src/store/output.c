#include "store/output.h"

#include "store/body.h"
#include "store/cost.h"
#include "store/h5/shares.h"
#include "store/summary.h"

#include <string.h>

static em_h5_shares current_box(const em_mesh *mesh, int first, int count)
{
    return (em_h5_shares){{.rank = 3, .count = {count, mesh->triangle_count, 3}, .first = {first}}, 1};
}

static em_h5_shares rows_box(const em_mesh *mesh, int first, int count)
{
    return (em_h5_shares){{.rank = 2, .count = {count, mesh->rwg_count}, .first = {first}}, 1};
}

static int listed_waves(const em_output *o)
{
    return o->spec.sweep.numbers ? o->spec.sweep.listed : o->spec.wave_count;
}

int em_output_create(MPI_Comm comm, const em_output_spec *spec, em_output **output)
{
    TRY(em_agree(comm, EM_CREATE(*output, .comm = comm, .spec = *spec,
                                 .triangles = em_share_of(comm, spec->mesh->triangle_count),
                                 .rwgs = em_share_of(comm, spec->mesh->rwg_count))));
    em_output *o = *output;
    TRY(em_agree(comm, EM_ALLOC(&o->pool, o->progress, spec->wave_count)));
    return em_agree(comm, em_thinning_create(&o->pool, spec->stride, &o->thinning));
}

void em_output_destroy(em_output **output)
{
    if (*output)
        em_h5_close(&(*output)->file);
    EM_DESTROY(*output);
}

double em_output_bytes(const em_output *output, int capacity)
{
    const em_output_spec *spec = &output->spec;
    const em_mesh *mesh = spec->mesh;
    const double samples = em_sample_count(capacity, spec->every);
    const double wave = 12 * samples * mesh->triangle_count +
                        4.0 * em_thinning_rows(&output->thinning, capacity) * mesh->rwg_count + 4096;
    return spec->wave_count * wave + (4.0 * spec->sweep.marched + 17) * spec->sweep.listed + 8 * samples +
           em_body_bytes(mesh) + 16.0 * output->thinning.reach + (double)strlen(spec->identity.case_text) +
           (output->petsc_options ? (double)strlen(output->petsc_options) : 0) + 32768;
}

/* ---- The structure, written by one rank ---- */

static int define_time(em_h5 *file, const em_output *o)
{
    const em_output_spec *spec = &o->spec;
    TRY(em_h5_define_attribute(file, "step", EM_H5_DOUBLE, &spec->step));
    TRY(em_h5_define_attribute(file, "every", EM_H5_INT, &spec->every));
    TRY(em_h5_define_attribute(file, "stride", EM_H5_INT, &spec->stride));
    TRY(em_h5_define_attribute(file, "spline_order", EM_H5_INT, &spec->spline_order));
    TRY(em_h5_define_attribute(file, "requested_steps", EM_H5_INT, &spec->requested_steps));
    TRY(em_h5_define_attribute(file, "capacity", EM_H5_INT, &o->capacity));
    TRY(em_h5_define(file, "/filter", EM_H5_DOUBLE, em_h5_list(2 * o->thinning.reach + 1), "1",
                     o->thinning.taps));
    const int samples = em_sample_count(o->capacity, spec->every);
    em_pool pool = {0};
    double *time;
    TRY(EM_ALLOC(&pool, time, samples));
    for (int i = 0; i < samples; i++)
        time[i] = (double)i * spec->every * spec->step;
    const int status = em_h5_define(file, "/time", EM_H5_DOUBLE, em_h5_list(samples), "s", time);
    em_pool_free(&pool);
    return status;
}

static int define_sweep(em_h5 *file, const em_sweep *sweep)
{
    TRY(em_h5_define(file, "/sweep/marched", EM_H5_INT, em_h5_list(sweep->marched), "1", sweep->numbers));
    return em_h5_define(file, "/sweep/weights", EM_H5_FLOAT, em_h5_table(sweep->listed, sweep->marched), "1",
                        sweep->weights);
}

static int define_all(em_h5 *file, const void *output)
{
    const em_output *o = output;
    const em_mesh *mesh = o->spec.mesh;
    const int waves = listed_waves(o);
    TRY(em_identity_define(file, &o->spec.identity));
    TRY(em_h5_define_text(file, "/petsc_options", o->petsc_options ? o->petsc_options : ""));
    TRY(em_body_define(file, mesh));
    TRY(define_time(file, o));
    TRY(em_cost_define(file));
    if (o->spec.sweep.numbers)
        TRY(define_sweep(file, &o->spec.sweep));
    TRY(em_h5_define(file, "/progress/steps", EM_H5_INT, em_h5_list(waves), "1", NULL));
    TRY(em_h5_define(file, "/progress/finished", EM_H5_BYTE, em_h5_list(waves), "1", NULL));
    TRY(em_h5_define(file, "/progress/residue", EM_H5_DOUBLE, em_h5_list(waves), "1", NULL));
    const em_h5_box current = current_box(mesh, 0, em_sample_count(o->capacity, o->spec.every)).box;
    const em_h5_box rows = em_h5_table(em_thinning_rows(&o->thinning, o->capacity), mesh->rwg_count);
    for (int w = 0; w < o->spec.wave_count; w++) {
        TRY(em_h5_define(file, em_output_name(&o->spec, w, "J").text, EM_H5_FLOAT, current, "A/m", NULL));
        TRY(em_h5_define(file, em_output_name(&o->spec, w, "coefficients").text, EM_H5_FLOAT, rows, "A/m",
                         NULL));
    }
    return ECHOMOT_OK;
}

/* ---- The data, written by all ranks ---- */

static int write_progress_with(const em_output *o, em_h5 *file, em_pool *pool)
{
    const int waves = listed_waves(o);
    double *residue;
    int *steps;
    uint8_t *finished;
    TRY(em_agree(o->comm, EM_ALLOC(pool, residue, waves)));
    TRY(em_agree(o->comm, EM_ALLOC(pool, steps, waves)));
    TRY(em_agree(o->comm, EM_ALLOC(pool, finished, waves)));
    for (int w = 0; w < o->spec.wave_count; w++) {
        const int number = em_sweep_number(&o->spec.sweep, w);
        residue[number] = o->progress[w].residue;
        steps[number] = o->progress[w].steps;
        finished[number] = o->progress[w].finished;
    }
    TRY(em_h5_write_once(file, "/progress/residue", EM_H5_DOUBLE, em_h5_list(waves), residue));
    TRY(em_h5_write_once(file, "/progress/steps", EM_H5_INT, em_h5_list(waves), steps));
    return em_h5_write_once(file, "/progress/finished", EM_H5_BYTE, em_h5_list(waves), finished);
}

static int write_progress(const em_output *o, em_h5 *file)
{
    em_pool pool = {0};
    const int status = write_progress_with(o, file, &pool);
    em_pool_free(&pool);
    return status;
}

/* Copies a box, a batch of rows at a time. */
static int copy_box(em_h5 *from, em_h5 *to, const char *name, em_h5_shares shares, int batch, float *buffer)
{
    const int rows = (int)shares.box.count[0];
    for (int row = 0; row < rows; row += batch) {
        shares.box.first[0] = row;
        shares.box.count[0] = em_min(batch, rows - row);
        TRY(em_h5_read_shares(from, name, shares, buffer));
        TRY(em_h5_write_shares(to, name, shares, buffer));
    }
    return ECHOMOT_OK;
}

static int copy_waves(const em_output *o, em_h5 *old, em_h5 *draft, em_pool *pool)
{
    const int batch = em_batch_rows(12.0 * o->spec.mesh->triangle_count);
    float *buffer;
    TRY(em_agree(o->comm,
                 EM_ALLOC(pool, buffer, (size_t)batch * em_max(3 * o->triangles.count, o->rwgs.count))));
    if (em_most_steps_done(o->progress, o->spec.wave_count) > 0)
        TRY(em_h5_open_on_root(o->comm, o->spec.path, EM_RESULT_FORMAT, EM_RESULT_VERSION, old));
    for (int w = 0; w < o->spec.wave_count; w++) {
        const int steps = o->progress[w].steps;
        if (steps == 0)
            continue;
        TRY(copy_box(old, draft, em_output_name(&o->spec, w, "J").text,
                     current_box(o->spec.mesh, 0, em_sample_count(steps, o->spec.every)), batch, buffer));
        TRY(copy_box(old, draft, em_output_name(&o->spec, w, "coefficients").text,
                     rows_box(o->spec.mesh, 0, em_thinning_rows(&o->thinning, steps)), batch, buffer));
    }
    return write_progress(o, draft);
}

int em_output_reopen(em_output *output, int capacity)
{
    output->capacity = capacity;
    return em_h5_open_to_write(output->comm, output->spec.path, &output->file);
}

static int least_version(const em_output_spec *spec)
{
    return spec->sweep.numbers || spec->mesh->has_ground || spec->mesh->gap_count > 0 ? EM_RESULT_VERSION : 1;
}

int em_output_rebuild(em_output *output, int capacity)
{
    TRY(em_h5_close(&output->file));
    output->capacity = capacity;
    em_h5 draft = {0}, old = {0};
    TRY(em_h5_draft(output->comm, output->spec.path, EM_RESULT_FORMAT, least_version(&output->spec),
                    em_output_bytes(output, capacity), define_all, output, &draft));
    em_pool pool = {0};
    const int copied = copy_waves(output, &old, &draft, &pool);
    em_pool_free(&pool);
    em_h5_close(&old);
    TRY(em_h5_publish(output->comm, &draft, output->spec.path, copied));
    return em_output_reopen(output, capacity);
}

int em_output_write_current(em_output *output, int wave, int first, int count, const float *current)
{
    return em_h5_write_shares(&output->file, em_output_name(&output->spec, wave, "J").text,
                              current_box(output->spec.mesh, first, count), current);
}

int em_output_write_rows(em_output *output, int wave, int first, int count, const float *rows)
{
    return em_h5_write_shares(&output->file, em_output_name(&output->spec, wave, "coefficients").text,
                              rows_box(output->spec.mesh, first, count), rows);
}

int em_output_commit(em_output *output)
{
    TRY(em_h5_sync(&output->file));
    TRY(write_progress(output, &output->file));
    return em_h5_sync(&output->file);
}
