/* The analytic retarded integrals against brute-force quadrature, with every instruction set. */
#include "near/integrals.h"
#include "support/bodies.h"

#include <string.h>

enum { LAGS = 64, PIECES = 300 };
typedef double band[LAGS][EM_SIDE_PAIRS];

static em_triangle triangle_of(vec3 a, vec3 b, vec3 c)
{
    return em_triangle_of((vec3[]){a, b, c});
}

/* The tested equation, at the test's centroid, for a piece of the source at y. */
static void add_piece(const em_cfie *cfie, const em_triangle *test, const em_triangle *source, vec3 y,
                      double area, band sum)
{
    const vec3 x = test->centroid, apart = vec3_sub(x, y);
    const double r = vec3_norm(apart), dt = cfie->step;
    const int d = cfie->spline_order;
    for (int lag = (int)(r / dt); lag <= (int)(r / dt) + d; lag++) {
        const double at = lag + 1 - r / dt, n0 = spline(d, 0, at), n1 = spline(d, 1, at) / dt,
                     n2 = spline(d, 2, at) / dt / dt;
        const double slope =
            -(cfie->rate * n2 + cfie->zeta * n1) / r - (cfie->rate * n1 + cfie->zeta * n0) / r / r;
        for (int pair = 0; pair < EM_SIDE_PAIRS; pair++) {
            const vec3 f = vec3_sub(x, test->corner[pair / 3]), g = vec3_sub(y, source->corner[pair % 3]);
            const vec3 curl = vec3_cross(vec3_scale(slope / r, apart), g);
            const double value = (vec3_dot(f, g) * n2 + 4 * n0) / r -
                                 cfie->mfie_weight * vec3_dot(f, vec3_cross(test->normal, curl));
            sum[lag][pair] +=
                value * area * test->side[pair / 3] * source->side[pair % 3] / (16 * M_PI * source->area);
        }
    }
}

/* Fans out from `apex`, the source's nearest point, so that the pieces shrink where the kernel grows. */
static void brute_force(const em_cfie *cfie, const em_triangle *test, const em_triangle *source, vec3 apex,
                        band sum)
{
    memset(sum, 0, sizeof(band));
    for (int k = 0; k < 3; k++) {
        const vec3 a = vec3_sub(source->corner[k], apex), b = vec3_sub(source->corner[(k + 1) % 3], apex);
        const double twice_area = vec3_norm(vec3_cross(a, b));
        for (int j = 0; j < PIECES && twice_area > 1e-14; j++)
            for (int i = 0; i < PIECES; i++) {
                const double s = (i + fmod(j * M_SQRT2 + 0.3, 1)) / PIECES, v = (j + 0.5) / PIECES;
                const vec3 y = vec3_add_scaled(vec3_add_scaled(apex, s * (1 - v), a), s * v, b);
                add_piece(cfie, test, source, y, twice_area * s / PIECES / PIECES, sum);
            }
    }
}

/* The other lanes hold other triangles, which must make no difference. */
static void analytic(const em_cfie *cfie, const em_triangle *test, const em_triangle *source, em_isa isa,
                     int lane, band sum)
{
    em_source_batch batch;
    for (int l = 0; l < EM_BATCH; l++) {
        const em_triangle other =
            triangle_of(vec3_of(0.1 * l, 0.2, 0.3), vec3_of(0.3, -0.1 * l, 0), vec3_of(0, 0.1, 0.7));
        em_source_batch_set(&batch, l, l == lane ? source : &other);
    }
    em_rule centroid;
    em_rule_init(&centroid, 1);
    static double entries[LAGS][EM_SIDE_PAIRS][EM_BATCH];
    em_band_batch bands = {.entry = entries};
    (*EM_ISA_PICK(em_integrate, isa))(cfie, test, &centroid, &batch, &bands);
    CHECK(bands.count[lane] <= em_band_limit(cfie, source->longest));
    memset(sum, 0, sizeof(band));
    for (int g = 0; g < bands.count[lane]; g++)
        for (int pair = 0; pair < EM_SIDE_PAIRS; pair++)
            sum[bands.first[lane] + g][pair] = entries[g][pair][lane];
}

static double difference(band found, band expected)
{
    mismatch m = {0};
    for (int lag = 0; lag < LAGS; lag++)
        for (int pair = 0; pair < EM_SIDE_PAIRS; pair++)
            compare(&m, found[lag][pair], expected[lag][pair]);
    return sqrt(m.error / m.size);
}

/* Every order sums to the static field of the same charge and current. */
static void check_static_limit(band found, band quadratic)
{
    for (int pair = 0; pair < EM_SIDE_PAIRS; pair++) {
        double gap = 0, size = 0;
        for (int lag = 0; lag < LAGS; lag++)
            gap += found[lag][pair] - quadratic[lag][pair], size += fabs(quadratic[lag][pair]);
        CHECK_BELOW(fabs(gap), 1e-9 * size);
    }
}

static void check_position(const em_triangle *source, vec3 x, vec3 apex, bool tilted, int lane)
{
    const vec3 u = vec3_of(0.125, 0, tilted ? 0.0625 : 0), v = vec3_of(0.03125, 0.125, tilted ? -0.125 : 0);
    em_triangle test = triangle_of(vec3_add(x, u), vec3_add(x, v), vec3_sub(x, vec3_add(u, v)));
    static band expected, found, portable, quadratic;
    for (int i = 0; i < 3; i++) {
        const em_cfie cfie = {
            .step = 0.125, .mfie_weight = 0.7, .rate = 1, .zeta = 1.3, .spline_order = (int[]){2, 3, 1}[i]};
        analytic(&cfie, &test, source, EM_ISA_PORTABLE, lane, portable);
        if (i == 0)
            memcpy(quadratic, portable, sizeof quadratic);
        check_static_limit(portable, quadratic);
        if (cfie.spline_order == 1)
            continue; /* its second derivative is no function that quadrature could sum */
        brute_force(&cfie, &test, source, apex, expected);
        const double error = difference(portable, expected);
        CHECK_THAT(error < 3e-3, "order %d at (%g, %g, %g): %g", cfie.spline_order, x.x, x.y, x.z, error);
        for (em_isa isa = EM_ISA_AVX2; isa <= em_cpu_isa(); isa++) {
            analytic(&cfie, &test, source, isa, lane, found);
            CHECK_BELOW(difference(found, portable), 1e-7);
        }
    }
}

static void identity_matches_quadrature(const em_triangle *t)
{
    em_rule rule;
    em_rule_init(&rule, 6);
    for (int d = 1; d <= 3; d++) {
        double entry[3][EM_SIDE_PAIRS];
        em_identity_band(
            &(em_cfie){.step = 0.1, .mfie_weight = 0.7, .rate = 1, .zeta = 1.3, .spline_order = d}, t, entry);
        for (int pair = 0; pair < EM_SIDE_PAIRS; pair++) {
            double gram = 0;
            for (int i = 0; i < rule.count; i++) {
                const vec3 x = em_rule_point(&rule, i, t->corner);
                gram += rule.weight[i] *
                        vec3_dot(vec3_sub(x, t->corner[pair / 3]), vec3_sub(x, t->corner[pair % 3]));
            }
            gram *= t->side[pair / 3] * t->side[pair % 3] / (4 * t->area);
            for (int lag = 0; lag < 3; lag++)
                CHECK_BELOW(fabs(entry[lag][pair] -
                                 0.35 * gram * (spline(d, 1, lag + 1) / 0.1 + 1.3 * spline(d, 0, lag + 1))),
                            1e-12);
        }
    }
}

int main(void)
{
    const em_triangle source = triangle_of(vec3_of(0, 0, 0), vec3_of(0.5, 0, 0), vec3_of(0, 0.375, 0));
    /* A point, and the source's nearest. Many distances are whole steps, so spheres pass through corners. */
    static const double places[][5] = {
        {0.125, 0.125, 0, 0.125, 0.125},     /* inside, in the plane */
        {0.25, 0, 0, 0.25, 0},               /* on a side */
        {0, 0, 0, 0, 0},                     /* on a corner */
        {-0.25, 0, 0, 0, 0},                 /* on a side's line */
        {0.25, -0.125, 0, 0.25, 0},          /* in the plane, a step from a side */
        {0.125, 0.125, 0.125, 0.125, 0.125}, /* a step above the inside */
        {0.25, 0, -0.1, 0.25, 0},            /* below a side */
        {0, 0, 0.25, 0, 0},                  /* above a corner */
        {0.75, 0, 0.1, 0.5, 0},              /* above a side's line */
        {0.1, 0.2, 0.03, 0.1, 0.2},          /* close above the inside */
        {-2, -3, 1.5, 0, 0},                 /* far off */
    };
    int lane = 0;
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        const vec3 x = vec3_of(places[i][0], places[i][1], places[i][2]),
                   apex = vec3_of(places[i][3], places[i][4], 0);
        check_position(&source, x, apex, vec3_distance(x, apex) > 0, lane++ % EM_BATCH);
    }
    uint64_t seed = 3;
    for (int trial = 0; trial < 4; trial++) {
        vec3 p[4];
        for (int i = 0; i < 12; i++)
            p[i / 3].at[i % 3] = random_between(&seed, -0.3, 0.3) + (i == 11) * 0.7;
        const em_triangle any = triangle_of(p[0], p[1], p[2]);
        check_position(&any, p[3], any.centroid, true, lane++ % EM_BATCH);
        identity_matches_quadrature(&any);
    }
    return 0;
}
