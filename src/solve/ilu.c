#include "solve/ilu.h"

#include <math.h>
#include <stdbool.h>

/*
 * Entries below this share of their factor's diagonal are dropped: they cost more time than they save in
 * iterations.
 */
static const double NEGLIGIBLE = 1e-3;

/* Shifts of the diagonal are tried from this one up, each four times the last. */
static const double LEAST_SHIFT = 1e-3;
enum { MOST_SHIFTS = 7 };

typedef struct {
    PetscInt rows;
    const PetscInt *start, *column;
    double *value;
    PetscInt *diagonal; /* by row: the place of its diagonal entry */
} factors;

/* With the diagonal raised by `shift` times itself. Returns whether every pivot kept its sign. */
static bool eliminate(const factors *f, double shift, PetscInt *place)
{
    bool sound = true;
    for (PetscInt row = 0; row < f->rows; row++) {
        for (PetscInt e = f->start[row]; e < f->start[row + 1]; e++)
            place[f->column[e]] = e + 1;
        f->diagonal[row] = place[row] - 1;
        const double diagonal = f->value[f->diagonal[row]] *= 1 + shift;
        for (PetscInt e = f->start[row]; e < f->diagonal[row]; e++) {
            const PetscInt pivot = f->column[e];
            f->value[e] /= f->value[f->diagonal[pivot]];
            for (PetscInt u = f->diagonal[pivot] + 1; u < f->start[pivot + 1]; u++)
                if (place[f->column[u]])
                    f->value[place[f->column[u]] - 1] -= f->value[e] * f->value[u];
        }
        sound = sound && f->value[f->diagonal[row]] * diagonal >= 0;
        if (!(fabs(f->value[f->diagonal[row]]) > 1e-12))
            f->value[f->diagonal[row]] = 1;
        for (PetscInt e = f->start[row]; e < f->start[row + 1]; e++)
            place[f->column[e]] = 0;
    }
    return sound;
}

/*
 * Between close sheets Z1 is nearly singular, and the entries that ILU leaves out can turn a pivot negative,
 * after which the solve stalls. Then the diagonal is raised until none does, as Manteuffel proposed.
 */
static int eliminate_soundly(const factors *f, em_pool *scratch)
{
    const size_t entries = (size_t)f->start[f->rows];
    PetscInt *place;
    float *original; /* Z1's entries are single-precision numbers */
    TRY(EM_ALLOC(scratch, place, f->rows));
    TRY(EM_ALLOC(scratch, original, entries));
    for (size_t e = 0; e < entries; e++)
        original[e] = (float)f->value[e];
    bool sound = eliminate(f, 0, place);
    for (int tries = 0; !sound && tries < MOST_SHIFTS; tries++) {
        for (size_t e = 0; e < entries; e++)
            f->value[e] = original[e];
        sound = eliminate(f, ldexp(LEAST_SHIFT, 2 * tries), place);
    }
    em_pool_release(scratch, original);
    return ECHOMOT_OK;
}

static bool is_kept(const factors *f, PetscInt row, PetscInt e)
{
    return fabs(f->value[e]) > NEGLIGIBLE * (e < f->diagonal[row] ? 1 : fabs(f->value[f->diagonal[row]]));
}

static void append(em_csr *kept, em_local column, double value)
{
    const size_t at = kept->start[kept->rows + 1]++;
    kept->column[at] = column, kept->value[at] = (float)value;
}

static void end_row(em_csr *kept)
{
    kept->rows++;
    kept->start[kept->rows + 1] = kept->start[kept->rows];
}

/* Appends what a group's rows of L or U have outside their diagonal block, and puts the rest in `block`. */
static void split_group(const factors *f, bool upper, em_local first, double (*block)[EM_GROUP_ROWS],
                        em_csr *kept)
{
    for (em_local row = first; row < first + EM_GROUP_ROWS; row++, end_row(kept)) {
        block[row - first][row - first] = upper && row < f->rows ? f->value[f->diagonal[row]] : 1;
        if (row >= f->rows)
            continue;
        for (PetscInt e = upper ? f->diagonal[row] + 1 : f->start[row];
             e < (upper ? f->start[row + 1] : f->diagonal[row]); e++) {
            const em_local column = (em_local)f->column[e];
            if (column >= first && column < first + EM_GROUP_ROWS)
                block[row - first][column - first] = f->value[e];
            else if (is_kept(f, row, e))
                append(kept, column, f->value[e]);
        }
    }
}

static void append_inverse(double (*block)[EM_GROUP_ROWS], bool upper, em_local first, em_csr *kept)
{
    double inverse[EM_GROUP_ROWS][EM_GROUP_ROWS] = {{0}};
    for (int n = 0; n < EM_GROUP_ROWS; n++) {
        const int i = upper ? EM_GROUP_ROWS - 1 - n : n;
        inverse[i][i] = 1 / block[i][i];
        for (int k = upper ? i + 1 : 0; k < (upper ? EM_GROUP_ROWS : i); k++)
            for (int j = 0; j < EM_GROUP_ROWS; j++)
                inverse[i][j] -= block[i][k] / block[i][i] * inverse[k][j];
    }
    for (int i = 0; i < EM_GROUP_ROWS; i++, end_row(kept))
        for (int j = 0; j < EM_GROUP_ROWS; j++)
            if (inverse[i][j] != 0)
                append(kept, first + j, inverse[i][j]);
}

static int factor(factors *f, em_pool *scratch, em_pool *pool, em_sparse *ilu)
{
    TRY(EM_ALLOC(scratch, f->diagonal, f->rows));
    TRY(eliminate_soundly(f, scratch));
    em_csr kept = {.columns = em_round_up((em_local)f->rows, EM_GROUP_ROWS)};
    const size_t room = (size_t)f->start[f->rows] + (EM_GROUP_ROWS + 1) * (size_t)kept.columns;
    TRY(EM_ALLOC(scratch, kept.start, 4 * (size_t)kept.columns + 2));
    TRY(EM_ALLOC(scratch, kept.column, room));
    TRY(EM_ALLOC(scratch, kept.value, room));
    for (int upper = 0; upper < 2; upper++)
        for (em_local done = 0; done < kept.columns; done += EM_GROUP_ROWS) {
            const em_local first = upper ? kept.columns - EM_GROUP_ROWS - done : done;
            double block[EM_GROUP_ROWS][EM_GROUP_ROWS] = {{0}};
            split_group(f, upper, first, block, &kept);
            append_inverse(block, upper, first, &kept);
        }
    return em_sparse_create(&kept, pool, ilu);
}

int em_ilu_factor(PetscInt rows, const PetscInt *start, const PetscInt *column, double *value, em_pool *pool,
                  em_sparse *ilu)
{
    em_pool scratch = {0};
    const int status = factor(&(factors){rows, start, column, value, NULL}, &scratch, pool, ilu);
    em_pool_free(&scratch);
    return status;
}

double em_ilu_bytes(double rows, double entries)
{
    return em_sparse_bytes(4 * rows, entries + EM_GROUP_ROWS * rows / 2);
}
