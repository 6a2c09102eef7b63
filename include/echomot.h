/* echomot: transient electromagnetic scattering from perfect conductors. */
#ifndef ECHOMOT_H
#define ECHOMOT_H

#include <mpi.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ECHOMOT_API __attribute__((visibility("default")))

/* ---- Errors ---- */

/** What a function returns. Collective functions return the same status on every rank. */
enum echomot_status {
    ECHOMOT_OK = 0,
    ECHOMOT_ERR_INPUT = 1,  /**< a bad argument, case or mesh */
    ECHOMOT_ERR_MEMORY = 2, /**< the job does not fit in memory */
    ECHOMOT_ERR_IO = 3,     /**< a file could not be written */
    ECHOMOT_ERR_SOLVER = 4, /**< a solve did not converge, or the current grew without bound */
    ECHOMOT_STOPPED = 5     /**< the run stopped early on a checkpoint */
};

/** What went wrong in the latest call that failed on this rank. The next failure overwrites it. */
ECHOMOT_API const char *echomot_error_message(void);

/* ---- The library ---- */

/** The library's version, as "major.minor.patch". */
ECHOMOT_API const char *echomot_version(void);

/** Sends this rank's progress and warnings to `stream`. NULL, the default, silences them. */
ECHOMOT_API void echomot_set_log(FILE *stream);

/** Reads one finite number as a case file does, whatever the locale. */
ECHOMOT_API int echomot_parse_number(const char *text, double *value);

/** Reads a list such as "1,2,5" or "first:last:step". The caller frees *values with free(). */
ECHOMOT_API int echomot_parse_list(const char *text, double **values, int *count);

/* ---- Meshes ---- */

/* ---- Cases ---- */

/** The keys of a case file. Each value is checked when it is given, and the whole when a run is created. */
typedef struct echomot_case echomot_case;

/* ---- Runs ---- */

/* ---- Results ---- */

#ifdef __cplusplus
}
#endif

#endif
