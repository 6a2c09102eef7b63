/*
 * The RWG functions of this rank's rows as test functions: the tested incident field, and the norm of a
 * current.
 */
#ifndef EM_TESTER_H
#define EM_TESTER_H

#include "incident/incident.h"
#include "tree/cfie.h"
#include "tree/ring.h"
#include "tree/rows.h"

typedef struct em_tester em_tester;

/** The solver's units of time and of E / J, in seconds and ohms. */
typedef struct {
    double second, impedance;
} em_units;

/** Not collective. For rows [first, end), with a rule of `points` points. It lives in `pool`. */
int em_tester_create(const em_rows *rows, em_global first, em_global end, const em_cfie *cfie, int points,
                     em_units units, em_pool *pool, em_tester **tester);

/** Adds the right-hand side for J^b of `waves` waves, from `first_wave` on, to the ring. */
void em_tester_excite(const em_tester *tester, const em_incident *incident, int first_wave, int waves, int b,
                      const em_ring *future);

/** This rank's part of the square of a current's l2 norm, in A^2, by the diagonal of the Gram matrix. */
double em_tester_norm2(const em_tester *tester, const float *current);

#endif
