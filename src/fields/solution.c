#include "fields/solution.h"

#include "base/log.h"
#include "base/path.h"

static bool lists_circular(const em_solution *s)
{
    const em_polarization *listed = &s->spec->incident.polarization;
    bool circular = false;
    for (int k = 0; k < listed->count; k++)
        circular = circular || listed->kind[k] >= EM_RHCP;
    return circular && s->spec->incident.source == EM_SOURCE_PLANE_WAVE;
}

static int read_file(const char *path, em_solution *s)
{
    MPI_Comm_rank(s->comm, &s->rank);
    MPI_Comm_size(s->comm, &s->ranks);
    TRY(em_result_open(path, &s->file));
    TRY(em_path_absolute(&s->pool, "", path, &s->path));
    s->outline = em_result_get_outline(s->file);
    s->mesh = s->outline->mesh;

    /* The run has already given the warnings about its case. */
    FILE *log = em_log_stream();
    em_log_to(NULL);
    int status = em_case_parse(s->outline->case_text, &s->spec);
    if (status == ECHOMOT_OK)
        status = em_incident_create(s->spec, s->mesh, &s->incident);
    em_log_to(log);
    if (status != ECHOMOT_OK)
        return em_fail(status, "the case in %s cannot be used: %s", path, em_error_message());
    if (em_incident_wave_count(s->incident) != s->outline->wave_count)
        return em_fail(ECHOMOT_ERR_INPUT, "%s is damaged: its waves are not those of its case", path);
    if (s->mesh->has_ground == (bool)isnan(s->spec->ground) ||
        (s->spec->port_count > 0) != (s->mesh->gap_count > 0))
        return em_fail(ECHOMOT_ERR_INPUT, "%s is damaged: its ports or ground are not those of its case",
                       path);
    const em_polarization listed = s->spec->incident.polarization;
    s->wave_count = s->outline->wave_count;
    if (lists_circular(s))
        s->wave_count = s->wave_count / 2 * listed.count;
    s->light_speed = 1 / sqrt(s->spec->epsilon * s->spec->mu);
    s->impedance = s->spec->mu * s->light_speed;
    return em_waves_init(&s->waves, s->file, s->incident, s->spec->incident.source, &s->pool);
}

int em_solution_open(MPI_Comm comm, const char *path, em_solution **solution)
{
    int status = EM_CREATE(*solution, .comm = comm);
    if (status == ECHOMOT_OK)
        status = read_file(path, *solution);
    status = em_agree(comm, status);
    if (status != ECHOMOT_OK)
        em_solution_close(solution);
    return status;
}

void em_solution_close(em_solution **solution)
{
    em_solution *s = *solution;
    if (!s)
        return;
    em_incident_destroy(&s->incident);
    em_case_destroy(&s->spec);
    em_result_close(&s->file);
    EM_DESTROY(*solution);
}

/* A wave travels along -r, so the one that turns right-handed about its path is (theta + j phi) / sqrt(2). */
em_mix em_solution_mix(const em_solution *solution, int wave)
{
    if (!lists_circular(solution))
        return (em_mix){1, {wave}, {1}};
    const em_polarization *listed = &solution->spec->incident.polarization;
    const em_polarization_kind kind = listed->kind[wave % listed->count];
    const int theta = wave / listed->count * 2;
    if (kind < EM_RHCP)
        return (em_mix){1, {theta + (kind == EM_PHI)}, {1}};
    return (em_mix){2, {theta, theta + 1}, {M_SQRT1_2, (kind == EM_RHCP ? I : -I) * M_SQRT1_2}};
}

const em_wave *em_solution_wave(const em_solution *solution, int wave)
{
    return em_incident_wave(solution->incident, em_solution_mix(solution, wave).wave[0]);
}

int em_solution_steps(const em_solution *solution, int wave)
{
    const em_mix mix = em_solution_mix(solution, wave);
    const em_wave_progress *progress = solution->waves.progress;
    return em_min(progress[mix.wave[0]].steps, progress[mix.wave[mix.count - 1]].steps);
}

int em_solution_check_wave(const em_solution *solution, int wave)
{
    if (wave < 0 || wave >= solution->wave_count)
        return em_fail(ECHOMOT_ERR_INPUT, "there is no wave %d; the result has waves 0 to %d", wave,
                       solution->wave_count - 1);
    if (em_solution_steps(solution, wave) == 0)
        return em_fail(ECHOMOT_ERR_INPUT, "the run stopped before wave %d; resume it with --restart", wave);
    return ECHOMOT_OK;
}

int em_solution_sum(const em_solution *solution, int status, size_t count, double *values)
{
    enum { MESSAGE = 1 << 24 };
    TRY(em_agree(solution->comm, status));
    for (size_t done = 0; done < count; done += MESSAGE)
        MPI_Allreduce(MPI_IN_PLACE, values + done, count - done < MESSAGE ? (int)(count - done) : MESSAGE,
                      MPI_DOUBLE, MPI_SUM, solution->comm);
    return ECHOMOT_OK;
}
