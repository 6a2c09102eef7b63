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

/** A [surface] or [port] section. */
typedef struct em_case_part {
    em_part_kind kind;
    const char *name;       /* empty for [surface] */
    em_case_entry *entries; /* by key */
    bool is_edited;         /* by em_case_set; if that has left it no key, it is gone */
} em_case_part;

/** The section that keys are entered in. */
typedef struct {
    const char *name;
    int part; /* or -1 */
} em_case_section;

/** Opens the section with this heading, such as "mesh" or "port.feed". It changes the text, and points to it.
 */
int em_case_open_section(em_case *draft, char *heading, em_case_section *section);

/** Records a value in a draft. A relative path starts from `folder`. */
int em_case_enter(em_case *draft, em_case_section section, const em_key *key, char *value, const char *folder,
                  int line);

enum { EM_KEY_LABEL_SIZE = 256 };

/** A key as --set spells it. `part` is the name of its section, or NULL. */
const char *em_key_label(const em_key *key, const char *part, char label[EM_KEY_LABEL_SIZE]);

#endif
