/* The points and weights are Dunavant's (Int. J. Numer. Methods Eng. 21, 1985). */
#include "base/quadrature.h"

#include <assert.h>

static void add_point(em_rule *rule, double a, double b, double c, double weight)
{
    double *to = rule->barycentric[rule->count];
    to[0] = a, to[1] = b, to[2] = c;
    rule->weight[rule->count++] = weight;
}

/* The three rotations of the point (a, b, 1 - a - b). */
static void add_orbit(em_rule *rule, double a, double b, double weight)
{
    add_point(rule, a, b, 1 - a - b, weight);
    add_point(rule, b, 1 - a - b, a, weight);
    add_point(rule, 1 - a - b, a, b, weight);
}

/* Repeats the rule on the three corner parts and the middle part of the triangle. */
static void quarter(em_rule *rule)
{
    const em_rule whole = *rule;
    rule->count = 0;
    for (int i = 0; i < whole.count; i++) {
        const double a = whole.barycentric[i][0] / 2, b = whole.barycentric[i][1] / 2, c = 0.5 - a - b;
        const double weight = whole.weight[i] / 4;
        add_point(rule, a + 0.5, b, c, weight);
        add_point(rule, a, b + 0.5, c, weight);
        add_point(rule, a, b, c + 0.5, weight);
        add_point(rule, 0.5 - a, 0.5 - b, 0.5 - c, weight);
    }
}

void em_rule_init(em_rule *rule, int points)
{
    const double third = 1.0 / 3, root = sqrt(15.0);
    rule->count = 0;
    if (points == 1) {
        add_point(rule, third, third, third, 1);
    } else if (points == 3) {
        add_orbit(rule, 1.0 / 6, 1.0 / 6, third);
    } else if (points == 6) {
        add_orbit(rule, 0.445948490915965, 0.445948490915965, 0.223381589678011);
        add_orbit(rule, 0.091576213509771, 0.091576213509771, 0.109951743655322);
    } else if (points == 12) {
        add_orbit(rule, 0.249286745170910, 0.249286745170910, 0.116786275726379);
        add_orbit(rule, 0.063089014491502, 0.063089014491502, 0.050844906370207);
        add_orbit(rule, 0.053145049844817, 0.310352451033784, 0.082851075618374);
        add_orbit(rule, 0.310352451033784, 0.053145049844817, 0.082851075618374);
    } else {
        add_point(rule, third, third, third, 0.225);
        add_orbit(rule, (6 + root) / 21, (6 + root) / 21, (155 + root) / 1200);
        add_orbit(rule, (6 - root) / 21, (6 - root) / 21, (155 - root) / 1200);
        while (rule->count < points)
            quarter(rule);
    }
    assert(rule->count == points);
}
