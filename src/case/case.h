/* A case: all that the user chooses about a run, in SI units. */
#ifndef EM_CASE_H
#define EM_CASE_H

#include "base/pool.h"
#include "base/vec3.h"

#include <stdbool.h>

enum { EM_MAX_LEVELS = 20, EM_MAX_WAVES = 100000, EM_EVERY_UNSET = -1 };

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
    double tolerance;   /* default 1e-2 */
    int order;          /* the paper's method, 3 to 12; excludes a tolerance */
    double mfie_weight; /* of the MFIE in the CFIE; NaN: chosen for each triangle. Default 1 with `order` */
    double damping;     /* a factor on the dampers; 0: none; NaN: 1, or 0 with `order` */
    double zeta;        /* in units of c / L; default 1 */
    em_equation equation;
    em_derivative derivative;
    int spline_order;          /* of the B-splines in time, 1 to 3; default 2 */
    int quadrature;            /* test points on a triangle: 1, 3, 6, 7 or 12; default 3 */
    int close_quadrature;      /* for close pairs: 1, 3, 6, 7, 12, 28 or 112 */
    int leaf_edges;            /* a cell with fewer RWG functions is not split */
    double leaf_width;         /* of the smallest cells, metres */
    int levels;                /* how many levels carry moments, from the smallest cells to the top level */
    em_order_list space_order; /* 3 to 12 */
    em_order_list time_order;  /* 3 to 65 */
    int wave_block;            /* waves marched together */
    int wave_groups;           /* of ranks, each of which marches its own waves */
    double memory;             /* bytes that a rank may use */
    int replans;               /* no key: how often the run has been planned again because its current grew */
} em_solver_options;

typedef struct {
    int count;
    double *values;
} em_number_list;

/** The [mesh] section, as em_mesh_load takes it. */
typedef struct {
    const char *file;  /* an absolute path, or NULL if the case names none */
    double unit;       /* metres; default 1 */
    double max_edge;   /* metres; 0: leave the mesh as it is */
    double refinement; /* 0: none */
} em_mesh_options;

typedef enum { EM_SOURCE_PLANE_WAVE, EM_SOURCE_DIPOLE, EM_SOURCE_PORTS } em_source;

typedef enum {
    EM_WAVEFORM_GAUSSIAN,
    EM_WAVEFORM_SIN2,
    EM_WAVEFORM_MODULATED_GAUSSIAN,
    EM_WAVEFORM_TABLE,
    EM_WAVEFORM_STEP,
    EM_WAVEFORM_DOUBLE_EXPONENTIAL
} em_waveform_kind;

typedef enum { EM_SWEEP_EACH, EM_SWEEP_INTERPOLATED } em_sweep_kind;

typedef enum { EM_THETA, EM_PHI, EM_RHCP, EM_LHCP, EM_POLARIZATIONS } em_polarization_kind;

/** A vector, or for each direction a wave of each kind, in the order given. */
typedef struct {
    int count; /* of `kind`; 0: the vector */
    em_polarization_kind kind[EM_POLARIZATIONS];
    vec3 vector;
} em_polarization;

/** What is marched for a polarisation: itself, or theta and phi if it has a circular kind. */
static inline em_polarization em_polarization_marched(em_polarization given)
{
    for (int k = 0; k < given.count; k++)
        if (given.kind[k] >= EM_RHCP)
            return (em_polarization){2, {EM_THETA, EM_PHI}, given.vector};
    return given;
}

/** The [incident] section. Vectors are as the user gave them, not of unit length. */
typedef struct {
    em_source source;
    vec3 direction;
    em_number_list theta, phi; /* degrees; both empty if `direction` holds */
    em_polarization polarization;
    em_sweep_kind sweep;
    vec3 origin;   /* NaN: each wave starts at the first point of the body that it reaches */
    vec3 position; /* of a dipole */
    double amplitude;
    em_waveform_kind waveform;
    double max_frequency; /* 0 unless given; then `sigma` follows from it */
    double min_frequency; /* the same; with it, the Gaussian may get a carrier */
    double sigma, delay, frequency, length, rise_time, fall_time;
    const char *table;      /* the file that `samples` came from, or NULL */
    em_number_list samples; /* time, value, time, value, ... */
} em_incident_options;

/** A [surface] section. All zero is a perfect conductor. */
typedef struct {
    const char *name;              /* of its region; empty for the rest of the mesh */
    double resistance, inductance; /* in series, a square */
    double conductivity;           /* instead of those */
    double thickness;              /* of that metal; 0: many skin depths */
} em_surface_options;

/** A [port] section. */
typedef struct {
    const char *name;
    vec3 position, direction;
    double resistance;
} em_port_options;

/** The [output] section. */
typedef struct {
    const char *file;          /* an absolute path; default <case's name>.h5 in the current folder */
    int every;                 /* keep J at every n-th step; 0: never; EM_EVERY_UNSET: the run chooses */
    int checkpoint_every;      /* steps; default 0: never */
    double checkpoint_minutes; /* default 15; 0: never */
    bool overwrite;            /* may replace an unfinished result; default false */
} em_output_options;

/**
 * The public echomot_case. As read and set, it is a draft, in which only the given keys' fields hold values.
 * em_case_resolve and em_case_parse give a resolved case: checked as a whole, with its defaults filled in.
 */
typedef struct echomot_case {
    em_pool pool;
    const char *name;              /* the case file, for messages */
    struct em_case_entry *entries; /* what the user gave, by key */
    int part_count;
    struct em_case_part *parts; /* and in each [surface] and [port] section */
    bool names_ground;          /* its file has a [ground] section */
    em_surface_options surface; /* the fields of those sections' keys, for the one being read or written */
    em_port_options port;
    em_mesh_options mesh;
    double epsilon, mu;
    em_incident_options incident;
    int surface_count, port_count;
    em_surface_options *surfaces;
    em_port_options *ports;
    double ground;     /* the height of the ground plane; NaN: there is none */
    double step;       /* seconds; 0: from the pulse and the mesh */
    int steps;         /* 0: until the current has died away */
    double wall_limit; /* seconds; 0: none */
    em_solver_options solver;
    em_output_options output;
} em_case;

/** An empty draft. */
int em_case_create(em_case **draft);
void em_case_destroy(em_case **spec);

/** Collective. Rank 0 reads a case file, and every rank gets the draft. */
int em_case_read(MPI_Comm comm, const char *path, em_case **draft);

/**
 * Sets "section.key" or "section.NAME.key" in a draft; an empty value unsets it. Paths are relative to the
 * current folder. The key displaces those keys of the case file that contradict it.
 */
int em_case_set(em_case *draft, const char *key, const char *value);

/** The metres in one of the units that mesh.unit takes. */
int em_case_parse_unit(const char *text, double *metres);

/**
 * Collective. A resolved case that shares nothing with the draft. Rank 0 reads the waveform's table. Drafts
 * that differ between the ranks are refused.
 */
int em_case_resolve(MPI_Comm comm, const em_case *draft, em_case **spec);

/** Not collective. The resolved case of a case file's text. That of em_case_text needs no other file. */
int em_case_parse(const char *text, em_case **spec);

/**
 * A resolved case as a case file, from its fields as they now are, which em_case_parse reads back exactly.
 * It holds the samples of a tabulated waveform.
 */
int em_case_text(const em_case *spec, em_pool *pool, char **text);

/** The same for people to read, indented and with long lists cut short. Accepts a NULL stream. */
void em_case_print(const em_case *spec, FILE *stream);

/**
 * ECHOMOT_ERR_INPUT, with a message such as "solver.zeta was 1 and is now 0.5", at the first difference
 * between two resolved cases that changes J. The [mesh] keys are left out: compare the meshes themselves.
 */
int em_case_compare(const em_case *before, const em_case *now);

/** Whether two resolved cases have the same ground, surfaces and ports. */
bool em_case_same_body(const em_case *a, const em_case *b);

#endif
