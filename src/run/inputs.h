/* What a run is given: its ranks, case, mesh and incident field. They do not change once they are loaded. */
#ifndef EM_RUN_INPUTS_H
#define EM_RUN_INPUTS_H

#include "plan/plan.h"

typedef struct {
    MPI_Comm comm; /* the run's own copy of the caller's */
    int rank;
    em_case *spec; /* with its defaults filled in */
    const em_mesh *mesh;
    em_mesh *own_mesh; /* the same mesh if the run loaded it, else NULL */
    uint64_t mesh_checksum;
    em_incident *incident;
    int wave_count;
    em_resources resources;
} em_run_inputs;

/** Collective. Resolves the case, and loads its mesh if `mesh` is NULL. Free the inputs even on failure. */
int em_run_inputs_load(MPI_Comm comm, const em_case *draft, const em_mesh *mesh, em_run_inputs *inputs);

/** Collective. */
void em_run_inputs_free(em_run_inputs *inputs);

#endif
