/* The public functions for cases. */
#include "case/case.h"

#include "api/checks.h"

int echomot_case_create(echomot_case **spec)
{
    TRY(em_check_given(spec, __func__));
    return em_case_create(spec);
}

int echomot_case_read(MPI_Comm comm, const char *path, echomot_case **spec)
{
    if (spec)
        *spec = NULL;
    TRY(em_check_collective(comm, path && spec, __func__));
    return em_case_read(comm, path, spec);
}

int echomot_case_set(echomot_case *spec, const char *key, const char *value)
{
    TRY(em_check_given(spec && key, __func__));
    return em_case_set(spec, key, value ? value : "");
}

void echomot_case_destroy(echomot_case **spec)
{
    if (spec)
        em_case_destroy(spec);
}
