#include "near/near.h"

#include "near/sweep.h"
#include "tree/halo.h"

#include <omp.h>

/* A thread's work space: the gathered currents, and for sweeps a tile's sums. */
enum { SUM_FLOATS = EM_TILE_ROWS * EM_MAX_SPAN * EM_WAVE_LANES };

/* On ordinary meshes, so many values share an em_band_vector, and so many an em_sweep_row. */
static const double VECTOR_VALUES = 8.7, SWEEP_ROW_VALUES = 25;

struct em_near {
    em_pool pool;
    em_timers *timers;
    em_band_kernel *product;
    em_sweep_kernel *sweep_product;
    int threads, waves, oldest;
    int lanes, strips;  /* waves are interleaved `lanes` to a strip: 16 in a sweep, else 1 */
    em_packer *packers; /* by thread; they hold the blocks */
    em_band_tile *tiles;
    int tile_count;
    em_local rows;
    em_global *columns;
    em_local column_count;
    em_halo *halo;
    em_local_terms *local; /* or NULL */
    em_load_terms *loads;  /* or NULL */
    em_ring history;       /* by strip: [column][lane] */
    em_ring outgoing;      /* a sweep's newest currents, by strip: [row][lane] */
    float **planes;        /* [2][strip], for the exchange */
    const float **past;    /* [strip][lag] */
    float *work;
    size_t work_floats;
};

/*
 * Cuts the rows into tiles, smaller ones if a thread would otherwise get fewer than four. No tile crosses a
 * multiple of EM_TILE_ROWS, within which tree/rows.c keeps rows close together.
 */
static int cut_tiles(em_near *near, em_global first, em_global end)
{
    int size = EM_TILE_ROWS;
    while (size > 4 * EM_GROUP_ROWS && near->threads > 1 && end - first < 4 * near->threads * size)
        size /= 2;
    TRY(EM_ALLOC(&near->pool, near->tiles, (end - first) / size + 3)); /* an empty one ends the list */
    for (em_global row = first, next; row < end; row = next) {
        next = em_min(end, (row / size + 1) * size);
        near->tiles[near->tile_count++] = (em_band_tile){.first_row = row - first, .rows = next - row};
    }
    return ECHOMOT_OK;
}

static int fill_tiles(em_near *near, const em_rows *rows, const em_near_options *options, em_global first)
{
    int status = ECHOMOT_OK;
#pragma omp parallel num_threads(near->threads) reduction(max : status)
    {
        em_filler *filler = NULL;
        near->packers[omp_get_thread_num()].for_sweeps = near->lanes > 1;
        status = em_filler_create(rows, options, near->local, near->loads, first, near->columns,
                                  near->column_count, &near->packers[omp_get_thread_num()], &filler);
#pragma omp for schedule(dynamic)
        for (int t = 0; t < near->tile_count; t++)
            if (status == ECHOMOT_OK)
                status = em_fill_tile(filler, &near->tiles[t]);
    }
    return status;
}

static int collect_z1(const em_near *near, em_pool *pool, em_z1_rows *z1)
{
    TRY(EM_ALLOC(pool, z1->start, z1->rows + 2));
    for (const em_packer *p = near->packers; p < near->packers + near->threads; p++)
        for (size_t e = 0; e < p->z1_count; e++)
            z1->start[p->z1[e].row + 2]++;
    for (em_local row = 0; row < z1->rows; row++)
        z1->start[row + 2] += z1->start[row + 1];
    TRY(EM_ALLOC(pool, z1->column, z1->start[z1->rows + 1]));
    TRY(EM_ALLOC(pool, z1->value, z1->start[z1->rows + 1]));
    /* One thread made all of a row, in the order of its columns. */
    for (const em_packer *p = near->packers; p < near->packers + near->threads; p++)
        for (size_t e = 0; e < p->z1_count; e++) {
            const size_t at = z1->start[p->z1[e].row + 1]++;
            z1->column[at] = near->columns[p->z1[e].column];
            z1->value[at] = p->z1[e].value;
        }
    return ECHOMOT_OK;
}

static int allocate_march(em_near *near)
{
    for (int t = 0; t < near->tile_count; t++)
        near->oldest = em_max(near->oldest, near->tiles[t].oldest);
    const em_local floats = em_round_up(near->column_count, EM_CHUNK) * near->lanes;
    TRY(em_ring_init(&near->history, near->oldest + EM_MAX_SPAN, near->strips, floats, &near->pool));
    TRY(em_ring_init(&near->outgoing, 1, near->strips, near->lanes > 1 ? near->rows * near->lanes : 0,
                     &near->pool));
    TRY(EM_ALLOC(&near->pool, near->planes, 2 * near->strips));
    TRY(EM_ALLOC(&near->pool, near->past, (size_t)near->strips * (size_t)(near->oldest + 1)));
    near->work_floats = (size_t)EM_MAX_GATHERED * (size_t)near->lanes + SUM_FLOATS;
    return EM_ALLOC(&near->pool, near->work, (size_t)near->threads * near->work_floats);
}

static int build(em_near *near, const em_rows *rows, const em_near_options *options, em_global first,
                 em_global end, em_pool *z1_pool, em_z1_rows *z1)
{
    em_range *ranges = NULL;
    int range_count;
    TRY(em_rows_near(rows, first, end, &near->pool, &ranges, &range_count));
    TRY(em_rows_in_ranges(rows, ranges, range_count, &near->pool, &near->columns, &near->column_count));
    TRY(EM_ALLOC(&near->pool, near->packers, near->threads));
    TRY(cut_tiles(near, first, end));
    near->rows = end - first;
    const em_local_layout layout = {first,       near->rows, near->columns, near->column_count,
                                    near->waves, near->lanes};
    if (options->loads) {
        TRY(em_load_terms_create(rows, options->loads, layout, &near->pool, &near->loads));
        near->oldest = EM_LOAD_LAGS;
    }
    if (options->damping) {
        TRY(em_local_terms_create(rows, options->damping, layout, &near->pool, &near->local));
        near->oldest = em_max(near->oldest, em_local_oldest_lag(options->damping));
    }
    TRY(fill_tiles(near, rows, options, first));
    *z1 = (em_z1_rows){.rows = near->rows};
    TRY(collect_z1(near, z1_pool, z1));
    for (int thread = 0; thread < near->threads; thread++)
        em_pool_free(&near->packers[thread].scratch);
    return allocate_march(near);
}

double em_near_expected_lag(const em_near_size *size)
{
    return fmax(size->oldest_lag, size->damping ? em_local_oldest_lag(size->damping) : 0);
}

em_footprint em_near_footprint(const em_near_size *size)
{
    const double banded = sizeof(float) + sizeof(em_band_vector) / VECTOR_VALUES,
                 swept = sizeof(float) + sizeof(uint16_t) + sizeof(em_sweep_row) / SWEEP_ROW_VALUES;
    em_footprint f = {.shared = banded * size->values + sizeof(em_global) * size->columns,
                      .wave = sizeof(float) * (em_near_expected_lag(size) + EM_MAX_SPAN) * size->columns +
                              em_halo_bytes(0, size->columns - size->rows, 1),
                      .sweep = (swept - banded) * size->values,
                      .setup = em_filler_bytes(size) + sizeof(em_z1_entry) * size->z1_entries +
                               em_z1_rows_bytes(size->z1_entries)};
    if (em_has_noisy_loops(size->damping))
        f.sweep = 0;
    if (size->loads)
        f = em_footprint_sum(f, em_load_terms_footprint(size->loads, size->rows));
    return size->damping ? em_footprint_sum(f, em_local_terms_footprint(size)) : f;
}

int em_near_create(MPI_Comm comm, const em_partition *partition, const em_near_options *options, int waves,
                   em_timers *timers, em_pool *z1_pool, em_z1_rows *z1, em_near **near)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    /* A sweep's storage parts the columns whose charges cancel, so it cannot serve noisy loops. */
    const bool noisy = em_has_noisy_loops(options->damping);
    const int lanes = waves >= EM_LEAST_SWEEP && !noisy ? EM_WAVE_LANES : 1;
    em_band_kernel *product = noisy ? EM_ISA_PICK(em_band_product_in_double, em_cpu_isa())
                                    : EM_ISA_PICK(em_band_product, em_cpu_isa());
    int status = EM_CREATE(*near, .timers = timers, .product = product,
                           .sweep_product = EM_ISA_PICK(em_sweep_product, em_cpu_isa()),
                           .threads = omp_get_max_threads(), .waves = waves, .lanes = lanes,
                           .strips = em_divide_up(waves, lanes));
    em_near *made = *near;
    if (status == ECHOMOT_OK)
        status = build(made, partition->rows, options, partition->row_start[rank],
                       partition->row_start[rank + 1], z1_pool, z1);
    status = em_agree(comm, status);
    if (status == ECHOMOT_OK)
        status = em_halo_create(comm, partition->row_start, made->columns, made->column_count,
                                (size_t)made->strips * (size_t)made->lanes,
                                &timers->phase[EM_PHASE_NEAR_MARCH], &made->pool, &made->halo);
    if (status != ECHOMOT_OK)
        em_near_destroy(near);
    return status;
}

void em_near_destroy(em_near **near)
{
    if (!*near)
        return;
    if ((*near)->halo)
        em_halo_end((*near)->halo);
    for (int thread = 0; (*near)->packers && thread < (*near)->threads; thread++) {
        em_pool_free(&(*near)->packers[thread].kept);
        em_pool_free(&(*near)->packers[thread].scratch);
    }
    EM_DESTROY(*near);
}

int em_near_oldest_lag(const em_near *near)
{
    return near->oldest;
}

void em_near_reset(em_near *near)
{
    em_halo_end(near->halo);
    em_ring_clear(&near->history);
    if (near->loads)
        em_ring_clear(em_load_terms_states(near->loads));
}

const em_ring *em_near_sheet_states(const em_near *near)
{
    return em_load_terms_states(near->loads);
}

em_local_terms *em_near_local_terms(const em_near *near)
{
    return near->local;
}

void em_near_push(em_near *near, int b, const em_ring *currents)
{
    em_halo_end(near->halo);
    float **owned = near->planes, **listed = owned + near->strips;
    for (int strip = 0; strip < near->strips; strip++) {
        owned[strip] = em_ring_plane(near->lanes > 1 ? &near->outgoing : currents, b, strip);
        listed[strip] = em_ring_plane(&near->history, b, strip);
    }
    for (int wave = 0; near->lanes > 1 && wave < near->waves; wave++) {
        const float *from = em_ring_plane(currents, b, wave);
        float *to = owned[wave / EM_WAVE_LANES] + wave % EM_WAVE_LANES;
        for (em_local row = 0; row < near->rows; row++)
            to[(size_t)row * EM_WAVE_LANES] = from[row];
    }
    em_halo_fetch_begin(near->halo, (em_halo_view){owned, near->strips, near->lanes},
                        (em_halo_view){listed, near->strips, near->lanes});
    em_timers_lap(near->timers, EM_PHASE_EXCHANGE);
}

/*
 * A pass over one class of lags, from the step of J^b on. The sums for its first `done` steps are discarded.
 */
typedef struct {
    int lag_class, b, done, waves;
    const em_ring *future;
} pass;

static void point_at_past(const em_near *near, int b)
{
    for (int strip = 0, at = 0; strip < near->strips; strip++)
        for (int lag = 0; lag <= near->oldest; lag++)
            near->past[at++] = em_ring_plane(&near->history, b - lag, strip);
}

static const float *const *past_of(const em_near *near, int strip)
{
    return near->past + (size_t)strip * (size_t)(near->oldest + 1);
}

static void apply_bands(const em_near *near, const em_band_tile *tile, pass p, float *gathered,
                        float *nowhere)
{
    for (const em_band_block *block = tile->blocks[p.lag_class]; block; block = block->next) {
        __builtin_prefetch(block->next ? block->next : tile[1].blocks[p.lag_class]);
        for (int wave = 0; wave < p.waves; wave++) {
            float *planes[EM_MAX_SPAN];
            for (int s = 0; s < block->span; s++)
                planes[s] = s < p.done ? nowhere : em_ring_plane(p.future, p.b + s, wave) + tile->first_row;
            near->product(block, past_of(near, wave), gathered, planes);
        }
    }
}

static void apply_sweep(const em_near *near, const em_band_tile *tile, pass p, float *gathered, float *sum)
{
    const int span = EM_CLASS_SPAN[p.lag_class];
    for (int first = 0; first < p.waves; first += EM_WAVE_LANES) {
        memset(sum, 0, (size_t)tile->rows * (size_t)span * EM_WAVE_LANES * sizeof *sum);
        for (const em_sweep_block *block = tile->sweep_blocks[p.lag_class]; block; block = block->next)
            near->sweep_product(block, span, past_of(near, first / EM_WAVE_LANES), gathered, sum);
        for (int s = p.done; s < span; s++)
            for (int lane = 0; lane < em_min(EM_WAVE_LANES, p.waves - first); lane++) {
                float *to = em_ring_plane(p.future, p.b + s, first + lane) + tile->first_row;
                for (int row = 0; row < tile->rows; row++)
                    to[row] -= sum[(row * span + s) * EM_WAVE_LANES + lane];
            }
    }
}

static void apply_pass(const em_near *near, const em_band_tile *tile, pass p)
{
    float *work = near->work + (size_t)omp_get_thread_num() * near->work_floats;
    (near->lanes > 1 ? apply_sweep : apply_bands)(near, tile, p, work + SUM_FLOATS, work);
}

static bool has_ghosts(const em_near *near, const em_band_tile *tile)
{
    em_local first, end;
    em_halo_own_part(near->halo, &first, &end);
    return tile->least_column < first || em_min(tile->end_column, near->column_count) > end;
}

void em_near_apply(em_near *near, int b, int waves, const em_ring *future)
{
    point_at_past(near, b);
    /* Tiles that need no ghost currents go first, while those are still arriving. */
    for (int ghosts = 0; ghosts < 2; ghosts++) {
        if (ghosts) {
            em_halo_end(near->halo);
            em_timers_lap(near->timers, EM_PHASE_EXCHANGE);
        }
#pragma omp parallel for schedule(dynamic, near->tile_count / (64 * near->threads) + 1)                      \
    num_threads(near->threads)
        for (int t = 0; t < near->tile_count; t++)
            for (int c = 0; c < EM_LAG_CLASSES && has_ghosts(near, &near->tiles[t]) == ghosts; c++)
                if (b % EM_CLASS_SPAN[c] == 0)
                    apply_pass(near, &near->tiles[t], (pass){c, b, 0, waves, future});
        em_timers_lap(near->timers, EM_PHASE_NEAR_MARCH);
    }
    if (near->loads)
        em_load_terms_apply(near->loads, b, waves, &near->history, future);
    if (near->local)
        em_local_terms_apply(near->local, b, waves, &near->history, future);
    em_timers_lap(near->timers, EM_PHASE_NEAR_MARCH);
    em_phase_cost *cost = &near->timers->phase[EM_PHASE_NEAR_MARCH];
    for (const em_packer *packer = near->packers; packer < near->packers + near->threads; packer++)
        for (int c = 0; c < EM_LAG_CLASSES; c++)
            if (b % EM_CLASS_SPAN[c] == 0) {
                cost->multiply_adds += packer->values[c] * EM_CLASS_SPAN[c] * waves;
                cost->streamed_bytes += packer->bytes[c];
            }
}

void em_near_catch_up(em_near *near, int b, int waves, const em_ring *future)
{
    em_halo_end(near->halo);
    for (int c = 0; c < EM_LAG_CLASSES; c++) {
        const int done = b % EM_CLASS_SPAN[c];
        if (done == 0)
            continue;
        point_at_past(near, b - done);
#pragma omp parallel for schedule(dynamic) num_threads(near->threads)
        for (int t = 0; t < near->tile_count; t++)
            apply_pass(near, &near->tiles[t], (pass){c, b - done, done, waves, future});
    }
}
