/* The convergence check's two runs: the case as it is given, and on a finer mesh and step. */
#include "api/change.h"
#include "api/checks.h"
#include "api/mesh.h"
#include "base/log.h"
#include "base/path.h"
#include "base/text.h"
#include "case/read.h"
#include "fields/solution.h"
#include "mesh/cad/cad.h"
#include "run/loop.h"

#include <string.h>

static const double DEFAULT_REFINEMENT = 1.5, LEAST_REFINEMENT = 1.1, MOST_REFINEMENT = 4;
static const double MOST_MESH_REFINEMENT = 16, MOST_STEPS = 1e9; /* the limits of those keys */

typedef struct {
    em_pool pool;
    MPI_Comm comm;
    const em_mesh *mesh; /* the caller's, or NULL */
    double refinement;
    em_case *finer_draft;
    em_run *run;
    em_solution *given, *finer;
} study;

typedef enum { OTHER, UNFINISHED, FINISHED } earlier_result;

/* A result records its step but not whether the case gave it, so only a plan tells if it is this case's. */
static earlier_result find_earlier(const em_run_inputs *inputs, em_pool *pool)
{
    const char *path = inputs->spec->output.file;
    em_summary summary;
    if (em_summary_share(inputs->comm, path, pool, &summary) != ECHOMOT_OK ||
        summary.identity.mesh_checksum != inputs->mesh_checksum ||
        summary.requested_steps != inputs->spec->steps)
        return OTHER;
    em_run_plan *plan = NULL;
    em_case *before = NULL;
    int status = em_run_plan_create(inputs, inputs->spec, inputs->resources, path, NULL, &plan);
    if (status == ECHOMOT_OK)
        status = em_case_parse(summary.identity.case_text, &before);
    if (status == ECHOMOT_OK)
        status = em_case_compare(before, &plan->resolved);
    em_case_destroy(&before);
    em_run_plan_destroy(&plan);
    if (em_agree(inputs->comm, status) != ECHOMOT_OK)
        return OTHER;
    for (int wave = 0; wave < summary.wave_count; wave++)
        if (!summary.progress[wave].finished)
            return UNFINISHED;
    return FINISHED;
}

/* Brings the study's run to its end, from wherever an earlier one left it, and opens the result. */
static int solve(study *s, em_solution **result)
{
    const em_output_options *output = &s->run->inputs.spec->output;
    FILE *log = em_log_stream();
    em_log_to(NULL);
    const earlier_result earlier = find_earlier(&s->run->inputs, &s->pool);
    em_log_to(log);
    if (earlier == FINISHED)
        em_log("%s already holds this case", output->file);
    s->run->restart = earlier == UNFINISHED && !output->overwrite;
    while (earlier != FINISHED && !s->run->done) {
        const int status = em_run_step(s->run);
        if (status == ECHOMOT_STOPPED)
            return em_fail(status, "stopped on a checkpoint of %s; repeat the check to go on", output->file);
        TRY(status);
    }
    TRY(em_solution_open(s->comm, output->file, result));
    /* HDF5 serves a second reader of a file from the first one's cache. */
    int status = ECHOMOT_OK;
    for (int wave = 0; wave < (*result)->outline->wave_count; wave++)
        if (!(*result)->waves.progress[wave].finished)
            status = em_fail(ECHOMOT_ERR_INPUT, "%s is still open as it was before it was resumed; close it",
                             output->file);
    return em_agree(s->comm, status);
}

/* NAME.h5 gives NAME.finer.h5. */
static const char *finer_name(em_pool *pool, const char *path)
{
    const char *name = em_path_name(path), *dot = strrchr(name, '.');
    const char *end = dot && dot > name ? dot : name + strlen(name);
    return em_text_format(pool, "%.*s.finer%s", (int)(end - path), path, end);
}

static int draft_finer_case(study *s)
{
    em_case finer = *s->run->inputs.spec;
    /* The edges of a mesh are cut into whole parts, so a refinement of 1.2 has already halved them. */
    const double given = fmax(finer.mesh.refinement, 1);
    const bool is_remeshed = !s->mesh && em_is_cad_file(finer.mesh.file);
    finer.mesh.refinement = s->refinement * (is_remeshed ? given : ceil(given));
    if (finer.mesh.refinement > MOST_MESH_REFINEMENT)
        return em_fail(ECHOMOT_ERR_INPUT, "the finer case would need mesh.refinement = %g; the limit is %g",
                       finer.mesh.refinement, MOST_MESH_REFINEMENT);
    finer.output.file = finer_name(&s->pool, finer.output.file);
    char *text = NULL;
    TRY(finer.output.file ? em_case_text(&finer, &s->pool, &text) : ECHOMOT_ERR_MEMORY);
    TRY(em_case_create(&s->finer_draft));
    return em_case_enter_text(s->finer_draft, text, "");
}

/* The step shrinks as the edges have, and a run of a fixed length covers the same time. */
static int shorten_step(const study *s, em_run_inputs *finer)
{
    const em_global before = s->given->mesh->triangle_count, after = finer->mesh->triangle_count;
    if (after <= before)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the mesh became no finer, with %d triangles after %d: its file fixes the sizes. Save "
                       "it by 'echomot mesh convert', and check that mesh",
                       after, before);
    const double ratio = fmax(s->refinement, sqrt((double)after / before));
    finer->spec->step = s->given->outline->step / ratio;
    finer->spec->steps = (int)fmin(ceil(finer->spec->steps * ratio), MOST_STEPS);
    em_log("the finer case has %d triangles instead of %d, and a step of %.3g s instead of %.3g s", after,
           before, finer->spec->step, s->given->outline->step);
    return ECHOMOT_OK;
}

static int solve_both(study *s, const em_case *draft, int count, const double *frequencies)
{
    TRY(em_run_create(s->comm, draft, s->mesh, &s->run));
    TRY(em_agree(s->comm, draft_finer_case(s)));
    TRY(solve(s, &s->given));
    em_run_destroy(&s->run);
    if (count > 0) /* before the longer run */
        TRY(em_change_check_frequencies(s->given, count, frequencies));
    TRY(em_run_create(s->comm, s->finer_draft, s->mesh, &s->run));
    TRY(shorten_step(s, &s->run->inputs));
    return solve(s, &s->finer);
}

static int check_arguments(MPI_Comm comm, double refinement, int count)
{
    int status = ECHOMOT_OK;
    if (!(refinement >= LEAST_REFINEMENT && refinement <= MOST_REFINEMENT))
        status = em_fail(ECHOMOT_ERR_INPUT, "the refinement must be from %g to %g, not %g", LEAST_REFINEMENT,
                         MOST_REFINEMENT, refinement);
    if (count < 0)
        status = em_fail(ECHOMOT_ERR_INPUT, "there cannot be %d frequencies", count);
    TRY(em_agree(comm, status));
    uint64_t bits;
    memcpy(&bits, &refinement, sizeof bits);
    if (!em_same_on_all_ranks(comm, bits) || !em_same_on_all_ranks(comm, (uint64_t)count))
        return em_fail(ECHOMOT_ERR_INPUT, "the ranks were given different refinements or frequencies");
    return ECHOMOT_OK;
}

int echomot_convergence(MPI_Comm comm, const echomot_case *spec, const echomot_mesh *mesh, double refinement,
                        int frequency_count, const double *frequencies, echomot_result **given,
                        echomot_result **finer, double *change)
{
    if (given)
        *given = NULL;
    if (finer)
        *finer = NULL;
    TRY(em_check_collective(comm, spec && given && finer && (frequency_count <= 0 || (frequencies && change)),
                            __func__));
    study s = {.comm = comm,
               .mesh = mesh ? mesh->mesh : NULL,
               .refinement = refinement == 0 ? DEFAULT_REFINEMENT : refinement};
    TRY(check_arguments(comm, s.refinement, frequency_count));
    int status = solve_both(&s, spec, frequency_count, frequencies);
    em_run_destroy(&s.run);
    em_case_destroy(&s.finer_draft);
    em_pool_free(&s.pool);
    if (status == ECHOMOT_OK && frequency_count > 0)
        status = echomot_result_change(s.given, s.finer, frequency_count, frequencies, change);
    if (status != ECHOMOT_OK) {
        em_solution_close(&s.given);
        em_solution_close(&s.finer);
    }
    *given = s.given;
    *finer = s.finer;
    return status;
}
