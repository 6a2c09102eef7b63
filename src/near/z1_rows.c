#include "near/z1_rows.h"

#include "base/sort.h"

int em_z1_rows_columns(const em_z1_rows *rows, em_global offset, em_local first, em_local end, em_pool *pool,
                       em_global **list, em_local *count)
{
    size_t used = (size_t)(end - first);
    TRY(EM_RESERVE(pool, *list, used + 1));
    for (em_local row = first; row < end; row++)
        (*list)[row - first] = offset + row;
    for (size_t e = rows->start[first]; e < rows->start[end]; e++)
        if (rows->column[e] < offset + first || rows->column[e] >= offset + end) {
            TRY(EM_RESERVE(pool, *list, used + 1));
            (*list)[used++] = rows->column[e];
        }
    *count = em_sort_unique(*list, used);
    return ECHOMOT_OK;
}
