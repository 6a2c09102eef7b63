/* The reference, whose path is the argument, has a row for each key and no other, with the true default. */
#include "base/text.h"
#include "case/keys.h"
#include "support/check.h"

#include <string.h>

static void check_row(const char *section, const char *row, int *rows)
{
    char name[64] = "", default_text[64] = "";
    const em_key *key = NULL;
    CHECK(sscanf(row, "| `%63[^`]` | `%63[^`]", name, default_text) >= 1);
    CHECK_OK(em_key_find(section, name, &key));
    /* The delay's default holds only for waveforms without a sigma. */
    const char *expected = key->default_text && strcmp(name, "delay") != 0 ? key->default_text : "";
    CHECK_THAT(strcmp(default_text, expected) == 0, "the default of %s.%s is '%s'", section, name, expected);
    for (const em_choice *choice = key->choices; choice && choice->word && key->type != EM_VALUE_SWITCH;
         choice++)
        CHECK_THAT(strstr(row, choice->word), "%s.%s may also be %s", section, name, choice->word);
    rows[key - em_keys]++;
}

int main(int argc, char **argv)
{
    em_pool pool = {0};
    char *text = NULL, section[64] = "";
    int *rows = NULL;
    CHECK(argc == 2);
    CHECK_OK(em_text_read(&pool, argv[1], &text));
    CHECK_OK(EM_ALLOC(&pool, rows, em_key_count));
    for (const char *line; (line = em_text_next_line(&text));) {
        if (*line == '#' && sscanf(line, "## [%63[^]]", section) != 1)
            *section = 0;
        if (*section && strncmp(line, "| `", 3) == 0)
            check_row(section, line, rows);
    }
    for (int k = 0; k < em_key_count; k++)
        CHECK_THAT(rows[k] == 1, "%s.%s has %d rows", em_keys[k].section, em_keys[k].name, rows[k]);
    em_pool_free(&pool);
    return 0;
}
