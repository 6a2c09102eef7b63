#include "store/identity.h"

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
