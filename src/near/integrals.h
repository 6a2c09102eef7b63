/* Retarded integrals between a test triangle and a batch of source triangles; doc/theory.md, "Near field". */
#ifndef EM_INTEGRALS_H
#define EM_INTEGRALS_H

#include "base/cpu.h"
#include "base/quadrature.h"
#include "model/cfie.h"

enum { EM_BATCH = 8, EM_SIDE_PAIRS = 9 };

/**
 * A batch of source triangles, one in each SIMD lane, which is the last index. Side k runs from corner k + 1
 * to corner k + 2.
 */
typedef struct {
    double corner[3][3][EM_BATCH], tangent[3][3][EM_BATCH], outward[3][3][EM_BATCH];
    double normal[3][EM_BATCH], side[3][EM_BATCH];
    double area[EM_BATCH];
} em_source_batch;

void em_source_batch_set(em_source_batch *batch, int lane, const em_triangle *triangle);

/**
 * Entry [g][3 i + j][lane] is what J^(b - lag) on the source's side j adds to the equation for J^b tested on
 * side i, with lag = first[lane] + g and g < count[lane]. Other lags add nothing. J/2 is not included.
 */
typedef struct {
    int first[EM_BATCH], count[EM_BATCH];
    double (*entry)[EM_SIDE_PAIRS][EM_BATCH]; /* room for em_band_limit() lags */
} em_band_batch;

/** The most lags in a band between triangles with sides up to `longest`. */
int em_band_limit(const em_cfie *cfie, double longest);

/**
 * Integrates one test triangle against a batch. The caller sets cfie->mfie_weight to that triangle's weight.
 */
typedef void em_integrate_kernel(const em_cfie *cfie, const em_triangle *test, const em_rule *rule,
                                 const em_source_batch *sources, em_band_batch *bands);
EM_ISA_DECLARE(em_integrate_kernel, em_integrate);

/** The entries of mfie_weight (rate d/dt + zeta) J/2 on a triangle, for lags 0, 1 and 2. */
void em_identity_band(const em_cfie *cfie, const em_triangle *triangle, double entry[3][EM_SIDE_PAIRS]);

#endif
