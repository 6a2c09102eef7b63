#include "far/stage.h"

#include <omp.h>

em_stage em_stage_shared(MPI_Comm comm, const em_partition *partition, const em_far_scheme *scheme, int waves,
                         em_timers *timers, em_pool *pool)
{
    return (em_stage){.comm = comm,
                      .partition = partition,
                      .tree = partition->rows->tree,
                      .scheme = scheme,
                      .multiply = EM_ISA_PICK(em_multiply, em_cpu_isa()),
                      .timers = timers,
                      .pool = pool,
                      .waves = waves,
                      .threads = omp_get_max_threads()};
}

int em_stage_init(em_stage *stage, const em_stage *shared, int depth)
{
    int rank;
    MPI_Comm_rank(shared->comm, &rank);
    *stage = *shared;
    stage->depth = depth;
    stage->level = &shared->scheme->level[depth];
    stage->first = shared->partition->cell_start[depth][rank];
    stage->end = shared->partition->cell_start[depth][rank + 1];
    stage->times = em_level_times(stage->level);
    stage->nodes = em_level_nodes(stage->level);
    stage->moment_count = em_scheme_moments(stage->scheme);
    stage->floats = stage->moment_count * stage->nodes;
    stage->local_floats = em_scheme_locals(stage->scheme) * stage->nodes;
    const size_t floats = (size_t)(stage->end - stage->first) * em_stage_cell_floats(stage);
    TRY(EM_ALLOC(stage->pool, stage->moments, floats));
    return EM_ALLOC(stage->pool, stage->arrivals, floats);
}

em_footprint em_stage_footprint(const em_stage_size *size)
{
    const double floats = size->cells * em_level_times(size->level) * em_scheme_moments(size->scheme) *
                          em_level_nodes(size->level);
    return (em_footprint){.shared = 2 * sizeof(float) * floats};
}
