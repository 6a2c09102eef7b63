#include "march/march.h"

#include "base/sort.h"
#include "far/far.h"
#include "march/plan_parts.h"
#include "march/solve.h"
#include "near/near.h"
#include "tree/halo.h"

struct em_march_tap {
    em_halo *halo;
    em_local count;
    em_local *listed; /* by the caller's place: its place in the halo's list */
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
    em_tester *tester;
    em_ring currents; /* J^b of this rank's rows, back to the horizon */
    em_ring future;   /* what is known so far of the coming right-hand sides */
    float **planes;   /* [2][wave], for taps */
    int first_wave, waves;
    int next; /* the b of the next J^b */
    bool fresh, replaying;
};

static int allocate(em_march *m, em_global first, em_global end, int horizon, int reach)
{
    const em_plan *plan = m->plan;
    const int waves = plan->outline.wave_block;
    TRY(em_ring_init(&m->currents, horizon, waves, end - first, &m->pool));
    TRY(em_ring_init(&m->future, em_max(EM_MAX_SPAN, reach), waves, end - first, &m->pool));
    TRY(EM_ALLOC(&m->pool, m->planes, 2 * waves));
    return em_tester_create(plan->rows, first, end, &plan->near.cfie, plan->near.points, plan->units,
                            &m->pool, &m->tester);
}

static int build(em_march *m, em_pool *scratch)
{
    const em_plan *plan = m->plan;
    const em_global *row_start = plan->partition->row_start;
    const int waves = plan->outline.wave_block;
    em_z1_rows z1;
    TRY(em_near_create(m->comm, plan->partition, &plan->near, waves, m->timers, scratch, &z1, &m->near));
    em_timers_lap(m->timers, EM_PHASE_NEAR_FILL);
    TRY(em_solve_create(m->comm, row_start, &z1, waves, m->timers, &m->solve));
    em_pool_free(scratch);
    em_timers_lap(m->timers, EM_PHASE_SOLVE_SETUP);
    TRY(em_far_create(m->comm, plan->partition, &plan->far, waves, m->timers, &m->far));

    int rank, horizon = em_max(em_near_oldest_lag(m->near) + 4, em_far_horizon(plan->tree, &plan->far));
    MPI_Comm_rank(m->comm, &rank);
    MPI_Allreduce(MPI_IN_PLACE, &horizon, 1, MPI_INT, MPI_MAX, m->comm);
    TRY(em_agree(m->comm, allocate(m, row_start[rank], row_start[rank + 1], horizon,
                                   em_far_reach(plan->tree, &plan->far))));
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
    m->first_wave = first_wave;
    m->waves = waves;
    m->next = 0;
    m->fresh = m->replaying = false;
}

/* Sends a new J^b on its way to the near field and the far field. */
static void radiate(em_march *m, int b)
{
    em_near_push(m->near, b, &m->currents);
    em_far_advance(m->far, b, m->waves, &m->currents, &m->future);
    m->next = b + 1;
}

/* doc/theory.md, eq. (march):  Z1 J^b = V^b - near(J^(b-1), J^(b-2), ...) - far(finished intervals). */
int em_march_step(em_march *m, double *norm)
{
    const int b = m->next;
    em_timers_start(m->timers);
    em_tester_excite(m->tester, m->plan->incident, m->first_wave, m->waves, b, &m->future);
    em_timers_lap(m->timers, EM_PHASE_INCIDENT);
    if (m->replaying)
        em_near_catch_up(m->near, b, m->waves, &m->future);
    m->replaying = false;
    em_near_apply(m->near, b, m->waves, &m->future);

    TRY(em_solve_step(m->solve, b, &m->future, &m->currents));
    for (int wave = 0; wave < m->waves; wave++)
        norm[wave] = em_tester_norm2(m->tester, em_ring_plane(&m->currents, b, wave));
    MPI_Allreduce(MPI_IN_PLACE, norm, m->waves, MPI_DOUBLE, MPI_SUM, m->comm);
    for (int wave = 0; wave < m->waves; wave++)
        norm[wave] = sqrt(norm[wave]);
    em_timers_lap(m->timers, EM_PHASE_SOLVE);

    radiate(m, b);
    return ECHOMOT_OK;
}

int em_march_horizon(const em_march *march)
{
    return march->currents.steps;
}

static int list_tap(em_march *m, em_local count, const em_global *rwg, em_march_tap **tap, em_global **rows)
{
    const em_global *row_of_rwg = m->plan->rows->row_of_rwg;
    TRY(EM_ALLOC(&m->pool, *tap, 1));
    TRY(EM_ALLOC(&m->pool, (*tap)->listed, count));
    TRY(EM_ALLOC(&m->pool, (*tap)->values, (size_t)count * (size_t)m->currents.waves));
    TRY(EM_ALLOC(&m->pool, *rows, count));
    (*tap)->count = count;
    for (em_local i = 0; i < count; i++)
        (*rows)[i] = row_of_rwg[rwg[i]];
    em_sort_unique(*rows, (size_t)count);
    for (em_local i = 0; i < count; i++)
        (*tap)->listed[i] = em_lower_bound(*rows, count, row_of_rwg[rwg[i]]);
    return ECHOMOT_OK;
}

int em_march_add_tap(em_march *m, em_local count, const em_global *rwg, em_march_tap **tap)
{
    em_global *rows = NULL;
    TRY(em_agree(m->comm, list_tap(m, count, rwg, tap, &rows)));
    const int status =
        em_halo_create(m->comm, m->plan->partition->row_start, rows, count, (size_t)m->currents.waves,
                       &m->timers->phase[EM_PHASE_OUTPUT], &m->pool, &(*tap)->halo);
    em_pool_release(&m->pool, rows);
    return status;
}

static void tap_views(const em_march *m, const em_march_tap *tap, int b, em_halo_view *owned,
                      em_halo_view *listed)
{
    for (int wave = 0; wave < m->waves; wave++) {
        m->planes[wave] = em_ring_plane(&m->currents, b, wave);
        m->planes[m->waves + wave] = tap->values + (size_t)wave * (size_t)tap->count;
    }
    *owned = (em_halo_view){m->planes, m->waves, 1};
    *listed = (em_halo_view){m->planes + m->waves, m->waves, 1};
}

void em_march_read(em_march *m, em_march_tap *tap, int b, float *coefficients)
{
    em_halo_view owned, listed;
    tap_views(m, tap, b, &owned, &listed);
    em_halo_fetch_begin(tap->halo, owned, listed);
    em_halo_end(tap->halo);
    for (int wave = 0; wave < m->waves; wave++, coefficients += tap->count)
#pragma omp parallel for if (tap->count > 20000)
        for (em_local i = 0; i < tap->count; i++)
            coefficients[i] = b < 0 ? 0 : listed.plane[wave][tap->listed[i]];
}

void em_march_replay(em_march *m, em_march_tap *tap, int b, const float *coefficients)
{
    em_halo_view owned, listed;
    tap_views(m, tap, b, &owned, &listed);
    for (int wave = 0; wave < m->waves; wave++, coefficients += tap->count) {
        for (em_local i = 0; i < tap->count; i++)
            listed.plane[wave][tap->listed[i]] = coefficients[i];
        memset(owned.plane[wave], 0, m->currents.stride * sizeof(float));
        memset(em_ring_plane(&m->future, b, wave), 0, m->future.stride * sizeof(float));
    }
    em_halo_add_begin(tap->halo, listed, owned);
    em_halo_end(tap->halo);
    m->replaying = true;
    radiate(m, b);
}
