#include "store/identity.h"

#include "base/hash.h"

uint64_t em_mesh_checksum(const em_mesh *mesh)
{
    uint64_t hash = EM_HASH_START;
    for (em_global v = 0; v < mesh->vertex_count; v++)
        for (int k = 0; k < 3; k++) {
            const union {
                double value;
                uint64_t bits;
            } coordinate = {mesh->vertices[v].at[k]};
            hash = em_hash_number(hash, coordinate.bits);
        }
    for (em_global t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            hash = em_hash_number(hash, (uint64_t)mesh->triangles[t][k]);
    for (em_global f = 0; f < mesh->rwg_count; f++)
        hash =
            em_hash_number(em_hash_number(hash, (uint64_t)mesh->rwg[f].plus), (uint64_t)mesh->rwg[f].minus);
    return hash;
}

int em_identity_define(em_h5 *file, const em_identity *identity)
{
    TRY(em_h5_define_text(file, "/case", identity->case_text));
    TRY(em_h5_define_attribute(file, "mesh_checksum", EM_H5_HASH, &identity->mesh_checksum));
    return em_h5_define_attribute(file, "plan_checksum", EM_H5_HASH, &identity->plan_checksum);
}

int em_identity_read(em_h5 *file, em_pool *pool, em_identity *identity)
{
    TRY(em_h5_read_text(file, "/case", pool, &identity->case_text));
    TRY(em_h5_read_attribute(file, "mesh_checksum", EM_H5_HASH, &identity->mesh_checksum));
    return em_h5_read_attribute(file, "plan_checksum", EM_H5_HASH, &identity->plan_checksum);
}
