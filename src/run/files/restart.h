/* Whether a result or a checkpoint belongs to this run, so that it may be resumed. Not collective. */
#ifndef EM_RUN_RESTART_H
#define EM_RUN_RESTART_H

#include "case/case.h"
#include "store/identity.h"

/** Refuses a file of another case or mesh, and names the difference. `before` was read from `path`. */
int em_restart_check_inputs(const char *path, const em_identity *before, const em_case *spec,
                            uint64_t mesh_checksum);

/** Refuses a file of another plan. */
int em_restart_check_plan(const char *path, const em_identity *before, uint64_t plan_checksum);

#endif
