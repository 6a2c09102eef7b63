/* Vectors in three dimensions, passed by value. */
#ifndef EM_VEC3_H
#define EM_VEC3_H

#include <math.h>

typedef union {
    struct {
        double x, y, z;
    };
    double at[3];
} vec3;

static inline vec3 vec3_of(double x, double y, double z)
{
    return (vec3){{x, y, z}};
}

static inline vec3 vec3_add(vec3 a, vec3 b)
{
    return vec3_of(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline vec3 vec3_sub(vec3 a, vec3 b)
{
    return vec3_of(a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline vec3 vec3_scale(double s, vec3 a)
{
    return vec3_of(s * a.x, s * a.y, s * a.z);
}

/** a + s b */
static inline vec3 vec3_add_scaled(vec3 a, double s, vec3 b)
{
    return vec3_of(a.x + s * b.x, a.y + s * b.y, a.z + s * b.z);
}

static inline double vec3_dot(vec3 a, vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vec3 vec3_cross(vec3 a, vec3 b)
{
    return vec3_of(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline double vec3_norm(vec3 a)
{
    return sqrt(vec3_dot(a, a));
}

static inline double vec3_distance(vec3 a, vec3 b)
{
    return vec3_norm(vec3_sub(a, b));
}

static inline vec3 vec3_unit(vec3 a)
{
    return vec3_scale(1 / vec3_norm(a), a);
}

#endif
