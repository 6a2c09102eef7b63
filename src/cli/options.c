/* A command's options and operands: parsing and look-up. */
#include "cli.h"

#include <math.h>
#include <string.h>

/* The option that "--name" or "--name=value" names, or NULL. */
static const cli_option *find_option(const cli_command *command, const char *word)
{
    const size_t length = strcspn(word, "=");
    for (const cli_option *option = command->options; option && option->name; option++)
        if (strlen(option->name) == length && strncmp(option->name, word, length) == 0)
            return option;
    return NULL;
}

/* The value of the option at words[*at], moving onto the next word if that holds it. NULL if it has none. */
static const char *take_value(const cli_arguments *arguments, const cli_option *option, int *at)
{
    const char *equals = strchr(arguments->words[*at], '=');
    if (equals || !option->value)
        return equals ? equals + 1 : "";
    if (*at + 1 == arguments->word_count || strncmp(arguments->words[*at + 1], "--", 2) == 0)
        return NULL;
    return arguments->words[++*at];
}

const char *cli_nth_value(const cli_arguments *arguments, const char *option, int n)
{
    for (int at = 0; at < arguments->word_count; at++) {
        const cli_option *found = find_option(arguments->command, arguments->words[at]);
        const char *value = found ? take_value(arguments, found, &at) : NULL;
        if (found && strcmp(found->name, option) == 0 && n-- == 0)
            return value;
    }
    return NULL;
}

const char *cli_value(const cli_arguments *arguments, const char *option)
{
    return cli_nth_value(arguments, option, 0);
}

bool cli_given(const cli_arguments *arguments, const char *option)
{
    return cli_value(arguments, option) != NULL;
}

int cli_number(const cli_arguments *arguments, const char *option, double *value)
{
    const char *text = cli_value(arguments, option);
    return text ? cli_blame(option, echomot_parse_number(text, value)) : ECHOMOT_OK;
}

int cli_integer(const cli_arguments *arguments, const char *option, int low, int high, int *value)
{
    if (!cli_given(arguments, option))
        return ECHOMOT_OK;
    double number = 0;
    CLI_TRY(cli_number(arguments, option, &number));
    if (number != floor(number) || number < low || number > high)
        return cli_fail(ECHOMOT_ERR_INPUT, "%s: '%s' is not a whole number from %d to %d", option,
                        cli_value(arguments, option), low, high);
    *value = (int)number;
    return ECHOMOT_OK;
}

int cli_list(const cli_arguments *arguments, const char *option, double **values, int *count)
{
    const char *text = cli_value(arguments, option);
    return text ? cli_blame(option, echomot_parse_list(text, values, count)) : ECHOMOT_OK;
}

static int misuse(const cli_command *command, const char *subject, const char *problem)
{
    return cli_fail(ECHOMOT_ERR_INPUT, "%s %s; see 'echomot %s --help'", subject, problem, command->name);
}

static int check_words(cli_arguments *arguments)
{
    const cli_command *command = arguments->command;
    int operands = 0;
    for (int at = 0; at < arguments->word_count; at++) {
        const char *word = arguments->words[at];
        const cli_option *option = find_option(command, word);
        if (option && !option->value && strchr(word, '='))
            return misuse(command, option->name, "takes no value");
        if (option && !take_value(arguments, option, &at))
            return misuse(command, option->name, "needs a value");
        if (option)
            continue;
        if (word[0] == '-' && word[1])
            return misuse(command, word, "is an unknown option");
        if (operands == CLI_MAX_OPERANDS || !command->operands[operands])
            return misuse(command, word, "is one argument too many");
        arguments->operands[operands++] = word;
    }
    if (operands < CLI_MAX_OPERANDS && command->operands[operands])
        return misuse(command, command->operands[operands], "is missing");
    return ECHOMOT_OK;
}

int cli_parse(const cli_command *command, int count, char **words, cli_arguments *arguments)
{
    int before = 0;
    while (before < count && strcmp(words[before], "--") != 0)
        before++;
    const int after = before < count ? count - before - 1 : 0;
    *arguments = (cli_arguments){.command = command,
                                 .word_count = before,
                                 .words = words,
                                 .rest_count = after,
                                 .rest = words + count - after};
    if (after > 0 && !command->rest)
        return misuse(command, "nothing", "may follow --");
    CLI_TRY(check_words(arguments));
    for (const cli_option *option = command->options; option && option->name; option++) {
        if (option->required && !cli_given(arguments, option->name))
            return misuse(command, option->name, "is required");
        if (!option->repeats && cli_nth_value(arguments, option->name, 1))
            return misuse(command, option->name, "is given twice");
    }
    return ECHOMOT_OK;
}
