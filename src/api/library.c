/* The public functions that belong to no object. */
#include "api/checks.h"
#include "base/log.h"
#include "base/numbers.h"
#include "case/case.h"
#include "run/host/signals.h"

#include <stdlib.h>
#include <string.h>

const char *echomot_error_message(void)
{
    return em_error_message();
}

const char *echomot_version(void)
{
    return ECHOMOT_VERSION;
}

void echomot_set_log(FILE *stream)
{
    em_log_to(stream);
}

int echomot_parse_number(const char *text, double *value)
{
    TRY(em_check_given(text && value, __func__));
    return em_parse_number(text, value);
}

int echomot_parse_unit(const char *text, double *metres)
{
    TRY(em_check_given(text && metres, __func__));
    return em_case_parse_unit(text, metres);
}

int echomot_parse_list(const char *text, double **values, int *count)
{
    TRY(em_check_given(text && values && count, __func__));
    em_pool pool = {0};
    double *list = NULL;
    int status = em_parse_list(&pool, text, &list, count);
    *values = status == ECHOMOT_OK ? malloc(*count * sizeof *list) : NULL;
    if (*values)
        memcpy(*values, list, *count * sizeof *list);
    else if (status == ECHOMOT_OK)
        status = em_fail(ECHOMOT_ERR_MEMORY, "out of memory");
    em_pool_free(&pool);
    return status;
}

void echomot_catch_signals(int on)
{
    em_signals_catch(on != 0);
}
