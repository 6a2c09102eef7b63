/* The fields of a made-up current, against its potentials, the jumps at the surface, and each other. */
#include "base/quadrature.h"
#include "fields/current.h"
#include "fields/geometry.h"
#include "fields/phasors/rcs.h"
#include "fields/transient.h"
#include "incident/bearing.h"
#include "store/synthetic.h"

#include <unistd.h>

enum { STEPS = 340 };
static const double EPSILON = 2, MU = 3, RADIUS = 0.08;
static const vec3 CENTRE = {{0.3, -0.2, 0.1}};
static char CASE[] = "[medium]\nepsilon = 2\nmu = 3\n[incident]\nsigma = 0.2\namplitude = 5\n"
                     "theta = 70\nphi = 20\npolarization = phi\n";

static void write_result(const char *path, int spline_order, int stride)
{
    em_mesh *mesh;
    CHECK_OK(em_mesh_sphere(RADIUS, 2, &mesh));
    for (em_global v = 0; v < mesh->vertex_count; v++)
        mesh->vertices[v] = vec3_add(mesh->vertices[v], CENTRE);
    em_output_spec spec = spec_of(path, mesh, 0, stride, 1);
    spec.identity.case_text = CASE;
    spec.spline_order = spline_order;
    em_output *output;
    em_recorder *recorder;
    CHECK_OK(em_output_create(MPI_COMM_WORLD, &spec, &output));
    CHECK_OK(em_recorder_create(output, 1, &recorder));
    CHECK_OK(em_output_rebuild(output, STEPS));
    em_recorder_begin(recorder, 0, 1, 0);
    record(recorder, 0, 1, 0, STEPS, 0);
    CHECK_OK(em_recorder_flush(recorder));
    output->progress[0] = (em_wave_progress){STEPS, true, 0};
    CHECK_OK(em_output_commit(output));
    em_recorder_destroy(&recorder);
    em_output_destroy(&output);
    em_mesh_destroy(&mesh);
}

/* A function's current and its integral in time. A B-spline delays a Gaussian, and adds to its variance. */
static double current_at(const em_solution *s, em_global f, double time, double *integral)
{
    const double boxes = s->outline->spline_order + 1, sigma = sqrt(SIGMA * SIGMA + boxes * STEP * STEP / 12);
    const double u = (time - delay_of(0, f) - boxes * STEP / 2) / sigma;
    *integral = height_of(0, f) * SIGMA * sqrt(M_PI / 2) * erfc(-u / sqrt(2));
    return height_of(0, f) * SIGMA / sigma * exp(-u * u / 2);
}

/* The vector potential over mu, and the scalar potential. */
static vec3 potentials(const em_solution *s, vec3 x, double time, double *scalar)
{
    em_rule rule;
    em_rule_init(&rule, 12);
    vec3 vector = {{0}};
    *scalar = 0;
    for (int half = 0; half < 2 * s->mesh->rwg_count; half++) {
        const em_global side = half % 2 ? s->mesh->rwg[half / 2].minus : s->mesh->rwg[half / 2].plus;
        const em_triangle facet = em_mesh_triangle(s->mesh, side / 3);
        for (int i = 0; i < rule.count; i++) {
            const vec3 y = em_rule_point(&rule, i, facet.corner);
            const double r = vec3_distance(x, y);
            const double weight =
                (half % 2 ? -1 : 1) * rule.weight[i] * facet.side[side % 3] / (4 * M_PI * r);
            double charge;
            const double current = current_at(s, half / 2, time - r * sqrt(EPSILON * MU), &charge);
            vector = vec3_add_scaled(vector, weight * current / 2, vec3_sub(y, facet.corner[side % 3]));
            *scalar -= weight * charge / EPSILON;
        }
    }
    return vector;
}

/* E = -dA/dt - grad phi and H = curl A / mu, by central differences. */
static void exact_fields(const em_solution *s, vec3 x, double time, vec3 *e, vec3 *h)
{
    const double delta = 1e-5;
    *e = *h = vec3_of(0, 0, 0);
    for (int sign = -1; sign <= 1; sign += 2) {
        double scalar;
        *e = vec3_add_scaled(*e, -sign * MU / (2 * delta), potentials(s, x, time + sign * delta, &scalar));
        for (int axis = 0; axis < 3; axis++) {
            const vec3 unit = vec3_of(sign * (axis == 0), sign * (axis == 1), sign * (axis == 2));
            const vec3 vector = potentials(s, vec3_add_scaled(x, delta, unit), time, &scalar);
            *e = vec3_add_scaled(*e, -scalar / (2 * delta), unit);
            *h = vec3_add_scaled(*h, 1 / (2 * delta), vec3_cross(unit, vector));
        }
    }
}

static const double *row_at(const em_series *series, int observer, int step)
{
    const em_history *table = &series->table[observer];
    const int row = step - (int)lround(table->values[0] / STEP);
    CHECK(row >= 0 && row < table->rows);
    return table->values + (size_t)row * series->columns;
}

static vec3 vector_in(const double *row, int column)
{
    return vec3_of(row[column], row[column + 1], row[column + 2]);
}

static void check_against_potentials(const em_solution *s, double bound)
{
    const vec3 points[] = {vec3_add(CENTRE, vec3_of(0.01, 0.02, 0)), vec3_add(CENTRE, vec3_of(0.1, 0, -0.09)),
                           vec3_add(CENTRE, vec3_of(2, 1, 1))};
    em_series *series;
    CHECK_OK(em_transient_probes(s, 0, 3, points, &series));
    for (int p = 0; p < 3; p++) {
        const int delay = (int)(vec3_distance(points[p], CENTRE) * sqrt(EPSILON * MU) / STEP);
        double error[2] = {0}, peak[2] = {0};
        for (int step = 80; step < 300; step += 35) {
            const double *row = row_at(series, p, delay + step);
            vec3 exact[2];
            exact_fields(s, points[p], row[0], &exact[0], &exact[1]);
            for (int k = 0; k < 2; k++) {
                error[k] = fmax(error[k], vec3_distance(vector_in(row, 1 + 3 * k), exact[k]));
                peak[k] = fmax(peak[k], vec3_norm(exact[k]));
            }
        }
        CHECK_BELOW(error[0] / peak[0], bound);
        CHECK_BELOW(error[1] / peak[1], bound);
    }

    /* The last probe is upstream: its history starts before time 0, and holds the whole incident pulse. */
    double e_peak = 0, h_peak = 0;
    for (int row = 0; row < series->table[2].rows; row++) {
        const double *values = series->table[2].values + (size_t)row * series->columns;
        e_peak = fmax(e_peak, vec3_distance(vector_in(values, 7), vector_in(values, 1)));
        h_peak = fmax(h_peak, vec3_distance(vector_in(values, 10), vector_in(values, 4)));
    }
    CHECK_BELOW(fabs(e_peak - 5) + fabs(h_peak * sqrt(MU / EPSILON) - 5), 5e-3);
    CHECK_BELOW(vec3_norm(vector_in(series->table[2].values, 7)), 1e-6);
    em_series_destroy(&series);
}

/* Across the surface, n x H jumps by J, and E by the charge density over epsilon along n. */
static void check_jumps(const em_solution *s, int64_t triangle)
{
    const em_triangle facet = em_mesh_triangle(s->mesh, (em_global)triangle);
    const vec3 *c = facet.corner, twice_area = vec3_cross(vec3_sub(c[1], c[0]), vec3_sub(c[2], c[0]));
    const vec3 n = vec3_unit(twice_area), centroid = facet.centroid;
    const vec3 points[] = {vec3_add_scaled(centroid, 2e-7, n), vec3_add_scaled(centroid, -2e-7, n)};
    em_series *fields, *current;
    CHECK_OK(em_transient_probes(s, 0, 2, points, &fields));
    CHECK_OK(em_current_history(s, 0, 1, &triangle, &current));
    for (int step = 0; step < STEPS; step++) {
        const double *above = row_at(fields, 0, step), *below = row_at(fields, 1, step);
        double density = 0, charge;
        for (em_global f = 0; f < s->mesh->rwg_count; f++)
            for (int k = 0; k < 3; k++) {
                const int sign =
                    (s->mesh->rwg[f].plus == 3 * triangle + k) - (s->mesh->rwg[f].minus == 3 * triangle + k);
                current_at(s, f, above[0], &charge);
                density -= sign * charge * 2 * facet.side[k] / vec3_norm(twice_area);
            }
        const vec3 h_jump = vec3_cross(n, vec3_sub(vector_in(above, 4), vector_in(below, 4)));
        CHECK_BELOW(vec3_distance(h_jump, vector_in(row_at(current, 0, step), 1)), 2e-4);
        const vec3 e_jump = vec3_sub(vector_in(above, 1), vector_in(below, 1));
        CHECK_BELOW(vec3_distance(e_jump, vec3_scale(density / EPSILON, n)), 1e-3 * SIGMA / facet.side[0]);
    }
    em_series_destroy(&fields);
    em_series_destroy(&current);
    CHECK(em_transient_probes(s, 0, 1, &centroid, &fields) == ECHOMOT_ERR_INPUT && !fields);
}

/* The far field is the limit of a distant probe's, and its spectrum gives the radar cross section. */
static void check_far_field(em_solution *s, double bound)
{
    enum { DISTANCE = 200000 }; /* steps */
    const double angles[][2] = {{70, 20}, {125, -140}}, frequency = 0.8,
                 r = DISTANCE * STEP / sqrt(EPSILON * MU);
    const em_bearing bearing = em_bearing_of(angles[1][0], angles[1][1]);
    const vec3 point = vec3_scale(r, bearing.radial);
    em_series *far, *probe;
    double rcs[2][2], back[2];
    CHECK_OK(em_transient_far_field(s, 0, 2, angles, &far));
    CHECK_OK(em_transient_probes(s, 0, 1, &point, &probe));
    CHECK_OK(em_rcs_bistatic(s, 0, 1, &frequency, 2, angles, rcs[0]));
    CHECK_OK(em_rcs_monostatic(s, 1, &frequency, back));
    for (int part = 0; part < 2; part++) {
        double complex spectrum = 0;
        double error = 0, peak = 0;
        for (int row = 0; row < far->table[1].rows - 2; row++) {
            const double *values = far->table[1].values + (size_t)row * far->columns;
            const vec3 e = vector_in(row_at(probe, 0, DISTANCE + (int)lround(values[0] / STEP)), 1);
            error = fmax(error, fabs(values[1 + part] - r * vec3_dot(e, part ? bearing.phi : bearing.theta)));
            peak = fmax(peak, fabs(values[1 + part]));
            spectrum += STEP * values[1 + part] * cexp(-2 * M_PI * I * frequency * values[0]);
        }
        CHECK_BELOW(error / peak, 3e-3 + bound); /* the probe's parallax is 2e-3 */
        const double incident = 5 * SIGMA * sqrt(2 * M_PI) * exp(-pow(2 * M_PI * frequency * SIGMA, 2) / 2);
        CHECK_BELOW(fabs(4 * M_PI * pow(cabs(spectrum) / incident, 2) / rcs[1][part] - 1), bound);
        CHECK_BELOW(fabs(back[part] / rcs[0][part] - 1), 1e-9);
    }
    em_series_destroy(&far);
    em_series_destroy(&probe);
}

int main(int argc, char **argv)
{
    static const struct {
        int spline_order, stride;
    } runs[] = {{2, 1}, {2, 4}, {3, 1}, {1, 1}};
    int rank, ranks, provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    char path[32];
    snprintf(path, sizeof path, "transient_on_%d.h5", ranks);
    for (size_t k = 0; k < sizeof runs / sizeof *runs; k++) {
        write_result(path, runs[k].spline_order, runs[k].stride);
        /* A spline of degree d follows a pulse's slope to order d in the step. */
        const double bound = pow(STEP / SIGMA, runs[k].spline_order);
        em_solution *solution;
        CHECK_OK(em_solution_open(MPI_COMM_WORLD, path, &solution));
        check_against_potentials(solution, bound);
        check_jumps(solution, 17 * (int64_t)k);
        check_far_field(solution, bound);
        em_solution_close(&solution);
        MPI_Barrier(MPI_COMM_WORLD);
    }
    if (rank == 0)
        unlink(path);
    MPI_Finalize();
    return 0;
}
