#include "mesh/io/nastran_card.h"

#include <string.h>

enum { NAME_COLUMNS = 8, DATA_END = 72, COLUMNS = 80, SMALL_FIELDS = 8, LARGE_FIELDS = 4 };

typedef struct {
    em_card *card;
    size_t count;             /* of the fields so far */
    char mark[EM_CARD_WIDTH]; /* the continuation mark, which is the last line's tenth field */
} card_builder;

static em_word word_of(const char *text)
{
    return (em_word){text, strlen(text)};
}

/* Text that is too long is cut and ended with ~, so that it cannot be misread as a number. */
static void copy_field(char field[EM_CARD_WIDTH], em_word text)
{
    text = em_word_trim(text);
    const size_t length = text.length < EM_CARD_WIDTH ? text.length : EM_CARD_WIDTH - 1;
    memcpy(field, text.text, length);
    field[length] = 0;
    if (length < text.length)
        field[length - 1] = '~';
}

static void add_field(card_builder *f, em_word text)
{
    if (f->count < EM_CARD_FIELDS)
        copy_field(f->card->fields[f->count], text);
    f->count++;
}

static em_word cut_at(em_word text, char stop)
{
    const char *found = memchr(text.text, stop, text.length);
    return (em_word){text.text, found ? (size_t)(found - text.text) : text.length};
}

static bool is_free_field(em_word line)
{
    const size_t comma = cut_at(line, ',').length;
    return comma < line.length && comma < DATA_END;
}

static em_word first_field(em_word line)
{
    if (is_free_field(line))
        return em_word_trim(cut_at(line, ','));
    line.length = line.length < NAME_COLUMNS ? line.length : NAME_COLUMNS;
    return em_word_trim(cut_at(line, '\t'));
}

/* A line may run on past the usual number of fields. A last one that is no number is a continuation mark. */
static void add_free_fields(card_builder *f, em_word line, size_t usual)
{
    const size_t first = f->count;
    for (size_t at = cut_at(line, ',').length + 1; at <= line.length;) {
        const em_word field = cut_at((em_word){line.text + at, line.length - at}, ','),
                      text = em_word_trim(field);
        at += field.length + 1;
        if (at > line.length && f->count - first >= usual &&
            !(text.length > 0 && strchr("0123456789-.", text.text[0])))
            copy_field(f->mark, text);
        else
            add_field(f, text);
    }
    if (f->count < first + usual)
        f->count = first + usual;
}

/* A tab moves to the next multiple of 8 columns. */
static void add_fixed_fields(card_builder *f, em_word line, size_t usual)
{
    char columns[COLUMNS];
    memset(columns, ' ', sizeof columns);
    for (size_t i = 0, column = 0; i < line.length && column < COLUMNS; i++) {
        if (line.text[i] == '\t')
            column += 8 - column % 8;
        else
            columns[column++] = line.text[i];
    }
    const size_t width = (DATA_END - NAME_COLUMNS) / usual;
    for (size_t column = NAME_COLUMNS; column < DATA_END; column += width)
        add_field(f, (em_word){columns + column, width});
    copy_field(f->mark, (em_word){columns + DATA_END, COLUMNS - DATA_END});
}

static void add_line(card_builder *f, em_word line)
{
    const em_word first = first_field(line);
    const size_t usual = cut_at(first, '*').length < first.length ? LARGE_FIELDS : SMALL_FIELDS;
    f->mark[0] = 0;
    (is_free_field(line) ? add_free_fields : add_fixed_fields)(f, line, usual);
}

bool em_card_more(em_cursor *cursor)
{
    for (em_cursor ahead = *cursor; ahead.at < ahead.end; *cursor = ahead)
        if (em_word_trim(cut_at(em_take_line(&ahead), '$')).length > 0)
            return true;
    return false;
}

void em_card_take(em_cursor *cursor, em_card *card)
{
    card_builder f = {.card = card};
    em_word line = cut_at(em_take_line(cursor), '$');
    *card = (em_card){.place = *cursor};
    copy_field(card->name, cut_at(first_field(line), '*'));
    add_line(&f, line);
    while (em_card_more(cursor)) {
        em_cursor ahead = *cursor;
        line = cut_at(em_take_line(&ahead), '$');
        const em_word mark = first_field(line);
        if (mark.length > 0 && mark.text[0] != '+' && mark.text[0] != '*')
            return;
        /* Eight columns may cut a long mark short. */
        if (mark.length > 1 && (f.mark[0] == '+' || f.mark[0] == '*') && f.mark[1] &&
            f.count < EM_CARD_FIELDS)
            card->out_of_order |= !em_word_starts((em_word){mark.text + 1, mark.length - 1}, f.mark + 1);
        add_line(&f, line);
        *cursor = ahead;
    }
}

int64_t em_card_integer(em_card *card, int field, int64_t blank, const char *what)
{
    if (!card->fields[field][0] && blank >= 0)
        return blank;
    return em_word_integer(&card->place, word_of(card->fields[field]), 0, INT64_MAX, what);
}

vec3 em_card_point(em_card *card, int first)
{
    vec3 point = {0};
    for (int d = 0; d < 3; d++) {
        const char *field = card->fields[first + d];
        if (!field[0])
            continue;
        const int sign = 1 + (int)strcspn(field + 1, "+-");
        char text[EM_CARD_WIDTH + 1];
        snprintf(text, sizeof text, "%.*s%s%s", sign, field,
                 field[sign] && !strchr("eEdD", field[sign - 1]) ? "E" : "", field + sign);
        point.at[d] = em_word_real(&card->place, word_of(text), "a coordinate");
    }
    return point;
}
