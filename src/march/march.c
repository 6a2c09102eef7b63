#include "march/march.h"

#include "base/sort.h"
#include "far/far.h"
#include "march/excitation.h"
#include "march/norm.h"
#include "near/near.h"
#include "plan/march_size.h"
#include "solve/solve.h"
#include "tree/halo.h"

struct em_march_scatter {
    em_halo *halo;
    em_local count;
    em_local *listed; /* for each of the caller's functions, its index in the halo's sorted list */
    float *values;    /* [wave][count] */
};

struct em_march {
    em_pool pool;
    MPI_Comm comm;
    const em_plan *plan;
    em_timers *timers;
    em_near *near;
    em_far *far;
    em_solve *solve;
    em_excitation *excitation;
    em_norm norm;
    em_ring currents; /* J^b of this rank's rows, back to the horizon */
    em_ring future;   /* the coming right-hand sides, as summed so far */
    float **planes;   /* [2][wave], for scatters */
    int first_wave, waves;
    int next;       /* the b of the next J^b */
    bool fresh;     /* never begun, so there is nothing to clear */
    bool replaying; /* the latest J^b came from a checkpoint */
};

static int allocate(em_march *m, em_global first, em_global end, int horizon, int reach)
{
    const em_plan *plan = m->plan;
    const int waves = plan->outline.wave_block;
    TRY(em_ring_init(&m->currents, horizon, waves, end - first, &m->pool));
    TRY(em_ring_init(&m->future, em_march_future_steps(reach), waves, end - first, &m->pool));
    TRY(EM_ALLOC(&m->pool, m->planes, 2 * waves));
    TRY(em_norm_init(&m->norm, plan->rows, first, end, plan->spec->incident.min_frequency > 0, &m->pool));
    const em_waveform_kind kind = plan->spec->incident.waveform;
    const bool is_rough = kind == EM_WAVEFORM_SIN2 || kind == EM_WAVEFORM_TABLE;
    return em_excitation_create(plan->rows, first, end, &plan->method.near.cfie, plan->method.near.points,
                                is_rough && plan->method.damping > 0, plan->units, &m->pool, &m->excitation);
}

static int build(em_march *m, em_pool *scratch)
{
    const em_plan *plan = m->plan;
    const em_global *row_start = plan->partition->row_start;
    const int waves = plan->outline.wave_block;
    em_z1_rows z1;
    TRY(em_near_create(m->comm, plan->partition, &plan->method.near, waves, m->timers, scratch, &z1,
                       &m->near));
    em_timers_lap(m->timers, EM_PHASE_NEAR_FILL);
    TRY(em_solve_create(m->comm, row_start, &z1, waves, m->timers, &m->solve));
    em_pool_free(scratch);
    em_timers_lap(m->timers, EM_PHASE_SOLVE_SETUP);
    TRY(em_far_create(m->comm, plan->partition, &plan->method.far, waves, m->timers, &m->far));

    int rank, horizon = em_march_past_steps(em_near_oldest_lag(m->near),
                                            em_far_horizon(plan->method.tree, &plan->method.far));
    MPI_Comm_rank(m->comm, &rank);
    MPI_Allreduce(MPI_IN_PLACE, &horizon, 1, MPI_INT, MPI_MAX, m->comm);
    TRY(em_agree(m->comm, allocate(m, row_start[rank], row_start[rank + 1], horizon,
                                   em_far_reach(plan->method.tree, &plan->method.far))));
    em_timers_lap(m->timers, EM_PHASE_FAR_SETUP);
    return ECHOMOT_OK;
}

int em_march_create(MPI_Comm comm, const em_plan *plan, em_timers *timers, em_march **march)
{
    int status = em_agree(
        comm, EM_CREATE(*march, .comm = MPI_COMM_NULL, .plan = plan, .timers = timers, .fresh = true));
    em_pool scratch = {0};
    if (status == ECHOMOT_OK) {
        MPI_Comm_dup(comm, &(*march)->comm); /* so that our messages never meet the caller's */
        em_timers_start(timers);
        status = build(*march, &scratch);
    }
    em_pool_free(&scratch);
    if (status != ECHOMOT_OK)
        em_march_destroy(march);
    return status;
}

void em_march_destroy(em_march **march)
{
    if (!*march)
        return;
    em_near_destroy(&(*march)->near);
    em_far_destroy(&(*march)->far);
    em_solve_destroy(&(*march)->solve);
    if ((*march)->comm != MPI_COMM_NULL)
        MPI_Comm_free(&(*march)->comm);
    EM_DESTROY(*march);
}

void em_march_begin(em_march *m, int first_wave, int waves)
{
    if (!m->fresh) {
        em_near_reset(m->near);
        em_far_reset(m->far);
        em_ring_clear(&m->currents);
        em_ring_clear(&m->future);
    }
    em_local_terms *dampers = em_near_local_terms(m->near);
    for (int wave = 0; dampers && wave < waves; wave++)
        em_local_terms_begin(dampers, wave, em_plan_pulse_end(m->plan, first_wave + wave));
    m->first_wave = first_wave;
    m->waves = waves;
    m->next = 0;
    m->fresh = m->replaying = false;
}

/* Passes a new J^b to the near field and the far field, as a source. */
static void radiate(em_march *m, int b)
{
    em_near_push(m->near, b, &m->currents);
    em_far_advance(m->far, b, m->waves, &m->currents, &m->future);
    m->next = b + 1;
}

/* doc/theory.md, eq. (march):  Z1 J^b = V^b - near(J^(b-1), J^(b-2), ...) - far(finished intervals). */
int em_march_step(em_march *m, em_step_norms *norms)
{
    const int b = m->next;
    em_timers_start(m->timers);
    em_excitation_add(m->excitation, m->plan->incident, m->first_wave, m->waves, b, &m->future);
    em_timers_lap(m->timers, EM_PHASE_INCIDENT);
    if (m->replaying)
        em_near_catch_up(m->near, b, m->waves, &m->future);
    m->replaying = false;
    em_near_apply(m->near, b, m->waves, &m->future);

    TRY(em_solve_step(m->solve, b, &m->future, &m->currents));
    for (int wave = 0; wave < m->waves; wave++)
        norms[wave] = em_norm_squares(&m->norm, em_ring_plane(&m->currents, b, wave),
                                      em_ring_plane(&m->currents, b - 1, wave));
    MPI_Allreduce(MPI_IN_PLACE, norms, (2 + EM_SKETCH) * m->waves, MPI_DOUBLE, MPI_SUM, m->comm);
    for (int wave = 0; wave < m->waves; wave++)
        norms[wave].current = sqrt(norms[wave].current), norms[wave].change = sqrt(norms[wave].change);
    em_timers_lap(m->timers, EM_PHASE_SOLVE);

    radiate(m, b);
    return ECHOMOT_OK;
}

int em_march_horizon(const em_march *march)
{
    return march->currents.steps;
}

static int list_scatter(em_march *m, em_local count, const em_global *rwg, em_march_scatter **scatter,
                        em_global **rows)
{
    const em_global *row_of_rwg = m->plan->rows->row_of_rwg;
    TRY(EM_ALLOC(&m->pool, *scatter, 1));
    TRY(EM_ALLOC(&m->pool, (*scatter)->listed, count));
    TRY(EM_ALLOC(&m->pool, (*scatter)->values, (size_t)count * (size_t)m->currents.waves));
    TRY(EM_ALLOC(&m->pool, *rows, count));
    (*scatter)->count = count;
    for (em_local i = 0; i < count; i++)
        (*rows)[i] = row_of_rwg[rwg[i]];
    em_sort_unique(*rows, (size_t)count);
    for (em_local i = 0; i < count; i++)
        (*scatter)->listed[i] = em_lower_bound(*rows, count, row_of_rwg[rwg[i]]);
    return ECHOMOT_OK;
}

int em_march_add_scatter(em_march *m, em_local count, const em_global *rwg, em_march_scatter **scatter)
{
    em_global *rows = NULL;
    TRY(em_agree(m->comm, list_scatter(m, count, rwg, scatter, &rows)));
    const int status =
        em_halo_create(m->comm, m->plan->partition->row_start, rows, count, (size_t)m->currents.waves,
                       &m->timers->phase[EM_PHASE_OUTPUT], &m->pool, &(*scatter)->halo);
    em_pool_release(&m->pool, rows);
    return status;
}

static void scatter_views(const em_march *m, const em_march_scatter *scatter, const em_ring *ring, int b,
                          em_halo_view *owned, em_halo_view *listed)
{
    for (int wave = 0; wave < m->waves; wave++) {
        m->planes[wave] = em_ring_plane(ring, b, wave);
        m->planes[m->waves + wave] = scatter->values + (size_t)wave * (size_t)scatter->count;
    }
    *owned = (em_halo_view){m->planes, m->waves, 1};
    *listed = (em_halo_view){m->planes + m->waves, m->waves, 1};
}

static void read_ring(em_march *m, em_march_scatter *scatter, const em_ring *ring, int b, float *values)
{
    em_halo_view owned, listed;
    scatter_views(m, scatter, ring, b, &owned, &listed);
    em_halo_fetch_begin(scatter->halo, owned, listed);
    em_halo_end(scatter->halo);
    for (int wave = 0; wave < m->waves; wave++, values += scatter->count)
#pragma omp parallel for if (scatter->count > 20000)
        for (em_local i = 0; i < scatter->count; i++)
            values[i] = b < 0 ? 0 : listed.plane[wave][scatter->listed[i]];
}

static void write_ring(em_march *m, em_march_scatter *scatter, const em_ring *ring, int b,
                       const float *values)
{
    em_halo_view owned, listed;
    scatter_views(m, scatter, ring, b, &owned, &listed);
    for (int wave = 0; wave < m->waves; wave++, values += scatter->count) {
        for (em_local i = 0; i < scatter->count; i++)
            listed.plane[wave][scatter->listed[i]] = values[i];
        memset(owned.plane[wave], 0, ring->stride * sizeof(float));
    }
    em_halo_add_begin(scatter->halo, listed, owned);
    em_halo_end(scatter->halo);
}

void em_march_read(em_march *m, em_march_scatter *scatter, int b, float *coefficients)
{
    read_ring(m, scatter, &m->currents, b, coefficients);
}

void em_march_replay(em_march *m, em_march_scatter *scatter, int b, const float *coefficients)
{
    write_ring(m, scatter, &m->currents, b, coefficients);
    for (int wave = 0; wave < m->waves; wave++)
        memset(em_ring_plane(&m->future, b, wave), 0, m->future.stride * sizeof(float));
    m->replaying = true;
    radiate(m, b);
}

void em_march_read_lowpass(em_march *m, em_march_scatter *scatter, float *values)
{
    const em_local_terms *dampers = em_near_local_terms(m->near);
    if (dampers)
        read_ring(m, scatter, em_local_terms_lowpass(dampers), 0, values);
    else
        memset(values, 0, (size_t)m->waves * (size_t)scatter->count * sizeof *values);
}

void em_march_restore_lowpass(em_march *m, em_march_scatter *scatter, const float *values)
{
    const em_local_terms *dampers = em_near_local_terms(m->near);
    if (dampers)
        write_ring(m, scatter, em_local_terms_lowpass(dampers), 0, values);
}
