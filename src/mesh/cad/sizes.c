#include "mesh/cad/sizes.h"

#include "base/hash.h"
#include "base/log.h"
#include "mesh/edges.h"
#include "mesh/repair/repair.h"
#include "mesh/sets.h"

static const double EDGES_PER_EXTENT = 10;

/* The chord error, or how far an edge may lie from the surface: in the body's extents, and in wavelengths. */
static const double CHORD_IN_EXTENTS = 0.00055, CHORD_IN_WAVELENGTHS = 0.002;
static const double MAX_ARC = 0.63; /* radians that one edge may span: ten to a circle */

/* Sizes as shares of the largest. */
static const double AT_RIM = 0.5, AT_CREASE = 0.7, AT_TIP = 0.25, AT_CORNER = 0.5;
static const double LEAST_IN_GAP = 0.25, LEAST_IN_SMOOTH_GAP = 0.5, LEAST_ON_BLEND = 0.4,
                    LEAST_ON_CURVE = 1.0 / 6;

static const double GAP_WIDTHS = 1.5; /* the size in a gap, in its widths */
static const double BLEND_ARC =
    2.2; /* radians: a face that turns less from side to side only rounds an edge */
static const double LEVEL_RATIO = 0.89; /* of each level's size to that before */
static const double GRADING = 0.4;      /* the growth of the size with distance */
static const size_t MAX_POINTS = 5000000;

typedef struct {
    double area, border; /* the latter is a length */
    double bending;      /* the integral of the curvature */
} face;

typedef struct {
    const em_soup *soup;
    em_pool *pool;
    em_sizes *sizes;
    double chord_error;
    em_edges edges;
    em_map bulges; /* by an edge's ends: 1 + an index of soup->curved */
    em_map taken;  /* the cells that hold a point, at each level */
    em_box_tree triangles;
} chooser;

static double level_size(const em_sizes *sizes, int level)
{
    return sizes->largest * pow(LEVEL_RATIO, level);
}

/* Asks for a size at a point. Points of a level stay about that far apart. */
static int ask(chooser *c, vec3 point, double size)
{
    const int level = (int)fmin(round(log(size / c->sizes->largest) / log(LEVEL_RATIO)), EM_SIZE_LEVELS - 1);
    if (level <= 0)
        return ECHOMOT_OK;
    uint64_t cell = em_hash_number(EM_HASH_START, (uint64_t)level);
    for (int d = 0; d < 3; d++)
        cell = em_hash_number(cell, (uint64_t)llround(point.at[d] / (0.8 * level_size(c->sizes, level))));
    if (em_map_get(&c->taken, cell))
        return ECHOMOT_OK;
    if (c->taken.count == MAX_POINTS)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "its small details would need many millions of triangles; simplify the model");
    TRY(EM_RESERVE(c->pool, c->sizes->levels[level].points, c->sizes->levels[level].count + 1));
    c->sizes->levels[level].points[c->sizes->levels[level].count++] = point;
    return em_map_put(c->pool, &c->taken, cell, 1);
}

static vec3 normal_of(const chooser *c, em_global t)
{
    return vec3_unit(em_area_vector(c->soup->vertices, c->soup->triangles[t]));
}

static vec3 span_of(const chooser *c, em_global side)
{
    return vec3_sub(c->soup->vertices[em_side_head(c->soup, side)],
                    c->soup->vertices[em_side_tail(c->soup, side)]);
}

/* In the triangle's plane, away from it across the side. */
static vec3 outward_of(const chooser *c, em_global side)
{
    return vec3_unit(vec3_cross(span_of(c, side), normal_of(c, side / 3)));
}

static uint64_t key_of(em_global a, em_global b)
{
    return (uint64_t)em_min(a, b) << 32 | (uint32_t)em_max(a, b);
}

static vec3 bulge_of(const chooser *c, em_global side)
{
    const int32_t found =
        em_map_get(&c->bulges, key_of(em_side_tail(c->soup, side), em_side_head(c->soup, side)));
    return found ? c->soup->curved[found - 1].bulge : vec3_of(0, 0, 0);
}

/* Of the arc that rises so high over the side. */
static double curvature_of(const chooser *c, em_global side, double height)
{
    const double half = em_side_length(c->soup, side) / 2;
    return 2 * fabs(height) / (height * height + half * half);
}

static double triangle_curvature(const chooser *c, em_global t)
{
    double most = 0;
    for (em_global side = 3 * t; side < 3 * t + 3; side++)
        most = fmax(most, curvature_of(c, side, vec3_dot(bulge_of(c, side), normal_of(c, t))));
    return most;
}

/* A chord of length s lies s^2 curvature / 8 from its arc. */
static double size_for_curvature(const chooser *c, double curvature)
{
    return curvature > 0 ? fmin(sqrt(8 * c->chord_error / curvature), MAX_ARC / curvature) : (double)INFINITY;
}

/* From the point to the nearest of a triangle. */
static vec3 way_to(const chooser *c, em_global t, vec3 point)
{
    vec3 best = vec3_of(INFINITY, 0, 0), from = {0};
    bool over = true;
    for (em_global side = 3 * t; side < 3 * t + 3; side++) {
        const vec3 span = span_of(c, side);
        from = vec3_sub(c->soup->vertices[em_side_tail(c->soup, side)], point);
        const vec3 way =
            vec3_add_scaled(from, fmin(1, fmax(0, -vec3_dot(from, span) / vec3_dot(span, span))), span);
        best = vec3_norm(way) < vec3_norm(best) ? way : best;
        over &= vec3_dot(from, outward_of(c, side)) >= 0;
    }
    return over ? vec3_scale(vec3_dot(from, normal_of(c, t)), normal_of(c, t)) : best;
}

/*
 * Shortens `size`, though not below `least`, for the gap to the nearest surface that lies within an angle of
 * a direction. The angle is given by its cosine.
 */
static double size_in_gap(const chooser *c, vec3 point, vec3 direction, double cosine, double size,
                          double least)
{
    if (size <= least)
        return size;
    double width = size / GAP_WIDTHS;
    em_box_search search;
    em_box_search_start(&search, &c->triangles, em_box_around(point, width));
    for (em_global t; (t = em_box_search_next(&search)) >= 0;) {
        const vec3 way = way_to(c, t, point);
        const double length = vec3_norm(way);
        if (length > 1e-6 * c->sizes->largest && vec3_dot(way, direction) > cosine * length)
            width = fmin(width, length);
    }
    return fmax(GAP_WIDTHS * width, least);
}

static bool is_border(const chooser *c, em_global edge)
{
    const em_global *sides = &c->edges.sides[c->edges.start[edge]];
    return em_edge_degree(&c->edges, edge) != 2 ||
           em_soup_label_of(c->soup, sides[0] / 3) != em_soup_label_of(c->soup, sides[1] / 3);
}

/* The current is singular at a rim, and less so at a crease that juts into the air. */
static int size_border(chooser *c, em_global edge)
{
    const em_global *sides = &c->edges.sides[c->edges.start[edge]], side = sides[0];
    const em_global degree = em_edge_degree(&c->edges, edge);
    const double largest = c->sizes->largest;
    vec3 ahead = outward_of(c, side);
    double share = degree == 1 ? AT_RIM : 1;
    if (degree == 2) {
        const double cosine = vec3_dot(ahead, outward_of(c, sides[1])); /* of the angle between the faces */
        ahead = vec3_add(ahead, outward_of(c, sides[1]));
        if (!c->soup->bounds_solid[side / 3] || vec3_dot(ahead, normal_of(c, side / 3)) > 0)
            share = cosine > 0.5 ? AT_RIM : cosine > -0.6 ? AT_CREASE : 1;
    }
    const vec3 span = span_of(c, side), bulge = bulge_of(c, side);
    const double curvature = curvature_of(c, side, vec3_norm(vec3_cross(bulge, vec3_unit(span))));
    const double size =
        fmin(share * largest, fmax(size_for_curvature(c, curvature), LEAST_ON_CURVE * largest));
    const int parts = (int)fmin(ceil(vec3_norm(span) / fmin(size, LEAST_IN_GAP * largest)), 1e6);
    for (int i = 0; i < parts; i++) {
        const vec3 point =
            vec3_add_scaled(c->soup->vertices[em_side_tail(c->soup, side)], (i + 0.5) / parts, span);
        const double least = share < 1 ? LEAST_IN_GAP * largest : size;
        TRY(ask(c, point, size_in_gap(c, point, vec3_unit(ahead), 0.5, size, least)));
    }
    return ECHOMOT_OK;
}

/* Only a face that is thin all over, as a wire is, gets very short edges: fewer would lose its shape. */
static int size_triangle(chooser *c, em_global t, const face *f)
{
    const double largest = c->sizes->largest, curvature = triangle_curvature(c, t);
    if (curvature == 0)
        return ECHOMOT_OK;
    const bool blend = 2 * f->bending < BLEND_ARC * f->border;
    const double least =
        blend ? LEAST_ON_BLEND * largest : fmin(LEAST_ON_CURVE * largest, MAX_ARC * f->area / f->bending);
    const double alone = fmin(fmax(size_for_curvature(c, curvature), least), largest);
    const double size = size_in_gap(c, em_soup_centre(c->soup, t), normal_of(c, t), 0.9, alone,
                                    LEAST_IN_SMOOTH_GAP * largest);
    if (size > 0.99 * largest)
        return ECHOMOT_OK;
    const em_global base = em_longest_side(c->soup, t);
    const vec3 tail = c->soup->vertices[em_side_tail(c->soup, base)], span = span_of(c, base);
    const vec3 up = vec3_sub(c->soup->vertices[em_side_apex(c->soup, base)], tail);
    const int columns = (int)fmin(ceil(vec3_norm(span) / size), 1e4);
    const int rows = (int)fmin(ceil(fabs(vec3_dot(up, outward_of(c, base))) / size), 1e4);
    for (int j = 0; j < rows; j++)
        for (int i = 0; i <= columns; i++) {
            const double v = (j + 0.5) / rows;
            TRY(ask(c, vec3_add_scaled(vec3_add_scaled(tail, v, up), (1 - v) * i / columns, span), size));
        }
    return ECHOMOT_OK;
}

static int size_faces(chooser *c)
{
    const em_soup *soup = c->soup;
    face *faces;
    TRY(EM_ALLOC(c->pool, faces, soup->regions.label_count + 1));
    for (em_global t = 0; t < soup->triangle_count; t++) {
        face *f = &faces[em_soup_label_of(soup, t)];
        const double area = vec3_norm(em_area_vector(soup->vertices, soup->triangles[t])) / 2;
        f->area += area;
        f->bending += area * triangle_curvature(c, t);
        for (em_global side = 3 * t; side < 3 * t + 3; side++)
            f->border += is_border(c, c->edges.edge_of[side]) ? em_side_length(soup, side) : 0;
    }
    for (em_global t = 0; t < soup->triangle_count; t++)
        TRY(size_triangle(c, t, &faces[em_soup_label_of(soup, t)]));
    return ECHOMOT_OK;
}

/* The angles round a vertex add up to 360 degrees on a smooth surface. A sheet's two faces count at its rim.
 */
static int size_tips(chooser *c)
{
    const em_soup *soup = c->soup;
    double *angles;
    bool *on_rim;
    TRY(EM_ALLOC(c->pool, angles, soup->vertex_count));
    TRY(EM_ALLOC(c->pool, on_rim, soup->vertex_count));
    for (em_global side = 0; side < 3 * soup->triangle_count; side++) {
        const vec3 a = span_of(c, em_side_after(side, 1)), b = span_of(c, em_side_after(side, 2));
        angles[em_side_apex(soup, side)] += atan2(vec3_norm(vec3_cross(a, b)), -vec3_dot(a, b)) * 180 / M_PI;
        if (em_edge_degree(&c->edges, c->edges.edge_of[side]) == 1)
            on_rim[em_side_tail(soup, side)] = on_rim[em_side_head(soup, side)] = true;
    }
    for (em_global v = 0; v < soup->vertex_count; v++) {
        const double angle = angles[v] * (1 + on_rim[v]);
        TRY(ask(c, soup->vertices[v],
                c->sizes->largest * (angle < 200   ? AT_TIP
                                     : angle < 280 ? AT_CORNER
                                                   : 1)));
    }
    return ECHOMOT_OK;
}

static int measure_extent(chooser *c)
{
    const em_soup *soup = c->soup;
    em_global *part;
    em_box *boxes;
    TRY(em_sets_create(c->pool, soup->vertex_count, &part));
    TRY(EM_ALLOC(c->pool, boxes, soup->vertex_count));
    for (em_global side = 0; side < 3 * soup->triangle_count; side++)
        em_sets_join(part, em_side_tail(soup, side), em_side_head(soup, side));
    for (em_global v = 0; v < soup->vertex_count; v++)
        boxes[v] = em_box_empty();
    for (em_global v = 0; v < soup->vertex_count; v++) {
        em_box *box = &boxes[em_sets_find(part, v)];
        em_box_include(box, em_box_around(soup->vertices[v], 0));
        c->sizes->extent = fmax(c->sizes->extent, vec3_distance(box->low, box->high));
    }
    return ECHOMOT_OK;
}

static int prepare(chooser *c, em_soup *survey)
{
    em_topology topology;
    FILE *log = em_log_stream();
    em_log_to(NULL);
    int status = em_soup_clean(survey);
    if (status == ECHOMOT_OK)
        status = em_soup_orient(survey, &topology);
    em_log_to(log);
    TRY(status);
    TRY(em_edges_find(survey, c->pool, &c->edges));
    for (size_t e = 0; e < survey->curved_count; e++)
        TRY(em_map_put(c->pool, &c->bulges, key_of(survey->curved[e].ends[0], survey->curved[e].ends[1]),
                       (int32_t)e + 1));
    for (em_global t = 0; t < survey->triangle_count; t++)
        TRY(em_box_tree_add(c->pool, &c->triangles, em_soup_triangle_box(survey, t), t));
    return em_box_tree_build(c->pool, &c->triangles);
}

int em_sizes_choose(em_soup *survey, double largest, double wavelength, em_pool *pool, em_sizes *sizes)
{
    *sizes = (em_sizes){0};
    chooser c = {.soup = survey, .pool = pool, .sizes = sizes};
    TRY(prepare(&c, survey));
    TRY(measure_extent(&c));
    sizes->largest = fmin(largest, sizes->extent / EDGES_PER_EXTENT);
    c.chord_error = fmin(CHORD_IN_EXTENTS * sizes->extent, CHORD_IN_WAVELENGTHS * wavelength);
    TRY(size_faces(&c));
    for (em_global edge = 0; edge < c.edges.count; edge++)
        if (is_border(&c, edge))
            TRY(size_border(&c, edge));
    return size_tips(&c);
}

/* Each level has a field of the distance from its points, and one that turns that into a size. */
void em_sizes_write(const em_sizes *sizes, FILE *file)
{
    fputs("em_point = newp;\nem_field = newf;\nem_fields() = {};\nSetFactory(\"Built-in\");\n", file);
    size_t first = 0;
    for (int level = 1; level < EM_SIZE_LEVELS; level++) {
        const size_t count = sizes->levels[level].count;
        const double size = level_size(sizes, level);
        if (count == 0)
            continue;
        for (size_t i = 0; i < count; i++) {
            const vec3 p = sizes->levels[level].points[i];
            fprintf(file, "Point(em_point + %zu) = {%.12g * em_metre, %.12g * em_metre, %.12g * em_metre};\n",
                    first + i, p.x, p.y, p.z);
        }
        fprintf(
            file,
            "Field[em_field] = Distance;\nField[em_field].PointsList = {em_point + %zu : em_point + %zu};\n",
            first, first + count - 1);
        fputs("em_field++;\nField[em_field] = Threshold;\nField[em_field].InField = em_field - 1;\n", file);
        fprintf(file,
                "Field[em_field].SizeMin = %.9g * em_metre;\nField[em_field].SizeMax = %.9g * em_metre;\n",
                size, sizes->largest);
        fprintf(file,
                "Field[em_field].DistMin = %.9g * em_metre;\nField[em_field].DistMax = %.9g * em_metre;\n",
                0.7 * size, 0.7 * size + (sizes->largest - size) / GRADING);
        fputs("em_fields() += em_field;\nem_field++;\n", file);
        first += count;
    }
    if (first > 0)
        fputs("Field[em_field] = Min;\nField[em_field].FieldsList = {em_fields()};\nBackground Field = "
              "em_field;\n",
              file);
}
