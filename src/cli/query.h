/* What the commands that read a result share: the file, the waves, the observers and the printing. */
#ifndef CLI_QUERY_H
#define CLI_QUERY_H

#include "cli.h"

/* clang-format off */
#define QUERY_WAVE_OPTION \
    {.name = "--wave", .value = "LIST", .help = "the waves to report, counted from 0; default: all"}
#define QUERY_FREQUENCY_OPTION \
    {.name = "--frequency", .value = "LIST", .help = "in Hz, within the pulse's band", .required = true}
#define QUERY_BASIS_OPTION \
    {.name = "--basis", .value = "linear|circular", .help = "theta and phi parts (default), or rhcp and lhcp"}
#define QUERY_PHASOR_OPTIONS \
    {.name = "--frequency", .value = "LIST", .help = "print phasors at these frequencies in Hz instead"}, \
    {.name = "--paraview", .value = "FILE.vtu", .help = "with --frequency, write them for ParaView too"}
#define QUERY_POINT_OPTIONS \
    {.name = "--point", .value = "X,Y,Z", .help = "in metres; may be repeated", .repeats = true}, \
    {.name = "--x", .value = "LIST", .help = "with --y and --z, a grid of points"}, \
    {.name = "--y", .value = "LIST", .help = "see --x"}, \
    {.name = "--z", .value = "LIST", .help = "see --x"}
/* clang-format on */

/** All of it is the same on every rank but `out`, and is freed when the command ends. */
typedef struct {
    const cli_arguments *arguments;
    FILE *out;
    echomot_result *result;
    int wave_count;
    double *waves;
    int count, width;    /* observers, and the coordinates of each */
    double *observers;   /* [count][width] */
    int grid[3];         /* the lengths of the lists whose combinations are the last observers; 0 if none */
    int basis;           /* an echomot_basis */
    int frequency_count; /* 0 without --frequency */
    double *frequencies;
    double *values; /* for the command's answers */
} cli_query;

/** Opens the result, reads --wave, --frequency and --basis, and calls `answer`. */
int query_run(const cli_arguments *arguments, int (*answer)(cli_query *query));

/** Collective. Zeroed room for `count` numbers, in place of what *values held. */
int query_allocate(size_t count, double **values);

/** Observers at each --theta and --phi. The latter varies fastest. */
int query_directions(cli_query *query);

/** Observers at each --point, then on the grid of --x, --y and --z. The last varies fastest. */
int query_points(cli_query *query);

/** The names of the basis's two parts. */
const char *query_part(const cli_query *query, int part);

/** A ratio of powers in dB. Zero gives -300, which any reader of CSV takes for a number. */
double query_decibels(double ratio);

/** Prints a comma before each number. */
void query_print_numbers(FILE *out, int count, const double *numbers);

/** How many of the frequencies to ask for at once, if each gives so many numbers. */
int query_frequency_batch(const cli_query *query, size_t numbers);

/** Gives the histories of at most QUERY_BATCH observers. */
enum { QUERY_BATCH = 256 };
typedef int query_history(echomot_result *result, int wave, int count, const double *observers,
                          echomot_series **series);

/** Prints rows of the wave, the observer's coordinates, and the first `columns` of its table. */
int query_print_histories(const cli_query *query, query_history *history, const char *header, int columns);

#endif
