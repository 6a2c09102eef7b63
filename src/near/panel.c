#include "near/panel.h"

#include <limits.h>

/* Blocks are cut from slabs, which get huge pages; a slab's unused end is never touched. */
static const size_t SLAB_BYTES = (size_t)64 << 20;

static int take(em_packer *packer, size_t bytes, void **memory)
{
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

/* A block in the making: lags [low, high) of the panel's columns from `first` on. */
typedef struct {
    int span, low, high;
    em_local first, end, columns;
    int32_t vectors, values;
} cut;

static em_window within(em_window w, const cut *part)
{
    const int first = em_max(w.first, part->low), end = em_min(w.first + w.count, part->high);
    return (em_window){first, end - first, w.start + first - w.first};
}

/* Takes columns for as long as their gathered currents can be addressed. Lists the panel's own numbers. */
static void choose_columns(const em_panel *panel, const em_packer *packer, cut *part)
{
    part->columns = part->vectors = part->values = 0;
    int gathered = 0;
    for (part->end = part->first; part->end < panel->columns; part->end++) {
        int newest = INT_MAX, oldest = 0, vectors = 0, values = 0;
        for (int group = 0; group < panel->groups; group++) {
            const em_window w = within(panel->window[part->end][group], part);
            if (w.count <= 0)
                continue;
            newest = em_min(newest, w.first);
            oldest = em_max(oldest, w.first + w.count - 1);
            for (int v = w.start; v < w.start + w.count; v++) {
                vectors += packer->rows[v] != 0;
                values += __builtin_popcount(packer->rows[v]);
            }
        }
        if (vectors == 0)
            continue;
        const int count = oldest - newest + part->span;
        gathered += count;
        if (gathered > EM_MAX_GATHERED)
            return;
        packer->columns[part->columns++] = (em_band_column){part->end, oldest, count};
        part->vectors += vectors;
        part->values += values;
    }
}

static int write_block(const em_panel *panel, em_packer *packer, const cut *part, em_band_block **list)
{
    void *memory;
    TRY(take(packer,
             sizeof(em_band_block) + (size_t)part->columns * sizeof(em_band_column) +
                 (size_t)part->vectors * sizeof(em_band_vector) +
                 (size_t)(part->values + EM_GROUP_ROWS) * sizeof(float),
             &memory));
    em_band_block *block = memory;
    em_band_column *column = (em_band_column *)(block + 1);
    em_band_vector *vector = (em_band_vector *)(column + part->columns);
    float *value = (float *)(vector + part->vectors);
    *block = (em_band_block){*list, part->span, part->columns, {0}, part->values, column, vector, value};
    *list = block;
    em_compress_kernel *compress = EM_ISA_PICK(em_compress, em_cpu_isa());
    for (int group = 0; group < EM_TILE_GROUPS; group++) {
        for (int c = 0, base = 0; group < panel->groups && c < part->columns;
             base += packer->columns[c++].count) {
            const em_window w = within(panel->window[packer->columns[c].column][group], part);
            if (w.count <= 0)
                continue;
            const int offset = base + packer->columns[c].oldest - w.first;
            for (int v = 0; v < w.count; v++)
                if (packer->rows[w.start + v])
                    *vector++ = (em_band_vector){packer->rows[w.start + v], (uint16_t)(offset - v)};
            value = compress(panel->vector + w.start, packer->rows + w.start, w.count, value);
        }
        block->vector_end[group] = (int32_t)(vector - block->vector);
    }
    for (em_local c = 0; c < part->columns; c++) {
        column[c] = packer->columns[c];
        column[c].column = panel->column[column[c].column];
    }
    return ECHOMOT_OK;
}

int em_panel_pack(const em_panel *panel, em_packer *packer, em_band_tile *tile)
{
    TRY(EM_RESERVE(&packer->scratch, packer->rows, panel->vectors_used + 1));
    TRY(EM_RESERVE(&packer->scratch, packer->columns, panel->columns));
    (*EM_ISA_PICK(em_mark_nonzero, em_cpu_isa()))(panel->vector, panel->vectors_used, packer->rows);
    trim_windows(panel, packer->rows);
    TRY(take_z1(panel, packer, tile));
    for (int c = 0; c < EM_LAG_CLASSES; c++) {
        const int span = EM_CLASS_SPAN[c];
        cut part = {
            .span = span, .low = span, .high = c + 1 < EM_LAG_CLASSES ? EM_CLASS_SPAN[c + 1] : INT_MAX};
        for (; part.first < panel->columns; part.first = part.end) {
            choose_columns(panel, packer, &part);
            if (part.end == part.first)
                return em_fail(ECHOMOT_ERR_INPUT, "time.step is far too short for triangles of this size");
            if (part.columns > 0)
                TRY(write_block(panel, packer, &part, &tile->blocks[c]));
            for (em_local i = 0; i < part.columns; i++)
                tile->oldest = em_max(tile->oldest, packer->columns[i].oldest);
        }
    }
    return ECHOMOT_OK;
}
