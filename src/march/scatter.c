#include "march/scatter.h"

#include "base/sort.h"
#include "tree/halo.h"

struct em_march_scatter {
    const em_wave_groups *groups;
    em_halo **halos; /* by the group that owns the rows */
    em_local count;
    em_local *listed;       /* for each of the caller's functions, its index in the halos' sorted list */
    float **owned, **lists; /* the planes of this group's waves, and of all the block's */
};

static int allocate(em_march_scatter *s, const em_partition *partition, int group_waves, const em_global *rwg,
                    em_pool *pool, em_global **rows)
{
    const em_global *row_of_rwg = partition->rows->row_of_rwg;
    const size_t waves = (size_t)group_waves * (size_t)s->groups->count;
    float *values;
    TRY(EM_ALLOC(pool, s->halos, s->groups->count));
    TRY(EM_ALLOC(pool, s->listed, s->count));
    TRY(EM_ALLOC(pool, s->owned, group_waves));
    TRY(EM_ALLOC(pool, s->lists, waves));
    TRY(EM_ALLOC(pool, values, waves * (size_t)s->count));
    for (size_t wave = 0; wave < waves; wave++)
        s->lists[wave] = values + wave * (size_t)s->count;
    TRY(EM_ALLOC(pool, *rows, s->count));
    for (em_local i = 0; i < s->count; i++)
        (*rows)[i] = row_of_rwg[rwg[i]];
    em_sort_unique(*rows, (size_t)s->count);
    for (em_local i = 0; i < s->count; i++)
        s->listed[i] = em_lower_bound(*rows, s->count, row_of_rwg[rwg[i]]);
    return ECHOMOT_OK;
}

int em_scatter_create(const em_wave_groups *groups, const em_partition *partition, int group_waves,
                      em_local count, const em_global *rwg, em_phase_cost *cost, em_pool *pool,
                      em_march_scatter **scatter)
{
    const int size = partition->ranks, ranks = size * groups->count;
    em_global *rows = NULL, *start = NULL;
    TRY(em_agree(groups->all, EM_ALLOC(pool, *scatter, 1)));
    **scatter = (em_march_scatter){.groups = groups, .count = count};
    TRY(em_agree(groups->all, allocate(*scatter, partition, group_waves, rwg, pool, &rows)));
    TRY(em_agree(groups->all, EM_ALLOC(pool, start, ranks + 1)));
    for (int group = 0; group < groups->count; group++) {
        for (int rank = 0; rank <= ranks; rank++)
            start[rank] = partition->row_start[em_max(0, em_min(size, rank - group * size))];
        TRY(em_halo_create(groups->all, start, rows, count, (size_t)group_waves, cost, pool,
                           &(*scatter)->halos[group]));
    }
    em_pool_release(pool, start);
    em_pool_release(pool, rows);
    return ECHOMOT_OK;
}

/* Two ranks meet in one halo only for each direction, so all the halos' exchanges can be under way at once.
 */
static void exchange(const em_march_scatter *s, const em_ring *ring, int b, bool to_owners)
{
    for (int wave = 0; wave < em_group_waves(s->groups, s->groups->index).count; wave++) {
        s->owned[wave] = em_ring_plane(ring, b, wave);
        if (to_owners)
            memset(s->owned[wave], 0, ring->stride * sizeof(float));
    }
    for (int group = 0; group < s->groups->count; group++) {
        const em_share waves = em_group_waves(s->groups, group);
        const em_halo_view listed = {s->lists + waves.first, waves.count, 1};
        /* In another group's halo this rank owns nothing. */
        const em_halo_view owned = {group == s->groups->index ? s->owned : listed.plane, waves.count, 1};
        if (waves.count > 0 && to_owners)
            em_halo_add_begin(s->halos[group], listed, owned);
        else if (waves.count > 0)
            em_halo_fetch_begin(s->halos[group], owned, listed);
    }
    for (int group = 0; group < s->groups->count; group++)
        em_halo_end(s->halos[group]);
}

void em_scatter_read(em_march_scatter *s, const em_ring *ring, int b, float *values)
{
    if (!ring || b < 0) {
        memset(values, 0, (size_t)s->groups->waves * (size_t)s->count * sizeof *values);
        return;
    }
    exchange(s, ring, b, false);
    for (int wave = 0; wave < s->groups->waves; wave++, values += s->count)
#pragma omp parallel for if (s->count > 20000)
        for (em_local i = 0; i < s->count; i++)
            values[i] = s->lists[wave][s->listed[i]];
}

void em_scatter_write(em_march_scatter *s, const em_ring *ring, int b, const float *values)
{
    for (int wave = 0; wave < s->groups->waves; wave++, values += s->count)
        for (em_local i = 0; i < s->count; i++)
            s->lists[wave][s->listed[i]] = values[i];
    exchange(s, ring, b, true);
}
