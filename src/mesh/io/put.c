#include "mesh/io/put.h"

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
