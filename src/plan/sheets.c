/* The area is spread onto a grid by quadratic B-splines, and read back by the same. */
#include "plan/sheets.h"

#include "base/quadrature.h"

static const double MOST_NODES = 3e7;
static const double FLAT_SHEET = 0.55; /* the integral of the spline's square */

/* A wire has fewer sheets than a plate's corner. Its resonances multiply an error by up to so much. */
static const double WIRE_SHEETS = 0.25, WIRE_SENSITIVITY = 5;

typedef struct {
    double spacing;
    int size[3];
    float *area;
} grid;

/* Adds `area` at x, and gives the weighted mean of what the nodes around it held before. */
static double visit(const grid *g, vec3 x, double area)
{
    double weight[3][3], mean = 0;
    int first[3];
    for (int axis = 0; axis < 3; axis++) {
        const double at = x.at[axis] / g->spacing + 0.5, u = at - floor(at);
        first[axis] = (int)at;
        weight[axis][0] = (1 - u) * (1 - u) / 2, weight[axis][1] = 0.5 + u - u * u,
        weight[axis][2] = u * u / 2;
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            float *row =
                g->area + ((size_t)(first[0] + i) * g->size[1] + first[1] + j) * g->size[2] + first[2];
            for (int k = 0; k < 3; k++) {
                const double share = weight[0][i] * weight[1][j] * weight[2][k];
                mean += share * row[k];
                row[k] += (float)(share * area);
            }
        }
    return mean;
}

/*
 * A sliver, such as those on the rim of a thin plate, carries a dense current that a damper would displace.
 * So it takes less than its share, and its neighbours make up for that: by the Cauchy-Schwarz inequality, the
 * net current near a node is damped as before.
 */
static double plumpness(const em_triangle *shape)
{
    return fmin(1, 1.5 * em_triangle_altitude(shape) / shape->longest);
}

static double lay_out(grid *g, vec3 extent, double spacing)
{
    double nodes = 1;
    g->spacing = spacing;
    for (int axis = 0; axis < 3; axis++)
        nodes *= g->size[axis] = (int)fmin(MOST_NODES, extent.at[axis] / spacing + 4);
    return nodes;
}

static int count_sheets(const em_surface *surface, double spacing, bool spare_slivers, float *sheets)
{
    grid g;
    while (lay_out(&g, surface->extent, spacing) > MOST_NODES)
        spacing *= 1.25;
    em_pool scratch = {0};
    TRY(EM_ALLOC(&scratch, g.area, (size_t)g.size[0] * g.size[1] * g.size[2]));
    em_rule rule;
    em_rule_init(&rule, 3);
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        const double share = spare_slivers ? plumpness(&shape) : 1;
        for (int i = 0; i < rule.count; i++)
            visit(&g, em_rule_point(&rule, i, shape.corner), rule.weight[i] * shape.area / share);
    }
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        const double share = spare_slivers ? plumpness(&shape) : 1;
        sheets[t] = (float)(share * visit(&g, shape.centroid, 0) / (FLAT_SHEET * spacing * spacing));
    }
    em_pool_free(&scratch);
    return ECHOMOT_OK;
}

int em_count_sheets(const em_surface *surface, double spacing, float *sheets)
{
    return count_sheets(surface, spacing, true, sheets);
}

/* A wire gathers the current of the space around it, so its J is larger than a plate's by 1 / sheets. */
static double wires_share(const em_surface *surface, const float *sheets)
{
    double on_wires = 0, all = 0;
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const double current2 = em_surface_triangle(surface, t).area / pow(fmin(1, sheets[t]), 2);
        all += current2;
        on_wires += sheets[t] < WIRE_SHEETS ? current2 : 0;
    }
    return on_wires / all;
}

/* A tenth of a wavelength. */
static double wire_spacing(double wavenumber)
{
    return fmin(0.125, 0.2 * M_PI / wavenumber);
}

/* The harmonic mean, so that the thinnest count most. A line of width w has FLAT_SHEET w / spacing sheets. */
static double wires_width(const em_surface *surface, double spacing, const float *sheets)
{
    double on_wires = 0, all = 0, length = 0;
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const double area = em_surface_triangle(surface, t).area;
        all += area;
        on_wires += sheets[t] < WIRE_SHEETS ? area : 0;
        length += sheets[t] < WIRE_SHEETS ? area * FLAT_SHEET / (sheets[t] * spacing) : 0;
    }
    return on_wires > all / 2 ? on_wires / length : INFINITY;
}

int em_wire_width(const em_surface *surface, double wavenumber, double *width)
{
    em_pool scratch = {0};
    float *sheets;
    TRY(EM_ALLOC(&scratch, sheets, surface->mesh->triangle_count));
    const int status = count_sheets(surface, wire_spacing(wavenumber), false, sheets);
    *width = status == ECHOMOT_OK ? wires_width(surface, wire_spacing(wavenumber), sheets) : INFINITY;
    em_pool_free(&scratch);
    return status;
}

int em_wire_sensitivity(const em_surface *surface, double wavenumber, double *sensitivity)
{
    em_pool scratch = {0};
    float *sheets;
    TRY(EM_ALLOC(&scratch, sheets, surface->mesh->triangle_count));
    const int status = count_sheets(surface, wire_spacing(wavenumber), false, sheets);
    const double share = status == ECHOMOT_OK ? wires_share(surface, sheets) : 0;
    *sensitivity = fmax(1, WIRE_SENSITIVITY * sqrt(share));
    em_pool_free(&scratch);
    return status;
}
