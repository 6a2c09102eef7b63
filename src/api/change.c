#include "api/change.h"

#include "api/checks.h"
#include "fields/solution.h"

/* Powers count as no less than this share of the strongest, or the depth of a null would be all that shows.
 */
static const double FLOOR = 1e-3;

/* A dipole's gain is compared in the middles of so many cells of equal solid angle. */
enum { RINGS = 6, SECTORS = 12, DIRECTIONS = RINGS * SECTORS, PATTERN_COLUMNS = 5, GAIN_COLUMN = 1 };

/* What is compared: at each frequency, `items` powers, or as many complex elements of S. */
typedef struct {
    size_t items;
    double *values;
} observed;

static int observe_rcs(echomot_result *result, int count, const double *frequencies, em_pool *pool,
                       observed *seen)
{
    double(*parts)[2] = NULL;
    const size_t waves = seen->items = (size_t)result->wave_count;
    TRY(em_agree(result->comm, EM_ALLOC(pool, parts, waves * count)));
    TRY(em_agree(result->comm, EM_ALLOC(pool, seen->values, waves * count)));
    TRY(echomot_result_monostatic_rcs(result, count, frequencies, *parts));
    for (size_t w = 0; w < waves; w++)
        for (size_t f = 0; f < (size_t)count; f++)
            seen->values[f * waves + w] = parts[w * count + f][0] + parts[w * count + f][1];
    return ECHOMOT_OK;
}

static int observe_gain(echomot_result *result, int count, const double *frequencies, em_pool *pool,
                        observed *seen)
{
    const double span = result->mesh->has_ground ? 1 : 2; /* of cos theta */
    double angles[RINGS][SECTORS][2];
    for (int ring = 0; ring < RINGS; ring++)
        for (int sector = 0; sector < SECTORS; sector++) {
            angles[ring][sector][0] = acos(1 - span * (ring + 0.5) / RINGS) * 180 / M_PI;
            angles[ring][sector][1] = 360 * (sector + 0.5) / SECTORS;
        }
    seen->items = DIRECTIONS;
    TRY(em_agree(result->comm, EM_ALLOC(pool, seen->values, seen->items * count * PATTERN_COLUMNS)));
    TRY(echomot_result_pattern(result, 0, ECHOMOT_LINEAR, count, frequencies, DIRECTIONS,
                               (const double *)angles, seen->values));
    for (size_t i = 0; i < seen->items * count; i++)
        seen->values[i] = seen->values[i * PATTERN_COLUMNS + GAIN_COLUMN];
    return ECHOMOT_OK;
}

static int observe_ports(echomot_result *result, int count, const double *frequencies, em_pool *pool,
                         observed *seen)
{
    seen->items = (size_t)result->spec->port_count * result->spec->port_count;
    const size_t numbers = 2 * seen->items * count;
    TRY(em_agree(result->comm, EM_ALLOC(pool, seen->values, 2 * numbers)));
    return echomot_result_port_matrices(result, count, frequencies, seen->values, seen->values + numbers);
}

static int observe(echomot_result *result, int count, const double *frequencies, em_pool *pool,
                   observed *seen)
{
    for (int wave = 0; wave < result->wave_count; wave++)
        TRY(em_solution_check_wave(result, wave));
    switch (echomot_result_source(result)) {
    case ECHOMOT_PORTS:
        return observe_ports(result, count, frequencies, pool, seen);
    case ECHOMOT_DIPOLE:
        return observe_gain(result, count, frequencies, pool, seen);
    default:
        return observe_rcs(result, count, frequencies, pool, seen);
    }
}

int em_change_check_frequencies(echomot_result *result, int count, const double *frequencies)
{
    em_pool pool = {0};
    observed seen;
    const int status = observe(result, count, frequencies, &pool, &seen);
    em_pool_free(&pool);
    return status;
}

static void compare_powers(size_t items, const double *a, const double *b, double change[2])
{
    double least = 1e-300;
    for (size_t i = 0; i < items; i++)
        least = fmax(least, FLOOR * fmax(a[i], b[i]));
    for (size_t i = 0; i < items; i++) {
        const double decibels = fabs(10 * log10(fmax(a[i], least) / fmax(b[i], least)));
        change[0] += decibels / (double)items;
        change[1] = fmax(change[1], decibels);
    }
}

static void compare_complex(size_t items, const double *a, const double *b, double change[2])
{
    for (size_t i = 0; i < items; i++) {
        const double distance = hypot(a[2 * i] - b[2 * i], a[2 * i + 1] - b[2 * i + 1]);
        change[0] += distance / (double)items;
        change[1] = fmax(change[1], distance);
    }
}

static int compare(echomot_result *first, echomot_result *second, int count, const double *frequencies,
                   em_pool *pool, double *change)
{
    observed a, b;
    TRY(observe(first, count, frequencies, pool, &a));
    TRY(observe(second, count, frequencies, pool, &b));
    for (size_t f = 0; f < (size_t)count; f++) {
        const size_t at = f * a.items;
        change[2 * f] = change[2 * f + 1] = 0;
        if (echomot_result_source(first) == ECHOMOT_PORTS)
            compare_complex(a.items, a.values + 2 * at, b.values + 2 * at, change + 2 * f);
        else
            compare_powers(a.items, a.values + at, b.values + at, change + 2 * f);
    }
    return ECHOMOT_OK;
}

int echomot_result_change(echomot_result *first, echomot_result *second, int frequency_count,
                          const double *frequencies, double *change)
{
    TRY(em_check_given(first && second, __func__));
    TRY(em_check_collective(first->comm, frequencies && change, __func__));
    TRY(em_agree(first->comm,
                 frequency_count > 0 ? ECHOMOT_OK : em_fail(ECHOMOT_ERR_INPUT, "no frequencies were given")));
    if (echomot_result_source(first) != echomot_result_source(second) ||
        first->wave_count != second->wave_count)
        return em_fail(ECHOMOT_ERR_INPUT, "%s and %s differ in their sources or their numbers of waves",
                       first->path, second->path);
    em_pool pool = {0};
    const int status = compare(first, second, frequency_count, frequencies, &pool, change);
    em_pool_free(&pool);
    return status;
}

int echomot_result_shared_frequencies(const echomot_result *first, const echomot_result *second, int count,
                                      double *frequencies)
{
    TRY(em_check_given(first && second && frequencies, __func__));
    double lows[2], highs[2];
    TRY(echomot_result_band(first, &lows[0], &highs[0]));
    TRY(echomot_result_band(second, &lows[1], &highs[1]));
    const double high = fmin(highs[0], highs[1]), low = fmax(lows[0], lows[1]);
    if (count < 1)
        return em_fail(ECHOMOT_ERR_INPUT, "there cannot be %d frequencies", count);
    if (!(low <= high))
        return em_fail(ECHOMOT_ERR_INPUT, "the bands of %s and %s have no frequency in common", first->path,
                       second->path);
    const double start = fmax(low, high / count);
    for (int k = 0; k < count; k++)
        frequencies[k] = k == count - 1 ? high : start + (high - start) * k / (count - 1);
    return ECHOMOT_OK;
}
