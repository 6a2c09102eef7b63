#include "far/far.h"

#include "far/leaves.h"
#include "far/locals.h"
#include "far/m2l.h"
#include "far/m2m_l2l.h"
#include "far/top/grid.h"
#include "far/top/lean.h"
#include "far/top/top.h"

typedef struct {
    em_stage stage;
    em_leaves *leaves; /* or NULL */
    em_m2l *m2l;
    em_m2m_l2l *m2m_l2l; /* to the level above */
    em_locals locals;
} level;

struct em_far {
    em_pool pool;
    int depth;
    level level[EM_MAX_DEPTH + 1];
    em_top *top; /* one of these two forms is NULL */
    em_lean_top *lean_top;
};

static int allocate_level(level *l, const em_stage *shared, int depth)
{
    TRY(em_stage_init(&l->stage, shared, depth));
    return em_locals_init(&l->locals, &l->stage);
}

static int create_top(em_far *far, const em_stage *stage)
{
    return stage->scheme->lean_top ? em_lean_top_create(stage, &far->lean_top)
                                   : em_top_create(stage, &far->top);
}

static int build(em_far *far, const em_stage *shared)
{
    for (int depth = 1; depth <= far->depth; depth++) {
        level *l = &far->level[depth];
        TRY(em_agree(shared->comm, allocate_level(l, shared, depth)));
        TRY(depth == 1 ? create_top(far, &l->stage)
                       : em_m2m_l2l_create(&l[-1].stage, &l->stage, &l->m2m_l2l));
        TRY(em_m2l_create(&l->stage, &l->m2l));
        TRY(em_leaves_create(&l->stage, &l->leaves));
    }
    return ECHOMOT_OK;
}

em_footprint em_far_level_footprint(const em_far_level *parent, const em_stage_size *size)
{
    em_footprint f = em_footprint_sum(em_stage_footprint(size), em_locals_footprint(size));
    if (parent)
        f = em_footprint_sum(f, em_m2m_l2l_footprint(parent, size));
    return em_footprint_sum(f, em_footprint_sum(em_m2l_footprint(size), em_leaves_footprint(size)));
}

int em_far_create(MPI_Comm comm, const em_partition *partition, const em_far_scheme *scheme, int waves,
                  em_timers *timers, em_far **far)
{
    int status = em_agree(comm, EM_CREATE(*far, .depth = partition->rows->tree->depth));
    if (status == ECHOMOT_OK) {
        const em_stage shared = em_stage_shared(comm, partition, scheme, waves, timers, &(*far)->pool);
        status = build(*far, &shared);
    }
    if (status != ECHOMOT_OK)
        em_far_destroy(far);
    return status;
}

void em_far_destroy(em_far **far)
{
    if (!*far)
        return;
    em_top_destroy(&(*far)->top);
    em_lean_top_destroy(&(*far)->lean_top);
    EM_DESTROY(*far);
}

void em_far_reset(em_far *far)
{
    for (int depth = 1; depth <= far->depth; depth++) {
        const level *l = &far->level[depth];
        em_locals_reset(&l->locals);
        em_m2l_reset(l->m2l);
        if (depth > 1)
            em_m2m_l2l_reset(l->m2m_l2l);
        else if (far->lean_top)
            em_lean_top_reset(far->lean_top);
        else
            em_top_reset(far->top);
    }
}

int em_far_reach(const em_octree *tree, const em_far_scheme *scheme)
{
    for (int depth = 1; depth <= tree->depth; depth++)
        for (em_global c = 0; c < tree->level[depth].count; c++)
            if (tree->level[depth].cells[c].own_end > tree->level[depth].cells[c].first)
                return scheme->level[depth].steps + scheme->true_difference;
    return 0;
}

int em_far_span(const em_far_scheme *scheme, int top, int depth, int64_t diameter2)
{
    /*
     * The longest delay is at the top level, and is at least 3.5 widths, the span of the kernel between
     * neighbours. The filters in time add at most one interval in the upward pass, one in the downward pass,
     * and a few nodes on each level.
     */
    const em_far_level *level = scheme->level;
    double steps =
        fmax(sqrt((double)diameter2), 3.5) * level[top].width / scheme->cfie.step + 2.0 * level[top].steps;
    for (int d = top; d <= depth; d++)
        steps += (3 + level[d].smoothing + 2 * scheme->curl_at_test) * em_level_tau(&level[d], 1);
    return (int)fmin(ceil(steps) + 2 + scheme->true_difference, 1e9);
}

int em_far_horizon(const em_octree *tree, const em_far_scheme *scheme)
{
    return tree->depth == 0 ? 0 : em_far_span(scheme, 1, tree->depth, em_level_diameter2(&tree->level[1]));
}

static void pass_up(em_far *far, int depth, int end, int wave, const em_ring *currents)
{
    level *l = &far->level[depth];
    const em_stage *s = &l->stage;
    const int interval = end / s->level->steps - 1;
#pragma omp parallel for num_threads(s->threads)
    for (em_local c = 0; c < s->end - s->first; c++)
        memset(s->moments + (size_t)c * em_stage_cell_floats(s), 0, em_stage_cell_floats(s) * sizeof(float));
    em_timers_lap(s->timers, EM_PHASE_UPWARD);
    if (l->leaves)
        em_leaves_p2m(l->leaves, currents, wave, end);
    if (depth < far->depth)
        em_m2m_finish(l[1].m2m_l2l, wave);
    em_m2l_send(l->m2l, wave, interval);
    if (depth > 1)
        em_m2m_collect(l->m2m_l2l, wave, interval % 2);
}

static void pass_down(em_far *far, int depth, int end, int wave, const em_ring *future)
{
    level *l = &far->level[depth];
    const em_stage *s = &l->stage;
    const int interval = end / s->level->steps - 1;
    em_m2l_receive(l->m2l, wave, interval);
    if (depth == 1 && far->lean_top)
        em_lean_top_apply(far->lean_top, wave, interval);
    else if (depth == 1)
        em_top_apply(far->top, wave, interval);
    float *locals = em_locals_advance(&l->locals, wave);
    if (depth > 1)
        em_l2l_apply(l->m2m_l2l, wave, (interval + 1) % 2, locals);
    if (depth < far->depth)
        em_l2l_begin(l[1].m2m_l2l, wave, locals);
    if (l->leaves)
        em_leaves_l2p(l->leaves, locals, future, wave, end);
}

void em_far_advance(em_far *far, int b, int waves, const em_ring *currents, const em_ring *future)
{
    int highest = far->depth + 1; /* the highest level whose interval ends here */
    while (highest > 1 && (b + 1) % far->level[highest - 1].stage.level->steps == 0)
        highest--;
    for (int wave = 0; wave < waves; wave++) {
        for (int depth = far->depth; depth >= highest; depth--)
            pass_up(far, depth, b + 1, wave, currents);
        for (int depth = highest; depth <= far->depth; depth++)
            pass_down(far, depth, b + 1, wave, future);
    }
}
