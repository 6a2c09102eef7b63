#include "far/m2l.h"

#include "base/sort.h"
#include "far/offsets.h"
#include "far/transform.h"
#include "tree/halo.h"

#include <omp.h>
#include <stdlib.h>

/* Transforms take about this many rows at a time. */
enum { BATCH_ROWS = 56, COMPLEX = 2 * EM_STRIP };

struct em_m2l {
    const em_stage *stage;
    em_m2l_kernel *product;
    em_transform transform;
    em_offset_kernels kernels;
    em_global *sources;
    em_local source_count;
    int stretches;
    size_t *pair_start; /* by stretch */
    em_m2l_pair *pairs;
    double multiply_adds; /* in an interval */
    em_halo *halo;
    float *received; /* [source][times][floats] */
    float *past;     /* [wave][strip][kernel][source][delay line] */
    size_t strip_floats;
    float *products; /* [cell][times][moment][real, imaginary][frequency] */
    int strips, batch;
    float *work;
    size_t work_floats;
};

static em_delay_line line_of(const em_m2l *m, int kernel)
{
    return (em_delay_line){m->kernels.slots, m->stage->times,
                           em_kernel_moments(kernel, m->stage->moment_count)};
}

static float *past_of(const em_m2l *m, int wave, int strip, int kernel)
{
    return m->past + ((size_t)wave * (size_t)m->strips + (size_t)strip) * m->strip_floats +
           m->strip_floats / (size_t)m->stage->moment_count * (size_t)em_kernel_first(kernel);
}

static int compare_pairs(const void *left, const void *right)
{
    const em_m2l_pair *a = left, *b = right;
    return a->source != b->source ? a->source - b->source : a->target - b->target;
}

static void order_by_source(em_m2l_pair *pairs, size_t count)
{
    qsort(pairs, count, sizeof *pairs, compare_pairs);
    for (size_t i = count; i-- > 0;) {
        const em_m2l_pair *next = &pairs[i + 1 < count ? i + 1 : i];
        pairs[i].next_source =
            next == &pairs[i] || next->source != pairs[i].source ? next->source : next->next_source;
    }
}

static int list_pairs(em_m2l *m, bool used[EM_OFFSETS])
{
    const em_stage *s = m->stage;
    const em_cell *cells = s->tree->level[s->depth].cells;
    TRY(em_partition_sources(s->tree, s->depth, s->first, s->end, s->pool, &m->sources, &m->source_count));
    m->stretches = em_divide_up(s->end - s->first, EM_STRETCH);
    TRY(EM_ALLOC(s->pool, m->pair_start, m->stretches + 1));
    size_t count = 0;
    for (em_global c = s->first; c < s->end; c++) {
        em_global list[EM_MAX_INTERACTIONS];
        const int listed = em_octree_interactions(s->tree, s->depth, c, list);
        TRY(EM_RESERVE(s->pool, m->pairs, count + (size_t)listed + 1));
        for (int i = 0; i < listed; i++) {
            const int offset = em_offset_index(cells[c].at, cells[list[i]].at);
            m->pairs[count++] = (em_m2l_pair){em_lower_bound(m->sources, m->source_count, list[i]), 0,
                                              (uint16_t)offset, (uint16_t)((c - s->first) % EM_STRETCH)};
            used[offset] = true;
        }
        m->pair_start[(c - s->first) / EM_STRETCH + 1] = count;
    }
#pragma omp parallel for
    for (int i = 0; i < m->stretches; i++)
        order_by_source(m->pairs + m->pair_start[i], m->pair_start[i + 1] - m->pair_start[i]);
    return ECHOMOT_OK;
}

static int build(em_m2l *m)
{
    const em_stage *s = m->stage;
    bool used[EM_OFFSETS] = {false};
    TRY(list_pairs(m, used));
    TRY(em_transform_init(&m->transform, s));
    TRY(em_offset_kernels_init(&m->kernels, s, used, s->depth == 1 ? -1 : 1));
    const size_t cells = (size_t)(s->end - s->first), rows = (size_t)s->times * (size_t)s->moment_count;
    const size_t spectrum = 2 * (size_t)m->transform.frequencies;
    for (size_t i = 0; i < m->pair_start[m->stretches]; i++)
        m->multiply_adds += 2.0 * (double)(rows * spectrum) * m->kernels.offset[m->pairs[i].offset].lags;
    m->strips = m->transform.frequencies / EM_STRIP;
    m->strip_floats = (size_t)m->source_count * (size_t)(m->kernels.slots + s->times - 1) *
                      (size_t)s->moment_count * COMPLEX;
    m->batch = em_max(1, BATCH_ROWS / (int)rows);
    m->work_floats = (size_t)m->batch * rows * (spectrum + (size_t)em_round_up(s->nodes + 1, EM_STRIP));
    TRY(EM_ALLOC(s->pool, m->received, (size_t)m->source_count * em_stage_cell_floats(s)));
    TRY(EM_ALLOC(s->pool, m->past, (size_t)s->waves * (size_t)m->strips * m->strip_floats));
    TRY(EM_ALLOC(s->pool, m->products, cells * rows * spectrum));
    return EM_ALLOC(s->pool, m->work, m->work_floats * (size_t)s->threads);
}

em_footprint em_m2l_footprint(const em_stage_size *size)
{
    const double times = em_level_times(size->level), moments = em_scheme_moments(size->scheme),
                 rows = times * moments;
    const double nodes = em_level_nodes(size->level),
                 spectrum = 2.0 * em_frequencies(size->level->space_order);
    const double received = size->sources * rows * nodes, products = size->cells * rows * spectrum,
                 work = size->threads * fmax(rows, BATCH_ROWS) * (spectrum + nodes);
    const double pairs = 2 * sizeof(em_m2l_pair) * size->pairs; /* their array grows by doubling */
    return (em_footprint){.shared = sizeof(float) * (received + products + work) + pairs +
                                    em_transform_bytes(size) + em_offset_kernels_bytes(size) +
                                    em_halo_bytes(size->sources, size->sources - size->cells, rows * nodes),
                          .wave =
                              sizeof(float) * size->sources * (size->slots + times - 1) * moments * spectrum};
}

int em_m2l_create(const em_stage *stage, em_m2l **m2l)
{
    TRY(em_agree(stage->comm, EM_ALLOC(stage->pool, *m2l, 1)));
    em_m2l *m = *m2l;
    m->stage = stage;
    m->product = EM_ISA_PICK(em_m2l_product, em_cpu_isa());
    TRY(em_agree(stage->comm, build(m)));
    return em_halo_create(stage->comm, stage->partition->cell_start[stage->depth], m->sources,
                          m->source_count, em_stage_cell_floats(stage), &stage->timers->phase[EM_PHASE_M2L],
                          stage->pool, &m->halo);
}

void em_m2l_reset(em_m2l *m)
{
    memset(m->past, 0, (size_t)m->stage->waves * (size_t)m->strips * m->strip_floats * sizeof *m->past);
}

/* Stores one source's spectra, [times][moment][real, imaginary][frequency], in its delay lines. */
static void remember(const em_m2l *m, int wave, int interval, em_local source, const float *spectra)
{
    const size_t count = (size_t)m->transform.frequencies;
    const int first_slot = (int)((int64_t)interval * m->stage->times % m->kernels.slots);
    for (int strip = 0; strip < m->strips; strip++)
        for (int kernel = 0; kernel < EM_KERNELS; kernel++) {
            const em_delay_line line = line_of(m, kernel);
            float *past = past_of(m, wave, strip, kernel) + (size_t)source * em_line_entries(line) * COMPLEX;
            for (int time = 0, slot = first_slot; time < line.times;
                 time++, slot = slot + 1 == line.slots ? 0 : slot + 1)
                for (int c = 0; c < line.moments; c++) {
                    const float *from =
                        spectra +
                        (size_t)(time * m->stage->moment_count + em_kernel_first(kernel) + c) * 2 * count +
                        (size_t)strip * EM_STRIP;
                    float entry[COMPLEX];
                    memcpy(entry, from, sizeof entry / 2);
                    memcpy(entry + EM_STRIP, from + count, sizeof entry / 2);
                    em_line_put(line, past, slot, c, entry, COMPLEX);
                }
        }
}

static void transform_sources(const em_m2l *m, int wave, int interval, em_local first, em_local end)
{
    const em_stage *s = m->stage;
    const int rows = s->times * s->moment_count;
    const size_t per_source = (size_t)rows * 2 * (size_t)m->transform.frequencies;
#pragma omp parallel for schedule(guided) num_threads(s->threads) if (end > first)
    for (em_local source = first; source < end; source += m->batch) {
        const int count = em_min(m->batch, end - source);
        float *spectra = m->work + m->work_floats * (size_t)omp_get_thread_num();
        em_transform_forward(&m->transform, count * rows,
                             m->received + (size_t)source * em_stage_cell_floats(s), spectra,
                             spectra + (size_t)m->batch * per_source);
        for (int i = 0; i < count; i++)
            remember(m, wave, interval, source + i, spectra + (size_t)i * per_source);
    }
    em_timers_lap(s->timers, EM_PHASE_TRANSFORM);
}

void em_m2l_send(em_m2l *m, int wave, int interval)
{
    const em_stage *s = m->stage;
    const int width = s->times * s->floats;
    em_halo_fetch_begin(m->halo, (em_halo_view){&s->moments, 1, width},
                        (em_halo_view){&m->received, 1, width});
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
    em_local first, end;
    em_halo_own_part(m->halo, &first, &end);
    transform_sources(m, wave, interval, first, end);
}

static void multiply_spectra(em_m2l *m, int wave, int interval)
{
    const em_stage *s = m->stage;
    const em_local cells = s->end - s->first;
    const size_t count = (size_t)m->transform.frequencies, time_stride = 2 * count * (size_t)s->moment_count;
    const int64_t first_output = (int64_t)(interval + 1) * s->times + 1;
    for (int index = 0; index < EM_OFFSETS; index++)
        m->kernels.offset[index].slot =
            (int32_t)((first_output + 2 * (int64_t)m->kernels.slots - m->kernels.oldest[index]) %
                      m->kernels.slots);
#pragma omp parallel for collapse(3) schedule(guided) num_threads(s->threads)
    for (int strip = 0; strip < m->strips; strip++)
        for (int kernel = 0; kernel < EM_KERNELS; kernel++)
            for (int stretch = 0; stretch < m->stretches; stretch++) {
                const em_m2l_strip job = {line_of(m, kernel),
                                          past_of(m, wave, strip, kernel),
                                          m->kernels.strips +
                                              (size_t)(strip * EM_KERNELS + kernel) * m->kernels.strip_floats,
                                          m->kernels.offset,
                                          (size_t)s->times * time_stride,
                                          time_stride,
                                          2 * count,
                                          count};
                const em_local first = stretch * EM_STRETCH;
                m->product(&job, m->pairs + m->pair_start[stretch],
                           (int)(m->pair_start[stretch + 1] - m->pair_start[stretch]),
                           em_min(EM_STRETCH, cells - first),
                           m->products + (size_t)first * job.target_stride +
                               (size_t)em_kernel_first(kernel) * 2 * count + (size_t)strip * EM_STRIP);
            }
    s->timers->phase[EM_PHASE_M2L].multiply_adds += m->multiply_adds;
    s->timers->phase[EM_PHASE_M2L].streamed_bytes +=
        (double)sizeof(float) * m->strips * (double)m->strip_floats;
    em_timers_lap(s->timers, EM_PHASE_M2L);
}

void em_m2l_receive(em_m2l *m, int wave, int interval)
{
    const em_stage *s = m->stage;
    em_halo_end(m->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
    em_local first, end;
    em_halo_own_part(m->halo, &first, &end);
    transform_sources(m, wave, interval, 0, first);
    transform_sources(m, wave, interval, end, m->source_count);
    multiply_spectra(m, wave, interval);

    const int rows = s->times * s->moment_count, cells = s->end - s->first;
#pragma omp parallel for schedule(guided) num_threads(s->threads)
    for (em_local c = 0; c < cells; c += m->batch)
        em_transform_backward(&m->transform, em_min(m->batch, cells - c) * rows,
                              m->products + (size_t)c * (size_t)rows * 2 * (size_t)m->transform.frequencies,
                              s->arrivals + (size_t)c * em_stage_cell_floats(s),
                              m->work + m->work_floats * (size_t)omp_get_thread_num());
    em_timers_lap(s->timers, EM_PHASE_TRANSFORM);
}
