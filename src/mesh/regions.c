#include "mesh/regions.h"

#include <string.h>
#include <strings.h>

enum { MOST_LISTED = 600 }; /* characters */

int em_regions_copy(const em_regions *regions, em_global triangle_count, em_pool *pool, em_regions *copy)
{
    *copy = (em_regions){0};
    if (regions->count == 0)
        return ECHOMOT_OK;
    *copy = *regions;
    TRY(EM_ALLOC(pool, copy->list, copy->count));
    TRY(EM_ALLOC(pool, copy->memberships, copy->membership_count));
    TRY(EM_ALLOC(pool, copy->label, triangle_count));
    memcpy(copy->list, regions->list, (size_t)copy->count * sizeof *copy->list);
    memcpy(copy->memberships, regions->memberships,
           (size_t)copy->membership_count * sizeof *copy->memberships);
    memcpy(copy->label, regions->label, (size_t)triangle_count * sizeof *copy->label);
    return ECHOMOT_OK;
}

typedef enum { EXACTLY, IN_ANY_CASE, BY_NUMBER, NOT_AT_ALL } match;

static match match_of(const em_region *region, const char *name)
{
    char number[16];
    snprintf(number, sizeof number, "%d", region->number);
    return strcmp(name, region->name) == 0       ? EXACTLY
           : strcasecmp(name, region->name) == 0 ? IN_ANY_CASE
           : strcmp(name, number) == 0           ? BY_NUMBER
                                                 : NOT_AT_ALL;
}

static int refuse_unknown(const em_regions *regions, const char *name)
{
    if (regions->count == 0)
        return em_fail(ECHOMOT_ERR_INPUT, "there is no region '%.127s': the mesh has no regions", name);
    char known[MOST_LISTED + 2 * EM_REGION_NAME_SIZE];
    size_t used = 0;
    int listed = 0;
    for (; listed < regions->count && used < MOST_LISTED; listed++) {
        const em_region *region = &regions->list[listed];
        used += (size_t)snprintf(known + used, sizeof known - used, "%s%s%s%d%s", listed ? ", " : "",
                                 region->name, *region->name ? " (" : "", region->number,
                                 *region->name ? ")" : "");
    }
    return em_fail(ECHOMOT_ERR_INPUT, "there is no region '%.127s'; the mesh has %s%s", name, known,
                   listed < regions->count ? ", and more that 'echomot mesh info' lists" : "");
}

int em_regions_select(const em_regions *regions, const char *name, bool *in)
{
    match best = NOT_AT_ALL;
    for (const em_region *region = regions->list; region < regions->list + regions->count; region++)
        best = match_of(region, name) < best ? match_of(region, name) : best;
    if (best == NOT_AT_ALL)
        return refuse_unknown(regions, name);
    memset(in, 0, (size_t)regions->label_count * sizeof *in);
    for (const em_membership *m = regions->memberships; m < regions->memberships + regions->membership_count;
         m++)
        in[m->label] |= match_of(&regions->list[m->region], name) == best;
    return ECHOMOT_OK;
}
