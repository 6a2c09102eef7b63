/* What Gmsh does not tell of a STEP file (ISO 10303-21): its unit, and the names of its faces, solids and
 * parts. */
#ifndef EM_STEP_H
#define EM_STEP_H

#include "mesh/io/cursor.h"
#include "mesh/soup.h"

#include <stdio.h>

typedef struct {
    em_word text;
    struct em_step_entity *entities; /* those that matter here, in the file's order */
    int32_t count;
    em_map by_id; /* 1 + an index */

    /* The faces' sets of regions are numbered from 0, and these numbers are their codes. */
    int32_t *labels; /* by code */
    int32_t code_count;
} em_step;

/** Checks that the file is whole, and adds its names to the soup as regions. The text must outlive `step`. */
int em_step_read(em_word text, em_pool *pool, em_soup *soup, em_step *step);

/** The file's unit of length, in metres, or 0. Of several, it gives the nearest to `wanted`. */
double em_step_unit(const em_step *step, double wanted);

/** Writes the file with only those faces for which 1 + their code has one of the bits of `mask`. */
void em_step_write_some(const em_step *step, int32_t mask, FILE *file);

#endif
