#include "near/near.h"

#include "tree/halo.h"

#include <omp.h>

struct em_near {
    em_pool pool;
    em_timers *timers;
    em_band_kernel *product;
    int threads, waves, oldest;
    em_packer *packers; /* by thread; they hold the blocks */
    em_band_tile *tiles;
    int tile_count;
    em_global *columns;
    em_local column_count;
    em_halo *halo;
    em_ring history;    /* of the columns */
    float **planes;     /* [2][wave], for the exchange */
    const float **past; /* [wave][lag] */
    float *gathered;    /* [thread][EM_MAX_GATHERED] */
    double values[EM_LAG_CLASSES], bytes[EM_LAG_CLASSES];
};

/* Tiles are as large as leaves each thread several of them, and never straddle the rows' own tiles. */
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
        status = em_filler_create(rows, options, first, near->columns, near->column_count,
                                  &near->packers[omp_get_thread_num()], &filler);
#pragma omp for schedule(dynamic)
        for (int t = 0; t < near->tile_count; t++)
            if (status == ECHOMOT_OK)
                status = em_fill_tile(filler, &near->tiles[t]);
    }
    return status;
}

static int collect_z1(const em_near *near, em_pool *pool, em_sparse *z1)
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

static void survey_tiles(em_near *near, em_global first, em_global end)
{
    for (em_band_tile *tile = near->tiles; tile < near->tiles + near->tile_count; tile++) {
        near->oldest = em_max(near->oldest, tile->oldest);
        for (int c = 0; c < EM_LAG_CLASSES; c++)
            for (const em_band_block *block = tile->blocks[c]; block; block = block->next) {
                const em_local last =
                    em_min(near->column_count, block->chunk[block->chunks - 1].first + EM_CHUNK) - 1;
                tile->has_ghosts |=
                    near->columns[block->chunk[0].first] < first || near->columns[last] >= end;
                near->values[c] += block->values;
                near->bytes[c] +=
                    (double)((const char *)(block->value + block->values) - (const char *)block);
            }
    }
}

static int build(em_near *near, const em_rows *rows, const em_near_options *options, em_global first,
                 em_global end, em_pool *z1_pool, em_sparse *z1)
{
    em_range *ranges = NULL;
    int range_count;
    TRY(em_rows_near(rows, first, end, &near->pool, &ranges, &range_count));
    TRY(em_rows_in_ranges(rows, ranges, range_count, &near->pool, &near->columns, &near->column_count));
    TRY(EM_ALLOC(&near->pool, near->packers, near->threads));
    TRY(cut_tiles(near, first, end));
    TRY(fill_tiles(near, rows, options, first));
    *z1 = (em_sparse){.rows = end - first};
    TRY(collect_z1(near, z1_pool, z1));
    for (int thread = 0; thread < near->threads; thread++)
        em_pool_free(&near->packers[thread].scratch);
    survey_tiles(near, first, end);
    TRY(em_ring_init(&near->history, near->oldest + EM_MAX_SPAN, near->waves, near->column_count,
                     &near->pool));
    TRY(EM_ALLOC(&near->pool, near->planes, 2 * near->waves));
    TRY(EM_ALLOC(&near->pool, near->past, (size_t)near->waves * (size_t)(near->oldest + 1)));
    return EM_ALLOC(&near->pool, near->gathered, (size_t)near->threads * EM_MAX_GATHERED);
}

int em_near_create(MPI_Comm comm, const em_partition *partition, const em_near_options *options, int waves,
                   em_timers *timers, em_pool *z1_pool, em_sparse *z1, em_near **near)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    em_pool pool = {0};
    int status = EM_ALLOC(&pool, *near, 1);
    em_near *made = *near;
    if (status == ECHOMOT_OK) {
        *made = (em_near){.pool = pool, .timers = timers, .threads = omp_get_max_threads(), .waves = waves};
        made->product = EM_ISA_PICK(em_band_product, em_cpu_isa());
        status = build(made, partition->rows, options, partition->row_start[rank],
                       partition->row_start[rank + 1], z1_pool, z1);
    }
    status = em_agree(comm, status);
    if (status == ECHOMOT_OK)
        status = em_halo_create(comm, partition->row_start, made->columns, made->column_count, (size_t)waves,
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
    em_pool_free(&(*near)->pool);
    *near = NULL;
}

int em_near_oldest_lag(const em_near *near)
{
    return near->oldest;
}

void em_near_reset(em_near *near)
{
    em_halo_end(near->halo);
    em_ring_clear(&near->history);
}

void em_near_push(em_near *near, int b, const em_ring *currents)
{
    em_halo_end(near->halo);
    float **owned = near->planes, **listed = owned + near->waves;
    for (int wave = 0; wave < near->waves; wave++) {
        owned[wave] = em_ring_plane(currents, b, wave);
        listed[wave] = em_ring_plane(&near->history, b, wave);
    }
    em_halo_fetch_begin(near->halo, (em_halo_view){owned, near->waves, 1},
                        (em_halo_view){listed, near->waves, 1});
    em_timers_lap(near->timers, EM_PHASE_EXCHANGE);
}

static void point_at_past(const em_near *near, int b, int waves)
{
    for (int wave = 0, at = 0; wave < waves; wave++)
        for (int lag = 0; lag <= near->oldest; lag++)
            near->past[at++] = em_ring_plane(&near->history, b - lag, wave);
}

/* One class's pass that starts at J^b; its first `done` steps are past, and go nowhere. */
static void apply_class(const em_near *near, const em_band_tile *tile, int c, int b, int done, int waves,
                        const em_ring *future)
{
    float *gathered = near->gathered + (size_t)omp_get_thread_num() * EM_MAX_GATHERED;
    float nowhere[EM_TILE_ROWS];
    if (done > 0)
        memset(nowhere, 0, sizeof nowhere);
    for (const em_band_block *block = tile->blocks[c]; block; block = block->next)
        for (int wave = 0; wave < waves; wave++) {
            __builtin_prefetch(block->next ? block->next : tile[1].blocks[c]);
            float *planes[EM_MAX_SPAN];
            for (int s = 0; s < block->span; s++)
                planes[s] = s < done ? nowhere : em_ring_plane(future, b + s, wave) + tile->first_row;
            near->product(block, near->past + (size_t)wave * (size_t)(near->oldest + 1), gathered, planes);
        }
}

void em_near_apply(em_near *near, int b, int waves, const em_ring *future)
{
    point_at_past(near, b, waves);
    /* Tiles that need no ghosts fill the wait for them. */
    for (int ghosts = 0; ghosts < 2; ghosts++) {
        if (ghosts) {
            em_halo_end(near->halo);
            em_timers_lap(near->timers, EM_PHASE_EXCHANGE);
        }
#pragma omp parallel for schedule(dynamic, em_divide_up(near->tile_count + 1, 64 * near->threads))           \
    num_threads(near->threads)
        for (int t = 0; t < near->tile_count; t++)
            for (int c = 0; c < EM_LAG_CLASSES && near->tiles[t].has_ghosts == ghosts; c++)
                if (b % EM_CLASS_SPAN[c] == 0)
                    apply_class(near, &near->tiles[t], c, b, 0, waves, future);
        em_timers_lap(near->timers, EM_PHASE_NEAR_MARCH);
    }
    em_phase_cost *cost = &near->timers->phase[EM_PHASE_NEAR_MARCH];
    for (int c = 0; c < EM_LAG_CLASSES; c++)
        if (b % EM_CLASS_SPAN[c] == 0) {
            cost->multiply_adds += near->values[c] * EM_CLASS_SPAN[c] * waves;
            cost->streamed_bytes += near->bytes[c];
        }
}

void em_near_catch_up(em_near *near, int b, int waves, const em_ring *future)
{
    em_halo_end(near->halo);
    for (int c = 0; c < EM_LAG_CLASSES; c++) {
        const int done = b % EM_CLASS_SPAN[c];
        if (done == 0)
            continue;
        point_at_past(near, b - done, waves);
#pragma omp parallel for schedule(dynamic) num_threads(near->threads)
        for (int t = 0; t < near->tile_count; t++)
            apply_class(near, &near->tiles[t], c, b - done, done, waves, future);
    }
}
