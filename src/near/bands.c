#include "near/bands.h"

#include "near/packer.h"

#include <limits.h>
#include <string.h>

/* The extent of the next block: one class of lags, in the panel's columns [first, end). */
typedef struct {
    int lag_class;
    em_local first, end, chunks;
    int32_t vectors, values;
} cut;

typedef struct {
    int newest, oldest, vectors, values;
} tally;

static void count_column(const em_panel *panel, const uint16_t *rows, const cut *part, em_local c, tally *sum)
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

/* Adds chunks of columns to the block until its 16-bit offsets could no longer reach their currents. */
static int choose_chunks(const em_panel *panel, const em_packer *packer, cut *part)
{
    part->chunks = part->vectors = part->values = 0;
    int gathered = 0;
    for (em_local next = part->end = part->first; part->end < panel->columns; part->end = next) {
        const em_local first = panel->column[part->end] / EM_CHUNK * EM_CHUNK;
        tally sum = {.newest = INT_MAX};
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

int em_bands_pack(const em_panel *panel, int lag_class, em_packer *packer, em_band_tile *tile)
{
    for (cut part = {.lag_class = lag_class}; part.first < panel->columns; part.first = part.end) {
        TRY(choose_chunks(panel, packer, &part));
        if (part.chunks > 0)
            TRY(write_block(panel, packer, &part, tile));
    }
    return ECHOMOT_OK;
}
