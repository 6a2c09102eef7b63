#include "fields/solution.h"

#include "base/log.h"

static int read_file(const char *path, em_solution *s)
{
    MPI_Comm_rank(s->comm, &s->rank);
    MPI_Comm_size(s->comm, &s->ranks);
    TRY(em_result_open(path, &s->file));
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
    s->light_speed = 1 / sqrt(s->spec->epsilon * s->spec->mu);
    s->impedance = s->spec->mu * s->light_speed;
    return em_waves_init(&s->waves, s->file, s->incident, &s->pool);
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

int em_solution_check_wave(const em_solution *solution, int wave)
{
    if (wave < 0 || wave >= solution->outline->wave_count)
        return em_fail(ECHOMOT_ERR_INPUT, "there is no wave %d; the result has waves 0 to %d", wave,
                       solution->outline->wave_count - 1);
    if (solution->waves.progress[wave].steps == 0)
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
