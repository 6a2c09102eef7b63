/* Any bytes as text, a number and a list: they are refused, or give finite numbers that can be written. */
#include "base/numbers.h"
#include "base/text.h"
#include "support/check.h"

#include <string.h>

static void check_number(double value)
{
    char text[EM_NUMBER_SIZE];
    double again = 0;
    CHECK_OK(em_parse_number(em_format_number(value, text), &again));
    CHECK(again == value);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    em_pool pool = {0};
    char *text = NULL;
    if (em_text_decode(&pool, "input", (const char *)data, size, &text) == ECHOMOT_OK) {
        CHECK(!strchr(text, '\r'));
        for (char *line; (line = em_text_next_line(&text));) {
            double number = 0, *values = NULL;
            int count = 0;
            if (em_parse_number(line, &number) == ECHOMOT_OK)
                check_number(number);
            if (em_parse_integer(line, -9, 9, &count) == ECHOMOT_OK)
                CHECK(count == number);
            if (em_parse_list(&pool, line, &values, &count) == ECHOMOT_OK)
                check_number(values[count - 1]);
            em_pool_release(&pool, values);
        }
    }
    em_pool_free(&pool);
    return 0;
}
