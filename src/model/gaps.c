#include "model/gaps.h"

#include "base/log.h"
#include "mesh/triangle.h"
#include "model/cuts.h"

typedef struct {
    em_cutter cutter;
    bool *on_bank;    /* by side: it is one of the cut's */
    bool *on_cut;     /* by vertex */
    bool *reached;    /* by triangle */
    em_global *queue; /* of triangles */
    int *port_of;     /* by RWG function: 1 + the port whose gap it crosses */
} finder;

static void mark_cut(finder *f, bool on)
{
    const em_cutter *c = &f->cutter;
    for (const em_global *side = c->best.sides; side < c->best.sides + c->best.count; side++)
        f->on_bank[*side] = f->on_cut[em_side_tail(&c->view, *side)] =
            f->on_cut[em_side_head(&c->view, *side)] = on;
}

/* Queues the triangles on a side's edge that lie on one bank of the cut, or all if the cut is not there. */
static void reach_across(finder *f, em_global side, bool bank, em_global *count)
{
    const em_edges *edges = &f->cutter.edges;
    const em_global *first = edges->sides + edges->start[edges->edge_of[side]],
                    *end = edges->sides + edges->start[edges->edge_of[side] + 1];
    bool is_cut = false;
    for (const em_global *s = first; s < end; s++)
        is_cut |= f->on_bank[*s];
    for (const em_global *s = first; s < end; s++)
        if (!f->reached[*s / 3] && (!is_cut || f->on_bank[*s] == bank))
            f->reached[f->queue[(*count)++] = *s / 3] = true;
}

/*
 * Whether the metal on one bank is only a row of triangles, or a wire's cap. That is what the nearest cut
 * looks like if the user has left a real gap between two arms.
 */
static bool is_dead_end(finder *f, bool bank)
{
    const em_cutter *c = &f->cutter;
    em_global count = 0;
    bool leaves_cut = false, grounded = false;
    for (const em_global *side = c->best.sides; side < c->best.sides + c->best.count; side++) {
        reach_across(f, *side, bank, &count);
        grounded |= !bank && em_cutter_is_grounded(c, *side);
    }
    const double cap =
        c->mesh->bounds_solid[c->best.sides[0] / 3] ? 1.1 * pow(c->best.length, 2) / (4 * M_PI) : 0;
    double area = 0;
    for (em_global next = 0; next < count && !grounded && !(leaves_cut && area > cap); next++) {
        const em_global t = f->queue[next], *corner = c->view.triangles[t];
        area += em_mesh_triangle(c->mesh, t).area;
        leaves_cut |= !f->on_cut[corner[0]] && !f->on_cut[corner[1]] && !f->on_cut[corner[2]];
        for (em_global side = 3 * t; side < 3 * t + 3; side++) {
            reach_across(f, side, bank, &count);
            grounded |= !f->on_bank[side] && em_cutter_is_grounded(c, side);
        }
    }
    while (count > 0)
        f->reached[f->queue[--count]] = false;
    return !grounded && !(leaves_cut && area > cap);
}

/* A centre that should be 0 is not printed as 1e-19. */
static vec3 rounded(vec3 x, double size)
{
    for (int i = 0; i < 3; i++)
        x.at[i] = fabs(x.at[i]) < 1e-9 * size ? 0 : x.at[i];
    return x;
}

static int refuse_direction(const em_mesh *mesh, const em_port_options *port)
{
    vec3 nearest = mesh->vertices[0];
    for (const vec3 *v = mesh->vertices; v < mesh->vertices + mesh->vertex_count; v++)
        nearest = vec3_distance(*v, port->position) < vec3_distance(nearest, port->position) ? *v : nearest;
    return em_fail(
        ECHOMOT_ERR_INPUT,
        "port '%s' finds no gap: no edges lie across its direction at the nearest metal, which is at "
        "(%g, %g, %g). The direction is that of the current, along the strip or wire",
        port->name, nearest.x, nearest.y, nearest.z);
}

static int check_cut(finder *f, const em_port_options *port)
{
    const em_cut *cut = &f->cutter.best;
    const vec3 at = rounded(cut->centre, cut->mesh_size);
    const double away = fmin(cut->nearest, vec3_distance(cut->centre, port->position));
    if (away > cut->mesh_size)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "port '%s' finds no gap at its position; the nearest across its direction is at (%g, %g, %g), "
            "%.3g m away. Positions are in metres, whatever mesh.unit is",
            port->name, at.x, at.y, at.z, away);
    if (is_dead_end(f, true) || is_dead_end(f, false))
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "port '%s' finds no gap with metal on both sides: at the nearest, (%g, %g, %g), the metal "
            "ends. Draw the strip or wire unbroken, or joined to what it stands on; the port cuts it",
            port->name, at.x, at.y, at.z);
    return ECHOMOT_OK;
}

static int add_gap(finder *f, const em_case *spec, int port, em_mesh *mesh)
{
    const em_cut *cut = &f->cutter.best;
    const em_global before = mesh->gap_count;
    for (em_global r = 0; r < mesh->rwg_count; r++) {
        const em_rwg rwg = mesh->rwg[r];
        const int onto_bank = (rwg.minus != EM_GROUND && f->on_bank[rwg.minus]) - f->on_bank[rwg.plus];
        if (onto_bank == 0)
            continue;
        if (f->port_of[r])
            return em_fail(ECHOMOT_ERR_INPUT, "ports '%s' and '%s' lie on the same edges",
                           spec->ports[f->port_of[r] - 1].name, spec->ports[port].name);
        f->port_of[r] = 1 + port;
        TRY(EM_RESERVE(&mesh->pool, mesh->gaps, mesh->gap_count + 1));
        mesh->gaps[mesh->gap_count++] = (em_gap_edge){
            port, r, (cut->ahead ? onto_bank : -onto_bank) * em_side_length(&f->cutter.view, rwg.plus)};
    }
    const vec3 at = rounded(cut->centre, cut->mesh_size);
    em_log("port %s: a gap of %d edge%s, %.3g m long, at (%g, %g, %g)", spec->ports[port].name, cut->count,
           cut->count > 1 ? "s" : "", cut->length, at.x, at.y, at.z);
    return mesh->gap_count > before ? ECHOMOT_OK : refuse_direction(mesh, &spec->ports[port]);
}

static int find_all(finder *f, const em_case *spec, em_mesh *mesh)
{
    em_pool *pool = &f->cutter.pool;
    TRY(em_cutter_init(&f->cutter));
    TRY(EM_ALLOC(pool, f->on_bank, 3 * mesh->triangle_count));
    TRY(EM_ALLOC(pool, f->on_cut, mesh->vertex_count));
    TRY(EM_ALLOC(pool, f->reached, mesh->triangle_count));
    TRY(EM_ALLOC(pool, f->queue, mesh->triangle_count));
    TRY(EM_ALLOC(pool, f->port_of, mesh->rwg_count));
    for (int p = 0; p < spec->port_count; p++) {
        const em_port_options *port = &spec->ports[p];
        TRY(em_cutter_find(&f->cutter, port->position, vec3_unit(port->direction)));
        if (isinf(f->cutter.best.spread))
            return refuse_direction(mesh, port);
        mark_cut(f, true);
        TRY(check_cut(f, port));
        TRY(add_gap(f, spec, p, mesh));
        mark_cut(f, false);
    }
    return ECHOMOT_OK;
}

int em_gaps_find(const em_case *spec, em_mesh *mesh)
{
    finder f = {.cutter.mesh = mesh};
    const int status = spec->port_count > 0 ? find_all(&f, spec, mesh) : ECHOMOT_OK;
    em_pool_free(&f.cutter.pool);
    return status;
}

em_global em_gap_end(const em_mesh *mesh, em_global first)
{
    em_global end = first;
    while (end < mesh->gap_count && mesh->gaps[end].port == mesh->gaps[first].port)
        end++;
    return end;
}

em_box em_gap_box(const em_mesh *mesh, em_global first)
{
    em_box box = em_box_empty();
    for (em_global g = first, end = em_gap_end(mesh, first); g < end; g++) {
        const em_rwg rwg = mesh->rwg[mesh->gaps[g].rwg];
        em_box_include(&box, em_box_around(em_mesh_triangle(mesh, rwg.plus / 3).centroid, 0));
        em_box_include(&box, em_box_around(em_mesh_triangle(mesh, rwg.minus / 3).centroid, 0));
    }
    return box;
}
