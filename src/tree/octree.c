#include "tree/octree.h"

#include "base/sort.h"
#include "model/gaps.h"
#include "tree/curve.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Regular meshes put centroids exactly on cell faces. This offset keeps rounding from deciding their cell. */
static const double TIE = 1e-7;

/* The Hilbert curve is refined by so many bits below the smallest cells, to order the triangles in them. */
enum { BITS_IN_A_LEAF = 2, BITS_IN_THE_ROOT = 10 };

typedef struct {
    em_pool pool;
    em_octree_shape shape;
    int bits_below_top;
    em_keyed *placed, *spare;
    uint32_t (*point)[3]; /* by triangle: its centroid on the curve's grid */
    double *longest;      /* by triangle: its longest side, or more at a gap */
} builder;

void em_octree_grid(const em_surface *surface, double width, int32_t cells[3])
{
    for (int i = 0; i < 3; i++)
        cells[i] = (int32_t)fmax(1, ceil(surface->extent.at[i] / width - TIE));
}

static int sort_along_curve(builder *b, em_octree *tree)
{
    const em_global count = tree->surface->mesh->triangle_count;
    TRY(EM_ALLOC(&b->pool, b->placed, count));
    TRY(EM_ALLOC(&b->pool, b->spare, count));
    TRY(EM_ALLOC(&b->pool, b->point, count));
    TRY(EM_ALLOC(&b->pool, b->longest, count));
    const double width = b->shape.depth > 0 ? b->shape.top_width : 1;
    em_octree_grid(tree->surface, width, tree->top_cells);
    b->bits_below_top = b->shape.depth > 0 ? b->shape.depth - 1 + BITS_IN_A_LEAF : BITS_IN_THE_ROOT;
    int bits = b->bits_below_top;
    while (ldexp(width, bits - b->bits_below_top) < 1)
        bits++;
    if (bits > EM_CURVE_BITS || b->shape.depth > EM_MAX_DEPTH)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the smallest cells are too small for the body; raise solver.leaf_width");
    const double scale = ldexp(1 / width, b->bits_below_top);
#pragma omp parallel for
    for (em_global t = 0; t < count; t++) {
        const em_triangle triangle = em_surface_triangle(tree->surface, t);
        for (int i = 0; i < 3; i++) {
            const int last = (tree->top_cells[i] << b->bits_below_top) - 1;
            b->point[t][i] = (uint32_t)em_min(last, (int)(triangle.centroid.at[i] * scale + TIE));
        }
        b->longest[t] = triangle.longest;
        b->placed[t] = (em_keyed){em_curve_key(b->point[t], bits), t};
    }
    em_keyed_sort(b->placed, b->spare, (size_t)count, 3 * bits);
    return ECHOMOT_OK;
}

/* A port couples all the functions of its gap, so their triangles stay in cells so wide that they are near.
 */
static void widen_gaps(builder *b, const em_surface *surface)
{
    const em_mesh *mesh = surface->mesh;
    for (em_global first = 0, end; first < mesh->gap_count; first = end) {
        end = em_gap_end(mesh, first);
        const em_box box = em_gap_box(mesh, first);
        const vec3 size = vec3_sub(box.high, box.low);
        const double least =
            1.001 * fmax(size.x, fmax(size.y, size.z)) / (EM_CELL_WIDTH_IN_EDGES * surface->length);
        for (em_global g = first; g < end; g++) {
            const em_rwg rwg = mesh->rwg[mesh->gaps[g].rwg];
            b->longest[rwg.plus / 3] = fmax(b->longest[rwg.plus / 3], least);
            b->longest[rwg.minus / 3] = fmax(b->longest[rwg.minus / 3], least);
        }
    }
}

/* Moves the triangles that a cell keeps to the front of its range. */
static void keep_own(builder *b, int depth, em_cell *cell)
{
    const em_global count = cell->end - cell->first;
    const double limit = ldexp(b->shape.top_width, -depth) / EM_CELL_WIDTH_IN_EDGES * (1 + TIE);
    em_keyed *placed = b->placed + cell->first;
    em_global large = 0;
    for (em_global i = 0; i < count; i++)
        large += b->longest[placed[i].item] > limit;
    const bool sparse = depth > 0 && (large > count / 2 || 1.5 * count < b->shape.leaf_edges);
    cell->own_end = depth == b->shape.depth || sparse ? cell->end : cell->first + large;
    if (cell->own_end == cell->end || large == 0)
        return;
    for (em_global i = 0, front = 0, back = large; i < count; i++)
        b->spare[b->longest[placed[i].item] > limit ? front++ : back++] = placed[i];
    memcpy(placed, b->spare, (size_t)count * sizeof *placed);
}

static int split_level(builder *b, em_octree *tree, int depth)
{
    em_level *level = &tree->level[depth], *below = level + 1;
    const int shift = b->bits_below_top - depth;
    below->width = ldexp(b->shape.top_width, -depth);
    for (em_global c = 0; c < level->count; c++) {
        em_cell *cell = &level->cells[c];
        cell->first_child = below->count;
        for (em_global first = cell->own_end, end; first < cell->end; first = end) {
            const uint64_t prefix = b->placed[first].key >> 3 * shift;
            for (end = first + 1; end < cell->end && b->placed[end].key >> 3 * shift == prefix;)
                end++;
            TRY(EM_RESERVE(&tree->pool, below->cells, below->count + 1));
            em_cell *child = &below->cells[below->count++];
            *child = (em_cell){.parent = c, .first = first, .end = end};
            for (int i = 0; i < 3; i++)
                child->at[i] = (int32_t)(b->point[b->placed[first].item][i] >> shift);
            keep_own(b, depth + 1, child);
        }
        cell->children = below->count - cell->first_child;
    }
    return ECHOMOT_OK;
}

static bool touch(const em_cell *a, const em_cell *b)
{
    return abs(a->at[0] - b->at[0]) <= 1 && abs(a->at[1] - b->at[1]) <= 1 && abs(a->at[2] - b->at[2]) <= 1;
}

/* The children of the neighbours of a cell's parent that touch the cell, or those that do not. */
static int cousins(const em_octree *tree, int depth, const em_cell *cell, bool touching, em_global *found)
{
    const em_level *above = &tree->level[depth - 1];
    const em_cell *parent = &above->cells[cell->parent];
    int count = 0;
    for (int n = 0; n < parent->neighbours; n++) {
        const em_cell *uncle = &above->cells[above->neighbour[parent->first_neighbour + n]];
        for (em_global c = uncle->first_child; c < uncle->first_child + uncle->children; c++)
            if (touch(cell, &tree->level[depth].cells[c]) == touching)
                found[count++] = c;
    }
    return count;
}

static int link_neighbours(em_octree *tree, int depth)
{
    em_level *level = &tree->level[depth];
    em_global used = 0;
    for (em_global c = 0; c < level->count; c++) {
        em_cell *cell = &level->cells[c];
        TRY(EM_RESERVE(&tree->pool, level->neighbour, used + 27));
        cell->first_neighbour = used;
        cell->neighbours = depth == 0 ? 1 : cousins(tree, depth, cell, true, level->neighbour + used);
        used += cell->neighbours;
    }
    return ECHOMOT_OK;
}

static int record_homes(const builder *b, em_octree *tree)
{
    const em_global count = tree->surface->mesh->triangle_count;
    TRY(EM_ALLOC(&tree->pool, tree->triangle, count));
    TRY(EM_ALLOC(&tree->pool, tree->home, count));
    TRY(EM_ALLOC(&tree->pool, tree->home_depth, count));
    for (int depth = 0; depth <= tree->depth; depth++)
        for (em_global c = 0; c < tree->level[depth].count; c++) {
            const em_cell *cell = &tree->level[depth].cells[c];
            for (em_global place = cell->first; place < cell->own_end; place++) {
                tree->triangle[place] = b->placed[place].item;
                tree->home[place] = c;
                tree->home_depth[place] = (uint8_t)depth;
            }
        }
    return ECHOMOT_OK;
}

static int build(builder *b, em_octree *tree)
{
    TRY(sort_along_curve(b, tree));
    widen_gaps(b, tree->surface);
    em_level *root = &tree->level[0];
    TRY(EM_ALLOC(&tree->pool, root->cells, 1));
    root->count = 1;
    root->width = 1;
    root->cells[0].end = tree->surface->mesh->triangle_count;
    keep_own(b, 0, root->cells);
    TRY(link_neighbours(tree, 0));
    for (int depth = 0; depth < b->shape.depth; depth++) {
        TRY(split_level(b, tree, depth));
        if (tree->level[depth + 1].count == 0)
            break;
        if (tree->level[1].count > EM_MOST_TOP_CELLS)
            return em_fail(ECHOMOT_ERR_INPUT,
                           "the top level would have %d cells, and the most is %d; raise solver.levels or "
                           "solver.leaf_width",
                           tree->level[1].count, EM_MOST_TOP_CELLS);
        tree->depth = depth + 1;
        TRY(link_neighbours(tree, depth + 1));
    }
    return record_homes(b, tree);
}

int em_octree_create(const em_surface *surface, em_octree_shape shape, em_octree **tree)
{
    TRY(EM_CREATE(*tree, .surface = surface));
    builder b = {.shape = shape};
    const int status = build(&b, *tree);
    em_pool_free(&b.pool);
    assert(status != ECHOMOT_OK || em_octree_is_valid(*tree));
    if (status != ECHOMOT_OK)
        em_octree_destroy(tree);
    return status;
}

int em_octree_replicate(const em_replicator *to, const em_surface *surface, em_octree **tree)
{
    TRY(EM_REPLICATE_STRUCT(to, *tree));
    em_octree *t = *tree;
    t->surface = surface;
    for (int depth = 0; depth <= t->depth; depth++) {
        TRY(EM_REPLICATE(to, &t->pool, t->level[depth].cells));
        TRY(EM_REPLICATE(to, &t->pool, t->level[depth].neighbour));
    }
    TRY(EM_REPLICATE(to, &t->pool, t->triangle));
    TRY(EM_REPLICATE(to, &t->pool, t->home));
    return EM_REPLICATE(to, &t->pool, t->home_depth);
}

void em_octree_destroy(em_octree **tree)
{
    EM_DESTROY(*tree);
}

bool em_octree_are_near(const em_octree *tree, em_global a, em_global b)
{
    const int da = tree->home_depth[a], db = tree->home_depth[b], depth = em_min(da, db);
    const int32_t *at = tree->level[da].cells[tree->home[a]].at,
                  *bt = tree->level[db].cells[tree->home[b]].at;
    for (int i = 0; i < 3 && depth > 0; i++)
        if (abs((at[i] >> (da - depth)) - (bt[i] >> (db - depth))) > 1)
            return false;
    return true;
}

int em_octree_near(const em_octree *tree, int depth, em_global cell, em_range ranges[EM_MAX_NEAR_RANGES])
{
    int count = 0;
    for (int d = depth; d >= 0; d--) {
        const em_level *level = &tree->level[d];
        const em_cell *ancestor = &level->cells[cell];
        for (int n = 0; n < ancestor->neighbours; n++) {
            const em_cell *other = &level->cells[level->neighbour[ancestor->first_neighbour + n]];
            const em_range range = {other->first, d == depth ? other->end : other->own_end};
            if (range.first == range.end)
                continue;
            int at = count++;
            for (; at > 0 && ranges[at - 1].first > range.first; at--)
                ranges[at] = ranges[at - 1];
            ranges[at] = range;
        }
        cell = ancestor->parent;
    }
    return count;
}

int em_octree_interactions(const em_octree *tree, int depth, em_global cell,
                           em_global sources[EM_MAX_INTERACTIONS])
{
    const em_level *level = &tree->level[depth];
    const em_cell *target = &level->cells[cell];
    if (em_octree_is_underground(tree, depth, cell))
        return 0;
    if (depth > 1)
        return cousins(tree, depth, target, false, sources);
    memcpy(sources, level->neighbour + target->first_neighbour, (size_t)target->neighbours * sizeof *sources);
    return target->neighbours;
}

bool em_octree_is_valid(const em_octree *tree)
{
    em_global kept = 0;
    for (int depth = 0; depth <= tree->depth; depth++)
        for (em_global c = 0; c < tree->level[depth].count; c++) {
            const em_cell *cell = &tree->level[depth].cells[c];
            em_global next = cell->own_end;
            for (em_global k = 0; k < cell->children; k++) {
                const em_cell *child = &tree->level[depth + 1].cells[cell->first_child + k];
                if (child->first != next || child->parent != c || child->end <= next)
                    return false;
                for (int i = 0; i < 3 && depth > 0; i++)
                    if (child->at[i] / 2 != cell->at[i])
                        return false;
                next = child->end;
            }
            if (next != cell->end)
                return false;
            kept += cell->own_end - cell->first;
        }
    return kept == tree->surface->mesh->triangle_count;
}
