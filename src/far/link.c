#include "far/link.h"

#include "tree/halo.h"

#include <omp.h>

/* The work is done where the children are; `first` and `end` are the parents of this rank's children. */
struct em_link {
    const em_stage *parents, *children;
    em_global first, end;
    float *up, *down;        /* by octant: [child node][parent node], and its transpose */
    float *coarsen, *sample; /* [parent times][fine], and [2 child times][parent time_order] */
    int fine;                /* the children's time nodes in the parents' interval, and two before it */
    float *collected;        /* [wave][parent][fine][floats] */
    float *raised;           /* [parent][parent times][floats] */
    float *inherited;        /* [wave][parent][parent time_order][floats] */
    float *work, *planes[2];
    em_halo *halo;
};

static size_t floats_per_wave(const em_link *link, int times)
{
    return (size_t)(link->end - link->first) * (size_t)times * (size_t)link->parents->floats;
}

static void fill_octant(const em_link *link, int octant)
{
    const int pc = link->children->level->space_order, pp = link->parents->level->space_order;
    const int nc = link->children->nodes, np = link->parents->nodes;
    double weight[3][EM_MAX_SPACE_ORDER][EM_MAX_SPACE_ORDER] = {{{0}}};
    for (int axis = 0; axis < 3; axis++)
        for (int i = 0; i < pc; i++)
            em_interpolate(link->parents->scheme->in_space, pp, ((octant >> axis & 1) + i / (pc - 1.0)) / 2,
                           0, weight[axis][i]);
    float *up = link->up + (size_t)octant * nc * np, *down = link->down + (size_t)octant * nc * np;
    for (int c = 0; c < nc; c++)
        for (int p = 0; p < np; p++)
            up[c * np + p] = down[p * nc + c] =
                (float)(weight[0][c / (pc * pc)][p / (pp * pp)] * weight[1][c / pc % pc][p / pp % pp] *
                        weight[2][c % pc][p % pp]);
}

static int build(em_link *link, em_global **needed)
{
    const em_stage *parents = link->parents, *children = link->children;
    const em_cell *cells = children->tree->level[children->depth].cells;
    em_pool *pool = parents->pool;
    if (children->end > children->first) {
        link->first = cells[children->first].parent;
        link->end = cells[children->end - 1].parent + 1;
    }
    TRY(EM_ALLOC(pool, *needed, link->end - link->first));
    for (em_global parent = link->first; parent < link->end; parent++)
        (*needed)[parent - link->first] = parent;
    TRY(EM_ALLOC(pool, link->up, 8 * children->nodes * parents->nodes));
    TRY(EM_ALLOC(pool, link->down, 8 * children->nodes * parents->nodes));
#pragma omp parallel for
    for (int octant = 0; octant < 8; octant++)
        fill_octant(link, octant);

    const int order = parents->level->time_order, both = 2 * children->times;
    link->fine = both + 2;
    TRY(EM_ALLOC(pool, link->coarsen, parents->times * link->fine));
    TRY(EM_ALLOC(pool, link->sample, both * order));
    em_coarsening_filter(order, both, link->coarsen);
    em_sampling_filter(order, both, (const double[3]){1, 0, 0}, link->sample);
    TRY(EM_ALLOC(pool, link->collected, floats_per_wave(link, link->fine) * (size_t)parents->waves));
    TRY(EM_ALLOC(pool, link->raised, floats_per_wave(link, parents->times)));
    TRY(EM_ALLOC(pool, link->inherited, floats_per_wave(link, order) * (size_t)parents->waves));
    return EM_ALLOC(pool, link->work,
                    (size_t)parents->threads * (size_t)children->times * (size_t)parents->floats);
}

int em_link_create(const em_stage *parents, const em_stage *children, em_link **link)
{
    TRY(em_agree(parents->comm, EM_ALLOC(parents->pool, *link, 1)));
    em_link *made = *link;
    *made = (em_link){.parents = parents, .children = children};
    em_global *needed = NULL;
    TRY(em_agree(parents->comm, build(made, &needed)));
    return em_halo_create(parents->comm, parents->partition->cell_start[parents->depth], needed,
                          made->end - made->first,
                          (size_t)parents->level->time_order * (size_t)parents->floats,
                          &parents->timers->phase[EM_PHASE_DOWNWARD], parents->pool, &made->halo);
}

void em_link_reset(em_link *link)
{
    const size_t bytes = (size_t)link->parents->waves * sizeof(float);
    memset(link->collected, 0, floats_per_wave(link, link->fine) * bytes);
    memset(link->inherited, 0, floats_per_wave(link, link->parents->level->time_order) * bytes);
}

static em_range children_here(const em_link *link, em_global parent)
{
    const em_cell *cell = &link->parents->tree->level[link->parents->depth].cells[parent];
    return (em_range){em_max(cell->first_child, link->children->first),
                      em_min(cell->first_child + cell->children, link->children->end)};
}

static size_t octant_start(const em_link *link, em_global child)
{
    const int32_t *at = link->children->tree->level[link->children->depth].cells[child].at;
    const int octant = (at[0] & 1) | (at[1] & 1) << 1 | (at[2] & 1) << 2;
    return (size_t)octant * (size_t)link->children->nodes * (size_t)link->parents->nodes;
}

static float *of_parent(const em_link *link, float *array, int times, int wave, em_global parent)
{
    return array + (size_t)wave * floats_per_wave(link, times) +
           (size_t)(parent - link->first) * (size_t)times * (size_t)link->parents->floats;
}

void em_link_collect(em_link *link, int wave, int half)
{
    const em_stage *s = link->children;
    const size_t nc = (size_t)s->nodes, np = (size_t)link->parents->nodes;
#pragma omp parallel for schedule(guided) num_threads(s->threads)
    for (em_global parent = link->first; parent < link->end; parent++) {
        float *to = of_parent(link, link->collected, link->fine, wave, parent) +
                    (size_t)(2 + half * s->times) * EM_MOMENTS * np;
        const em_range children = children_here(link, parent);
        for (em_global child = children.first; child < children.end; child++)
            s->multiply(s->times * EM_MOMENTS, (int)np, (int)nc,
                        (em_matrix){s->moments + (size_t)(child - s->first) * em_stage_cell_floats(s), nc},
                        (em_matrix){link->up + octant_start(link, child), np}, (em_matrix){to, np},
                        child > children.first);
    }
    em_timers_lap(s->timers, EM_PHASE_UPWARD);
}

void em_link_raise(em_link *link, int wave)
{
    const em_stage *s = link->parents;
    const size_t floats = (size_t)s->floats;
#pragma omp parallel for num_threads(s->threads)
    for (em_global parent = link->first; parent < link->end; parent++) {
        float *collected = of_parent(link, link->collected, link->fine, wave, parent);
        s->multiply(s->times, s->floats, link->fine, (em_matrix){link->coarsen, (size_t)link->fine},
                    (em_matrix){collected, floats},
                    (em_matrix){of_parent(link, link->raised, s->times, 0, parent), floats}, false);
        memcpy(collected, collected + (size_t)(link->fine - 2) * floats, 2 * floats * sizeof *collected);
    }
    em_timers_lap(s->timers, EM_PHASE_UPWARD);
    const int width = s->times * s->floats;
    em_halo_add_begin(link->halo, (em_halo_view){&link->raised, 1, width},
                      (em_halo_view){&s->moments, 1, width});
    em_halo_end(link->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
}

void em_link_lower(em_link *link, int wave, float *locals)
{
    const int order = link->parents->level->time_order, width = order * link->parents->floats;
    link->planes[0] = locals;
    link->planes[1] = of_parent(link, link->inherited, order, wave, link->first);
    em_halo_fetch_begin(link->halo, (em_halo_view){link->planes, 1, width},
                        (em_halo_view){link->planes + 1, 1, width});
    em_timers_lap(link->parents->timers, EM_PHASE_EXCHANGE);
}

void em_link_hand_down(em_link *link, int wave, int half)
{
    const em_stage *s = link->children;
    const int order = link->parents->level->time_order;
    const size_t nc = (size_t)s->nodes, np = (size_t)link->parents->nodes, floats = EM_MOMENTS * np;
    em_halo_end(link->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
#pragma omp parallel for schedule(guided) num_threads(s->threads)
    for (em_global parent = link->first; parent < link->end; parent++) {
        const em_range children = children_here(link, parent);
        float *sampled = link->work + (size_t)omp_get_thread_num() * (size_t)s->times * floats;
        s->multiply(s->times, (int)floats, order,
                    (em_matrix){link->sample + (size_t)half * s->times * order, (size_t)order},
                    (em_matrix){of_parent(link, link->inherited, order, wave, parent), floats},
                    (em_matrix){sampled, floats}, false);
        for (em_global child = children.first; child < children.end; child++)
            s->multiply(s->times * EM_MOMENTS, (int)nc, (int)np, (em_matrix){sampled, np},
                        (em_matrix){link->down + octant_start(link, child), nc},
                        (em_matrix){s->arrivals + (size_t)(child - s->first) * em_stage_cell_floats(s), nc},
                        true);
    }
    em_timers_lap(s->timers, EM_PHASE_DOWNWARD);
}
