#include "near/panel.h"

#include "near/sweep.h"

#include <limits.h>
#include <string.h>

/* Blocks are cut from slabs, which get huge pages; a slab's unused end is never touched. */
static const size_t SLAB_BYTES = (size_t)64 << 20;

int em_packer_take(em_packer *packer, int lag_class, int values, size_t bytes, void **memory)
{
    packer->values[lag_class] += values;
    packer->bytes[lag_class] += (double)bytes;
    bytes = (bytes + 63) / 64 * 64;
    if (bytes > packer->slab_left) {
        packer->slab_left = bytes > SLAB_BYTES ? bytes : SLAB_BYTES;
        TRY(EM_ALLOC(&packer->kept, packer->slab, packer->slab_left));
    }
    *memory = packer->slab;
    packer->slab += bytes;
    packer->slab_left -= bytes;
    return ECHOMOT_OK;
}

em_local em_panel_chunk_end(const em_panel *panel, em_local column)
{
    em_local end = column + 1;
    while (end < panel->columns && panel->column[end] / EM_CHUNK == panel->column[column] / EM_CHUNK)
        end++;
    return end;
}

int em_check_chunk(em_band_chunk chunk)
{
    return chunk.count < EM_MAX_GATHERED / EM_CHUNK
               ? ECHOMOT_OK
               : em_fail(ECHOMOT_ERR_INPUT, "time.step is far too short for a body of this size");
}

/* Narrows each window to its non-zero vectors. */
static void trim_windows(const em_panel *panel, const uint16_t *rows)
{
    for (em_local c = 0; c < panel->columns; c++)
        for (int group = 0; group < panel->groups; group++) {
            em_window *w = &panel->window[c][group];
            if (w->start < 0)
                w->count = 0;
            while (w->count > 0 && !rows[w->start])
                w->start++, w->first++, w->count--;
            while (w->count > 0 && !rows[w->start + w->count - 1])
                w->count--;
        }
}

static int take_z1(const em_panel *panel, em_packer *packer, const em_band_tile *tile)
{
    for (em_local c = 0; c < panel->columns; c++)
        for (int group = 0; group < panel->groups; group++) {
            const em_window w = panel->window[c][group];
            if (w.count == 0 || w.first > 0)
                continue;
            TRY(EM_RESERVE(&packer->scratch, packer->z1, packer->z1_count + EM_GROUP_ROWS));
            for (int row = 0; row < EM_GROUP_ROWS; row++)
                if (packer->rows[w.start] >> row & 1)
                    packer->z1[packer->z1_count++] =
                        (em_z1_entry){tile->first_row + group * EM_GROUP_ROWS + row, panel->column[c],
                                      panel->vector[w.start][row]};
        }
    return ECHOMOT_OK;
}

/* A block in the making: a class of the panel's columns from `first` on. */
typedef struct {
    int lag_class;
    em_local first, end, chunks;
    int32_t vectors, values;
} cut;

typedef struct {
    int newest, oldest, vectors, values;
} census;

static void count_column(const em_panel *panel, const uint16_t *rows, const cut *part, em_local c,
                         census *sum)
{
    for (int group = 0; group < panel->groups; group++) {
        const em_window w = em_window_in_class(panel->window[c][group], part->lag_class);
        if (w.count <= 0)
            continue;
        sum->newest = em_min(sum->newest, w.first);
        sum->oldest = em_max(sum->oldest, w.first + w.count - 1);
        for (int v = w.start; v < w.start + w.count; v++) {
            sum->vectors += rows[v] != 0;
            sum->values += __builtin_popcount(rows[v]);
        }
    }
}

/* Takes chunks of columns for as long as their gathered currents can be addressed. */
static int choose_chunks(const em_panel *panel, const em_packer *packer, cut *part)
{
    part->chunks = part->vectors = part->values = 0;
    int gathered = 0;
    for (em_local next = part->end = part->first; part->end < panel->columns; part->end = next) {
        const em_local first = panel->column[part->end] / EM_CHUNK * EM_CHUNK;
        census sum = {.newest = INT_MAX};
        for (const em_local end = em_panel_chunk_end(panel, next); next < end; next++)
            count_column(panel, packer->rows, part, next, &sum);
        if (sum.vectors == 0)
            continue;
        const int count = sum.oldest - sum.newest + EM_CLASS_SPAN[part->lag_class];
        const em_band_chunk chunk = {first, sum.oldest, count};
        TRY(em_check_chunk(chunk));
        if (count > EM_MAX_GATHERED / EM_CHUNK - gathered)
            break;
        for (em_local c = part->end; c < next; c++)
            packer->offsets[c] = (gathered + sum.oldest) * EM_CHUNK + panel->column[c] - first;
        gathered += count;
        packer->chunks[part->chunks++] = chunk;
        part->vectors += sum.vectors;
        part->values += sum.values;
    }
    return ECHOMOT_OK;
}

static int write_block(const em_panel *panel, em_packer *packer, const cut *part, em_band_tile *tile)
{
    void *memory;
    TRY(em_packer_take(packer, part->lag_class, part->values,
                       sizeof(em_band_block) + (size_t)part->chunks * sizeof(em_band_chunk) +
                           (size_t)part->vectors * sizeof(em_band_vector) +
                           (size_t)(part->values + EM_GROUP_ROWS) * sizeof(float),
                       &memory));
    em_band_block *block = memory;
    em_band_chunk *chunk = memcpy(block + 1, packer->chunks, (size_t)part->chunks * sizeof *chunk);
    em_band_vector *vector = (em_band_vector *)(chunk + part->chunks);
    float *value = (float *)(vector + part->vectors);
    *block = (em_band_block){tile->blocks[part->lag_class],
                             EM_CLASS_SPAN[part->lag_class],
                             part->chunks,
                             {0},
                             chunk,
                             vector,
                             value};
    tile->blocks[part->lag_class] = block;
    for (em_local i = 0; i < part->chunks; i++)
        em_tile_include(tile, chunk[i]);
    em_compress_kernel *compress = EM_ISA_PICK(em_compress, em_cpu_isa());
    for (int group = 0; group < EM_TILE_GROUPS; group++) {
        for (em_local c = part->first; group < panel->groups && c < part->end; c++) {
            const em_window w = em_window_in_class(panel->window[c][group], part->lag_class);
            if (w.count <= 0)
                continue;
            for (int v = 0; v < w.count; v++)
                if (packer->rows[w.start + v])
                    *vector++ = (em_band_vector){packer->rows[w.start + v],
                                                 (uint16_t)(packer->offsets[c] - (w.first + v) * EM_CHUNK)};
            value = compress(panel->vector + w.start, packer->rows + w.start, w.count, value);
        }
        block->vector_end[group] = (int32_t)(vector - block->vector);
    }
    return ECHOMOT_OK;
}

static int pack_class(const em_panel *panel, int lag_class, em_packer *packer, em_band_tile *tile)
{
    for (cut part = {.lag_class = lag_class}; part.first < panel->columns; part.first = part.end) {
        TRY(choose_chunks(panel, packer, &part));
        if (part.chunks > 0)
            TRY(write_block(panel, packer, &part, tile));
    }
    return ECHOMOT_OK;
}

int em_panel_pack(const em_panel *panel, em_packer *packer, em_band_tile *tile)
{
    TRY(EM_RESERVE(&packer->scratch, packer->rows, panel->vectors_used + 1));
    TRY(EM_RESERVE(&packer->scratch, packer->chunks, panel->columns));
    TRY(EM_RESERVE(&packer->scratch, packer->offsets, panel->columns));
    (*EM_ISA_PICK(em_mark_nonzero, em_cpu_isa()))(panel->vector, panel->vectors_used, packer->rows);
    trim_windows(panel, packer->rows);
    TRY(take_z1(panel, packer, tile));
    for (int c = 0; c < EM_LAG_CLASSES; c++)
        TRY((packer->for_sweeps ? em_sweep_pack : pack_class)(panel, c, packer, tile));
    return ECHOMOT_OK;
}
