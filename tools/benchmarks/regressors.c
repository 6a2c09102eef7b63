/*
 * echomot_regressors CASE.ini [section.key value]...
 *
 * Plans the case for one core, and prints as CSV what each constant of the error model and the cost model
 * adds to the squared error, or to the seconds of each phase. It evaluates the models with all other
 * constants at zero.
 */
#include "run/inputs.h"

#include <stdio.h>

typedef struct {
    const char *name;
    size_t offset;
} constant;

#define COST(name)                                                                                           \
    {                                                                                                        \
#name, offsetof(em_unit_costs, name)                                                                 \
    }
#define ERROR(name)                                                                                          \
    {                                                                                                        \
#name, offsetof(em_error_constants, name)                                                            \
    }
static const constant COSTS[] = {
    COST(fresh_byte),  COST(streamed_byte), COST(m2l_product), COST(dense_product), COST(pair),
    COST(pair_radius), COST(near_value),    COST(near_read),   COST(sweep_value),   COST(fft_point),
    COST(z1_setup),    COST(z1_entry),      COST(row_step),    COST(solve_call),    COST(m2l_kernel),
    COST(m2l_pair),    COST(leaf_entry),    COST(leaf_row),    COST(top_kernel),    COST(triangle)};
static const constant ERRORS[] = {ERROR(still3), ERROR(still4), ERROR(moving3),   ERROR(moving4),
                                  ERROR(time2),  ERROR(time3),  ERROR(smoothing), ERROR(damper)};
enum { COST_COUNT = sizeof COSTS / sizeof *COSTS, ERROR_COUNT = sizeof ERRORS / sizeof *ERRORS };
_Static_assert(COST_COUNT * sizeof(double) == sizeof(em_unit_costs), "list every unit cost");
_Static_assert(ERROR_COUNT * sizeof(double) == sizeof(em_error_constants), "list every constant");

/* Copies one constant from a struct to another of its type, and returns it. */
static double copy_constant(constant c, const void *from, void *to)
{
    return *(double *)((char *)to + c.offset) = *(const double *)((const char *)from + c.offset);
}

static void print_costs(const em_plan *plan, int waves)
{
    const double steps = (double)plan->outline.expected_steps * waves;
    for (const constant *c = COSTS; c < COSTS + COST_COUNT; c++) {
        em_unit_costs alone = {0};
        const double value = copy_constant(*c, &EM_UNIT_COSTS, &alone);
        const em_rank_cost cost =
            em_cost_model_predict_at(&alone, &plan->method.counts, &plan->method.far, 1);
        for (em_phase phase = 0; phase < EM_PHASE_COUNT; phase++)
            printf("cost,%s,%.9g,%s,%.9g\n", c->name, value, em_phase_name(phase),
                   cost.setup[phase] +
                       steps * em_cost_model_phase_seconds(&cost, phase, plan->outline.wave_block));
    }
}

/* The last row, of no constant, is the plan's whole squared estimate. */
static void print_errors(const em_plan_method *method)
{
    for (const constant *c = ERRORS; c < ERRORS + ERROR_COUNT; c++) {
        em_error_constants alone = {0};
        const double value = copy_constant(*c, &EM_ERROR_CONSTANTS, &alone);
        double sum = 0;
        for (int depth = 1; depth <= method->tree->depth; depth++)
            sum += em_level_error2_at(&alone, &method->model, &method->far, depth);
        printf("error,%s,%.9g,J,%.9g\n", c->name, value, sum);
    }
    printf("estimate,,,J,%.9g\n", method->error * method->error);
}

static int plan_case(int count, char **words, em_case **draft, em_run_inputs *inputs, em_plan **plan)
{
    if (count < 2 || count % 2 != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "usage: echomot_regressors CASE.ini [section.key value]...");
    TRY(em_case_read(MPI_COMM_SELF, words[1], draft));
    for (int k = 2; k < count; k += 2)
        TRY(em_case_set(*draft, words[k], words[k + 1]));
    TRY(em_run_inputs_load(MPI_COMM_SELF, *draft, NULL, inputs));
    const em_resources one_core = {1, 1, inputs->resources.bytes_per_rank, 1};
    return em_plan_create(inputs->spec, inputs->mesh, inputs->incident, one_core, plan);
}

int main(int count, char **words)
{
    MPI_Init(NULL, NULL);
    em_case *draft = NULL;
    em_run_inputs inputs = {.comm = MPI_COMM_NULL};
    em_plan *plan = NULL;
    const int status = plan_case(count, words, &draft, &inputs, &plan);
    if (status == ECHOMOT_OK) {
        printf("model,constant,value,quantity,part\n");
        print_costs(plan, inputs.wave_count);
        print_errors(&plan->method);
    } else {
        fprintf(stderr, "%s\n", em_error_message());
    }
    em_plan_destroy(&plan);
    em_run_inputs_free(&inputs);
    em_case_destroy(&draft);
    MPI_Finalize();
    return status != ECHOMOT_OK;
}
