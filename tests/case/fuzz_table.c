/* Any bytes as a waveform's table: it is refused, or its spline passes through its samples. */
#include "base/text.h"
#include "case/table.h"
#include "incident/waveform.h"
#include "support/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    em_pool pool = {0};
    char *text = NULL;
    em_incident_options options = {.waveform = EM_WAVEFORM_TABLE, .amplitude = 1};
    if (em_text_decode(&pool, "input", (const char *)data, size, &text) == ECHOMOT_OK &&
        em_table_parse(&pool, "input", text, &options.samples) == ECHOMOT_OK &&
        em_table_check(&options.samples) == ECHOMOT_OK) {
        em_waveform w;
        CHECK_OK(em_waveform_create(&options, 1, &pool, &w));
        for (int k = 0; k < options.samples.count; k += 2) {
            double d[4];
            em_waveform_derivatives(&w, options.samples.values[k], d);
            CHECK_BELOW(fabs(d[0] - options.samples.values[k + 1]), 1e-6 * w.peak);
        }
    }
    em_pool_free(&pool);
    return 0;
}
