/* The program's own error message. */
#include "cli.h"

#include <stdarg.h>

static char message[4096];

void cli_set_message(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
}

const char *cli_message(void)
{
    return *message ? message : echomot_error_message();
}

int cli_blame(const char *option, int status)
{
    return status == ECHOMOT_OK ? status : cli_fail(status, "%s: %s", option, echomot_error_message());
}
