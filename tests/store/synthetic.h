/* A made-up current, known in closed form, and a result file that holds it. */
#ifndef TESTS_SYNTHETIC_H
#define TESTS_SYNTHETIC_H

#include "store/recorder.h"
#include "support/check.h"

static const double STEP = 0.01, SIGMA = 0.2;

/** A Gaussian whose height and delay depend on the wave and the function. */
static inline double height_of(int wave, em_global f)
{
    return cos(0.7 * f + wave);
}

static inline double delay_of(int wave, em_global f)
{
    return 1.3 + 0.1 * wave + 0.1 * sin(f);
}

static inline double coefficient_of(int wave, em_global f, int b)
{
    const double u = (b * STEP - delay_of(wave, f)) / SIGMA;
    return b < 0 ? 0 : height_of(wave, f) * exp(-u * u / 2);
}

/** Records steps [from, to) of a block of waves, with `noise` added at a third of the step rate. */
static inline void record(em_recorder *recorder, int first_wave, int waves, int from, int to, double noise)
{
    em_local count;
    const em_global *functions = em_recorder_functions(recorder, &count);
    for (int b = from; b < to; b++) {
        float *slot = em_recorder_slot(recorder, b);
        for (int w = 0; w < waves; w++)
            for (em_local i = 0; i < count; i++)
                slot[w * count + i] = (float)(coefficient_of(first_wave + w, functions[i], b) *
                                              (1 + noise * cos(2 * M_PI * b / 3)));
        CHECK_OK(em_recorder_advance(recorder));
    }
}

static inline em_output_spec spec_of(const char *path, const em_mesh *mesh, int every, int stride, int waves)
{
    static char text[] = "[time]\nstep = 0.01\n";
    return (em_output_spec){.path = path,
                            .mesh = mesh,
                            .identity = {text, em_mesh_checksum(mesh), 7},
                            .step = STEP,
                            .every = every,
                            .stride = stride,
                            .spline_order = 2,
                            .wave_count = waves};
}

#endif
