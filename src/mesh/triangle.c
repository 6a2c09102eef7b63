#include "mesh/triangle.h"

em_triangle em_triangle_of(const vec3 corner[3])
{
    em_triangle made = {.corner = {corner[0], corner[1], corner[2]}};
    for (int k = 0; k < 3; k++) {
        made.centroid = vec3_add_scaled(made.centroid, 1.0 / 3, corner[k]);
        made.side[k] = vec3_distance(corner[(k + 1) % 3], corner[(k + 2) % 3]);
        made.longest = made.side[k] > made.longest ? made.side[k] : made.longest;
    }
    const vec3 twice_area = vec3_cross(vec3_sub(corner[1], corner[0]), vec3_sub(corner[2], corner[0]));
    made.area = vec3_norm(twice_area) / 2;
    made.normal = vec3_scale(0.5 / made.area, twice_area);
    return made;
}

em_triangle em_mesh_triangle(const em_mesh *mesh, em_global t)
{
    const em_global *c = mesh->triangles[t];
    return em_triangle_of((vec3[]){mesh->vertices[c[0]], mesh->vertices[c[1]], mesh->vertices[c[2]]});
}

vec3 em_half_function_at_centroid(const em_mesh *mesh, em_global side)
{
    const em_triangle triangle = em_mesh_triangle(mesh, side / 3);
    return vec3_scale(1 / triangle.area, em_half_function(&triangle, side % 3, triangle.centroid));
}

/* With g the centroid, the mean of (x - o_i) . (x - o_j) is that of |x - g|^2, plus (g - o_i) . (g - o_j). */
double em_half_function_product(const em_triangle *triangle, int i, int j)
{
    double mean = vec3_dot(vec3_sub(triangle->centroid, triangle->corner[i]),
                           vec3_sub(triangle->centroid, triangle->corner[j]));
    for (int k = 0; k < 3; k++)
        mean += triangle->side[k] * triangle->side[k] / 36;
    return triangle->side[i] * triangle->side[j] * mean / (4 * triangle->area);
}

double em_triangle_quality(vec3 a, vec3 b, vec3 c)
{
    const vec3 u = vec3_sub(b, a), v = vec3_sub(c, a), w = vec3_sub(c, b);
    const double squares = vec3_dot(u, u) + vec3_dot(v, v) + vec3_dot(w, w);
    return squares > 0 ? 2 * sqrt(3) * vec3_norm(vec3_cross(u, v)) / squares : 0;
}
