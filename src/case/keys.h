/* The table of keys, from which a case is parsed, checked, written and compared. */
#ifndef EM_KEYS_H
#define EM_KEYS_H

#include "case/case.h"

/**
 * The pulse, the source, the accuracy and a sheet can each be given in several forms that exclude each other:
 * the accuracy, for example, as a tolerance or as an order. Each form is a bit, and the bits make four
 * groups. A key may be limited to some forms of one group. Two such keys contradict each other if they share
 * no form.
 */
enum {
    EM_FORM_GAUSSIAN = 1 << 0,
    EM_FORM_BAND = 1 << 1,
    EM_FORM_SIN2 = 1 << 2,
    EM_FORM_MODULATED = 1 << 3,
    EM_FORM_TABLE = 1 << 4,
    EM_FORM_SAMPLES = 1 << 5,
    EM_FORM_STEP = 1 << 6,
    EM_FORM_EXPONENTIALS = 1 << 7,
    EM_FORMS_OF_PULSE = (1 << 8) - 1,

    EM_FORM_DIRECTION = 1 << 8,
    EM_FORM_ANGLES = 1 << 9,
    EM_FORM_DIPOLE = 1 << 10,
    EM_FORM_PORTS = 1 << 11,
    EM_FORMS_OF_PLANE_WAVE = EM_FORM_DIRECTION | EM_FORM_ANGLES,
    EM_FORMS_OF_FIELD = EM_FORMS_OF_PLANE_WAVE | EM_FORM_DIPOLE,
    EM_FORMS_OF_SOURCE = EM_FORMS_OF_FIELD | EM_FORM_PORTS,

    EM_FORM_TOLERANCE = 1 << 12,
    EM_FORM_ORDER = 1 << 13,
    EM_FORMS_OF_ACCURACY = EM_FORM_TOLERANCE | EM_FORM_ORDER,

    EM_FORM_SERIES = 1 << 14,
    EM_FORM_METAL = 1 << 15,
    EM_FORMS_OF_SHEET = EM_FORM_SERIES | EM_FORM_METAL
};

/** A case may have many [surface] and [port] sections, each under its own name. They are its parts. */
typedef enum { EM_NO_PART, EM_SURFACE_PART, EM_PORT_PART } em_part_kind;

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
    const char *alias; /* another name for it in the same section, or NULL */
    size_t offset;     /* of its field in em_case */
    em_value_type type;
    em_part_kind part;
    const char *default_text; /* as a user would write it; NULL: none */
    double low, high;
    const em_choice *choices; /* ends with {0} */
    unsigned forms;           /* in which it has a meaning; 0: in all */
    bool required;            /* in those forms */
    bool unset_is_nan;        /* a number for which 0 is a value */
    bool restart_may_change;  /* the current does not depend on it */
} em_key;

extern const em_key em_keys[];
extern const int em_key_count;

/** Ignores letter case. The message for an unknown key names the nearest known one. */
int em_key_find(const char *section, const char *name, const em_key **key);

#endif
