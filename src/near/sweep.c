#include "near/sweep.h"

#include <limits.h>

/* The entries of a class in the panel's columns [first, end), which lie in one chunk. */
typedef struct {
    const em_panel *panel;
    const uint16_t *marks;
    int lag_class;
    em_local first, end;
    em_band_chunk chunk;
    int newest;
    int next[EM_TILE_ROWS]; /* by row: first its count of entries, then where its next one goes */
} piece;

/* With NULL arrays, counts each row's entries and finds the range of lags. Otherwise writes the entries. */
static void visit(piece *p, uint16_t *offset, float *value)
{
    for (em_local c = p->first; c < p->end; c++)
        for (int group = 0; group < p->panel->groups; group++) {
            const em_window w = em_window_in_class(p->panel->window[c][group], p->lag_class);
            const int base =
                (p->panel->column[c] - p->chunk.first) * p->chunk.count + p->chunk.oldest - w.first;
            for (int v = 0; v < w.count; v++)
                for (unsigned left = p->marks[w.start + v]; left; left &= left - 1) {
                    const int row = __builtin_ctz(left), at = p->next[group * EM_GROUP_ROWS + row]++;
                    if (value)
                        offset[at] = (uint16_t)(base - v), value[at] = p->panel->vector[w.start + v][row];
                }
            if (!value && w.count > 0) {
                p->newest = em_min(p->newest, w.first);
                p->chunk.oldest = em_max(p->chunk.oldest, w.first + w.count - 1);
            }
        }
}

static int write_block(piece *p, em_packer *packer, em_band_tile *tile)
{
    int rows = 0, values = 0;
    for (int row = 0; row < EM_TILE_ROWS; row++)
        rows += p->next[row] > 0, values += p->next[row];
    if (values == 0)
        return ECHOMOT_OK;
    p->chunk.count = p->chunk.oldest - p->newest + EM_CLASS_SPAN[p->lag_class];
    TRY(em_check_chunk(p->chunk));
    const size_t bytes = sizeof(em_sweep_block) + (size_t)rows * sizeof(em_sweep_row) +
                         (size_t)values * (sizeof(float) + sizeof(uint16_t));
    void *memory;
    TRY(em_packer_take(packer, p->lag_class, values, bytes, &memory));
    em_sweep_block *block = memory;
    em_sweep_row *listed = (em_sweep_row *)(block + 1);
    float *value = (float *)(listed + rows);
    uint16_t *offset = (uint16_t *)(value + values);
    *block = (em_sweep_block){tile->sweep_blocks[p->lag_class], p->chunk, rows, listed, offset, value};
    tile->sweep_blocks[p->lag_class] = block;
    em_tile_include(tile, p->chunk);
    for (int row = 0, start = 0; row < EM_TILE_ROWS; row++) {
        const int count = p->next[row];
        if (count > 0)
            *listed++ = (em_sweep_row){(uint16_t)row, (uint16_t)count};
        p->next[row] = start;
        start += count;
    }
    visit(p, offset, value);
    return ECHOMOT_OK;
}

int em_sweep_pack(const em_panel *panel, int lag_class, em_packer *packer, em_band_tile *tile)
{
    for (em_local first = 0, end; first < panel->columns; first = end) {
        end = em_panel_chunk_end(panel, first);
        piece p = {panel,
                   packer->rows,
                   lag_class,
                   first,
                   end,
                   .chunk.first = panel->column[first] / EM_CHUNK * EM_CHUNK,
                   .newest = INT_MAX};
        visit(&p, NULL, NULL);
        TRY(write_block(&p, packer, tile));
    }
    return ECHOMOT_OK;
}
