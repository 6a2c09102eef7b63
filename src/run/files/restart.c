#include "run/files/restart.h"

static int find_difference(const em_identity *before, const em_case *spec, uint64_t mesh_checksum)
{
    if (before->mesh_checksum != mesh_checksum)
        return em_fail(ECHOMOT_ERR_INPUT, "the mesh differs; see mesh.file, mesh.unit and mesh.max_edge");
    em_case *old = NULL;
    TRY(em_case_parse(before->case_text, &old));
    const int every = old->output.every, status = em_case_compare(old, spec);
    em_case_destroy(&old);
    TRY(status);
    if (every != spec->output.every)
        return em_fail(ECHOMOT_ERR_INPUT, "output.every was %d and is now %d", every, spec->output.every);
    return ECHOMOT_OK;
}

int em_restart_check_inputs(const char *path, const em_identity *before, const em_case *spec,
                            uint64_t mesh_checksum)
{
    const int status = find_difference(before, spec, mesh_checksum);
    return status == ECHOMOT_OK ? status
                                : em_fail(status, "cannot restart from %s: %s", path, em_error_message());
}

int em_restart_check_plan(const char *path, const em_identity *before, uint64_t plan_checksum)
{
    if (before->plan_checksum != plan_checksum)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "cannot restart from %s: the solver's plan (method, tree and orders) differs", path);
    return ECHOMOT_OK;
}
