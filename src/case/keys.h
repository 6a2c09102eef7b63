/* The table of keys, from which a case is parsed, checked, written and compared. Private to this folder. */
#ifndef EM_KEYS_H
#define EM_KEYS_H

#include "case/case.h"

/**
 * A case takes one form in each of three respects: its pulse, its source and its accuracy. A key may belong
 * to some forms of one respect only, and two keys contradict each other if they leave that respect no form.
 */
enum {
    EM_FORM_GAUSSIAN = 1 << 0,
    EM_FORM_BAND = 1 << 1,
    EM_FORM_SIN2 = 1 << 2,
    EM_FORM_MODULATED = 1 << 3,
    EM_FORM_TABLE = 1 << 4,
    EM_FORM_SAMPLES = 1 << 5,
    EM_FORMS_OF_PULSE = (1 << 6) - 1,

    EM_FORM_DIRECTION = 1 << 6,
    EM_FORM_ANGLES = 1 << 7,
    EM_FORM_DIPOLE = 1 << 8,
    EM_FORMS_OF_PLANE_WAVE = EM_FORM_DIRECTION | EM_FORM_ANGLES,
    EM_FORMS_OF_SOURCE = EM_FORMS_OF_PLANE_WAVE | EM_FORM_DIPOLE,

    EM_FORM_TOLERANCE = 1 << 9,
    EM_FORM_ORDER = 1 << 10,
    EM_FORMS_OF_ACCURACY = EM_FORM_TOLERANCE | EM_FORM_ORDER
};

typedef enum {
    EM_VALUE_NUMBER,       /* double, from low to high */
    EM_VALUE_INTEGER,      /* int, from low to high */
    EM_VALUE_WORD,         /* an enum or int: one of the choices */
    EM_VALUE_UNIT,         /* double: one of the choices */
    EM_VALUE_SWITCH,       /* bool: one of the choices */
    EM_VALUE_PATH,         /* const char * */
    EM_VALUE_VECTOR,       /* vec3 */
    EM_VALUE_LIST,         /* em_number_list, each from low to high */
    EM_VALUE_ORDERS,       /* em_order_list, each from low to high */
    EM_VALUE_POLARIZATION, /* em_polarization */
    EM_VALUE_BYTES,        /* double */
    EM_VALUE_DURATION      /* double */
} em_value_type;

typedef struct {
    const char *word;
    double value;
    unsigned forms; /* as for a key */
} em_choice;

typedef struct {
    const char *section, *name;
    size_t offset; /* of its field in em_case */
    em_value_type type;
    const char *fallback; /* its default, as a user would write it */
    double low, high;
    const em_choice *choices; /* ends with {0} */
    unsigned forms;           /* in which it has a meaning; 0: in all */
    bool required;            /* in those forms */
    bool leaves_j;            /* J does not depend on it */
} em_key;

/** What the user gave for a key. */
typedef struct em_case_entry {
    const char *text; /* NULL: nothing */
    int line;         /* in the case file; 0: from em_case_set */
    unsigned forms;   /* that this key, with this value, allows */
} em_case_entry;

extern const em_key em_keys[];
extern const int em_key_count;

/** Ignores letter case. The message for an unknown key names the nearest known one. */
int em_key_find(const char *section, const char *name, const em_key **key);

/** Checks `text` and stores it in the key's field. `forms` receives those that the value allows. */
int em_value_parse(const em_key *key, const char *text, em_case *spec, unsigned *forms);

/** Whether the key's field holds a value, rather than the mark for "unset". */
bool em_value_is_set(const em_key *key, const em_case *spec);

/** Writes the key's field so that it reads back exactly, but at most `most` values of a list. */
void em_value_write(const em_key *key, const em_case *spec, int most, FILE *stream);

/** Removes, in place, the quotes around a whole value; inside them, a doubled quote stands for one. */
char *em_value_unquote(char *text);

/** The length of the quoted text that starts here, with its quotes. 0 if none starts, -1 if it never ends. */
ptrdiff_t em_value_quoted_length(const char *text);

/** Records a value in a draft. A relative path starts from `folder`. */
int em_case_enter(em_case *draft, const em_key *key, char *value, const char *folder, int line);

/** Enters the keys of a case file's text, which it cuts up. */
int em_case_enter_text(em_case *draft, char *text, const char *folder);

/** The rows of time and value in a waveform's table. It cuts up the text. */
int em_table_parse(em_pool *pool, const char *name, char *text, em_number_list *samples);

/** Refuses samples that are not a pulse. */
int em_table_check(const em_number_list *samples);

#endif
