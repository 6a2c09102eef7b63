#include "case_input.h"

#include <string.h>

int case_input_read(const cli_arguments *arguments, echomot_case **spec)
{
    CLI_TRY(echomot_case_read(MPI_COMM_WORLD, arguments->operands[0], spec));
    const char *setting;
    for (int n = 0; (setting = cli_nth_value(arguments, "--set", n)); n++) {
        const char *equals = strchr(setting, '=');
        char key[256];
        if (!equals)
            return cli_fail(ECHOMOT_ERR_INPUT, "--set needs section.key=value, not '%s'", setting);
        snprintf(key, sizeof key, "%.*s", (int)(equals - setting), setting);
        CLI_TRY(echomot_case_set(*spec, key, equals + 1));
    }
    return cli_given(arguments, "--overwrite") ? echomot_case_set(*spec, "output.overwrite", "true")
                                               : ECHOMOT_OK;
}
