/* Only the rows that hold nodes of cells are transformed along z. FFTW is fastest on contiguous data. */
#include "far/top/sheets.h"

#include "far/top/kernels.h"
#include "tree/halo.h"

#include <fftw3.h>
#include <limits.h>
#include <omp.h>

typedef struct {
    em_local listed;
    int32_t y, z; /* of its first node */
} patch;

/* One thread's work space. */
typedef struct {
    float *real;             /* [y][row_floats] */
    bool *occupied;          /* by y */
    fftwf_complex *row;      /* [z frequency] */
    fftwf_complex *columns;  /* [z frequency][y] */
    fftwf_complex *spectrum; /* [z frequency][y frequency], and zeros to fill the last bundle */
} work;

enum { Z_FORWARD, Y_FORWARD, Y_BACKWARD, Z_BACKWARD, PLANS };

struct em_sheets {
    const em_stage *stage;
    const em_top_grid *grid;
    em_split_kernel *split;
    int batch; /* sheets at one x */
    ptrdiff_t first, count;
    size_t *patch_start; /* by sheet */
    patch *patches;
    em_halo *halo;
    float *listed; /* the patches' values */
    size_t row_floats;
    work *work;
    fftwf_plan plan[PLANS];
};

/* The halo's items are patches: (cell, time node, moment, x). This counts them by sheet, or lists them. */
static em_local visit_patches(em_sheets *h, em_global *needed)
{
    const em_level *level = &h->stage->tree->level[1];
    const int p = h->stage->level->space_order;
    em_local count = 0;
    for (em_global c = 0; c < level->count; c++) {
        const int32_t *at = level->cells[c].at;
        const ptrdiff_t lowest = (ptrdiff_t)at[0] * (p - 1) * h->batch - h->first;
        if (lowest >= h->count || lowest + (ptrdiff_t)p * h->batch <= 0)
            continue;
        for (int item = 0; item < h->batch * p; item++) {
            const ptrdiff_t sheet = lowest + (ptrdiff_t)(item % p) * h->batch + item / p;
            if (sheet < 0 || sheet >= h->count)
                continue;
            if (needed) {
                needed[count] = c * h->batch * p + item;
                h->patches[h->patch_start[sheet + 1]++] = (patch){count, at[1] * (p - 1), at[2] * (p - 1)};
            } else {
                h->patch_start[sheet + 2]++;
            }
            count++;
        }
    }
    return count;
}

static int list_patches(em_sheets *h, em_global **start, em_global **needed, em_local *count)
{
    const em_stage *s = h->stage;
    const int p = s->level->space_order;
    _Static_assert(EM_MOST_TOP_CELLS <= INT_MAX / (EM_MAX_TIME_ORDER * EM_MOST_MOMENTS * EM_MAX_SPACE_ORDER),
                   "the patches are numbered by an em_global");
    TRY(EM_ALLOC(s->pool, h->patch_start, h->count + 2));
    *count = visit_patches(h, NULL);
    for (ptrdiff_t sheet = 0; sheet < h->count; sheet++)
        h->patch_start[sheet + 2] += h->patch_start[sheet + 1];
    TRY(EM_ALLOC(s->pool, *needed, *count));
    TRY(EM_ALLOC(s->pool, h->patches, *count));
    TRY(EM_ALLOC(s->pool, h->listed, (size_t)*count * (size_t)(p * p)));
    visit_patches(h, *needed);
    TRY(EM_ALLOC(s->pool, *start, s->partition->ranks + 1));
    for (int rank = 0; rank <= s->partition->ranks; rank++)
        (*start)[rank] = s->partition->cell_start[1][rank] * h->batch * p;
    return ECHOMOT_OK;
}

static fftwf_plan plan_columns(const em_top_grid *g, fftwf_complex *from, fftwf_complex *to, int sign)
{
    return fftwf_plan_many_dft(1, &g->padded[1], g->z_frequencies, from, NULL, 1, g->padded[1], to, NULL, 1,
                               g->padded[1], sign, FFTW_ESTIMATE);
}

static int plan_transforms(em_sheets *h)
{
    const em_top_grid *g = h->grid;
    em_pool *pool = h->stage->pool;
    h->row_floats = (size_t)em_round_up(g->padded[2], EM_STRIP); /* which keeps all rows aligned alike */
    TRY(EM_ALLOC(pool, h->work, h->stage->threads));
    for (work *w = h->work; w < h->work + h->stage->threads; w++) {
        TRY(EM_ALLOC(pool, w->real, (size_t)g->nodes[1] * h->row_floats));
        TRY(EM_ALLOC(pool, w->occupied, g->nodes[1]));
        TRY(EM_ALLOC(pool, w->row, g->z_frequencies));
        TRY(EM_ALLOC(pool, w->columns, g->bundles * EM_BUNDLE));
        TRY(EM_ALLOC(pool, w->spectrum, g->bundles * EM_BUNDLE));
    }
    const work *w = h->work;
    h->plan[Z_FORWARD] = fftwf_plan_dft_r2c_1d(g->padded[2], w->real, w->row, FFTW_ESTIMATE);
    h->plan[Z_BACKWARD] = fftwf_plan_dft_c2r_1d(g->padded[2], w->row, w->real, FFTW_ESTIMATE);
    h->plan[Y_FORWARD] = plan_columns(g, w->columns, w->spectrum, FFTW_FORWARD);
    h->plan[Y_BACKWARD] = plan_columns(g, w->spectrum, w->columns, FFTW_BACKWARD);
    for (int i = 0; i < PLANS; i++)
        if (!h->plan[i])
            return em_fail(ECHOMOT_ERR_MEMORY, "FFTW could not plan the top convolution");
    return ECHOMOT_OK;
}

int em_sheets_create(const em_stage *stage, const em_top_grid *grid, ptrdiff_t first, ptrdiff_t count,
                     em_sheets **sheets)
{
    TRY(em_agree(stage->comm, EM_ALLOC(stage->pool, *sheets, 1)));
    em_sheets *h = *sheets;
    *h = (em_sheets){.stage = stage,
                     .grid = grid,
                     .split = EM_ISA_PICK(em_split_complex, em_cpu_isa()),
                     .batch = stage->times * stage->moment_count,
                     .first = first,
                     .count = count};
    TRY(em_agree(stage->comm, plan_transforms(h)));
    em_global *start = NULL, *needed = NULL;
    em_local patches = 0;
    TRY(em_agree(stage->comm, list_patches(h, &start, &needed, &patches)));
    const int p = stage->level->space_order;
    return em_halo_create(stage->comm, start, needed, patches, (size_t)p * (size_t)p,
                          &stage->timers->phase[EM_PHASE_TOP], stage->pool, &h->halo);
}

void em_sheets_destroy(em_sheets **sheets)
{
    for (int i = 0; *sheets && i < PLANS; i++)
        if ((*sheets)->plan[i])
            fftwf_destroy_plan((*sheets)->plan[i]);
    *sheets = NULL;
}

double em_sheets_bytes(const em_far_level *level, double patches, int ranks)
{
    const double nodes = level->space_order * level->space_order;
    return patches * (sizeof(em_global) + sizeof(patch) + sizeof(float) * nodes) +
           em_halo_bytes(patches, ranks > 1 ? patches : 0, nodes);
}

static void mark_rows(const em_sheets *h, ptrdiff_t sheet, const work *w)
{
    memset(w->occupied, 0, (size_t)h->grid->nodes[1] * sizeof *w->occupied);
    for (size_t i = h->patch_start[sheet]; i < h->patch_start[sheet + 1]; i++)
        for (int y = 0; y < h->stage->level->space_order; y++)
            w->occupied[h->patches[i].y + y] = true;
}

static void transform_sheet(const em_sheets *h, ptrdiff_t sheet, const work *w, float *spectrum)
{
    const em_top_grid *g = h->grid;
    const size_t p = (size_t)h->stage->level->space_order, length = (size_t)g->padded[1];
    mark_rows(h, sheet, w);
    memset(w->real, 0, (size_t)g->nodes[1] * h->row_floats * sizeof *w->real);
    for (const patch *at = h->patches + h->patch_start[sheet]; at < h->patches + h->patch_start[sheet + 1];
         at++) {
        const float *from = h->listed + (size_t)at->listed * p * p;
        float *to = w->real + (size_t)at->y * h->row_floats + at->z;
        for (size_t y = 0; y < p; y++, to += h->row_floats)
            for (size_t z = 0; z < p; z++)
                to[z] += *from++;
    }
    memset(w->columns, 0, (size_t)g->z_frequencies * length * sizeof *w->columns);
    for (size_t y = 0; y < (size_t)g->nodes[1]; y++) {
        if (!w->occupied[y])
            continue;
        fftwf_execute_dft_r2c(h->plan[Z_FORWARD], w->real + y * h->row_floats, w->row);
        for (size_t z = 0; z < (size_t)g->z_frequencies; z++)
            memcpy(w->columns + z * length + y, w->row + z, sizeof *w->row);
    }
    fftwf_execute_dft(h->plan[Y_FORWARD], w->columns, w->spectrum);
    h->split(g->bundles, (const float *)w->spectrum, spectrum, false);
}

static void restore_sheet(const em_sheets *h, ptrdiff_t sheet, const work *w, const float *spectrum)
{
    const em_top_grid *g = h->grid;
    const size_t p = (size_t)h->stage->level->space_order, length = (size_t)g->padded[1];
    mark_rows(h, sheet, w);
    h->split(g->bundles, spectrum, (float *)w->spectrum, true);
    fftwf_execute_dft(h->plan[Y_BACKWARD], w->spectrum, w->columns);
    for (size_t y = 0; y < (size_t)g->nodes[1]; y++) {
        if (!w->occupied[y])
            continue;
        for (size_t z = 0; z < (size_t)g->z_frequencies; z++)
            memcpy(w->row + z, w->columns + z * length + y, sizeof *w->row);
        fftwf_execute_dft_c2r(h->plan[Z_BACKWARD], w->row, w->real + y * h->row_floats);
    }
    for (const patch *at = h->patches + h->patch_start[sheet]; at < h->patches + h->patch_start[sheet + 1];
         at++) {
        float *to = h->listed + (size_t)at->listed * p * p;
        const float *from = w->real + (size_t)at->y * h->row_floats + at->z;
        for (size_t y = 0; y < p; y++, from += h->row_floats)
            for (size_t z = 0; z < p; z++)
                *to++ = from[z];
    }
}

static em_halo_view patches_of(const em_sheets *h, float *const *values)
{
    return (em_halo_view){values, 1, h->stage->level->space_order * h->stage->level->space_order};
}

void em_sheets_transform(em_sheets *h, float *spectra)
{
    const em_stage *s = h->stage;
    em_halo_fetch_begin(h->halo, patches_of(h, &s->moments), patches_of(h, &h->listed));
    em_halo_end(h->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
#pragma omp parallel for schedule(dynamic, 4) num_threads(s->threads)
    for (ptrdiff_t sheet = 0; sheet < h->count; sheet++)
        transform_sheet(h, sheet, &h->work[omp_get_thread_num()],
                        spectra + sheet * h->grid->bundles * EM_STRIP);
    em_timers_lap(s->timers, EM_PHASE_TOP);
}

void em_sheets_restore(em_sheets *h, const float *spectra)
{
    const em_stage *s = h->stage;
#pragma omp parallel for schedule(dynamic, 4) num_threads(s->threads)
    for (ptrdiff_t sheet = 0; sheet < h->count; sheet++)
        restore_sheet(h, sheet, &h->work[omp_get_thread_num()],
                      spectra + sheet * h->grid->bundles * EM_STRIP);
    em_timers_lap(s->timers, EM_PHASE_TOP);
    em_halo_add_begin(h->halo, patches_of(h, &h->listed), patches_of(h, &s->arrivals));
    em_halo_end(h->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
}
