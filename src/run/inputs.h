/* What a run is given: its ranks, case, mesh and incident field. They do not change once it has started. */
#ifndef EM_RUN_INPUTS_H
#define EM_RUN_INPUTS_H

#include "incident/sweep.h"
#include "plan/plan.h"

typedef struct {
    MPI_Comm comm; /* the run's own copy of the caller's */
    int rank;
    em_case *spec; /* with its defaults filled in */
    const em_mesh *mesh;
    em_mesh *own_mesh; /* the same mesh if the run loaded or changed it, else NULL */
    uint64_t mesh_checksum;
    bool has_other_triangles; /* a restart replaced the mesh by one that is refined differently */
    em_incident *incident;    /* of the waves that are marched */
    em_sweep sweep;           /* in the case's pool; only rank 0 has its weights */
    int wave_count;
    em_resources resources;
} em_run_inputs;

/** Collective. Resolves the case, and loads its mesh if `mesh` is NULL. Free the inputs even on failure. */
int em_run_inputs_load(MPI_Comm comm, const em_case *draft, const em_mesh *mesh, em_run_inputs *inputs);

/**
 * Collective. If the result at `path` was begun on the plain form of this mesh (see `plain_checksum` in
 * mesh/mesh.h), takes the mesh that it stores instead, so that the run goes on as it began.
 */
int em_run_inputs_follow_mesh(em_run_inputs *inputs, const char *path, uint64_t stored_checksum);

/** Collective. Takes the choice of marched waves from a result that is resumed, which must outlive the
 * inputs. */
int em_run_inputs_follow_sweep(em_run_inputs *inputs, const em_sweep *earlier);

/** Collective. */
void em_run_inputs_free(em_run_inputs *inputs);

#endif
