#include "base/log.h"

#include <stdarg.h>

static FILE *log_stream;

void em_log_to(FILE *stream)
{
    log_stream = stream;
}

FILE *em_log_stream(void)
{
    return log_stream;
}

void em_log(const char *format, ...)
{
    if (!log_stream)
        return;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(log_stream, format, arguments);
    va_end(arguments);
    fputc('\n', log_stream);
    fflush(log_stream);
}
