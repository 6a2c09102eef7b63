#include "incident/bearing.h"

static double sin_degrees(double angle)
{
    return fmod(angle, 180) == 0 ? 0 : sin(fmod(angle, 360) * (M_PI / 180));
}

static double cos_degrees(double angle)
{
    return sin_degrees(90 - fmod(angle, 360));
}

em_bearing em_bearing_of(double theta, double phi)
{
    const double across = sin_degrees(theta), up = cos_degrees(theta);
    const double x = cos_degrees(phi), y = sin_degrees(phi);
    return (em_bearing){vec3_of(across * x, across * y, up), vec3_of(up * x, up * y, -across),
                        vec3_of(-y, x, 0)};
}
