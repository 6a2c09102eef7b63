/* What the commands share. Each command is a cli_command in a file of its own, listed in main.c. */
#ifndef CLI_H
#define CLI_H

#include "echomot.h"

#include <stdbool.h>

/** Returns from the calling function if `call` fails. */
#define CLI_TRY(call)                                                                                        \
    do {                                                                                                     \
        const int try_status_ = (call);                                                                      \
        if (try_status_ != ECHOMOT_OK)                                                                       \
            return try_status_;                                                                              \
    } while (0)

/** Records a message of the program's own, and gives `status`. Every rank must fail alike. */
#define cli_fail(status, ...) (cli_set_message(__VA_ARGS__), (status))

enum { CLI_MAX_OPERANDS = 4 };

typedef struct {
    const char *name;  /* "--radius" */
    const char *value; /* "R", or NULL for a flag */
    const char *help;
    bool required, repeats;
} cli_option;

typedef struct cli_arguments cli_arguments;

typedef struct {
    const char *name;                       /* "run", or two words: "mesh info" */
    const char *operands[CLI_MAX_OPERANDS]; /* such as "FILE"; all are required */
    const char *summary;                    /* one line */
    const char *details;                    /* more lines for its --help, or NULL */
    const cli_option *options;              /* ends with {0} */
    const char *rest;                       /* what may follow "--", such as "PETSc options", or NULL */
    /** Runs on every rank of MPI_COMM_WORLD, and gives an echomot_status, whose message main prints. */
    int (*run)(const cli_arguments *arguments);
} cli_command;

struct cli_arguments {
    const cli_command *command;
    const char *operands[CLI_MAX_OPERANDS];
    FILE *out;      /* for results: standard output on rank 0, NULL on the others */
    int rest_count; /* the words after "--" */
    char **rest;
    int word_count; /* the words before it, from after the command's name */
    char **words;
};

/** The value of the option's n-th use, from 0, or NULL. A flag's value is "". */
const char *cli_nth_value(const cli_arguments *arguments, const char *option, int n);

/** The option's value, or NULL. */
const char *cli_value(const cli_arguments *arguments, const char *option);

bool cli_given(const cli_arguments *arguments, const char *option);

/** These three leave their results alone if the option is absent. The caller frees *values. */
int cli_number(const cli_arguments *arguments, const char *option, double *value);
int cli_integer(const cli_arguments *arguments, const char *option, int low, int high, int *value);
int cli_list(const cli_arguments *arguments, const char *option, double **values, int *count);

void cli_set_message(const char *format, ...) __attribute__((format(printf, 1, 2)));

/** Puts an option's name before the library's message, if `status` is a failure. Gives `status`. */
int cli_blame(const char *option, int status);

/** The program's own message if it recorded one, else the library's. */
const char *cli_message(void);

/** Checks the words after a command's name against its options and operands. */
int cli_parse(const cli_command *command, int count, char **words, cli_arguments *arguments);

void cli_print_help(const cli_command *command, FILE *out);

#endif
