/* What goes into a result file comes back out: J, the coefficients at every step, and their spectra. */
#include "store/synthetic.h"
#include "support/stored.h"

#include <unistd.h>

enum { WAVES = 3, STEPS = 301 };
static int rank;

/* Two blocks of waves. The file is too short at first, and too long before it is trimmed. */
static void write_result(const em_output_spec *spec, double noise)
{
    em_output *output = NULL;
    em_recorder *recorder = NULL;
    CHECK_OK(em_output_create(MPI_COMM_WORLD, spec, &output));
    CHECK_OK(em_recorder_create(output, 2, &recorder));
    CHECK_OK(em_output_rebuild(output, 137));
    em_recorder_begin(recorder, 0, 2, 0);
    record(recorder, 0, 2, 0, 137, noise);
    CHECK_OK(em_recorder_flush(recorder));
    output->progress[0].steps = output->progress[1].steps = 137;
    CHECK_OK(em_output_rebuild(output, 400));
    record(recorder, 0, 2, 137, STEPS, noise);
    CHECK_OK(em_recorder_flush(recorder));
    em_recorder_begin(recorder, 2, 1, 0);
    record(recorder, 2, 1, 0, STEPS, noise);
    CHECK_OK(em_recorder_flush(recorder));
    for (int w = 0; w < WAVES; w++)
        output->progress[w] = (em_wave_progress){STEPS, true, 1e-4 * w};
    CHECK_OK(em_output_commit(output));
    CHECK_OK(em_output_rebuild(output, STEPS));
    em_recorder_destroy(&recorder);
    em_output_destroy(&output);
}

/* The RWG functions summed at a centroid, from their definition. */
static vec3 exact_current(const em_mesh *mesh, int wave, em_global t, int a)
{
    const vec3 p[3] = {mesh->vertices[mesh->triangles[t][0]], mesh->vertices[mesh->triangles[t][1]],
                       mesh->vertices[mesh->triangles[t][2]]};
    const vec3 centroid = vec3_scale(1.0 / 3, vec3_add(p[0], vec3_add(p[1], p[2])));
    const double area = vec3_norm(vec3_cross(vec3_sub(p[1], p[0]), vec3_sub(p[2], p[0]))) / 2;
    vec3 sum = {0};
    for (em_global f = 0; f < mesh->rwg_count; f++)
        for (int k = 0; k < 3; k++) {
            const int sign = (mesh->rwg[f].plus == 3 * t + k) - (mesh->rwg[f].minus == 3 * t + k);
            if (sign == 0)
                continue;
            const double c = (coefficient_of(wave, f, a - 1) + coefficient_of(wave, f, a - 2)) / 2;
            const double length = vec3_distance(p[(k + 1) % 3], p[(k + 2) % 3]);
            sum = vec3_add_scaled(sum, sign * c * length / (2 * area), vec3_sub(centroid, p[k]));
        }
    return sum;
}

static void check_current(const char *path, const em_mesh *mesh, int wave, int every)
{
    enum { TRIANGLES = 20 };
    static float j[STEPS][TRIANGLES][3];
    const int samples = every ? (STEPS + every - 1) / every : 0;
    read_stored_current(path, wave, samples, TRIANGLES, j[0][0]);
    for (em_global t = 0; t < TRIANGLES; t++)
        for (int i = 0; i < samples; i++)
            CHECK_BELOW(vec3_distance(vec3_of(j[i][t][0], j[i][t][1], j[i][t][2]),
                                      exact_current(mesh, wave, t, i * every)),
                        1e-6);
}

static void check_coefficients(em_result *result, int wave, double bound)
{
    enum { FIRST = -5, COUNT = STEPS + 40, FROM = 11, RWGS = 7 };
    float c[COUNT][RWGS];
    CHECK_OK(em_result_coefficients(result, wave, FIRST, 150, FROM, RWGS, c[0]));
    CHECK_OK(em_result_coefficients(result, wave, FIRST + 150, COUNT - 150, FROM, RWGS, c[150]));
    for (int i = 0; i < COUNT; i++)
        for (int f = 0; f < RWGS; f++)
            CHECK_BELOW(fabs(c[i][f] - coefficient_of(wave, FROM + f, FIRST + i)), bound);
}

static void check_spectrum(em_result *result, int wave, double bound)
{
    enum { RWGS = 30 };
    const double frequency[] = {0.05, 1, 2, 3}, area = SIGMA * sqrt(2 * M_PI);
    double complex spectrum[4][RWGS];
    CHECK(em_result_get_outline(result)->mesh->rwg_count == RWGS);
    CHECK_OK(em_result_spectrum(result, wave, 0, 4, frequency, spectrum[0]));
    for (int k = 0; k < 4; k++)
        for (em_global f = 0; f < RWGS; f++) {
            const double omega = 2 * M_PI * frequency[k], x = omega * STEP / 2;
            const double complex exact = height_of(wave, f) * area * exp(-pow(omega * SIGMA, 2) / 2) *
                                         pow(sin(x) / x, 3) *
                                         cexp(-I * omega * (delay_of(wave, f) + 1.5 * STEP));
            CHECK_BELOW(cabs(spectrum[k][f] - exact), bound * area);
        }
}

static void check_round_trip(const char *path, const em_mesh *mesh, int every, int stride, double noise)
{
    const em_output_spec spec = spec_of(path, mesh, every, stride, WAVES);
    write_result(&spec, noise);
    em_result *result;
    CHECK_OK(em_result_open(path, &result));
    const em_result_outline *o = em_result_get_outline(result);
    CHECK(o->wave_count == WAVES && o->progress[2].finished && o->progress[2].residue == 2e-4);
    CHECK(em_mesh_checksum(o->mesh) == em_mesh_checksum(mesh));
    for (int wave = 0; wave < WAVES && rank == 0; wave++) {
        if (noise == 0)
            check_current(path, mesh, wave, every);
        check_coefficients(result, wave, stride == 1 ? 1e-7 : 2e-4);
        check_spectrum(result, wave, 1e-6 + 1e-4 * noise); /* rounding, and the stop band */
    }
    float value[3];
    CHECK(em_result_coefficients(result, WAVES, 0, 1, 0, 1, value) == ECHOMOT_ERR_INPUT);
    CHECK(em_result_coefficients(result, 0, 0, 1, mesh->rwg_count, 1, value) == ECHOMOT_ERR_INPUT);
    em_result_close(&result);
    MPI_Barrier(MPI_COMM_WORLD);
}

/* A current that stops at a constant has the spectrum of a step, and keeps its value. */
static void check_held_current(const char *path, const em_mesh *mesh, int stride)
{
    enum { STOP = 100 };
    const em_output_spec spec = spec_of(path, mesh, 1, stride, 1);
    em_output *output = NULL;
    em_recorder *recorder = NULL;
    CHECK_OK(em_output_create(MPI_COMM_WORLD, &spec, &output));
    CHECK_OK(em_recorder_create(output, 1, &recorder));
    CHECK_OK(em_output_rebuild(output, STOP));
    em_recorder_begin(recorder, 0, 1, 0);
    record(recorder, 0, 1, 0, STOP, 0);
    CHECK_OK(em_recorder_flush(recorder));
    output->progress[0].steps = STOP;
    CHECK_OK(em_output_commit(output));
    em_recorder_destroy(&recorder);
    em_output_destroy(&output);

    const double frequency = 0.5, x = M_PI * frequency * STEP;
    double complex spectrum[30], exact = 0;
    for (int b = 0; b < STOP; b++)
        exact += (coefficient_of(0, 0, b) - coefficient_of(0, 0, b - 1)) * cexp(-2 * I * x * b);
    exact *= STEP * pow(sin(x) / x, 3) * cexp(-3 * I * x) / (1 - cexp(-2 * I * x));
    em_result *result;
    CHECK_OK(em_result_open(path, &result));
    CHECK_OK(em_result_spectrum(result, 0, 0, 1, &frequency, spectrum));
    CHECK_BELOW(cabs(spectrum[0] - exact), 1e-4 * cabs(exact));
    em_result_close(&result);
    MPI_Barrier(MPI_COMM_WORLD);
}

int main(int argc, char **argv)
{
    int ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    char path[64];
    snprintf(path, sizeof path, "round_trip_on_%d.h5", ranks);
    em_mesh *mesh;
    CHECK_OK(em_mesh_sphere(1, 1, &mesh));
    const int stride = em_thinning_stride(sqrt(2 * log(1e4)) / (2 * M_PI * SIGMA), STEP);
    CHECK(stride == 11);
    check_round_trip(path, mesh, 1, 1, 0);
    check_round_trip(path, mesh, 7, stride, 0);
    check_round_trip(path, mesh, 0, 3, 0.1); /* unfiltered, this noise would alias to frequency 0 */
    check_held_current(path, mesh, 1);
    check_held_current(path, mesh, stride);
    em_mesh_destroy(&mesh);
    if (rank == 0)
        unlink(path);
    MPI_Finalize();
    return 0;
}
