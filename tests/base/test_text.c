/* Encodings, numbers and lists. */
#include "base/numbers.h"
#include "base/text.h"
#include "support/check.h"

#include <locale.h>
#include <math.h>
#include <string.h>

static em_pool pool;

#define CHECK_DECODES(bytes, expected) check_decodes(bytes, sizeof(bytes) - 1, expected)

static void check_decodes(const char *bytes, size_t size, const char *expected)
{
    char *text = NULL;
    const int status = em_text_decode(&pool, "sample", bytes, size, &text);
    if (!expected) {
        CHECK(status == ECHOMOT_ERR_INPUT && strstr(em_error_message(), "sample"));
        return;
    }
    CHECK_OK(status);
    CHECK_THAT(strcmp(text, expected) == 0, "'%s' is not '%s'", text, expected);
}

static void test_encodings(void)
{
    CHECK_DECODES("", "");
    CHECK_DECODES("a\r\nb\rc\nd\r\r\ne\x1A", "a\nb\nc\nd\ne");
    CHECK_DECODES("\uFEFFx\u00A0=\u22121", "x =-1");
    CHECK_DECODES("caf\xE9", "caf\xE9");
    CHECK_DECODES("\xFF\xFEx\0\xE9\0\r\0\n\0", "x\u00E9\n");
    CHECK_DECODES("\xFE\xFF\0x\x20\xAC\xD8\x3D\xDE\x00", "x\u20AC\U0001F600");
    CHECK_DECODES("x\0y\0", "xy");
    CHECK_DECODES("\0x\0y", "xy");
    CHECK_DECODES("\xFF\xFE\0\0x\0\0\0", "x");
    CHECK_DECODES("\0\0\xFE\xFF\0\0\0x", "x");
    CHECK_DECODES("\xFF\xFEx\0y", NULL);
    CHECK_DECODES("\xFE\xFF\xD8\x3D\0x", NULL);
    CHECK_DECODES("xyz\0xyz", NULL);
}

/* Random spellings read as strtod reads them, and random doubles survive being written. */
static void test_numbers_are_exact(void)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 20000; trial++) {
        const double x =
            random_between(&seed, -1, 1) * pow(10, random_between(&seed, -1, 1) * (trial % 2 ? 9 : 307));
        char text[512];
        snprintf(text, sizeof text, trial % 3 ? "%.*e" : "%.*f", trial % 25, x);
        double value = 0;
        CHECK_OK(em_parse_number(text, &value));
        CHECK_THAT(value == strtod(text, NULL), "%s", text);
        CHECK_OK(em_parse_number(em_format_number(x, text), &value));
        CHECK_THAT(value == x, "%s", text);
    }
}

static void test_spellings(void)
{
    static const char *const good[] = {"1500.", " +1.5e3 ", "1.5D+03", ".15E4", "001500", "15000e-1"};
    static const char *const bad[] = {"",    ".",   "-",     "1e",   "1,5",   "1 500",
                                      "nan", "inf", "1e999", "0x10", "1.5.0", "3GHz"};
    double value = 0;
    for (size_t k = 0; k < sizeof good / sizeof *good; k++)
        CHECK_THAT(em_parse_number(good[k], &value) == ECHOMOT_OK && value == 1500, "%s", good[k]);
    for (size_t k = 0; k < sizeof bad / sizeof *bad; k++)
        CHECK_THAT(em_parse_number(bad[k], &value) == ECHOMOT_ERR_INPUT, "%s", bad[k]);
    int whole = 0;
    CHECK(em_parse_integer("1e3", 0, 1000, &whole) == ECHOMOT_OK && whole == 1000);
    CHECK(em_parse_integer("1001", 0, 1000, &whole) == ECHOMOT_ERR_INPUT);
    CHECK(em_parse_integer("1.5", 0, 1000, &whole) == ECHOMOT_ERR_INPUT);
    CHECK(em_parse_integer("10.000", 0, 100000, &whole) == ECHOMOT_ERR_INPUT);
    char text[EM_NUMBER_SIZE];
    CHECK(strcmp(em_format_number(0.0025, text), "0.0025") == 0);
}

static void check_list(const char *text, int count, int index, double expected)
{
    double *values = NULL;
    int found = 0;
    CHECK_OK(em_parse_list(&pool, text, &values, &found));
    CHECK_THAT(found == count && values[index] == expected, "%s gave %d values", text, found);
}

static void test_lists(void)
{
    check_list("1,2,5", 3, 2, 5);
    check_list(" 1 , -2.5  7 ", 3, 1, -2.5);
    check_list("0:180:5", 37, 36, 180);
    check_list("0:1:0.1", 11, 3, 0.3);
    check_list("-0.3:0.3:0.1", 7, 3, 0);
    check_list("90 : 0 : -40", 3, 2, 10);
    check_list("5:5:1", 1, 0, 5);
    check_list("0:80:10, 85", 10, 9, 85);
    static const char *const bad[] = {"",      "1,",  "1,,2",    "0:10", "0:10:0",    "0:10:-1", "0:5:180",
                                      "0,5 1", "1;2", "0:9:1,5", "1-2",  "0:1:1e-12", "1:2:1:4", "0,5, 1,5"};
    for (size_t k = 0; k < sizeof bad / sizeof *bad; k++) {
        double *values = NULL;
        int count = 0;
        CHECK_THAT(em_parse_list(&pool, bad[k], &values, &count) == ECHOMOT_ERR_INPUT, "%s", bad[k]);
    }
}

int main(void)
{
    test_encodings();
    test_numbers_are_exact();
    if (!setlocale(LC_ALL, "de_DE.UTF-8"))
        puts("no locale with a decimal comma is installed; using the C locale");
    test_spellings();
    test_lists();
    em_pool_free(&pool);
    return 0;
}
