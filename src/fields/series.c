#include "fields/series.h"

int em_series_create(int count, int columns, em_series **series)
{
    TRY(EM_CREATE(*series, .count = count, .columns = columns));
    return EM_ALLOC(&(*series)->pool, (*series)->table, count);
}

void em_series_destroy(em_series **series)
{
    EM_DESTROY(*series);
}

int em_series_add_rows(em_series *series, int observer, int first, int end, double step)
{
    em_history *table = &series->table[observer];
    table->rows = end - first;
    TRY(EM_ALLOC(&series->pool, table->values, (size_t)table->rows * series->columns));
    for (int row = 0; row < table->rows; row++)
        table->values[(size_t)row * series->columns] = (first + row) * step;
    return ECHOMOT_OK;
}

int em_series_finish(MPI_Comm comm, int status, em_series **series)
{
    status = em_agree(comm, status);
    if (status != ECHOMOT_OK)
        em_series_destroy(series);
    return status;
}
