#include "run/describe.h"

#include "plan/print.h"

/* Shorter sweeps gain too little from interpolation for it to be mentioned. */
enum { LEAST_ADVISED = 12 };

static void describe_sweep(const em_run_plan *plan, FILE *stream)
{
    const em_sweep *sweep = &plan->output.sweep;
    const int waves = plan->output.wave_count;
    const int enough = em_sweep_estimate(&plan->resolved.incident, plan->plan->incident, plan->output.mesh);
    if (sweep->numbers)
        fprintf(stream, "\nsweep\n  %d of the %d waves are marched, and the rest interpolated\n",
                sweep->marched, sweep->listed);
    else if (waves >= LEAST_ADVISED && 2 * enough <= waves)
        fprintf(stream,
                "\nsweep\n  incident.sweep = interpolated would march about %d of the %d waves, within the "
                "tolerance\n",
                enough, waves);
}

int em_run_describe(const em_run_plan *plan, const em_output *output, FILE *stream)
{
    if (!stream)
        return ECHOMOT_OK;
    const em_output_spec *spec = &output->spec;
    const em_mesh *mesh = spec->mesh;
    const em_resources resources = plan->plan->resources;
    em_mesh_facts facts;
    TRY(em_mesh_measure(mesh, &facts));
    fprintf(stream, "echomot %s on %d rank%s x %d thread%s, with %.3g GB for each rank\n\ncase\n",
            ECHOMOT_VERSION, resources.ranks, resources.ranks > 1 ? "s" : "", resources.threads,
            resources.threads > 1 ? "s" : "", 1e-9 * resources.bytes_per_rank);
    em_case_print(&plan->resolved, stream);
    const vec3 box = vec3_sub(mesh->high, mesh->low);
    fprintf(stream, "\nmesh\n  %d triangles, %d unknowns, %d part%s, %s\n", mesh->triangle_count,
            mesh->rwg_count, facts.components, facts.components > 1 ? "s" : "",
            facts.closed ? "closed" : "open");
    fprintf(stream, "  box %.4g x %.4g x %.4g m; edges %.3g to %.3g m, mean %.3g m\n\n", box.x, box.y, box.z,
            facts.min_edge, facts.max_edge, facts.mean_edge);
    em_plan_print(plan->plan, stream);
    describe_sweep(plan, stream);
    fprintf(stream, "\nresult\n  %s%.3g MB for %d wave%s: ", plan->length.requested > 0 ? "" : "about ",
            1e-6 * em_output_bytes(output, plan->length.expected), spec->wave_count,
            spec->wave_count > 1 ? "s" : "");
    if (spec->every > 0)
        fprintf(stream, "J every %d step%s, ", spec->every, spec->every > 1 ? "s" : "");
    fprintf(stream, "coefficients every %d step%s\n\n", spec->stride, spec->stride > 1 ? "s" : "");
    fflush(stream);
    return ECHOMOT_OK;
}
