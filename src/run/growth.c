#include "run/growth.h"

#include "base/log.h"

enum { MOST_REPLANS = 2 };
static const double MORE_DAMPING = 3;

static const char *const SYMPTOM[] = {[EM_MONITOR_CREEPING] = "is growing slowly after the pulse",
                                      [EM_MONITOR_GROWING] = "keeps growing after the pulse",
                                      [EM_MONITOR_NOT_FINITE] = "is no longer finite"};

/* A setting that no damping makes up for, or NULL. */
static const char *unstable_setting(const em_plan *plan)
{
    const em_solver_options *solver = &plan->spec->solver;
    if (solver->spline_order == 3)
        return "cubic splines in time are unstable; use solver.spline_order = 2";
    if (solver->equation != EM_CFIE1)
        return "this equation is less stable than the default; leave solver.equation unset";
    if (solver->derivative != EM_DERIVATIVE_SPLIT && plan->outline.fast)
        return "this choice of solver.derivative is less stable than the default; leave it unset";
    if (solver->order)
        return "solver.order is the paper's method, which has no dampers; give a solver.tolerance instead";
    if (plan->method.damping == 0)
        return "this run has no dampers; start it anew, with solver.damping unset";
    return NULL;
}

static const char *likely_cause(const em_plan *plan)
{
    const char *setting = unstable_setting(plan);
    if (setting)
        return setting;
    if (plan->outline.fast)
        return "the fast method's error outweighs the body's own losses; raise solver.damping, lower "
               "solver.tolerance, or use solver.method = direct";
    return "triangles cut or lie on each other (see 'echomot mesh info'), or the quadrature is too coarse "
           "for "
           "them; try solver.quadrature = 7, or a larger time.step";
}

bool em_growth_replan(const em_block *block, em_block_health health, const em_case *given, em_case *safer)
{
    const em_plan *plan = block->plan;
    const int replans = plan->spec->solver.replans;
    if (replans >= MOST_REPLANS || unstable_setting(plan))
        return false;
    *safer = *given;
    safer->step = plan->outline.step;
    safer->solver.replans = replans + 1;
    safer->solver.damping = fmin(1e3, fmax(1, MORE_DAMPING * plan->method.damping));
    em_warn(
        "the current of wave %d %s at step %d; planning again with solver.damping = %g, and marching from "
        "the start (%d of at most %d times)",
        em_block_number(block, health.wave), SYMPTOM[health.verdict], block->step, safer->solver.damping,
        replans + 1, MOST_REPLANS);
    return true;
}

void em_growth_warn(const em_block *block, int wave)
{
    em_warn("the current of wave %d %s at step %d. Unless that is a slow beat between resonances, the result "
            "is wrong at late times, and the likely cause is this: %s",
            em_block_number(block, wave), SYMPTOM[EM_MONITOR_CREEPING], block->step,
            likely_cause(block->plan));
}

int em_growth_fail(const em_block *block, em_block_health health)
{
    return em_fail(ECHOMOT_ERR_SOLVER, "the current of wave %d %s at step %d. The likely cause: %s",
                   em_block_number(block, health.wave), SYMPTOM[health.verdict], block->step,
                   likely_cause(block->plan));
}
