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

/* ---- Meshes ---- */

/* ---- Cases ---- */

/* ---- Runs ---- */

/* ---- Results ---- */

#ifdef __cplusplus
}
#endif

#endif
