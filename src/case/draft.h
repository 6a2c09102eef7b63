/* A draft: the keys as the user gives them, each checked by itself. */
#ifndef EM_DRAFT_H
#define EM_DRAFT_H

#include "case/keys.h"

/** What the user gave for a key. */
typedef struct em_case_entry {
    const char *text; /* NULL: nothing */
    int line;         /* in the case file; 0: from em_case_set */
    unsigned forms;   /* that this key, with this value, allows */
} em_case_entry;

/** Records a value in a draft. A relative path starts from `folder`. */
int em_case_enter(em_case *draft, const em_key *key, char *value, const char *folder, int line);

#endif
