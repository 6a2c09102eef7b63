#include "mesh/boxes.h"

/* Below this depth, nodes are halved by count and not in space, which keeps within EM_BOX_TREE_DEPTH. */
enum { LEAF_ITEMS = 12, SPATIAL_DEPTH = 60 };

typedef struct em_box_node {
    em_box box;
    em_global first, end; /* its items */
    em_global child;      /* the first of two; 0 in a leaf */
    int depth;
} node;

int em_box_tree_add(em_pool *pool, em_box_tree *tree, em_box box, em_global id)
{
    TRY(EM_RESERVE(pool, tree->items, tree->count + 1));
    tree->items[tree->count++] = (em_boxed){box, id};
    return ECHOMOT_OK;
}

/* Cuts the box of the items' doubled centres across its longest side. Gives where the upper part starts. */
static em_global partition(em_boxed *items, const node *parent, em_box centres)
{
    const vec3 size = vec3_sub(centres.high, centres.low);
    const int axis = size.x >= size.y && size.x >= size.z ? 0 : 1 + (size.z > size.y);
    const double cut = centres.low.at[axis] + size.at[axis] / 2;
    em_global middle = parent->first;
    for (em_global i = parent->first; i < parent->end && parent->depth < SPATIAL_DEPTH; i++)
        if (items[i].box.low.at[axis] + items[i].box.high.at[axis] < cut) {
            const em_boxed lower = items[i];
            items[i] = items[middle];
            items[middle++] = lower;
        }
    return middle > parent->first && middle < parent->end ? middle : (parent->first + parent->end) / 2;
}

int em_box_tree_build(em_pool *pool, em_box_tree *tree)
{
    TRY(EM_RESERVE(pool, tree->nodes, 1));
    tree->nodes[0] = (node){.end = tree->count};
    for (em_global n = 0, count = 1; n < count; n++) {
        TRY(EM_RESERVE(pool, tree->nodes, count + 2));
        node *parent = &tree->nodes[n];
        em_box box = em_box_empty(), centres = box;
        for (em_global i = parent->first; i < parent->end; i++) {
            const em_box item = tree->items[i].box;
            em_box_include(&box, item);
            em_box_include(&centres, em_box_around(vec3_add(item.low, item.high), 0));
        }
        parent->box = box;
        if (parent->end - parent->first <= LEAF_ITEMS)
            continue;
        const em_global middle = partition(tree->items, parent, centres);
        parent->child = count;
        tree->nodes[count++] = (node){.first = parent->first, .end = middle, .depth = parent->depth + 1};
        tree->nodes[count++] = (node){.first = middle, .end = parent->end, .depth = parent->depth + 1};
    }
    return ECHOMOT_OK;
}

void em_box_search_start(em_box_search *search, const em_box_tree *tree, em_box box)
{
    search->tree = tree;
    search->box = box;
    search->next = search->end = 0;
    search->pending = 1;
    search->stack[0] = 0;
}

em_global em_box_search_next(em_box_search *search)
{
    while (search->next < search->end || search->pending > 0) {
        if (search->next < search->end) {
            const em_boxed *item = &search->tree->items[search->next++];
            if (em_boxes_meet(&item->box, &search->box))
                return item->id;
            continue;
        }
        const node *n = &search->tree->nodes[search->stack[--search->pending]];
        if (!em_boxes_meet(&n->box, &search->box))
            continue;
        if (n->child) {
            search->stack[search->pending++] = n->child + 1;
            search->stack[search->pending++] = n->child;
        } else {
            search->next = n->first;
            search->end = n->end;
        }
    }
    return -1;
}
