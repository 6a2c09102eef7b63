#include "plan/print.h"

#include "base/cpu.h"
#include "plan/cost/sharing.h"

/* How much longer the kernels take than with AVX-512, and how well threads share a rank's work. */
static const double SLOWDOWN[EM_ISA_COUNT] = {4, 1.7, 1}, THREAD_EFFICIENCY = 0.92;

/* To start MPI and PETSc. */
static const double START_SECONDS = 0.3;

static void print_method(const em_plan *plan, FILE *stream)
{
    const em_solver_options *options = &plan->spec->solver;
    const em_plan_method *method = &plan->method;
    if (!plan->outline.fast) {
        fprintf(stream, "  direct method%s%s\n", method->direct_because ? ", not the fast one: " : "",
                method->direct_because ? method->direct_because : "");
        return;
    }
    if (options->order)
        fprintf(stream, "  fast method of order %d, as in the paper\n", options->order);
    else
        fprintf(stream, "  fast method, with an estimated error of %.1e (tolerance %g)\n", method->error,
                options->tolerance);
    fprintf(stream, "  level    width, m      cells  triangles  steps  space order  time order\n");
    for (int depth = 1; depth <= method->tree->depth; depth++) {
        const em_far_level *level = &method->far.level[depth];
        fprintf(stream, "  %5d %11.4g %10d %10.0f %6d %12d %11d%s\n", (int)ceil(-log2(level->width) - 1e-6),
                level->width * plan->surface.length, method->tree->level[depth].count,
                method->counts.level[depth].triangles, level->steps, level->space_order, level->time_order,
                depth > 1              ? ""
                : method->far.lean_top ? "  top, lean"
                                       : "  top");
    }
    const em_global oversize = method->tree->level[0].cells[0].own_end;
    if (oversize > 0)
        fprintf(stream, "  %d triangles are too large for any cell, and are near all others\n", oversize);
}

static void print_equation(const em_plan *plan, FILE *stream)
{
    const em_plan_method *method = &plan->method;
    const em_mesh *mesh = plan->surface.mesh;
    double least = INFINITY, most = 0;
    for (em_global t = 0; t < mesh->triangle_count; t++)
        if (mesh->bounds_solid[t])
            least = fmin(least, method->weights.weight[t]), most = fmax(most, method->weights.weight[t]);
    if (most == 0)
        fprintf(stream, "  the EFIE alone");
    else if (least < most)
        fprintf(stream, "  MFIE weights of %.2g to %.2g, by the local thickness", least, most);
    else
        fprintf(stream, "  MFIE weight %.2g", most);
    fprintf(stream, "; damping %g\n", method->damping);
}

typedef struct {
    double mean, most;
} spread;

static void include(spread *s, double value, int ranks)
{
    s->mean += value / ranks;
    s->most = fmax(s->most, value);
}

static void print_spread(FILE *stream, const char *name, spread s)
{
    fprintf(stream, "  %-32s %10.4g %10.4g\n", name, s.mean, s.most);
}

static void print_ranks(const em_plan *plan, FILE *stream)
{
    const int ranks = plan->costs.ranks;
    spread work = {0}, memory = {0}, near = {0}, m2l = {0}, currents = {0}, moments = {0}, transposed = {0};
    for (const em_rank_cost *f = plan->costs.of_rank; f < plan->costs.of_rank + ranks; f++) {
        include(&work, em_cost_model_step_seconds(f), ranks);
        include(&memory, 1e-9 * em_cost_model_peak_bytes(f, em_plan_group_block(plan)), ranks);
        include(&near, f->step[EM_PHASE_NEAR_MARCH].multiply_adds, ranks);
        include(&m2l, f->step[EM_PHASE_M2L].multiply_adds, ranks);
        include(&currents, f->step[EM_PHASE_NEAR_MARCH].message_bytes, ranks);
        include(&moments, f->step[EM_PHASE_M2L].message_bytes, ranks);
        include(&transposed, f->step[EM_PHASE_TOP].message_bytes, ranks);
    }
    fprintf(stream, "  %-32s %10s %10s\n", "by rank, for a step of a wave", "mean", "largest");
    print_spread(stream, "work, core seconds", work);
    print_spread(stream, "near multiply-adds", near);
    print_spread(stream, "M2L multiply-adds", m2l);
    print_spread(stream, "ghost currents, bytes", currents);
    print_spread(stream, "ghost moments, bytes", moments);
    print_spread(stream, "top transposes, bytes", transposed);
    print_spread(stream, "memory, GB", memory);
    fprintf(stream, "  the busiest rank has %.0f%% more work than the mean\n",
            100 * (work.most / work.mean - 1));
}

static double predict_seconds(const em_plan *plan)
{
    const em_plan_outline *o = &plan->outline;
    const double most = em_plan_core_seconds(&plan->costs, o->wave_groups, o->wave_block,
                                             em_incident_wave_count(plan->incident), o->expected_steps);
    return START_SECONDS +
           most * SLOWDOWN[em_cpu_isa()] / (1 + THREAD_EFFICIENCY * (plan->resources.threads - 1));
}

void em_plan_print(const em_plan *plan, FILE *stream)
{
    if (!stream)
        return;
    const int waves = em_incident_wave_count(plan->incident);
    fprintf(stream, "plan\n");
    print_method(plan, stream);
    print_equation(plan, stream);
    fprintf(stream, "  %.3g near pairs of triangles; %s kernels\n", plan->method.counts.near_pairs,
            em_isa_name(em_cpu_isa()));
    fprintf(stream, "  %s%d steps of %.6g s", plan->spec->steps > 0 ? "" : "about ",
            plan->outline.expected_steps, plan->outline.step);
    if (waves > 1)
        fprintf(stream, " for each of %d waves, %d at a time", waves, plan->outline.wave_block);
    if (plan->outline.wave_groups > 1)
        fprintf(stream, ", in %d groups of %d rank%s", plan->outline.wave_groups, plan->costs.ranks,
                plan->costs.ranks > 1 ? "s" : "");
    fprintf(stream, "\n\nprediction\n  memory: %.3g GB on the largest rank\n  time: %.1f s\n",
            1e-9 * em_plan_peak_bytes(&plan->costs, em_plan_group_block(plan)), predict_seconds(plan));
    if (plan->costs.ranks > 1)
        print_ranks(plan, stream);
}
