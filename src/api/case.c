/* The public functions for cases. */
#include "case/case.h"

int echomot_case_create(echomot_case **spec)
{
    return spec ? em_case_create(spec) : em_fail(ECHOMOT_ERR_INPUT, "echomot_case_create: spec is NULL");
}

int echomot_case_read(MPI_Comm comm, const char *path, echomot_case **spec)
{
    if (!path || !spec)
        return em_fail(ECHOMOT_ERR_INPUT, "echomot_case_read: an argument is NULL");
    return em_case_read(comm, path, spec);
}

int echomot_case_set(echomot_case *spec, const char *key, const char *value)
{
    if (!spec || !key)
        return em_fail(ECHOMOT_ERR_INPUT, "echomot_case_set: spec or key is NULL");
    return em_case_set(spec, key, value ? value : "");
}

void echomot_case_destroy(echomot_case **spec)
{
    if (spec)
        em_case_destroy(spec);
}
