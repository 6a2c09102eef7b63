/* The integrals behind P2M and L2P: each RWG function against the interpolants of its cells' nodes. */
#ifndef EM_LEAF_MATRICES_H
#define EM_LEAF_MATRICES_H

#include "far/stage.h"

enum { EM_ONLY_AN_IMAGE = 2 };

typedef struct {
    const em_stage *stage;
    em_global *rows; /* of all the triangles that this rank's cells keep, ascending */
    em_local row_count;
    size_t *start;   /* by cell: where its part of `row` starts; the matrices follow the same order */
    em_local *row;   /* in `rows` */
    uint8_t *second; /* 1 if an earlier cell tests this row too, or EM_ONLY_AN_IMAGE if this one does not */
    int most_rows;   /* of any cell */
    float *source;   /* P2M, by cell: [row][floats] */
    float *test;     /* L2P, by cell: [local_floats][row] */
} em_leaf_matrices;

/** Not collective. The arrays come from the stage's pool. */
int em_leaf_matrices_init(em_leaf_matrices *matrices, const em_stage *stage);
double em_leaf_matrices_bytes(const em_stage_size *size);

#endif
