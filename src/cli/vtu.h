/*
 * VTK's XML files of unstructured grids, which ParaView opens: the points, the cells, then any arrays on one
 * or the other. Every rank makes the calls, and only the one that prints writes.
 */
#ifndef CLI_VTU_H
#define CLI_VTU_H

#include "query.h"

enum { VTU_VERTEX = 1, VTU_LINE = 3, VTU_TRIANGLE = 5, VTU_QUAD = 9, VTU_HEXAHEDRON = 12 };

/** Starts as {0}, in which state it takes every call and writes nothing. */
typedef struct {
    FILE *file;
    const char *path;
    bool on_cells;
    size_t tuples;    /* in each array */
    uint32_t pending; /* bytes that wait for base64 */
    int pending_count;
} vtu_file;

/** So many cells, of one type and of as many corners each. */
typedef struct {
    int type, corners;
    size_t count;
} vtu_cells;

/** Gives one corner of one cell. Cells are counted through all the groups. */
typedef int64_t vtu_corner(const void *context, size_t cell, int corner);

typedef struct {
    size_t point_count;
    const double *points; /* [point][3] */
    vtu_cells groups[2];
    vtu_corner *corner;
    const void *context;
    bool on_cells; /* where the arrays lie */
} vtu_grid;

/** Collective. Begins the file that --paraview names, if it is given and the file is not yet begun. */
int vtu_open(const cli_query *query, const vtu_grid *grid, vtu_file *vtu);

/** An array whose number i is values[i stride]. */
void vtu_array(vtu_file *vtu, const char *name, size_t stride, const double *values);

/** The same with the frequency, and the wave if there are several, added to the name. */
void vtu_scalar(vtu_file *vtu, const cli_query *query, const char *name, int wave, double frequency,
                size_t stride, const double *values);

/** Likewise for a complex vector, as three arrays: its real part, its imaginary part and its magnitude. */
void vtu_phasor(vtu_file *vtu, const cli_query *query, const char *name, int wave, double frequency,
                size_t stride, const double *values);

/** Collective. Ends the file, and gives `status` or the failure to write. */
int vtu_close(vtu_file *vtu, int status);

#endif
