/* A case: all that the user chooses about a run, in SI units. */
#ifndef EM_CASE_H
#define EM_CASE_H

#include "base/pool.h"

enum { EM_MAX_LEVELS = 20 };

typedef enum { EM_METHOD_AUTO, EM_METHOD_DIRECT, EM_METHOD_FMM } em_method;

/** The paper's three equations: dEFIE/dt plus dMFIE/dt + zeta MFIE, dMFIE/dt alone, or zeta MFIE alone. */
typedef enum { EM_CFIE1, EM_CFIE2, EM_CFIE3 } em_equation;

/** Where the fast method takes the two time derivatives of the vector potential. */
typedef enum { EM_DERIVATIVE_SPLIT, EM_DERIVATIVE_KERNEL, EM_DERIVATIVE_INTERPOLANT } em_derivative;

/** Orders by level, from the leaves up; the last one serves all higher levels. */
typedef struct {
    int count; /* 0: the planner chooses */
    int order[EM_MAX_LEVELS];
} em_order_list;

/** The [solver] section. A zero leaves the choice to the planner, unless a default is given here. */
typedef struct {
    em_method method;
    double tolerance; /* default 1e-2 */
    int order;        /* the paper's method, 3 to 12; excludes a tolerance */
    double theta;     /* default 1 */
    double zeta;      /* in units of c / L; default 1 */
    em_equation equation;
    em_derivative derivative;
    int quadrature;            /* test points on a triangle: 1, 3, 6, 7 or 12; default 3 */
    int close_quadrature;      /* for close pairs: 1, 3, 6, 7, 12, 28 or 112 */
    int leaf_edges;            /* a cell with fewer RWG functions is not split */
    double leaf_width;         /* of the smallest cells, metres */
    int levels;                /* how many levels carry moments, from the smallest cells to the top level */
    em_order_list space_order; /* 3 to 12 */
    em_order_list time_order;  /* 3 to 65 */
    int wave_block;            /* waves marched together */
    double memory;             /* bytes that a rank may use */
} em_solver_options;

typedef struct {
    em_pool pool;
    double epsilon, mu;
    double step; /* seconds; 0: from the pulse and the mesh */
    int steps;   /* 0: until the current has died away */
    em_solver_options solver;
} em_case;

#endif
