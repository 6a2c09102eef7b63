#include "store/result.h"

#include "store/body.h"
#include "store/format.h"
#include "store/summary.h"
#include "store/thinning.h"

#include <string.h>

enum { TILE = 512 };

struct em_result {
    em_pool pool;
    em_h5 file;
    em_mesh mesh;
    em_thinning thinning;
    em_result_outline outline;
    float *rows; /* a growing buffer */
};

static int load(em_result *r, const char *path)
{
    em_summary summary;
    TRY(em_h5_open_to_read(path, EM_RESULT_FORMAT, EM_RESULT_VERSION, &r->file));
    TRY(em_summary_read(&r->file, &r->pool, &summary));
    TRY(em_body_read(&r->file, &r->pool, &r->mesh));
    TRY(em_thinning_create(&r->pool, summary.stride, &r->thinning));
    const int listed = summary.sweep.numbers ? summary.sweep.listed : summary.wave_count;
    em_wave_progress *progress;
    TRY(EM_ALLOC(&r->pool, progress, listed));
    for (int w = 0; w < summary.wave_count; w++)
        progress[em_sweep_number(&summary.sweep, w)] = summary.progress[w];
    r->outline = (em_result_outline){.case_text = summary.identity.case_text,
                                     .mesh = &r->mesh,
                                     .step = summary.step,
                                     .spline_order = summary.spline_order,
                                     .stride = summary.stride,
                                     .band_top = em_thinning_band(&r->thinning) / summary.step,
                                     .requested_steps = summary.requested_steps,
                                     .wave_count = listed,
                                     .progress = progress,
                                     .sweep = summary.sweep};
    return ECHOMOT_OK;
}

int em_result_open(const char *path, em_result **result)
{
    TRY(EM_CREATE(*result, .rows = NULL));
    const int status = load(*result, path);
    if (status != ECHOMOT_OK)
        em_result_close(result);
    return status;
}

void em_result_close(em_result **result)
{
    if (*result)
        em_h5_close(&(*result)->file);
    EM_DESTROY(*result);
}

const em_result_outline *em_result_get_outline(const em_result *result)
{
    return &result->outline;
}

static int check_wave(const em_result *r, int wave)
{
    if (wave < 0 || wave >= r->outline.wave_count)
        return em_fail(ECHOMOT_ERR_INPUT, "%s has no wave %d: its waves are 0 to %d", r->file.path, wave,
                       r->outline.wave_count - 1);
    if (r->outline.progress[wave].steps == 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s holds nothing of wave %d yet; finish the run with --restart",
                       r->file.path, wave);
    return ECHOMOT_OK;
}

static int read_rows(em_result *r, int wave, int first, int count, em_share rwgs)
{
    TRY(EM_RESERVE(&r->pool, r->rows, (size_t)count * rwgs.count));
    const em_h5_box box = {.rank = 2, .count = {count, rwgs.count}, .first = {first, rwgs.first}};
    return em_h5_read(&r->file, em_wave_name(wave, "coefficients").text, EM_H5_FLOAT, box, r->rows);
}

/* The filter that thinned the coefficients, times the stride, is also the one that interpolates them. */
int em_result_coefficients(em_result *result, int wave, int first_step, int steps, em_global first_rwg,
                           em_global rwgs, float *coefficients)
{
    TRY(check_wave(result, wave));
    const em_thinning *thinning = &result->thinning;
    const int last = result->outline.progress[wave].steps - 1, stride = thinning->stride;
    const int first_row = em_max(0, em_min(first_step, last)) / stride;
    const int end_row = em_max(0, em_min(first_step + steps - 1, last)) / stride + thinning->span;
    TRY(read_rows(result, wave, first_row, end_row - first_row, (em_share){first_rwg, rwgs}));
#pragma omp parallel for collapse(2)
    for (em_global tile = 0; tile < rwgs; tile += TILE)
        for (int i = 0; i < steps; i++) {
            const int b = em_min(first_step + i, last), length = em_min(TILE, rwgs - tile);
            float *to = coefficients + (size_t)i * rwgs + tile;
            memset(to, 0, sizeof(float) * length);
            for (int row = b / stride; b >= 0 && row < b / stride + thinning->span; row++) {
                const float weight = (float)(stride * em_thinning_weight(thinning, row, b));
                const float *from = result->rows + (size_t)(row - first_row) * rwgs + tile;
#pragma omp simd
                for (int f = 0; f < length; f++)
                    to[f] += weight * from[f];
            }
        }
    return ECHOMOT_OK;
}

/*
 * What turns the sum over rows of exp(-2 pi i f t_row) y_row into the spectrum. The spline's transform is
 * dt (sinc(f dt) exp(-pi i f dt))^(d + 1), and thinning scaled the sum by gain / stride.
 */
static double complex spectral_scale(const em_result *r, double frequency)
{
    const double cycles = frequency * r->outline.step, x = M_PI * cycles;
    const int power = r->outline.spline_order + 1;
    return r->outline.step * pow(sin(x) / x, power) * cexp(-power * x * I) * r->thinning.stride /
           em_thinning_gain(&r->thinning, cycles);
}

/* The weight of one of a wave's `rows` rows in the spectrum at a frequency, but for spectral_scale. */
static double complex row_phase(const em_result *r, double frequency, int row, int rows)
{
    const double turn = -2 * M_PI * frequency * r->outline.step * r->thinning.stride;
    const double complex phase = cexp(I * turn * (row - r->thinning.lead));
    return row < rows - 1 ? phase : phase / (1 - cexp(I * turn)); /* the last is held: a geometric series */
}

static double faded(const em_result *r, int row, int steps, int fade)
{
    const double left = steps - (double)(row - r->thinning.lead) * r->thinning.stride;
    return fade == 0 || left >= fade ? 1 : left <= 0 ? 0 : pow(sin(M_PI / 2 * left / fade), 2);
}

/* Adds to one frequency's spectrum the `count` rows that were read, which start at `first`. */
static void transform_rows(const em_result *r, double frequency, int first, int count, int steps, int fade,
                           double complex *spectrum)
{
    const int rows = em_thinning_rows(&r->thinning, steps);
    const em_global rwgs = r->mesh.rwg_count;
    const double complex scale = spectral_scale(r, frequency);
    for (int i = 0; i < count; i++) {
        const double complex weight =
            scale * faded(r, first + i, steps, fade) * row_phase(r, frequency, first + i, rows);
        const float *row = r->rows + (size_t)i * rwgs;
        for (em_global f = 0; f < rwgs; f++)
            spectrum[f] += weight * (double)row[f];
    }
}

static int check_spectrum(const em_result *result, int wave, int count, const double *frequency)
{
    for (int k = 0; k < count; k++)
        if (!(frequency[k] > 0 && frequency[k] <= result->outline.band_top))
            return em_fail(ECHOMOT_ERR_INPUT, "%g Hz is outside the band that %s holds, 0 to %g Hz",
                           frequency[k], result->file.path, result->outline.band_top);
    return check_wave(result, wave);
}

int em_result_spectrum(em_result *result, int wave, int fade, int count, const double *frequency,
                       double complex *spectrum)
{
    TRY(check_spectrum(result, wave, count, frequency));
    const em_global rwgs = result->mesh.rwg_count;
    const int rows = em_thinning_rows(&result->thinning, result->outline.progress[wave].steps);
    const int batch = em_batch_rows(4.0 * rwgs);
    memset(spectrum, 0, sizeof(double complex) * count * rwgs);
    for (int first = 0; first < rows; first += batch) {
        const int taken = em_min(batch, rows - first);
        TRY(read_rows(result, wave, first, taken, (em_share){0, rwgs}));
#pragma omp parallel for
        for (int k = 0; k < count; k++)
            transform_rows(result, frequency[k], first, taken, result->outline.progress[wave].steps, fade,
                           spectrum + (size_t)k * rwgs);
    }
    return ECHOMOT_OK;
}

static double weighted_sum(const double *weight, const float *row, em_global count)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (em_global f = 0; f < count; f++)
        sum += weight[f] * row[f];
    return sum;
}

int em_result_moment_spectrum(em_result *result, int wave, int moments, const double *weight, int count,
                              const double *frequency, double complex *spectrum)
{
    TRY(check_spectrum(result, wave, count, frequency));
    const em_global rwgs = result->mesh.rwg_count;
    const int rows = em_thinning_rows(&result->thinning, result->outline.progress[wave].steps);
    const int batch = em_batch_rows(4.0 * rwgs);
    memset(spectrum, 0, sizeof(double complex) * count * moments);
    for (int first = 0; first < rows; first += batch) {
        const int taken = em_min(batch, rows - first);
        TRY(read_rows(result, wave, first, taken, (em_share){0, rwgs}));
#pragma omp parallel for
        for (int m = 0; m < moments; m++)
            for (int i = 0; i < taken; i++) {
                const double sum =
                    weighted_sum(weight + (size_t)m * rwgs, result->rows + (size_t)i * rwgs, rwgs);
                for (int k = 0; k < count; k++)
                    spectrum[k * moments + m] += sum * row_phase(result, frequency[k], first + i, rows);
            }
    }
    for (int i = 0; i < count * moments; i++)
        spectrum[i] *= spectral_scale(result, frequency[i / moments]);
    return ECHOMOT_OK;
}
