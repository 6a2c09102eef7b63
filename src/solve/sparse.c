#include "solve/sparse.h"

/* On ordinary meshes, so many values share a vector. */
static const double VECTOR_VALUES = 5;

/*
 * Lists a group's columns, and gives their number. `place` is by column: 0, or 1 + where it is listed; the
 * caller clears it.
 */
static em_local list_columns(const em_csr *csr, em_local group, em_local *place, em_local *columns)
{
    const em_local first = group * EM_GROUP_ROWS, end = em_min(csr->rows, first + EM_GROUP_ROWS);
    em_local count = 0;
    for (size_t e = csr->start[first]; e < csr->start[end]; e++)
        if (!place[csr->column[e]]) {
            columns[count++] = csr->column[e];
            place[csr->column[e]] = count;
        }
    return count;
}

/* `next` is work space, by vector. */
static void fill_group(const em_csr *csr, em_local group, const em_local *place, em_local *next, em_sparse *a)
{
    const em_local first = group * EM_GROUP_ROWS, end = em_min(csr->rows, first + EM_GROUP_ROWS);
    const em_local count = (em_local)(a->vector_start[group + 1] - a->vector_start[group]);
    uint16_t *marks = a->marks + a->vector_start[group];
    for (em_local row = first; row < end; row++)
        for (size_t e = csr->start[row]; e < csr->start[row + 1]; e++)
            marks[place[csr->column[e]] - 1] |= (uint16_t)(1U << (row - first));
    for (em_local v = 0, used = 0; v < count; used += __builtin_popcount(marks[v++]))
        next[v] = used;
    a->value_start[group] = csr->start[first];
    for (size_t e = csr->start[first]; e < csr->start[end]; e++)
        a->value[csr->start[first] + (size_t)next[place[csr->column[e]] - 1]++] = csr->value[e];
}

static int convert(const em_csr *csr, em_pool *pool, em_pool *scratch, em_sparse *a)
{
    const em_local groups = em_divide_up(csr->rows, EM_GROUP_ROWS);
    em_local *place, *work;
    TRY(EM_ALLOC(scratch, place, csr->columns));
    TRY(EM_ALLOC(scratch, work, csr->columns));
    TRY(EM_ALLOC(pool, a->vector_start, groups + 1));
    TRY(EM_ALLOC(pool, a->value_start, groups));
    for (em_local group = 0; group < groups; group++) {
        const em_local count = list_columns(csr, group, place, work);
        a->vector_start[group + 1] = a->vector_start[group] + (size_t)count;
        for (em_local v = 0; v < count; v++)
            place[work[v]] = 0;
    }
    TRY(EM_ALLOC(pool, a->column, a->vector_start[groups]));
    TRY(EM_ALLOC(pool, a->marks, a->vector_start[groups]));
    TRY(EM_ALLOC(pool, a->value, csr->start[csr->rows] + EM_GROUP_ROWS));
    for (em_local group = 0; group < groups; group++) {
        em_local *columns = a->column + a->vector_start[group];
        const em_local count = list_columns(csr, group, place, columns);
        fill_group(csr, group, place, work, a);
        for (em_local v = 0; v < count; v++)
            place[columns[v]] = 0;
    }
    return ECHOMOT_OK;
}

int em_sparse_create(const em_csr *csr, em_pool *pool, em_sparse *sparse)
{
    em_pool scratch = {0};
    *sparse = (em_sparse){.rows = csr->rows};
    const int status = convert(csr, pool, &scratch, sparse);
    em_pool_free(&scratch);
    return status;
}

double em_sparse_bytes(double rows, double entries)
{
    return 2.0 * sizeof(size_t) * rows / EM_GROUP_ROWS +
           (sizeof(float) + (sizeof(em_local) + sizeof(uint16_t)) / VECTOR_VALUES) * entries;
}
