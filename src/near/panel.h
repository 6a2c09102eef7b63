/* A panel: the fill's uncompressed work space, for a tile's rows and some of its columns. */
#ifndef EM_PANEL_H
#define EM_PANEL_H

#include "near/bands.h"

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

#endif
