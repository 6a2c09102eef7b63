#include "mesh/io/put.h"

#include "base/log.h"
#include "mesh/labels.h"
#include "mesh/triangle.h"

#include <string.h>

void em_put_little_endian(FILE *file, uint64_t bits, int bytes)
{
    for (int i = 0; i < bytes; i++)
        putc_unlocked((int)(bits >> 8 * i & 0xFF), file);
}

void em_put_binary_point(FILE *file, vec3 point, bool single)
{
    for (int d = 0; d < 3; d++) {
        const float narrow = (float)point.at[d];
        uint32_t narrow_bits;
        uint64_t wide_bits;
        memcpy(&narrow_bits, &narrow, sizeof narrow_bits);
        memcpy(&wide_bits, &point.at[d], sizeof wide_bits);
        em_put_little_endian(file, single ? narrow_bits : wide_bits, single ? 4 : 8);
    }
}

void em_put_vertices(const em_mesh *mesh, const char *prefix, FILE *file)
{
    for (const vec3 *p = mesh->vertices; p < mesh->vertices + mesh->vertex_count; p++)
        fprintf(file, "%s%.17g %.17g %.17g\n", prefix, p->x, p->y, p->z);
}

void em_put_corners(const em_global corners[3], int first, int width, FILE *file)
{
    fprintf(file, " %*d %*d %*d\n", width, corners[0] + first, width, corners[1] + first, width,
            corners[2] + first);
}

bool em_survives_rounding(const em_mesh *mesh, double rounded(double))
{
    const double most = 1e-6 * vec3_distance(mesh->low, mesh->high);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        const em_triangle triangle = em_mesh_triangle(mesh, t);
        const double allowed = fmin(most, 1e-3 * 2 * triangle.area / triangle.longest);
        for (const vec3 *p = triangle.corner; p < triangle.corner + 3; p++)
            if (!(vec3_distance(*p, vec3_of(rounded(p->x), rounded(p->y), rounded(p->z))) <= allowed))
                return false;
    }
    return true;
}

void em_put_region_name(const em_region *region, const char *banned, FILE *file)
{
    if (!region->name[0])
        fprintf(file, "%d", region->number);
    for (const char *c = region->name; *c; c++)
        fputc(strchr(banned, *c) ? '_' : *c, file);
}

int32_t em_regions_of(const em_mesh *mesh, em_global triangle, const em_membership **first)
{
    const em_regions *regions = &mesh->regions;
    *first = regions->memberships;
    if (regions->count == 0)
        return 0;
    const int32_t label = regions->label[triangle];
    int32_t low = 0, high = regions->membership_count;
    while (low < high) {
        const int32_t middle = low + (high - low) / 2;
        if (regions->memberships[middle].label < label)
            low = middle + 1;
        else
            high = middle;
    }
    while (high < regions->membership_count && regions->memberships[high].label == label)
        high++;
    *first += low;
    return high - low;
}

int em_choose_regions(const em_mesh *mesh, const char *format, em_pool *pool, int32_t **choice)
{
    const em_regions *regions = &mesh->regions;
    em_global *counts;
    TRY(em_regions_count_triangles(regions, mesh->triangle_count, pool, &counts));
    TRY(EM_ALLOC(pool, *choice, regions->label_count + 1));
    for (int32_t label = 0; label <= regions->label_count; label++)
        (*choice)[label] = -1;
    bool overlap = false;
    for (int32_t m = 0; m < regions->membership_count; m++) {
        const int32_t region = regions->memberships[m].region;
        int32_t *chosen = &(*choice)[regions->memberships[m].label];
        overlap |= *chosen >= 0;
        if (*chosen < 0 || counts[region] < counts[*chosen])
            *chosen = region;
    }
    if (overlap)
        em_warn("mesh: regions cannot overlap in %s, so each triangle keeps only the smallest of its own; "
                ".msh, .obj and .unv keep all",
                format);
    return ECHOMOT_OK;
}
