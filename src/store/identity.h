/* What ties a result and its checkpoint to their case, mesh and plan. */
#ifndef EM_IDENTITY_H
#define EM_IDENTITY_H

#include "mesh/mesh.h"
#include "store/h5/h5.h"

/** All that a current depends on. A result and its checkpoint each hold a copy. */
typedef struct {
    char *case_text;
    uint64_t mesh_checksum, plan_checksum;
} em_identity;

int em_identity_define(em_h5 *file, const em_identity *identity);
int em_identity_read(em_h5 *file, em_pool *pool, em_identity *identity);

#endif
