#include "solve/petsc_options.h"

#include "base/log.h"
#include "base/text.h"
#include "solve/petsc_status.h"

#include <ctype.h>

static const char PREFIXED[] = "-" EM_PETSC_PREFIX;

static struct {
    em_pool pool;
    char **names;
    int count;
} copies;

static bool is_name(const char *word)
{
    return word[0] == '-' && isalpha((unsigned char)word[1]);
}

static bool has_prefix(const char *name)
{
    return strncasecmp(name, PREFIXED, strlen(PREFIXED)) == 0;
}

static bool is_plain_solver_option(const char *name)
{
    return !has_prefix(name) && (strcasestr(name, "ksp_") || strcasestr(name, "pc_"));
}

/* Those of the factors' matrices are read under the preconditioner's prefix, and others under none. */
static bool is_plain_matrix_option(const char *name)
{
    return !has_prefix(name) && strcasestr(name, "mat_");
}

/* The database as words with a space after each. A word of a value may look like a name. */
static int list_words(em_pool *pool, char **words)
{
    char *all;
    TRY_PETSC(PetscOptionsGetAll(NULL, &all));
    *words = em_text_format(pool, "%s", all);
    TRY_PETSC(PetscFree(all));
    return *words ? ECHOMOT_OK : ECHOMOT_ERR_MEMORY;
}

static int copy_option(const char *name)
{
    char *copy = em_text_format(&copies.pool, "%s%s", PREFIXED, name + 1);
    if (!copy)
        return ECHOMOT_ERR_MEMORY;
    const char *value;
    PetscBool given, overridden;
    TRY_PETSC(PetscOptionsFindPair(NULL, NULL, name, &value, &given));
    TRY_PETSC(PetscOptionsHasName(NULL, NULL, copy, &overridden));
    if (!given || overridden)
        return ECHOMOT_OK;
    TRY(EM_RESERVE(&copies.pool, copies.names, copies.count + 1));
    copies.names[copies.count++] = copy;
    return em_petsc_status(PetscOptionsSetValue(NULL, copy, value));
}

int em_petsc_options_adopt(void)
{
    char *words, *word;
    TRY(list_words(&copies.pool, &words));
    while ((word = strsep(&words, " ")))
        if (is_name(word) && (is_plain_solver_option(word) || is_plain_matrix_option(word)))
            TRY(copy_option(word));
    return ECHOMOT_OK;
}

void em_petsc_options_disown(void)
{
    PetscBool running;
    PetscInitialized(&running); /* the host may have finalised it */
    for (int k = 0; running && k < copies.count; k++)
        PetscOptionsClearValue(NULL, copies.names[k]);
    em_pool_free(&copies.pool);
    copies.names = NULL;
    copies.count = 0;
}

int em_petsc_options_text(em_pool *pool, char **text)
{
    char *words, *word;
    TRY(list_words(pool, &words));
    TRY(EM_ALLOC(pool, *text, strlen(words) + 2));
    char *end = *text;
    for (bool ours = false; (word = strsep(&words, " "));) {
        ours = is_name(word) ? has_prefix(word) : ours;
        if (ours && *word)
            end += sprintf(end, "%s%s%s", end > *text ? " " : "", is_name(word) ? "-" : "",
                           word + (is_name(word) ? strlen(PREFIXED) : 0));
    }
    return ECHOMOT_OK;
}

void em_petsc_warn_unused(int option_count, char *const *options)
{
    for (int k = 0; k < option_count; k++) {
        const char *word = options[k];
        char name[256];
        snprintf(name, sizeof name, "%s%s", is_plain_solver_option(word) ? EM_PETSC_PREFIX : "",
                 *word ? word + 1 : "");
        PetscBool used = PETSC_TRUE;
        /* PETSc looks at its -options_... only when it is finalised. */
        if (is_name(word) && strncmp(word, "-options_", 9) != 0)
            PetscOptionsUsed(NULL, name, &used);
        if (!used)
            em_warn("PETSc has not used the option %s", word);
    }
}
