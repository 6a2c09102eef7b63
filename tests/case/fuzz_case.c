/* Any bytes as a case file: it is refused, or its resolved text reads back the same and gives its waves. */
#include "base/text.h"
#include "incident/incident.h"
#include "support/check.h"

#include <string.h>

static void check_case(const em_case *spec, em_pool *pool)
{
    char *first = NULL, *second = NULL;
    em_case *again = NULL;
    CHECK_OK(em_case_text(spec, pool, &first));
    CHECK_OK(em_case_parse(first, &again));
    CHECK_OK(em_case_text(again, pool, &second));
    CHECK_THAT(strcmp(first, second) == 0, "\n%s\n%s", first, second);
    em_case_destroy(&again);

    static em_mesh *mesh;
    em_incident *incident = NULL;
    if (!mesh)
        CHECK_OK(em_mesh_sphere(0.5, 1, &mesh));
    if (em_incident_create(spec, mesh, &incident) == ECHOMOT_OK)
        CHECK(isfinite(em_incident_max_frequency(incident)) && isfinite(em_incident_passed(incident, 0)));
    em_incident_destroy(&incident);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    em_pool pool = {0};
    char *text = NULL;
    em_case *spec = NULL;
    /* A table would be read from whatever file the fuzzer names. */
    if (em_text_decode(&pool, "input", (const char *)data, size, &text) == ECHOMOT_OK &&
        !strcasestr(text, "table") && em_case_parse(text, &spec) == ECHOMOT_OK)
        check_case(spec, &pool);
    em_case_destroy(&spec);
    em_pool_free(&pool);
    return 0;
}
