/* From a text to a cached program: program.c, lookups.c, scanner.c and cache.c. */
#ifndef SHARITH_PROGRAM_H
#define SHARITH_PROGRAM_H
#include "text.h"

typedef enum {
    SUBSCRIPT_NONE,
    SUBSCRIPT_PLAIN,      /* with nothing to expand */
    SUBSCRIPT_HOLES,      /* of a skeleton */
    SUBSCRIPT_UNEXPANDED, /* with quotes or expansions, as in a value */
    SUBSCRIPT_ODD         /* empty, @ or * */
} subscript_kind;

typedef struct {
    PyObject *name, *subscript;
    subscript_kind kind;
    uint32_t holes; /* a bit for each that the subscript has */
} reference;

/* The short ways to the element that a subscript of a strict rule means. Each may be NULL. */
typedef struct {
    PyObject *key;       /* in a dict, if the subscript spells it out */
    PyObject *variable;  /* if the subscript is no more than a name, with or without a $ */
    PyObject *defaulted; /* the text of a default, if the subscript is no more than that */
    PyObject *key_variables, *index_variables; /* tuples of those whose lack gives a default */
    PyObject *index;      /* the text of that in a list, with a hole for each $name */
    PyObject *expansions; /* the text that fills those holes */
    int reading_cost;
} lookup;

typedef enum { FROM_VARIABLE, FROM_ARGUMENT, FROM_COUNT, FROM_SPECIAL, FROM_ARITHMETIC } origin;

/* ORDER GIVE: those that choose between the value and a word stand together. */
typedef enum {
    GIVE_VALUE,
    GIVE_LENGTH,
    GIVE_ELEMENT_COUNT,
    GIVE_DEFAULT,      /* ${x-word} */
    GIVE_ALTERNATIVE,  /* ${x+word} */
    GIVE_VALUE_OR_ACT, /* ${x=word} and ${x?word} */
    GIVE_SUBSTRING,
    GIVE_EDITED
} operation;

typedef struct {
    uint8_t origin, operation;
    bool has_colon, in_subscript;
    int32_t start, end; /* in the text */
    int32_t hole_at;    /* in the skeleton */
    int32_t argument;   /* the n of $n */
    PyObject *name;
    PyObject *detail; /* the shortcut of an edit, or the label of a substring */
    program *subscript, *operands[2];
} expansion;

/* A brief program fits both. */
enum { BRIEF_STACK = 24, WORK_BETWEEN_PAUSES = 20000 };

/* A text, made ready. It is immutable once it is shared. A "word" is one that gets expanded. */
struct program {
    PyObject_HEAD
    PyObject *text;
    PyObject *skeleton; /* the text without its quotes, and with a hole for each expansion */
    sh_program *core;   /* of the skeleton; NULL if that is too long or has too many holes */
    reference *references;
    lookup *lookups;   /* of a strict rule, by reference */
    int64_t *defaults; /* of a strict rule, by instruction */
    expansion *expansions;
    int32_t length, skeleton_length, expansion_count, flags;
    int32_t reading_cost; /* of a word, as in _limits.py */
    int32_t index_count;  /* the references up to the last that has a subscript */
    /* Which holes have to hold what, for the core to behave as the expanded text would. */
    uint32_t decimal_holes, digit_holes, unsigned_holes, subscript_holes;
    bool is_word, has_calls, has_dollar_quotes;
    bool is_for_python; /* it is left to the Python evaluator, and has only `text` for sure */
    bool is_sound;      /* the core has no syntax error */
    bool has_escapes;   /* expansion puts backslashes into the literal text of a subscript */
    bool is_brief;      /* it needs no frame as long as its variables are plain */
    bool is_rule;       /* nor does it, but it has look-ups, defaults or calls, for rules.c */
    bool takes_bools;   /* it has no ~, which a strict rule refuses on a bool */
    Py_hash_t hash;
    program *next_in_cache;
    size_t size;
};

static inline int64_t default_of(const program *p, const sh_instruction *load) {
    return p->defaults[load - p->core->code];
}

extern PyType_Spec program_spec;

/* With `is_kept`, it takes a little more time and less memory. */
program *build_program(module_state *state, PyObject *text, int flags, bool is_kept);
program *new_program(module_state *state, PyObject *text, int flags);
bool compile_skeleton(module_state *state, program *p, const char *skeleton, bool is_kept);
void *zeros_in(program *p, size_t size);
bool prepare_lookups(module_state *state, program *p);
void free_lookups(program *p);
program *find_index(module_state *state, const program *p, const lookup *way);
bool scan_word(module_state *state, program *p, const char *text, bool is_kept);

cache *new_cache(void);
void clear_cache(cache *table);
void free_cache(cache *table);
size_t cache_size(const cache *table);
program *find_program(module_state *state, PyObject *text, int flags);
PyObject *shared_name(module_state *state, const char *start, int32_t length);

#endif
