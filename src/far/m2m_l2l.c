#include "far/m2m_l2l.h"

#include "tree/halo.h"

#include <omp.h>

/* Both run on the rank that owns the children. [first, end) are the parents of this rank's cells. */
struct em_m2m_l2l {
    const em_stage *parents, *children;
    em_global first, end;
    float *up, *down;        /* by octant: [child node][parent node], and its transpose */
    float *coarsen, *sample; /* [parent times][fine], and [2 child times][parent time_order] */
    int fine;                /* the children's time nodes in the parents' interval, and two before it */
    float *collected;        /* [wave][parent][fine][floats] */
    float *raised;           /* [parent][parent times][floats] */
    float *inherited;        /* [wave][parent][parent time_order][local_floats] */
    float *work, *planes[2];
    em_halo *halo;
};

static size_t floats_per_wave(const em_m2m_l2l *op, int times)
{
    return (size_t)(op->end - op->first) * (size_t)times * (size_t)op->parents->floats;
}

static size_t inherited_floats(const em_m2m_l2l *op)
{
    return (size_t)op->parents->level->time_order * (size_t)op->parents->local_floats;
}

static float *inherited_by(const em_m2m_l2l *op, int wave, em_global parent)
{
    return op->inherited + ((size_t)wave * (size_t)(op->end - op->first) + (size_t)(parent - op->first)) *
                               inherited_floats(op);
}

static void fill_octant(const em_m2m_l2l *op, int octant)
{
    const int pc = op->children->level->space_order, pp = op->parents->level->space_order;
    const int nc = op->children->nodes, np = op->parents->nodes;
    double weight[3][EM_MAX_SPACE_ORDER][EM_MAX_SPACE_ORDER] = {{{0}}};
    for (int axis = 0; axis < 3; axis++)
        for (int i = 0; i < pc; i++)
            em_interpolate(op->parents->scheme->in_space, pp, ((octant >> axis & 1) + i / (pc - 1.0)) / 2, 0,
                           weight[axis][i]);
    float *up = op->up + (size_t)octant * nc * np, *down = op->down + (size_t)octant * nc * np;
    for (int c = 0; c < nc; c++)
        for (int p = 0; p < np; p++)
            up[c * np + p] = down[p * nc + c] =
                (float)(weight[0][c / (pc * pc)][p / (pp * pp)] * weight[1][c / pc % pc][p / pp % pp] *
                        weight[2][c % pc][p % pp]);
}

static int build(em_m2m_l2l *op, em_global **needed)
{
    const em_stage *parents = op->parents, *children = op->children;
    const em_cell *cells = children->tree->level[children->depth].cells;
    em_pool *pool = parents->pool;
    if (children->end > children->first) {
        op->first = cells[children->first].parent;
        op->end = cells[children->end - 1].parent + 1;
    }
    TRY(EM_ALLOC(pool, *needed, op->end - op->first));
    for (em_global parent = op->first; parent < op->end; parent++)
        (*needed)[parent - op->first] = parent;
    TRY(EM_ALLOC(pool, op->up, 8 * children->nodes * parents->nodes));
    TRY(EM_ALLOC(pool, op->down, 8 * children->nodes * parents->nodes));
#pragma omp parallel for
    for (int octant = 0; octant < 8; octant++)
        fill_octant(op, octant);

    const int order = parents->level->time_order, both = 2 * children->times;
    op->fine = both + 2;
    TRY(EM_ALLOC(pool, op->coarsen, parents->times * op->fine));
    TRY(EM_ALLOC(pool, op->sample, both * order));
    em_coarsening_filter(order, both, op->coarsen);
    em_sampling_filter(order, both, (const double[3]){1, 0, 0}, op->sample);
    TRY(EM_ALLOC(pool, op->collected, floats_per_wave(op, op->fine) * (size_t)parents->waves));
    TRY(EM_ALLOC(pool, op->raised, floats_per_wave(op, parents->times)));
    TRY(EM_ALLOC(pool, op->inherited,
                 inherited_floats(op) * (size_t)(op->end - op->first) * (size_t)parents->waves));
    return EM_ALLOC(pool, op->work,
                    (size_t)parents->threads * (size_t)children->times * (size_t)parents->local_floats);
}

em_footprint em_m2m_l2l_footprint(const em_far_level *parent, const em_stage_size *children)
{
    const double up = 8.0 * em_level_nodes(children->level) * em_level_nodes(parent);
    const double nodes = children->parents * em_level_nodes(parent);
    const int moments = em_scheme_moments(children->scheme), locals = em_scheme_locals(children->scheme);
    const int fine = 2 * em_level_times(children->level) + 2;
    return (em_footprint){.shared = sizeof(float) * (2 * up + nodes * moments * em_level_times(parent)),
                          .wave = sizeof(float) * nodes * (moments * fine + locals * parent->time_order)};
}

int em_m2m_l2l_create(const em_stage *parents, const em_stage *children, em_m2m_l2l **op)
{
    TRY(em_agree(parents->comm, EM_ALLOC(parents->pool, *op, 1)));
    em_m2m_l2l *made = *op;
    *made = (em_m2m_l2l){.parents = parents, .children = children};
    em_global *needed = NULL;
    TRY(em_agree(parents->comm, build(made, &needed)));
    return em_halo_create(parents->comm, parents->partition->cell_start[parents->depth], needed,
                          made->end - made->first, inherited_floats(made),
                          &parents->timers->phase[EM_PHASE_DOWNWARD], parents->pool, &made->halo);
}

void em_m2m_l2l_reset(em_m2m_l2l *op)
{
    const size_t bytes = (size_t)op->parents->waves * sizeof(float);
    memset(op->collected, 0, floats_per_wave(op, op->fine) * bytes);
    memset(op->inherited, 0, inherited_floats(op) * (size_t)(op->end - op->first) * bytes);
}

static em_range children_here(const em_m2m_l2l *op, em_global parent)
{
    const em_cell *cell = &op->parents->tree->level[op->parents->depth].cells[parent];
    return (em_range){em_max(cell->first_child, op->children->first),
                      em_min(cell->first_child + cell->children, op->children->end)};
}

static size_t octant_start(const em_m2m_l2l *op, em_global child)
{
    const int32_t *at = op->children->tree->level[op->children->depth].cells[child].at;
    const int octant = (at[0] & 1) | (at[1] & 1) << 1 | (at[2] & 1) << 2;
    return (size_t)octant * (size_t)op->children->nodes * (size_t)op->parents->nodes;
}

static float *of_parent(const em_m2m_l2l *op, float *array, int times, int wave, em_global parent)
{
    return array + (size_t)wave * floats_per_wave(op, times) +
           (size_t)(parent - op->first) * (size_t)times * (size_t)op->parents->floats;
}

void em_m2m_collect(em_m2m_l2l *op, int wave, int half)
{
    const em_stage *s = op->children;
    const size_t nc = (size_t)s->nodes, np = (size_t)op->parents->nodes;
#pragma omp parallel for schedule(guided) num_threads(s->threads)
    for (em_global parent = op->first; parent < op->end; parent++) {
        float *to = of_parent(op, op->collected, op->fine, wave, parent) +
                    (size_t)(2 + half * s->times) * (size_t)op->parents->floats;
        const em_range children = children_here(op, parent);
        for (em_global child = children.first; child < children.end; child++)
            s->multiply(s->times * s->moment_count, (int)np, (int)nc,
                        (em_matrix){s->moments + (size_t)(child - s->first) * em_stage_cell_floats(s), nc},
                        (em_matrix){op->up + octant_start(op, child), np}, (em_matrix){to, np},
                        child > children.first);
    }
    em_timers_lap(s->timers, EM_PHASE_UPWARD);
}

void em_m2m_finish(em_m2m_l2l *op, int wave)
{
    const em_stage *s = op->parents;
    const size_t floats = (size_t)s->floats;
#pragma omp parallel for num_threads(s->threads)
    for (em_global parent = op->first; parent < op->end; parent++) {
        float *collected = of_parent(op, op->collected, op->fine, wave, parent);
        s->multiply(s->times, s->floats, op->fine, (em_matrix){op->coarsen, (size_t)op->fine},
                    (em_matrix){collected, floats},
                    (em_matrix){of_parent(op, op->raised, s->times, 0, parent), floats}, false);
        memcpy(collected, collected + (size_t)(op->fine - 2) * floats, 2 * floats * sizeof *collected);
    }
    em_timers_lap(s->timers, EM_PHASE_UPWARD);
    const int width = s->times * s->floats;
    em_halo_add_begin(op->halo, (em_halo_view){&op->raised, 1, width}, (em_halo_view){&s->moments, 1, width});
    em_halo_end(op->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
}

void em_l2l_begin(em_m2m_l2l *op, int wave, float *locals)
{
    const int width = (int)inherited_floats(op);
    op->planes[0] = locals;
    op->planes[1] = inherited_by(op, wave, op->first);
    em_halo_fetch_begin(op->halo, (em_halo_view){op->planes, 1, width},
                        (em_halo_view){op->planes + 1, 1, width});
    em_timers_lap(op->parents->timers, EM_PHASE_EXCHANGE);
}

void em_l2l_apply(em_m2m_l2l *op, int wave, int half, float *locals)
{
    const em_stage *s = op->children;
    const int order = op->parents->level->time_order;
    const size_t nc = (size_t)s->nodes, np = (size_t)op->parents->nodes,
                 floats = (size_t)op->parents->local_floats;
    em_halo_end(op->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
#pragma omp parallel for schedule(guided) num_threads(s->threads)
    for (em_global parent = op->first; parent < op->end; parent++) {
        const em_range children = children_here(op, parent);
        float *sampled = op->work + (size_t)omp_get_thread_num() * (size_t)s->times * floats;
        s->multiply(s->times, (int)floats, order,
                    (em_matrix){op->sample + (size_t)half * s->times * order, (size_t)order},
                    (em_matrix){inherited_by(op, wave, parent), floats}, (em_matrix){sampled, floats}, false);
        for (em_global child = children.first; child < children.end; child++)
            s->multiply(s->times * em_scheme_locals(s->scheme), (int)nc, (int)np, (em_matrix){sampled, np},
                        (em_matrix){op->down + octant_start(op, child), nc},
                        (em_matrix){locals + ((size_t)(child - s->first) * (size_t)s->level->time_order + 1) *
                                                 (size_t)s->local_floats,
                                    nc},
                        true);
    }
    em_timers_lap(s->timers, EM_PHASE_DOWNWARD);
}
