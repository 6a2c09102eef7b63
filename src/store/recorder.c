#include "store/recorder.h"

#include "mesh/triangle.h"

#include <string.h>

/* Samples of J are evaluated so many at a time, which share the scattered reads of their coefficients. */
enum { TILE = 512, TOGETHER = 4 };
typedef float at_samples __attribute__((vector_size(TOGETHER * sizeof(float))));

/* Each time that so many more bytes have been written, the disk starts on them while the march goes on. */
static const double BEHIND_BYTES = 32e6;

/* What one RWG function adds to J at a centroid. */
typedef struct {
    em_local function;
    float value[3];
} term;

struct em_recorder {
    em_pool pool;
    em_output *output;
    em_local function_count;
    em_global *functions;
    em_local *first_term; /* [triangle + 1] */
    term *terms;
    int batch, row_room;
    int first_wave, waves;
    int written, next; /* steps [written, next) are buffered in `recent` */
    float *recent;     /* [EM_SPLINE_TAIL + batch][wave][function], from step written - EM_SPLINE_TAIL */
    float *sums;       /* [wave][row_room][share], from row written / stride */
    double behind;     /* the bytes written by all ranks since the disk last started */
    at_samples *knots; /* by function: its amplitude at those samples */
    float *scratch;    /* what is about to be written */
};

/* The half function of a side at its triangle's centroid, times `sign`. */
static term term_of(const em_mesh *mesh, em_global side, double sign, em_local function)
{
    const vec3 f = vec3_scale(sign, em_half_function_at_centroid(mesh, side));
    return (term){function, {(float)f.x, (float)f.y, (float)f.z}};
}

static bool within(em_share share, em_global index)
{
    return index >= share.first && index - share.first < share.count;
}

static bool has_side(em_share triangles, em_global side)
{
    return side != EM_GROUND && within(triangles, side / 3);
}

/* Lists the functions that this rank needs, and sorts their terms by triangle. */
static int find_terms(em_recorder *r)
{
    const em_mesh *mesh = r->output->spec.mesh;
    const em_share triangles = r->output->triangles, rwgs = r->output->rwgs;
    TRY(EM_ALLOC(&r->pool, r->first_term, triangles.count + 2));
    em_local *cursor = r->first_term + 1;
    for (em_global f = 0; f < mesh->rwg_count; f++) {
        const em_global sides[2] = {mesh->rwg[f].plus, mesh->rwg[f].minus};
        for (int s = 0; s < 2; s++)
            if (has_side(triangles, sides[s]))
                cursor[sides[s] / 3 - triangles.first + 1]++;
    }
    for (em_local t = 0; t < triangles.count; t++)
        cursor[t + 1] += cursor[t];
    TRY(EM_ALLOC(&r->pool, r->terms, cursor[triangles.count]));
    TRY(EM_ALLOC(&r->pool, r->functions, rwgs.count + cursor[triangles.count]));
    r->function_count = rwgs.count;
    for (em_global f = 0; f < mesh->rwg_count; f++) {
        const em_global sides[2] = {mesh->rwg[f].plus, mesh->rwg[f].minus};
        if (!within(rwgs, f) && !has_side(triangles, sides[0]) && !has_side(triangles, sides[1]))
            continue;
        const em_local local = within(rwgs, f) ? f - rwgs.first : r->function_count++;
        r->functions[local] = f;
        for (int s = 0; s < 2; s++)
            if (has_side(triangles, sides[s]))
                r->terms[cursor[sides[s] / 3 - triangles.first]++] =
                    term_of(mesh, sides[s], 1 - 2 * s, local);
    }
    return ECHOMOT_OK;
}

int em_recorder_create(em_output *output, int waves, em_recorder **recorder)
{
    TRY(EM_CREATE(*recorder, .output = output));
    em_recorder *r = *recorder;
    TRY(find_terms(r));
    const em_thinning *thinning = &output->thinning;
    const size_t share = output->rwgs.count;
    r->batch = em_batch_rows(8.0 * waves * output->spec.mesh->rwg_count);
    r->batch = em_round_up(r->batch, TOGETHER);
    r->row_room = em_divide_up(r->batch, thinning->stride) + thinning->span;
    const size_t samples =
        (size_t)em_sample_count(r->batch, output->spec.every) * output->triangles.count * 3;
    const size_t tail = thinning->span * share;
    TRY(EM_ALLOC(&r->pool, r->recent, (size_t)(EM_SPLINE_TAIL + r->batch) * waves * r->function_count));
    TRY(EM_ALLOC(&r->pool, r->sums, share * waves * r->row_room));
    TRY(EM_ALLOC(&r->pool, r->knots, r->function_count));
    return EM_ALLOC(&r->pool, r->scratch, samples > tail ? samples : tail);
}

void em_recorder_destroy(em_recorder **recorder)
{
    EM_DESTROY(*recorder);
}

const em_global *em_recorder_functions(const em_recorder *recorder, em_local *count)
{
    *count = recorder->function_count;
    return recorder->functions;
}

static float *coefficients_at(const em_recorder *r, int b, int wave)
{
    return r->recent + ((size_t)(b - r->written + EM_SPLINE_TAIL) * r->waves + wave) * r->function_count;
}

float *em_recorder_slot(em_recorder *recorder, int b)
{
    return coefficients_at(recorder, b, 0);
}

float *em_recorder_sums(em_recorder *recorder, int wave_in_block)
{
    return recorder->sums + (size_t)wave_in_block * recorder->row_room * recorder->output->rwgs.count;
}

void em_recorder_begin(em_recorder *recorder, int first_wave, int waves, int step)
{
    em_recorder *r = recorder;
    r->first_wave = first_wave;
    r->waves = waves;
    r->written = r->next = step;
    memset(r->recent, 0, sizeof(float) * EM_SPLINE_TAIL * waves * r->function_count);
    memset(r->sums, 0, sizeof(float) * waves * r->row_room * r->output->rwgs.count);
}

static inline at_samples across(const float *const row[TOGETHER], em_local f)
{
    return (at_samples){row[0][f], row[1][f], row[2][f], row[3][f]};
}

/*
 * J(a dt) = sum_k N(k) J^(a-k) at the centroids; for quadratic splines, (J^(a-1) + J^(a-2)) / 2. It fills
 * current[sample][triangle][3], for up to TOGETHER samples at a = first, first + every, ...
 */
static void evaluate(const em_recorder *r, int wave, int first, int every, int count, float *current)
{
    const int order = r->output->spec.spline_order;
    const size_t triangles = (size_t)r->output->triangles.count;
    const float n[] = {(float)em_spline_at_knot(order, 1), (float)em_spline_at_knot(order, 2),
                       (float)em_spline_at_knot(order, 3)};
    const float *j[3][TOGETHER];
    for (int i = 0; i < 3 * TOGETHER; i++)
        j[i % 3][i / 3] = coefficients_at(r, first + em_min(i / 3, count - 1) * every - 1 - i % 3, wave);
#pragma omp parallel if (triangles > TILE)
    {
#pragma omp for
        for (em_local f = 0; f < r->function_count; f++)
            r->knots[f] = n[0] * across(j[0], f) + n[1] * across(j[1], f) + n[2] * across(j[2], f);
#pragma omp for
        for (size_t triangle = 0; triangle < triangles; triangle++) {
            at_samples x = {0}, y = {0}, z = {0};
            for (const term *t = r->terms + r->first_term[triangle];
                 t < r->terms + r->first_term[triangle + 1]; t++) {
                const at_samples c = r->knots[t->function];
                x += c * t->value[0], y += c * t->value[1], z += c * t->value[2];
            }
            for (int i = 0; i < count; i++) {
                float *to = current + 3 * (i * triangles + triangle);
                to[0] = x[i], to[1] = y[i], to[2] = z[i];
            }
        }
    }
}

void em_recorder_current(const em_recorder *recorder, int wave_in_block, float *current)
{
    evaluate(recorder, wave_in_block, recorder->next, 0, 1, current);
}

static int write_samples(em_recorder *r, int wave)
{
    const int every = r->output->spec.every;
    const int first = em_sample_count(r->written, every), count = em_sample_count(r->next, every) - first;
    const em_local triangles = r->output->triangles.count;
    if (count == 0)
        return ECHOMOT_OK;
    for (int i = 0; i < count; i += TOGETHER)
        evaluate(r, wave, (first + i) * every, every, em_min(TOGETHER, count - i),
                 r->scratch + 3 * (size_t)i * triangles);
    return em_output_write_current(r->output, r->first_wave + wave, first, count, r->scratch);
}

/* Filters the buffered steps into the stored rows, a tile at a time so that the rows stay in cache. */
static void filter(em_recorder *r)
{
    const em_thinning *thinning = &r->output->thinning;
    const em_local share = r->output->rwgs.count;
    const int first_row = r->written / thinning->stride;
#pragma omp parallel for collapse(2)
    for (int wave = 0; wave < r->waves; wave++)
        for (em_local tile = 0; tile < share; tile += TILE)
            for (int b = r->written; b < r->next; b++)
                for (int k = 0; k < thinning->span; k++) {
                    const int row = b / thinning->stride + k, length = em_min(TILE, share - tile);
                    const float weight = (float)em_thinning_weight(thinning, row, b);
                    const float *from = coefficients_at(r, b, wave) + tile;
                    float *to = em_recorder_sums(r, wave) + (size_t)(row - first_row) * share + tile;
#pragma omp simd
                    for (int f = 0; f < length; f++)
                        to[f] += weight * from[f];
                }
}

/* Writes the rows that are complete, and moves the partial sums of the others to the front. */
static int write_whole_rows(em_recorder *r, int wave)
{
    const em_thinning *thinning = &r->output->thinning;
    const size_t share = r->output->rwgs.count;
    const int first = r->written / thinning->stride, count = r->next / thinning->stride - first;
    float *sums = em_recorder_sums(r, wave);
    if (count == 0)
        return ECHOMOT_OK;
    TRY(em_output_write_rows(r->output, r->first_wave + wave, first, count, sums));
    memmove(sums, sums + count * share, sizeof(float) * thinning->span * share);
    memset(sums + thinning->span * share, 0, sizeof(float) * count * share);
    return ECHOMOT_OK;
}

/* Writes the incomplete rows as if the current stayed at its latest value. */
static int write_held_rows(em_recorder *r, int wave)
{
    const em_thinning *thinning = &r->output->thinning;
    const size_t share = r->output->rwgs.count;
    const int first = r->next / thinning->stride;
    const float *sums = em_recorder_sums(r, wave), *latest = coefficients_at(r, r->next - 1, wave);
    for (int k = 0; k < thinning->span; k++) {
        double weight = 0;
        for (int b = r->next; b / thinning->stride <= first + k; b++)
            weight += em_thinning_weight(thinning, first + k, b);
        for (size_t f = 0; f < share; f++)
            r->scratch[k * share + f] = sums[k * share + f] + (float)weight * latest[f];
    }
    return em_output_write_rows(r->output, r->first_wave + wave, first, thinning->span, r->scratch);
}

static int write_batch(em_recorder *r)
{
    filter(r);
    for (int wave = 0; wave < r->waves; wave++) {
        TRY(write_samples(r, wave));
        TRY(write_whole_rows(r, wave));
    }
    memmove(r->recent, coefficients_at(r, r->next - EM_SPLINE_TAIL, 0),
            sizeof(float) * EM_SPLINE_TAIL * r->waves * r->function_count);
    r->behind += (em_output_bytes(r->output, r->next) - em_output_bytes(r->output, r->written)) * r->waves /
                 r->output->spec.wave_count;
    if (r->behind > BEHIND_BYTES) {
        em_disk_write_behind(r->output->spec.path);
        r->behind = 0;
    }
    r->written = r->next;
    return ECHOMOT_OK;
}

int em_recorder_advance(em_recorder *recorder)
{
    return ++recorder->next - recorder->written == recorder->batch ? write_batch(recorder) : ECHOMOT_OK;
}

int em_recorder_flush(em_recorder *recorder)
{
    TRY(write_batch(recorder));
    for (int wave = 0; wave < recorder->waves; wave++)
        TRY(write_held_rows(recorder, wave));
    return ECHOMOT_OK;
}
