/* Nastran's cards: small, large and free fields, with their continuation lines. */
#ifndef EM_CARD_H
#define EM_CARD_H

#include "mesh/io/cursor.h"

enum { EM_CARD_FIELDS = 22, EM_CARD_WIDTH = 40 };

/** The fields after the name, without blanks around them. Later ones than we need are not kept. */
typedef struct {
    char name[EM_CARD_WIDTH]; /* without the * of large fields */
    char fields[EM_CARD_FIELDS][EM_CARD_WIDTH];
    bool out_of_order; /* a continuation line's mark differs from that of the line before it */
    em_cursor place;   /* a cursor on the card's line, for error messages */
} em_card;

/** Moves past blank lines and comments, to the start of a line. False at the end of the file. */
bool em_card_more(em_cursor *cursor);

void em_card_take(em_cursor *cursor, em_card *card);

/** A blank field gives `blank`, or fails if that is negative. */
int64_t em_card_integer(em_card *card, int field, int64_t blank, const char *what);

/** Three fields from `first`. A blank is 0, and an exponent needs no E: 1.5-3 is 0.0015. */
vec3 em_card_point(em_card *card, int first);

#endif
