#include "near/local/dampers.h"

#include "near/local/taps.h"

enum { BLOCK_ROWS = 512 };

/* One damper: its filter runs over the columns' currents, and its matrix over the result. */
typedef struct {
    const em_damper_filter *filter;
    em_local_matrix matrix;
    em_local *chunks, chunk_count; /* the first column of each chunk that the matrix uses */
    em_ring filtered, tails;       /* by strip: [column][lane] */
} term;

struct em_local_terms {
    em_local_layout layout;
    double reach;
    term term[EM_DAMPERS];
    em_ring lowpass, carry; /* by wave: [row] */
    em_taps_kernel *apply_taps;
    int tails_end;  /* the step before which the tails are known */
    int *pulse_end; /* by wave */
};

static int list_chunks(term *t, const em_local_layout *layout, em_pool *pool)
{
    const em_local chunks = em_divide_up(layout->column_count, EM_CHUNK);
    TRY(EM_ALLOC(pool, t->chunks, chunks));
    for (size_t e = 0; e < t->matrix.start[layout->rows]; e++)
        t->chunks[t->matrix.column[e] / EM_CHUNK] = 1;
    for (em_local c = 0; c < chunks; c++)
        if (t->chunks[c])
            t->chunks[t->chunk_count++] = c * EM_CHUNK;
    const int strips = em_divide_up(layout->waves, layout->lanes);
    const em_local floats = chunks * EM_CHUNK * layout->lanes;
    TRY(em_ring_init(&t->tails, EM_TAIL_SPAN, strips, t->filter->taps > EM_TAIL_SPAN ? floats : 0, pool));
    return em_ring_init(&t->filtered, 1, strips, floats, pool);
}

int em_local_terms_create(const em_rows *rows, const em_damping *damping, em_local_layout layout,
                          em_pool *pool, em_local_terms **terms)
{
    TRY(EM_ALLOC(pool, *terms, 1));
    (*terms)->layout = layout;
    (*terms)->apply_taps = EM_ISA_PICK(em_apply_taps, em_cpu_isa());
    for (em_damper damper = 0; damper < EM_DAMPERS; damper++) {
        term *t = &(*terms)->term[damper];
        t->filter = &damping->filter[damper];
        TRY(em_local_matrix_init(&t->matrix, rows, damping, damper, &layout, pool));
        TRY(list_chunks(t, &layout, pool));
    }
    (*terms)->reach = damping->widest_gap;
    TRY(EM_ALLOC(pool, (*terms)->pulse_end, layout.waves));
    TRY(em_ring_init(&(*terms)->lowpass, 1, layout.waves, layout.rows, pool));
    return em_ring_init(&(*terms)->carry, 1, layout.waves, layout.rows, pool);
}

em_footprint em_local_terms_footprint(const em_near_size *size)
{
    em_footprint f = {.wave = sizeof(float) * (EM_DAMPERS * size->columns + 2 * size->rows)};
    for (em_damper damper = 0; damper < EM_DAMPERS; damper++) {
        f.shared += em_local_matrix_bytes(size, damper);
        if (size->damping->filter[damper].taps > EM_TAIL_SPAN)
            f.wave += sizeof(float) * EM_TAIL_SPAN * size->columns;
    }
    return f;
}

int em_local_oldest_lag(const em_damping *damping)
{
    int oldest = 0;
    for (em_damper damper = 0; damper < EM_DAMPERS; damper++)
        oldest = em_max(oldest, damping->filter[damper].taps - 1);
    return oldest;
}

double em_local_reach(const em_local_terms *terms)
{
    return terms->reach;
}

void em_local_terms_fill(const em_local_terms *terms, const em_band_tile *tile, em_panel *panel)
{
    for (const term *t = terms->term; t < terms->term + EM_DAMPERS; t++) {
        const size_t *start = t->matrix.start + tile->first_row;
        for (int row = 0; row < tile->rows && t->filter->tap[0] != 0; row++)
            for (size_t e = start[row]; e < start[row + 1]; e++)
                em_panel_add_at_once(panel, row, t->matrix.column[e], t->filter->tap[0] * t->matrix.value[e]);
    }
}

void em_local_terms_begin(em_local_terms *terms, int wave, int pulse_end)
{
    memset(em_ring_plane(&terms->lowpass, 0, wave), 0, terms->lowpass.stride * sizeof(float));
    memset(em_ring_plane(&terms->carry, 0, wave), 0, terms->carry.stride * sizeof(float));
    terms->pulse_end[wave] = pulse_end;
    terms->tails_end = 0;
}

const em_ring *em_local_terms_lowpass(const em_local_terms *terms)
{
    return &terms->lowpass;
}

/* Called by all threads of a parallel region. */
static void filter_columns(const em_local_terms *terms, const term *t, int b, int strip,
                           const em_ring *history)
{
    const int lanes = terms->layout.lanes;
    const float *past[EM_MAX_DAMPER_TAPS];
    float tap[EM_MAX_DAMPER_TAPS + EM_TAIL_SPAN] = {0}, *tail[EM_TAIL_SPAN];
    for (int lag = 1; lag < t->filter->taps; lag++)
        past[lag] = em_ring_plane(history, b - lag, strip), tap[lag] = (float)t->filter->tap[lag];
    for (int s = 0; s < EM_TAIL_SPAN; s++)
        tail[s] = em_ring_plane(&t->tails, b + s, strip);
    const em_taps_step step = {
        t->filter->taps, tap, past, tail, b >= terms->tails_end, em_ring_plane(&t->filtered, 0, strip)};
#pragma omp for nowait
    for (em_local i = 0; i < t->chunk_count * lanes; i++)
        terms->apply_taps(&step,
                          (size_t)t->chunks[i / lanes] * (size_t)lanes + (size_t)(i % lanes) * EM_CHUNK);
}

static inline double row_product(const term *t, em_local row, const float *by_column, size_t lanes)
{
    double sum = 0;
    for (size_t e = t->matrix.start[row]; e < t->matrix.start[row + 1]; e++)
        sum += t->matrix.value[e] * by_column[(size_t)t->matrix.column[e] * lanes];
    return sum;
}

/*
 * The loop damper is as small as the rounding of the right-hand side, which would drop it. So what a
 * subtraction loses is carried to the next step.
 */
static void apply_rows(const em_local_terms *terms, em_local first, em_local end, int b, int wave,
                       float *right)
{
    const size_t lanes = (size_t)terms->layout.lanes;
    const float *filtered[EM_DAMPERS];
    for (em_damper damper = 0; damper < EM_DAMPERS; damper++)
        filtered[damper] =
            em_ring_plane(&terms->term[damper].filtered, 0, wave / (int)lanes) + (size_t)wave % lanes;
    const em_damper_filter *loop = terms->term[EM_LOOP_DAMPER].filter;
    const double share = em_loop_damper_share(loop, b - terms->pulse_end[wave]);
    float *lowpass = em_ring_plane(&terms->lowpass, 0, wave), *carry = em_ring_plane(&terms->carry, 0, wave);
    for (em_local row = first; row < end; row++) {
        double exact = (double)right[row] + carry[row];
        for (em_damper damper = 0; damper < EM_LOOP_DAMPER; damper++)
            exact -= row_product(&terms->term[damper], row, filtered[damper], lanes);
        if (share > 0) {
            const double x =
                share * row_product(&terms->term[EM_LOOP_DAMPER], row, filtered[EM_LOOP_DAMPER], lanes);
            lowpass[row] += (float)(loop->lowpass_rate * (loop->lowpass_gain * x - lowpass[row]));
            exact -= x - lowpass[row];
        }
        right[row] = (float)exact;
        carry[row] = (float)(exact - right[row]);
    }
}

void em_local_terms_apply(em_local_terms *terms, int b, int waves, const em_ring *history,
                          const em_ring *future)
{
    const em_local_layout *layout = &terms->layout;
#pragma omp parallel
    {
        for (em_damper damper = 0; damper < EM_DAMPERS; damper++)
            for (int strip = 0; strip < em_divide_up(waves, layout->lanes); strip++)
                filter_columns(terms, &terms->term[damper], b, strip, history);
#pragma omp barrier
#pragma omp for schedule(dynamic)
        for (em_local first = 0; first < layout->rows; first += BLOCK_ROWS)
            for (int wave = 0; wave < waves; wave++)
                apply_rows(terms, first, em_min(layout->rows, first + BLOCK_ROWS), b, wave,
                           em_ring_plane(future, b, wave));
    }
    if (b >= terms->tails_end)
        terms->tails_end = b + EM_TAIL_SPAN;
}
