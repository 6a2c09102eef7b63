/*
 * The syntax of a case file. Builds of inih differ in their longest line, their comments and their treatment
 * of indentation. So inih sees each line only up to its value, unindented, and the value is taken from here.
 */
#include "case/read.h"

#include "base/numbers.h"
#include "base/path.h"
#include "base/text.h"
#include "case/draft.h"
#include "case/values.h"

#include <ini.h>
#include <string.h>
#include <strings.h>

typedef struct {
    em_case *draft;
    const char *folder;
    char *cursor;
    int line;
    em_case_section section;
    char *value; /* the rest of the current line */
    int status;
} reader;

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

/*
 * Whether the # or ; at `mark` starts a comment. With no space before it, it may instead be part of a file's
 * name, as in part#2.stl, or a wrong separator in a list, as in 0; 45, which must be refused.
 */
static bool starts_comment(const em_key *key, const char *value, const char *mark, bool after_extension)
{
    if (mark == value || is_blank(mark[-1]))
        return true;
    if (key->type == EM_VALUE_PATH)
        return after_extension || !mark[1] || is_blank(mark[1]);
    const bool is_list =
        key->type == EM_VALUE_LIST || key->type == EM_VALUE_ORDERS || key->type == EM_VALUE_VECTOR;
    const char *next = mark + 1;
    double number;
    return !(*mark == ';' && is_list && em_scan_number(&next, &number) &&
             (!*next || strchr(";,:#", next[strspn(next, " \t")])));
}

static int cut_comment(const em_key *key, char *value)
{
    const ptrdiff_t quoted = em_value_quoted_length(value);
    if (quoted < 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s.%s: the closing quote is missing", key->section, key->name);
    bool after_extension = quoted > 0;
    for (char *at = value + quoted; *at; at++) {
        if ((*at == '#' || *at == ';') && starts_comment(key, value, at, after_extension)) {
            *at = 0;
            break;
        }
        after_extension = *at == '.' || (after_extension && *at != '/');
    }
    return ECHOMOT_OK;
}

static int enter_pair(reader *in, const char *name)
{
    const em_key *key = NULL;
    TRY(em_key_find(in->section.name, name, &key));
    char *value = em_text_trim(in->value);
    TRY(cut_comment(key, value));
    return em_case_enter(in->draft, in->section, key, value, in->folder, in->line);
}

#if INI_HANDLER_LINENO
static int on_pair(void *user, const char *section, const char *name, const char *value, int line)
#else
static int on_pair(void *user, const char *section, const char *name, const char *value)
#endif
{
    reader *in = user;
    (void)section;
    if (name && value)
        in->status = enter_pair(in, name);
    return in->status == ECHOMOT_OK;
}

/* inih cuts long headings short, so they are read here. The name after a dot may be quoted. */
static int open_section(reader *in, char *line)
{
    char *name = line + strcspn(line, ".]#;");
    name += *name == '.' ? 1 + strspn(name + 1, " \t") : 0;
    const ptrdiff_t quoted = em_value_quoted_length(name);
    char *end = name + (quoted > 0 ? quoted : 0);
    end += strcspn(end, "]#;");
    if (*end != ']' || !strchr("#;", end[1 + strspn(end + 1, " \t")]))
        return em_fail(ECHOMOT_ERR_INPUT, "'%.60s' is neither [section] nor key = value", line);
    *end = 0;
    TRY(em_case_open_section(in->draft, line + 1, &in->section));
    in->draft->names_ground |= strcasecmp(in->section.name, "ground") == 0;
    return ECHOMOT_OK;
}

/* inih's line reader. Gives it the line up to the value, and keeps the rest in `value`. */
static char *next_head(char *head, int size, void *user)
{
    reader *in = user;
    char *line = in->status == ECHOMOT_OK ? em_text_next_line(&in->cursor) : NULL;
    if (!line)
        return NULL;
    in->line++;
    line = em_text_trim(line);
    if (*line == '[') {
        in->status = open_section(in, line);
        *line = 0;
    }
    size_t length = strcspn(line, "=:#;");
    const char end[] = {strchr("#;", line[length]) ? 0 : line[length], 0};
    in->value = line + length + strlen(end);
    while (length > 0 && is_blank(line[length - 1]))
        length--;
    if ((length > 0 && !*end) || length + 4 > (size_t)size) {
        in->status = em_fail(ECHOMOT_ERR_INPUT, "'%.60s' is neither [section] nor key = value", line);
        return NULL;
    }
    snprintf(head, (size_t)size, "%.*s%s\n", (int)length, line, end);
    return head;
}

int em_case_enter_text(em_case *draft, char *text, const char *folder)
{
    reader in = {.draft = draft, .folder = folder, .cursor = text, .section = {"", -1}};
    const int bad_line = ini_parse_stream(next_head, &in, on_pair, &in);
    if (bad_line != 0 && in.status == ECHOMOT_OK) {
        in.line = bad_line;
        in.status = em_fail(ECHOMOT_ERR_INPUT, "this is neither [section] nor key = value");
    }
    if (in.status == ECHOMOT_OK)
        return ECHOMOT_OK;
    return em_fail(in.status, "%s:%d: %s", draft->name ? draft->name : "case", in.line, em_error_message());
}

static int read_into(MPI_Comm comm, const char *path, em_case *draft)
{
    char *text = NULL;
    TRY(em_text_share(comm, &draft->pool, path, &text));
    const char *folder = em_text_format(&draft->pool, "%.*s", (int)(em_path_name(path) - path), path);
    draft->name = em_text_format(&draft->pool, "%s", path);
    return em_agree(comm,
                    folder && draft->name ? em_case_enter_text(draft, text, folder) : ECHOMOT_ERR_MEMORY);
}

int em_case_read(MPI_Comm comm, const char *path, em_case **draft)
{
    int status = em_agree(comm, em_case_create(draft));
    if (status == ECHOMOT_OK)
        status = read_into(comm, path, *draft);
    if (status != ECHOMOT_OK)
        em_case_destroy(draft);
    return status;
}
