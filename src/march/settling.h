/*
 * Whether a band's results have settled; doc/theory.md, "A band alone". It follows the spectra of a sketch of
 * the current, under the fade that the spectra of a result get.
 */
#ifndef EM_SETTLING_H
#define EM_SETTLING_H

#include "march/norm.h"

typedef struct {
    int fade;         /* in steps; 0: the case has no band, and nothing ever settles */
    int hold;         /* the steps for which it must stay settled */
    double low, high; /* radians a step */
    double tolerance;
} em_settling;

/** The numbers in its state, which are at first zero. A checkpoint saves them as they are. */
int em_settling_size(const em_settling *band);

/** Takes in the sketch of step b, for b = 0, 1, ... in turn. From step `passed` on the pulse is gone. */
void em_settling_add(const em_settling *band, double *state, int passed, int b,
                     const double sketch[EM_SKETCH]);

bool em_settling_is_done(const em_settling *band, const double *state);

/** The estimate of what the spectrum still lacks, relative to itself, at the worst frequency; or 1 if
 * unknown. */
double em_settling_error(const em_settling *band, const double *state);

#endif
