/* Quadrature rules on a triangle. */
#ifndef EM_QUADRATURE_H
#define EM_QUADRATURE_H

#include "base/vec3.h"

enum { EM_MAX_RULE_POINTS = 112 };

typedef struct {
    int count;
    double barycentric[EM_MAX_RULE_POINTS][3];
    double weight[EM_MAX_RULE_POINTS]; /* they sum to 1 */
} em_rule;

/**
 * Gauss rules of 1, 3, 6, 7 and 12 points, exact to degrees 1, 2, 4, 5 and 6. The rules of 28 and 112 points
 * repeat the 7-point rule on 4 and 16 parts, for integrands that are not smooth.
 */
void em_rule_init(em_rule *rule, int points);

static inline vec3 em_rule_point(const em_rule *rule, int i, const vec3 corner[3])
{
    const double *b = rule->barycentric[i];
    return vec3_add_scaled(vec3_add_scaled(vec3_scale(b[0], corner[0]), b[1], corner[1]), b[2], corner[2]);
}

#endif
