#include "far/locals.h"

static size_t wave_values(const em_stage *s)
{
    return (size_t)(s->end - s->first) * (size_t)s->level->time_order * (size_t)s->local_floats;
}

static size_t wave_sums(const em_stage *s)
{
    return s->scheme->curl_at_test ? (size_t)(s->end - s->first) * 2 * EM_CHARGE * (size_t)s->nodes : 0;
}

int em_locals_init(em_locals *locals, const em_stage *stage)
{
    locals->stage = stage;
    TRY(EM_ALLOC(stage->pool, locals->values, wave_values(stage) * (size_t)stage->waves));
    return EM_ALLOC(stage->pool, locals->sums, wave_sums(stage) * (size_t)stage->waves);
}

void em_locals_reset(const em_locals *locals)
{
    const em_stage *s = locals->stage;
    memset(locals->values, 0, wave_values(s) * (size_t)s->waves * sizeof(float));
    memset(locals->sums, 0, wave_sums(s) * (size_t)s->waves * sizeof(float));
}

em_footprint em_locals_footprint(const em_stage_size *size)
{
    const int series = size->level->time_order * em_scheme_locals(size->scheme) +
                       (size->scheme->curl_at_test ? 2 * EM_CHARGE : 0);
    return (em_footprint){.wave = sizeof(float) * size->cells * series * em_level_nodes(size->level)};
}

/*
 * From the arrivals at one time node m, whose first three are S_m = tau (a'_m + a'_(m-1) + ...), to
 *
 *     a'_m = (S_m - S_(m-1)) / tau        a_m = (5 S_m + 8 S_(m-1) - S_(m-2)) / 12
 *
 * The second is the Adams-Moulton rule. The MFIE takes the curl of a' + zeta a.
 */
static void expand(const em_stage *s, const float *restrict arrived, float *restrict sums, float *restrict to)
{
    const int count = EM_CHARGE * s->nodes;
    const float per_tau = (float)(1 / em_level_tau(s->level, s->scheme->cfie.step));
    const float zeta = (float)(s->scheme->cfie.zeta / 12);
#pragma omp simd
    for (int i = 0; i < count; i++)
        to[i] = (arrived[i] - sums[i]) * per_tau;
    memcpy(to + count, arrived + count, (size_t)s->nodes * sizeof *to);
    if (s->local_floats > s->floats) {
#pragma omp simd
        for (int i = 0; i < count; i++)
            to[s->floats + i] = to[i] + zeta * (5 * arrived[i] + 8 * sums[i] - sums[count + i]);
    }
    memcpy(sums + count, sums, (size_t)count * sizeof *sums);
    memcpy(sums, arrived, (size_t)count * sizeof *sums);
}

float *em_locals_advance(const em_locals *locals, int wave)
{
    const em_stage *s = locals->stage;
    float *values = locals->values + (size_t)wave * wave_values(s);
    float *sums = locals->sums + (size_t)wave * wave_sums(s);
    const size_t floats = (size_t)s->local_floats;
#pragma omp parallel for num_threads(s->threads)
    for (em_local c = 0; c < s->end - s->first; c++) {
        float *own = values + (size_t)c * (size_t)s->level->time_order * floats;
        const float *arrived = s->arrivals + (size_t)c * em_stage_cell_floats(s);
        /* An interval's first node is the last of the one before. */
        memcpy(own, own + (size_t)s->times * floats, floats * sizeof *own);
        for (size_t time = 1; time <= (size_t)s->times; time++, arrived += s->floats) {
            if (s->scheme->curl_at_test)
                expand(s, arrived, sums + (size_t)c * 2 * EM_CHARGE * (size_t)s->nodes, own + time * floats);
            else
                memcpy(own + time * floats, arrived, floats * sizeof *own);
        }
    }
    em_timers_lap(s->timers, EM_PHASE_DOWNWARD);
    return values;
}
