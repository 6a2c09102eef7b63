/* A panel: the fill's uncompressed work space, for a tile's rows and some of its columns. */
#ifndef EM_PANEL_H
#define EM_PANEL_H

#include "base/sort.h"
#include "near/bands.h"

#include <assert.h>
#include <string.h>

/** The range of lags in which a group of rows can have entries in one column. */
typedef struct {
    int32_t first, count;
    int32_t start; /* in the panel's vectors; -1 until something is added */
} em_window;

typedef struct {
    em_local columns;
    int groups;
    const em_local *column; /* in the rank's list of columns */
    em_window (*window)[EM_TILE_GROUPS];
    float (*vector)[EM_GROUP_ROWS];
    int32_t vectors_used;
    double (*steady)[EM_TILE_GROUPS][EM_GROUP_ROWS]; /* by column: each band's sum over its lags, unrounded */
} em_panel;

/** The part of a window that belongs to a class; its count may be negative. */
static inline em_window em_window_in_class(em_window w, int lag_class)
{
    const int first = em_max(w.first, EM_CLASS_SPAN[lag_class]), end = w.first + w.count;
    const int count =
        (lag_class + 1 < EM_LAG_CLASSES ? em_min(end, EM_CLASS_SPAN[lag_class + 1]) : end) - first;
    return (em_window){first, count, w.start + first - w.first};
}

/** The first of the panel's columns that lies beyond the chunk of the given one. */
static inline em_local em_panel_chunk_end(const em_panel *panel, em_local column)
{
    em_local end = column + 1;
    while (end < panel->columns && panel->column[end] / EM_CHUNK == panel->column[column] / EM_CHUNK)
        end++;
    return end;
}

/** Adds sign times entry[0], entry[stride], ... to `count` lags from `first` on, of a row of the tile. */
static inline void em_panel_add(em_panel *panel, int row, em_local column, int first, int count, float sign,
                                const double *entry, size_t stride)
{
    em_window *w = &panel->window[column][row / EM_GROUP_ROWS];
    double *steady = panel->steady[column][row / EM_GROUP_ROWS], sum = 0;
    if (w->start < 0) {
        w->start = panel->vectors_used;
        panel->vectors_used += w->count;
        memset(panel->vector + w->start, 0, (size_t)w->count * sizeof *panel->vector);
        memset(steady, 0, EM_GROUP_ROWS * sizeof *steady);
    }
    assert(first >= w->first && first + count <= w->first + w->count);
    float(*to)[EM_GROUP_ROWS] = panel->vector + w->start + first - w->first;
    for (int g = 0; g < count; g++, entry += stride) {
        to[g][row % EM_GROUP_ROWS] += sign * (float)*entry;
        sum += *entry;
    }
    steady[row % EM_GROUP_ROWS] += sign * sum;
}

/** Adds an entry of lag 0, if the panel has that one of the rank's columns. */
static inline void em_panel_add_at_once(em_panel *panel, int row, em_local column, double entry)
{
    if (column >= panel->column[0] && column <= panel->column[panel->columns - 1])
        em_panel_add(panel, row, em_lower_bound(panel->column, panel->columns, column), 0, 1, 1, &entry, 0);
}

/** Gives each band its unrounded sum over the lags, by a change to one of its small entries. */
typedef void em_steady_sums_kernel(const em_panel *panel);
EM_ISA_DECLARE(em_steady_sums_kernel, em_keep_steady_sums);

#endif
