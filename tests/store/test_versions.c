/* Files of every released format still open and mean the same; damaged and later ones are refused. */
#include "case/case.h"
#include "store/checkpoint.h"
#include "store/result.h"
#include "support/check.h"
#include "support/stored.h"

#include <string.h>
#include <unistd.h>

/* The fixtures come from 40 steps on the sphere of 20 triangles; each holds its own case. */
enum { STEPS = 40, TRIANGLES = 20, RWGS = 30 };

static void check_version_1(const char *result_path, const char *checkpoint_path)
{
    em_result *result;
    em_case *spec;
    CHECK_OK(em_result_open(result_path, &result));
    const em_result_outline *o = em_result_get_outline(result);
    CHECK(o->mesh->triangle_count == TRIANGLES && o->wave_count == 1 && o->step == 0.25 && o->stride == 2);
    CHECK(o->progress[0].steps == STEPS && o->progress[0].finished);
    CHECK_OK(em_case_parse(o->case_text, &spec));
    CHECK(spec->incident.sigma == 1 && spec->steps == STEPS);
    em_case_destroy(&spec);

    /* At the peak of a long pulse, J is near the static 3/2 n x H, so its largest size is near 3/2. */
    float samples[10][TRIANGLES][3], (*current)[3] = samples[6];
    read_stored_current(result_path, 0, 10, TRIANGLES, samples[0][0]);
    double largest = 0;
    for (int t = 0; t < TRIANGLES; t++)
        largest = fmax(largest, vec3_norm(vec3_of(current[t][0], current[t][1], current[t][2])));
    CHECK_BELOW(fabs(largest - 1.5), 0.3);

    /* The checkpoint's history is what the result's thinned coefficients stand for. */
    em_pool pool = {0};
    em_checkpoint checkpoint;
    CHECK_OK(em_checkpoint_open(MPI_COMM_SELF, checkpoint_path, &pool, &checkpoint));
    CHECK(checkpoint.head.step == STEPS &&
          checkpoint.head.identity.mesh_checksum == em_mesh_checksum(o->mesh));
    float saved[RWGS], rebuilt[RWGS];
    const int b = STEPS - checkpoint.head.history;
    CHECK_OK(em_checkpoint_read_history(&checkpoint, b, 0, 1, saved));
    CHECK_OK(em_result_coefficients(result, 0, b, 1, 0, RWGS, rebuilt));
    largest = 0;
    for (int f = 0; f < RWGS; f++) {
        CHECK_BELOW(fabsf(saved[f] - rebuilt[f]), 1e-3);
        largest = fmax(largest, fabsf(saved[f]));
    }
    CHECK(largest > 0.1);
    em_checkpoint_close(&checkpoint);
    em_pool_free(&pool);
    em_result_close(&result);
}

static void check_refused(const char *path, const char *saying)
{
    em_result *result;
    CHECK(em_result_open(path, &result) == ECHOMOT_ERR_INPUT && !result);
    CHECK_THAT(strstr(em_error_message(), saying), "%s", em_error_message());
}

static int define_nothing(em_h5 *file, const void *context)
{
    (void)file;
    (void)context;
    return ECHOMOT_OK;
}

static void check_empty_file_refused(int version, const char *saying)
{
    const char *path = "refused.h5";
    em_h5 draft;
    CHECK_OK(em_h5_draft(MPI_COMM_SELF, path, EM_RESULT_FORMAT, version, 1e4, define_nothing, NULL, &draft));
    CHECK_OK(em_h5_publish(MPI_COMM_SELF, &draft, path, ECHOMOT_OK));
    check_refused(path, saying);
    CHECK(truncate(path, 100) == 0);
    check_refused(path, "damaged");
    unlink(path);
    check_refused(path, "No such file");
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    CHECK(argc == 3);
    check_version_1(argv[1], argv[2]);
    check_refused(argv[2], "is not an echomot result");
    check_empty_file_refused(EM_RESULT_VERSION, "damaged");
    check_empty_file_refused(EM_RESULT_VERSION + 1, "needs a later echomot");
    MPI_Finalize();
    return 0;
}
