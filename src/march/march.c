#include "march/march.h"

#include "far/far.h"
#include "march/excitation.h"
#include "march/norm.h"
#include "near/near.h"
#include "plan/cost/march_size.h"
#include "solve/solve.h"

struct em_march {
    em_pool pool;
    em_wave_groups groups;
    const em_plan *plan;
    em_timers *timers;
    em_near *near;
    em_far *far;
    em_solve *solve;
    em_excitation *excitation;
    em_norm norm;
    em_ring currents;      /* J^b of this rank's rows, back to the horizon */
    em_ring future;        /* the coming right-hand sides, as summed so far */
    int first_wave, waves; /* this group's */
    int next;              /* the b of the next J^b */
    bool fresh;            /* never begun, so there is nothing to clear */
    bool replaying;        /* the latest J^b came from a checkpoint */
};

static int allocate(em_march *m, em_global first, em_global end, int horizon, int reach)
{
    const em_plan *plan = m->plan;
    const int waves = em_plan_group_block(plan);
    TRY(em_ring_init(&m->currents, horizon, waves, end - first, &m->pool));
    TRY(em_ring_init(&m->future, em_march_future_steps(reach), waves, end - first, &m->pool));
    TRY(em_norm_init(&m->norm, plan->rows, first, end, plan->spec->incident.min_frequency > 0, &m->pool));
    const em_waveform_kind kind = plan->spec->incident.waveform;
    const bool is_rough =
        kind == EM_WAVEFORM_SIN2 || kind == EM_WAVEFORM_TABLE || kind == EM_WAVEFORM_DOUBLE_EXPONENTIAL;
    return em_excitation_create(plan->rows, first, end, &plan->method.near.cfie, plan->method.near.points,
                                plan->spec->incident.source == EM_SOURCE_PORTS,
                                is_rough && plan->method.damping > 0, plan->units, &m->pool, &m->excitation);
}

static int build(em_march *m, em_pool *scratch)
{
    const em_plan *plan = m->plan;
    const em_global *row_start = plan->partition->row_start;
    const int waves = em_plan_group_block(plan);
    em_z1_rows z1;
    TRY(em_near_create(m->groups.own, plan->partition, &plan->method.near, waves, m->timers, scratch, &z1,
                       &m->near));
    em_timers_lap(m->timers, EM_PHASE_NEAR_FILL);
    TRY(em_solve_create(m->groups.own, row_start, &z1, waves, m->timers, &m->solve));
    em_pool_free(scratch);
    em_timers_lap(m->timers, EM_PHASE_SOLVE_SETUP);
    TRY(em_far_create(m->groups.own, plan->partition, &plan->method.far, waves, m->timers, &m->far));

    int rank, horizon = em_march_past_steps(em_near_oldest_lag(m->near),
                                            em_far_horizon(plan->method.tree, &plan->method.far));
    MPI_Comm_rank(m->groups.own, &rank);
    MPI_Allreduce(MPI_IN_PLACE, &horizon, 1, MPI_INT, MPI_MAX, m->groups.own);
    TRY(em_agree(m->groups.own, allocate(m, row_start[rank], row_start[rank + 1], horizon,
                                         em_far_reach(plan->method.tree, &plan->method.far))));
    em_timers_lap(m->timers, EM_PHASE_FAR_SETUP);
    return ECHOMOT_OK;
}

/* With new communicators, our messages never meet the caller's. */
static void form_groups(MPI_Comm comm, const em_plan *plan, em_wave_groups *groups)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    *groups = (em_wave_groups){.count = plan->outline.wave_groups, .index = rank / plan->partition->ranks};
    MPI_Comm_dup(comm, &groups->all);
    MPI_Comm_split(comm, groups->index, rank, &groups->own);
}

int em_march_create(MPI_Comm comm, const em_plan *plan, em_timers *timers, em_march **march)
{
    int status = em_agree(
        comm, EM_CREATE(*march, .groups.all = MPI_COMM_NULL, .plan = plan, .timers = timers, .fresh = true));
    em_pool scratch = {0};
    if (status == ECHOMOT_OK) {
        form_groups(comm, plan, &(*march)->groups);
        em_timers_start(timers);
        status = em_agree(comm, build(*march, &scratch));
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
    if ((*march)->groups.all != MPI_COMM_NULL) {
        MPI_Comm_free(&(*march)->groups.own);
        MPI_Comm_free(&(*march)->groups.all);
    }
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
    m->groups.waves = waves;
    const em_share own = em_group_waves(&m->groups, m->groups.index);
    m->first_wave = first_wave + own.first;
    m->waves = own.count;
    em_local_terms *dampers = em_near_local_terms(m->near);
    /* Under a step, loops carry real steady currents for good, so their damper stays off. */
    for (int wave = 0; dampers && wave < m->waves; wave++)
        em_local_terms_begin(dampers, wave,
                             em_incident_holds(m->plan->incident)
                                 ? EM_MOST_STEPS
                                 : em_plan_pulse_end(m->plan, m->first_wave + wave));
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
static int solve_step(em_march *m, int b)
{
    em_excitation_add(m->excitation, m->plan->incident, m->first_wave, m->waves, b, &m->future);
    em_timers_lap(m->timers, EM_PHASE_INCIDENT);
    if (m->replaying)
        em_near_catch_up(m->near, b, m->waves, &m->future);
    m->replaying = false;
    em_near_apply(m->near, b, m->waves, &m->future);
    return em_solve_step(m->solve, b, &m->future, &m->currents);
}

static void take_norms(const em_march *m, int b, em_step_norms *norms)
{
    const em_wave_groups *groups = &m->groups;
    memset(norms, 0, (size_t)groups->waves * sizeof *norms);
    for (int wave = 0; wave < m->waves; wave++)
        norms[em_group_waves(groups, groups->index).first + wave] = em_norm_squares(
            &m->norm, em_ring_plane(&m->currents, b, wave), em_ring_plane(&m->currents, b - 1, wave));
    MPI_Allreduce(MPI_IN_PLACE, norms, (2 + EM_SKETCH) * groups->waves, MPI_DOUBLE, MPI_SUM, groups->all);
    /* The response to a step need not die away, but its change does, as the response to a pulse. */
    const bool holds = em_incident_holds(m->plan->incident);
    for (em_step_norms *n = norms; n < norms + groups->waves; n++)
        n->current = sqrt(holds ? n->change : n->current), n->change = sqrt(n->change);
}

int em_march_step(em_march *m, em_step_norms *norms)
{
    const int b = m->next;
    em_timers_start(m->timers);
    const int status = m->waves > 0 ? solve_step(m, b) : ECHOMOT_OK;
    TRY(m->groups.count > 1 ? em_agree(m->groups.all, status) : status);
    take_norms(m, b, norms);
    em_timers_lap(m->timers, EM_PHASE_SOLVE);
    radiate(m, b);
    return ECHOMOT_OK;
}

int em_march_horizon(const em_march *march)
{
    return march->currents.steps;
}

int em_march_add_scatter(em_march *m, em_local count, const em_global *rwg, em_march_scatter **scatter)
{
    return em_scatter_create(&m->groups, m->plan->partition, m->currents.waves, count, rwg,
                             &m->timers->phase[EM_PHASE_OUTPUT], &m->pool, scatter);
}

void em_march_read(em_march *m, em_march_scatter *scatter, int b, float *coefficients)
{
    em_scatter_read(scatter, &m->currents, b, coefficients);
}

void em_march_replay(em_march *m, em_march_scatter *scatter, int b, const float *coefficients)
{
    em_scatter_write(scatter, &m->currents, b, coefficients);
    for (int wave = 0; wave < m->waves; wave++)
        memset(em_ring_plane(&m->future, b, wave), 0, m->future.stride * sizeof(float));
    m->replaying = true;
    radiate(m, b);
}

void em_march_read_lowpass(em_march *m, em_march_scatter *scatter, float *values)
{
    const em_local_terms *dampers = em_near_local_terms(m->near);
    em_scatter_read(scatter, dampers ? em_local_terms_lowpass(dampers) : NULL, 0, values);
}

void em_march_restore_lowpass(em_march *m, em_march_scatter *scatter, const float *values)
{
    const em_local_terms *dampers = em_near_local_terms(m->near);
    if (dampers)
        em_scatter_write(scatter, em_local_terms_lowpass(dampers), 0, values);
}

int em_march_poles(const em_march *march)
{
    const em_loads *loads = march->plan->method.near.loads;
    return loads ? loads->poles : 0;
}

void em_march_read_pole(em_march *m, em_march_scatter *scatter, int pole, float *values)
{
    em_scatter_read(scatter, em_near_sheet_states(m->near), pole, values);
}

void em_march_restore_pole(em_march *m, em_march_scatter *scatter, int pole, const float *values)
{
    em_scatter_write(scatter, em_near_sheet_states(m->near), pole, values);
}
