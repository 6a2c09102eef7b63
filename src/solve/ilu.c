#include "solve/ilu.h"

#include <math.h>
#include <stdbool.h>

/*
 * Entries of the unit-diagonal factors below this are dropped: they cost more time than they save in
 * iterations.
 */
static const double NEGLIGIBLE = 1e-3;

typedef struct {
    PetscInt rows;
    const PetscInt *start, *column;
    double *value;
    PetscInt *diagonal; /* by row: the place of its diagonal entry */
} factors;

static void eliminate(const factors *f, PetscInt *place)
{
    for (PetscInt row = 0; row < f->rows; row++) {
        for (PetscInt e = f->start[row]; e < f->start[row + 1]; e++)
            place[f->column[e]] = e + 1;
        f->diagonal[row] = place[row] - 1;
        for (PetscInt e = f->start[row]; e < f->diagonal[row]; e++) {
            const PetscInt pivot = f->column[e];
            f->value[e] /= f->value[f->diagonal[pivot]];
            for (PetscInt u = f->diagonal[pivot] + 1; u < f->start[pivot + 1]; u++)
                if (place[f->column[u]])
                    f->value[place[f->column[u]] - 1] -= f->value[e] * f->value[u];
        }
        if (!(fabs(f->value[f->diagonal[row]]) > 1e-12))
            f->value[f->diagonal[row]] = 1;
        for (PetscInt e = f->start[row]; e < f->start[row + 1]; e++)
            place[f->column[e]] = 0;
    }
}

static int keep_triangle(const factors *f, bool upper, em_pool *pool, em_csr *kept)
{
    *kept = (em_csr){.rows = (em_local)f->rows};
    size_t room = 0, used = 0;
    for (PetscInt row = 0; row < f->rows; row++)
        room += (size_t)(upper ? f->start[row + 1] - f->diagonal[row] : f->diagonal[row] - f->start[row]) +
                EM_ROW_PADDING;
    TRY(EM_ALLOC(pool, kept->start, f->rows + 1));
    TRY(EM_ALLOC(pool, kept->column, room));
    TRY(EM_ALLOC(pool, kept->value, room));
    for (PetscInt i = 0; i < f->rows; i++) {
        /*
         * The column farthest from the diagonal comes first, so that substitution needs its latest result
         * last.
         */
        const PetscInt row = upper ? f->rows - 1 - i : i, step = upper ? -1 : 1;
        const double scale = upper ? 1 / f->value[f->diagonal[row]] : 1;
        for (PetscInt e = upper ? f->start[row + 1] - 1 : f->start[row]; e != f->diagonal[row]; e += step)
            if (fabs(scale * f->value[e]) > NEGLIGIBLE) {
                kept->column[used] = (em_local)f->column[e];
                kept->value[used++] = (float)(scale * f->value[e]);
            }
        for (; used % EM_ROW_PADDING != 0; used++)
            kept->column[used] = kept->column[kept->start[i]];
        kept->start[i + 1] = used;
    }
    return ECHOMOT_OK;
}

int em_ilu_factor(PetscInt rows, const PetscInt *start, const PetscInt *column, double *value, em_pool *pool,
                  em_ilu *ilu)
{
    factors f = {rows, start, column, value, NULL};
    PetscInt *place;
    TRY(EM_ALLOC(pool, f.diagonal, rows));
    TRY(EM_ALLOC(pool, place, rows));
    TRY(EM_ALLOC(pool, ilu->scale, rows));
    eliminate(&f, place);
    for (PetscInt row = 0; row < rows; row++)
        ilu->scale[row] = (float)(1 / value[f.diagonal[row]]);
    TRY(keep_triangle(&f, false, pool, &ilu->lower));
    TRY(keep_triangle(&f, true, pool, &ilu->upper));
    em_pool_release(pool, place);
    em_pool_release(pool, f.diagonal);
    return ECHOMOT_OK;
}

double em_ilu_bytes(double rows, double entries)
{
    return 2 * em_csr_bytes(rows, (entries - rows) / 2) + sizeof(float) * rows;
}
