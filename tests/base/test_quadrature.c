#include "base/quadrature.h"
#include "support/check.h"

int main(void)
{
    static const int degree[][2] = {{1, 1}, {3, 2}, {6, 4}, {7, 5}, {12, 6}, {28, 5}, {112, 5}};
    for (size_t r = 0; r < sizeof degree / sizeof *degree; r++) {
        em_rule rule;
        em_rule_init(&rule, degree[r][0]);
        CHECK(rule.count == degree[r][0]);
        for (int a = 0; a <= degree[r][1]; a++)
            for (int b = 0; a + b <= degree[r][1]; b++) {
                double mean = 0;
                for (int i = 0; i < rule.count; i++)
                    mean += rule.weight[i] * pow(rule.barycentric[i][0], a) * pow(rule.barycentric[i][2], b);
                CHECK_BELOW(fabs(mean - 2 * tgamma(a + 1) * tgamma(b + 1) / tgamma(a + b + 3)), 1e-13);
            }
    }
    return 0;
}
