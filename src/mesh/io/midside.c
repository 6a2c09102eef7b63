#include "mesh/io/midside.h"

#include "base/log.h"

/* A mid-side node that is off by less than this fraction of its edge is ignored: half a degree of arc. */
static const double STRAIGHT = 1e-3;

/* Lagrange's interpolation through `count` evenly spaced nodes, halfway between the first and the last. */
static vec3 middle_of(const vec3 *vertices, const int64_t *nodes, int count)
{
    const vec3 origin = vertices[nodes[0]];
    vec3 offset = {0};
    for (int i = 1; i < count; i++) {
        double weight = 1;
        for (int j = 0; j < count; j++)
            weight *= j == i ? 1 : ((count - 1) / 2.0 - j) / (i - j);
        offset = vec3_add_scaled(offset, weight, vec3_sub(vertices[nodes[i]], origin));
    }
    return vec3_add(origin, offset);
}

int em_midsides_create(em_reader *reader, em_midsides *m)
{
    const em_elements *edges = &reader->edges;
    *m = (em_midsides){0};
    TRY(EM_ALLOC(&reader->pool, m->ends, edges->count));
    TRY(EM_ALLOC(&reader->pool, m->middles, edges->count));
    TRY(em_lookup_create(&reader->pool, m->ends, sizeof *m->ends, (size_t)edges->count, &m->by_ends));
    int highest_order = 0;
    bool lacks_nodes = false;
    for (size_t i = 0; i < edges->size; i += 1 + (size_t)edges->at[i]) {
        const int count = (int)edges->at[i];
        const int64_t *nodes = &edges->at[i + 1];
        bool complete = true;
        for (int k = 0; k < count; k++)
            complete &= nodes[k] >= 0;
        lacks_nodes |= !complete;
        highest_order = em_max(highest_order, count - 1);
        m->ends[m->count][0] = (em_global)nodes[0];
        m->ends[m->count][1] = (em_global)nodes[count - 1];
        em_lookup_sort_key(m->ends[m->count], 2);
        if (complete && em_lookup_add(&m->by_ends, m->count) == m->count)
            m->middles[m->count++] = middle_of(reader->soup->vertices, nodes, count);
    }
    if (highest_order > 2)
        em_log("mesh: reduced elements of order %d to second order", highest_order);
    if (lacks_nodes)
        em_warn(
            "mesh: elements use mid-side nodes that are not in the file; their edges are taken as straight");
    return ECHOMOT_OK;
}

/* Whether the edge between two vertices has a mid-side node. If not, its bulge is zero. */
static bool find_edge(const em_midsides *m, const em_soup *soup, int64_t from, int64_t to,
                      em_curved_edge *edge)
{
    *edge = (em_curved_edge){.ends = {(em_global)from, (em_global)to}};
    em_lookup_sort_key(edge->ends, 2);
    const em_global index = from == to ? -1 : em_lookup_find(&m->by_ends, edge->ends);
    if (index >= 0)
        edge->bulge = vec3_scale(0.5, vec3_add(vec3_sub(m->middles[index], soup->vertices[from]),
                                               vec3_sub(m->middles[index], soup->vertices[to])));
    return index >= 0;
}

static vec3 chord_of(const em_soup *soup, const em_curved_edge *edge)
{
    return vec3_sub(soup->vertices[edge->ends[1]], soup->vertices[edge->ends[0]]);
}

static int add_if_curved(em_soup *soup, em_curved_edge edge)
{
    if (!(vec3_norm(edge.bulge) > STRAIGHT * vec3_norm(chord_of(soup, &edge))))
        return ECHOMOT_OK;
    TRY(EM_RESERVE(&soup->pool, soup->curved, soup->curved_count + 1));
    soup->curved[soup->curved_count++] = edge;
    return ECHOMOT_OK;
}

/*
 * The diagonal from corner k of a quadrilateral passes through its centre node. Without one, the centre is
 * that of the serendipity element: the mean of the corners, plus half the sum of the sides' bulges.
 */
static bool find_diagonal(const em_midsides *m, const em_soup *soup, const int64_t c[4], int k,
                          em_curved_edge *diagonal)
{
    if (find_edge(m, soup, c[k], c[k + 2], diagonal))
        return true;
    const vec3 *p = soup->vertices;
    const vec3 to_other =
        vec3_scale(0.5, vec3_add(vec3_sub(p[c[1 - k]], p[c[k]]), vec3_sub(p[c[3 - k]], p[c[k + 2]])));
    em_curved_edge edge;
    if (find_edge(m, soup, c[1 - k], c[3 - k], &edge)) {
        diagonal->bulge = vec3_add(to_other, edge.bulge);
        return true;
    }
    bool found = false;
    diagonal->bulge = vec3_scale(0.5, to_other);
    for (int side = 0; side < 4; side++) {
        found |= find_edge(m, soup, c[side], c[(side + 1) % 4], &edge);
        diagonal->bulge = vec3_add_scaled(diagonal->bulge, 0.5, edge.bulge);
    }
    return found;
}

static bool has_corner(const em_global triangle[3], int64_t vertex)
{
    return triangle[0] == vertex || triangle[1] == vertex || triangle[2] == vertex;
}

int em_midsides_curve_face(const em_midsides *m, const int64_t *corners, int64_t count, em_global first,
                           em_soup *soup)
{
    const size_t before = soup->curved_count;
    em_curved_edge edge;
    for (int64_t k = 0; k < count; k++)
        if (find_edge(m, soup, corners[k], corners[(k + 1) % count], &edge))
            TRY(add_if_curved(soup, edge));
    if (count != 4 || soup->triangle_count != first + 2)
        return ECHOMOT_OK;
    const em_global *half = soup->triangles[first];
    if (!find_diagonal(m, soup, corners, !(has_corner(half, corners[0]) && has_corner(half, corners[2])),
                       &edge))
        return ECHOMOT_OK;
    /* A flat quadrilateral with straight sides is not curved, even if its centre lies beside the diagonal. */
    const double height = fabs(vec3_dot(edge.bulge, vec3_unit(em_area_vector(soup->vertices, half))));
    const bool flat = soup->curved_count == before && !(height > STRAIGHT * vec3_norm(chord_of(soup, &edge)));
    return flat ? ECHOMOT_OK : add_if_curved(soup, edge);
}

/* If mid-side nodes have only moved along their chords, as round a crack's tip, the mesh is not curved. */
static bool any_leaves_its_chord(const em_soup *soup)
{
    for (const em_curved_edge *edge = soup->curved; edge < soup->curved + soup->curved_count; edge++) {
        const vec3 chord = chord_of(soup, edge);
        if (vec3_norm(vec3_cross(edge->bulge, chord)) > STRAIGHT * vec3_dot(chord, chord))
            return true;
    }
    return false;
}

int em_midsides_finish(em_reader *reader)
{
    const em_elements *edges = &reader->edges;
    em_soup *soup = reader->soup;
    if (soup->curved_count > 0 && !any_leaves_its_chord(soup))
        soup->curved_count = 0;
    em_global *target;
    TRY(EM_ALLOC(&reader->pool, target, soup->vertex_count));
    for (em_global v = 0; v < soup->vertex_count; v++)
        target[v] = v;
    for (size_t i = 0; i < edges->size; i += 1 + (size_t)edges->at[i])
        for (size_t k = 2; k < (size_t)edges->at[i]; k++)
            if (edges->at[i + k] >= 0)
                target[edges->at[i + k]] = -1;
    for (em_global i = 0; i < 3 * soup->triangle_count; i++)
        target[soup->triangles[i / 3][i % 3]] = soup->triangles[i / 3][i % 3];
    em_soup_merge(soup, target);
    return ECHOMOT_OK;
}
