/* The evaluator in C. Its twin is src/sharith/_evaluator/, which has the same behaviour.
 *
 * It serves the common cases itself. For a rare one it calls a Python helper, and then goes on.
 * A function that gives bool or a pointer gives false or NULL with an exception set. */
#ifndef SHARITH_EVALUATOR_H
#define SHARITH_EVALUATOR_H
#include "binding.h"

#include <stdbool.h>

#include "sharith.h"

#ifdef Py_GIL_DISABLED
#define BEGIN_LOCKED(object) Py_BEGIN_CRITICAL_SECTION(object);
#define END_LOCKED() Py_END_CRITICAL_SECTION();
#else
#define BEGIN_LOCKED(object) {
#define END_LOCKED() }
#endif

/* As in _limits.py and _anchors.py. */
enum {
    MAX_LENGTH = 1000000,
    MAX_OPEN_EVALUATIONS = 1024,
    DEFAULT_MAX_WORK = 10000000,
    EVALUATION_COST = 32,
    CALL_COST = 32,
    EXPANSION_COST = 1,
    EXPANSION_SURCHARGE = 7,
    OPERATOR_SURCHARGE = 16,
    SUBSCRIPT_SURCHARGE = 28,
    NAMEREF_SURCHARGE = 10,
    FORMULA_SURCHARGE = 25,
    FORMULA_CHARACTER_SURCHARGE = 2,
    FREE_READING = 20000,
    GRACE = 1000000,
    LONGEST_NUMBER = 20,
    PLACES_COUNTED_PER_UNIT = 4,
    MOST_LINKS = 32
};

/* clang-format off */

/* ORDER HELPER: as `ALL` in _evaluator/helpers.py. */
typedef enum {
    CLASS_CONTEXT, CLASS_FRAME, CLASS_FILLING,
    HELP_BREATHE, HELP_CHECK_VARIABLES, HELP_CHECK_RULE, HELP_SHORTCUT, HELP_REPEATED_ERROR,
    /* From here on they take a Context first. These give the error to raise. */
    HELP_FAILURE, HELP_REFUSE, HELP_TOO_DEEP, HELP_NEGATIVE_LENGTH,
    /* These raise their own. */
    HELP_TOO_MUCH_WORK, HELP_PAY_TO_READ, HELP_TOO_LONG, HELP_RETURNED_NUMBER,
    /* These take the variables and the Host next. */
    HELP_EVALUATE_TEXT, HELP_EVALUATE_FRAME, HELP_EVALUATE_VALUE, HELP_READ, HELP_WRITE,
    HELP_WARN_OF_UNWRITTEN, HELP_KEY, HELP_IN_SCOPE, HELP_IN_MAPPING, HELP_EXPAND_NAMEREF,
    HELP_OPERATE,
    HELPER_COUNT
} helper;

/* The strings that are compared or looked up often. */
#define STRINGS(X)                                                                              \
    X(get) X(set) X(array_kind) X(get_element) X(set_element) X(last_index) X(element_count)    \
    X(attributes) X(associative) X(_sharith_elements) X(_sharith_last_index) X(_sharith_host)   \
    X(_sharith_prepared) X(_sharith_anchor) X(work_left) X(grace_left)                          \
    X(texts_read)                                                                               \
    X(outer) X(at) X(maps) X(__func__) X(__getitem__) X(__setitem__) X(__contains__)            \
    X(__missing__) X(variables) X(args) X(run_command) X(on_warning) X(expanded) X(dialect)     \
    X(overflow) X(nounset) X(readonly) X(max_work) X(extglob) X(strict) X(functions)

#define STRING_INDEX(word) STRING_##word,
enum { STRINGS(STRING_INDEX) STRING_COUNT };
#define STRING(state, word) ((state)->strings[STRING_##word])

/* The module's other references. ORDER OBJECT: module.c fills the first two rows in this order. */
enum {
    TYPE_PROGRAM, TYPE_HOST, TYPE_PREPARED, TYPE_WRAPPER,
    TYPE_STORE, TYPE_INDEXED_ARRAY, TYPE_MAPPING, TYPE_CHAIN_MAP, TYPE_METHOD, OS_ENVIRON,
    STORE_ATTRIBUTES, DICT_GETITEM, DICT_CONTAINS, MAPPING_CONTAINS, /* the inherited methods */
    OBJECT_COUNT
};
/* clang-format on */
#define TYPE(state, which) ((PyTypeObject *)(state)->objects[TYPE_##which])

typedef struct program program;
typedef struct cache cache;

typedef struct {
    PyObject *helpers[HELPER_COUNT], *strings[STRING_COUNT], *objects[OBJECT_COUNT];
    cache *cache;
    bool interns_names;
} module_state;

static inline bool fail_for_memory(void) {
    PyErr_NoMemory();
    return false;
}

/* ---- Programs ---- */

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

/* A text, made ready. It is immutable once it is shared. A "word" is one that gets expanded. */
struct program {
    PyObject_HEAD
    PyObject *text;
    PyObject *skeleton; /* the text without its quotes, and with a hole for each expansion */
    sh_program *core;   /* of the skeleton; NULL if that is too long or has too many holes */
    reference *references;
    expansion *expansions;
    int32_t length, skeleton_length, expansion_count, flags;
    int32_t index_count; /* the references up to the last that has a subscript */
    /* Which holes have to hold what, for the core to behave as the expanded text would. */
    uint32_t decimal_holes, digit_holes, unsigned_holes, subscript_holes;
    bool is_word, has_calls, has_dollar_quotes;
    bool is_for_python; /* it is left to the Python evaluator, and has only `text` for sure */
    bool is_sound;      /* the core has no syntax error */
    bool has_escapes;   /* expansion puts backslashes into the literal text of a subscript */
    bool is_brief;      /* it needs no frame as long as its variables are plain */
    Py_hash_t hash;
    program *next_in_cache;
    size_t size;
};

extern PyType_Spec program_spec;

/* With `is_kept`, it takes a little more time and less memory. */
program *build_program(module_state *state, PyObject *text, int flags, bool is_kept);
program *new_program(module_state *state, PyObject *text, int flags);
bool compile_skeleton(module_state *state, program *p, const char *skeleton, bool is_kept);
bool scan_word(module_state *state, program *p, const char *text, bool is_kept);

cache *new_cache(void);
void clear_cache(cache *table);
void free_cache(cache *table);
size_t cache_size(const cache *table);
program *find_program(module_state *state, PyObject *text, int flags);
PyObject *shared_name(module_state *state, const char *start, int32_t length);

/* ---- Calls ---- */

typedef struct {
    PyObject_HEAD
    PyObject *variables, *args, *run_command, *on_warning, *functions;
    PyObject *declared; /* a dict of the attributes that `declare` has given, made once */
    long long max_work;
    int flags;
} host;

/* NULL as long as nothing is declared, which a store or a hook may change within a call. */
static inline PyObject *declared_in(host *h) {
    if (!h) return NULL;
    PyObject *declared;
    BEGIN_LOCKED(h)
    declared = h->declared;
    END_LOCKED()
    return declared && PyDict_Size(declared) ? declared : NULL;
}

typedef enum { UNSET, NUMBER, TEXT } value_kind;

/* It owns `text`, which is NULL unless it is TEXT. */
typedef struct {
    value_kind kind;
    int64_t number;
    PyObject *text;
} value;

#define UNSET_VALUE ((value){UNSET, 0, NULL})
#define NUMBER_VALUE(number) ((value){NUMBER, (number), NULL})
#define TEXT_VALUE(text) ((value){TEXT, 0, (text)})

/* What the expansions of a word gave. The masks have a bit for each hole. */
typedef struct {
    const program *word;
    value *results;
    int32_t count;
    uint32_t decimal, digits, negative;
    int64_t length; /* of the expanded text */
} filling;

typedef enum { FRAME_OTHER, FRAME_VALUE, FRAME_SUBSCRIPT } frame_kind;

/* Where a text comes from, and how it is to be evaluated. */
typedef struct {
    frame_kind kind;
    bool may_call;
    PyObject *array;  /* whose subscript it is */
    PyObject *prefix; /* of an error's message */
    const filling *filling;
    PyObject *part; /* of the word's skeleton, if the text is only a subscript in it */
    bool is_joined; /* if the results of the filling have been put into the text */
} source;

static inline PyObject *skeleton_of(const source *from) {
    return from->part ? from->part : from->filling->word->skeleton;
}

/* One open evaluation. */
typedef struct frame {
    struct frame *outer;
    program *program;
    source source;
    PyObject *outer_prefix;
    bool outer_in_subscript;
    PyObject *target; /* the variable that is being served, if a nameref has led to it */
    int letters;      /* its attributes */
    const sh_instruction *request; /* that is being served */
    sh_machine machine;
    PyObject *in_python; /* the Frame, once a helper has needed one */
    int64_t stack[];     /* and after it, the index of each element that has been read */
} frame;

typedef enum {
    STORE_DICT,
    STORE_DICT_SUBCLASS, /* that reads as a dict does */
    STORE_MAPPING,
    STORE_HOST
} store_kind;

enum { ARENA_WORDS = 128, BRIEF_STACK = 24, WORK_BETWEEN_PAUSES = 20000 };

typedef struct {
    module_state *state;
    PyObject *variables, *functions;
    host *host;
    int flags, depth;
    int64_t max_work, work_left, grace_left, next_pause;
    store_kind store;
    bool asks_first;   /* whether a look-up in the mapping starts with `in` */
    bool is_immutable; /* the mapping */
    bool in_subscript;
    int open_words;       /* each takes room on the C stack */
    PyObject *attributes; /* the store's method, unless that is the inherited one */
    PyObject *prefix, *warned, *texts_read, *unawaited;
    frame *frame;
    int64_t *arena_top;
    int64_t arena[ARENA_WORDS];
} call;

static inline bool reads_dict_directly(const call *c) {
    return c->store == STORE_DICT || c->store == STORE_DICT_SUBCLASS;
}

enum { LETTER_READONLY = 1, LETTER_NAMEREF = 2, LETTER_INTEGER = 4 };
typedef enum { NO_ARRAY, INDEXED, ASSOCIATIVE } array_kind;

/* An index, unless `text` is not NULL. It owns that. An empty or negative key is no element. */
typedef struct {
    int64_t index;
    PyObject *text;
} key;

static inline bool is_element(const key *at) {
    return at->text ? PyUnicode_GetLength(at->text) > 0 : at->index >= 0;
}

static inline PyObject *python_key(const key *at) {
    return at->text ? Py_NewRef(at->text) : PyLong_FromLongLong(at->index);
}

/* helpers.c */
PyObject *ask(call *c, helper which, const char *format, ...);
bool ask_for_number(PyObject *answer, int64_t *number);
bool ask_for_value(PyObject *answer, value *result);
bool discard(PyObject *answer);
bool refuse(call *c, const char *fault, PyObject *name);
bool pause_or_fail(call *c);
PyObject *python_frame_of(call *c, PyObject *text, const source *from);
const char *letters_text(int letters);

static inline PyObject *or_none(PyObject *object) { return object ? object : Py_None; }

static inline PyObject *unless_none(PyObject *object) { return object == Py_None ? NULL : object; }

static inline bool spend(call *c, int64_t work) {
    return (c->work_left -= work) >= c->next_pause || pause_or_fail(c);
}

static inline bool surcharge(call *c, int64_t work) {
    if ((c->grace_left -= work) >= 0) return true;
    int64_t owed = -c->grace_left;
    c->grace_left = 0;
    return spend(c, owed);
}

static inline bool pay_to_read(call *c, PyObject *text, bool is_parsed) {
    if (c->max_work - c->work_left <= FREE_READING) return true;
    if (c->texts_read && PySet_Contains(c->texts_read, text) == 1) return true;
    return discard(ask(c, HELP_PAY_TO_READ, "(Oi)", text, is_parsed));
}

/* Memory that is given back in the reverse order. */
static inline void *reserve(call *c, size_t size) {
    size_t words = (size + sizeof(int64_t) - 1) / sizeof(int64_t);
    if (words < (size_t)(c->arena + ARENA_WORDS - c->arena_top)) {
        c->arena_top += words;
        return c->arena_top - words;
    }
    void *block = malloc(size);
    return block ? block : (void *)PyErr_NoMemory();
}

static inline void release(call *c, void *block) {
    if ((uintptr_t)block - (uintptr_t)c->arena < sizeof c->arena) c->arena_top = block;
    else free(block);
}

/* text.c */
const char *ascii_of(PyObject *text, Py_ssize_t *length);
bool parse_decimal(const char *digits, Py_ssize_t length, int64_t *number);
bool text_is_decimal(PyObject *text, int64_t *number);
Py_ssize_t value_length(const value *of);
bool make_text(value *of);
PyObject *fill(PyObject *skeleton, const filling *with);

/* mapping.c */
bool open_mapping(call *c);
PyObject *fetch(call *c, PyObject *name);
array_kind kind_of(const call *c, PyObject *object);
PyObject *element_of(call *c, PyObject *name, PyObject *array, const key *at);
bool set_element_of(call *c, PyObject *name, PyObject *array, const key *at, PyObject *item);
bool element_count_of(call *c, PyObject *name, PyObject *array, int64_t *count);
bool last_index_of(call *c, PyObject *name, PyObject *array, int64_t *last);

/* store.c */
bool open_store(call *c);
bool checked_value(call *c, PyObject *name, PyObject *object, value *result);
bool store_attributes(call *c, PyObject *name, int *letters);
bool store_get(call *c, PyObject *name, value *result);
bool store_has(call *c, PyObject *name, bool *is_set);
bool store_set(call *c, PyObject *name, int64_t number);
bool store_array_kind(call *c, PyObject *name, array_kind *kind);
bool store_get_element(call *c, PyObject *name, const key *at, value *result);
bool store_set_element(call *c, PyObject *name, const key *at, int64_t number);
bool store_last_index(call *c, PyObject *name, int64_t *last);
bool store_element_count(call *c, PyObject *name, int64_t *count);

/* scope.c */
bool follow_nameref(call *c, PyObject *name, PyObject **target, int *letters);
bool require(call *c, PyObject *name);
bool refuse_whole_array(call *c, PyObject *name);
bool read_scalar(call *c, PyObject *name, value *result);
bool count_from_end(call *c, PyObject *name, bool writing, key *at);
bool element_at(call *c, PyObject *name, const key *at, value *result);
bool read_element(call *c, PyObject *name, const key *at, value *result);

/* frames.c */
/* A function has either answered with a number, or opened a frame that will. */
typedef enum { FAILED, ANSWERED, OPENED } outcome;

static inline outcome answered(bool done) { return done ? ANSWERED : FAILED; }

/* For a text that the caller's own has led to. */
static inline int program_flags(const call *c, bool may_call) {
    int flags = c->flags & (SH_CHECKED | SH_POSIX | SH_EXTGLOB | SH_BASH_5_3);
    return may_call ? flags | (c->flags & SH_CALLS) : flags;
}

static inline const reference *requested(const frame *f) {
    return &f->program->references[f->request->arg];
}

static inline PyObject *served_name(const frame *f) {
    return f->target ? f->target : requested(f)->name;
}

outcome open_frame(call *c, program *p, const source *from, int64_t length);
void close_frame(call *c);
bool check_depth(call *c);
bool has_its_functions(const call *c, const program *p);
outcome open_filled(call *c, program *p, const source *from, int64_t *number);
outcome open_text(call *c, PyObject *text, const source *from, int64_t *number);

/* subscripts.c */
bool has_odd_subscript(const frame *f, const reference *to, bool *has);
outcome open_subscript(call *c, frame *f, const reference *to, key *at);

/* evaluator.c */
bool run_frames(call *c, int64_t *number);
bool resume_given(call *c, program *p, const sh_machine *machine, const int64_t *stack,
                  int64_t *number);
bool evaluate_given(call *c, program *p, int64_t *number);

/* words.c */
bool evaluate_word(call *c, program *word, source from, int64_t *number);
bool key_of_word(call *c, program *word, PyObject *array, array_kind kind, key *at);

/* call.c */
typedef struct {
    int flags;
    long long max_work;
    PyObject *functions; /* NULL where there are none */
    PyObject *unawaited; /* in an asynchronous call, the list for what on_warning gives */
} options;

int in_effect(int flags);
int given_text_flags(int flags);
PyObject *evaluate_program(module_state *state, program *p, PyObject *variables,
                           const options *given);
PyObject *evaluate_str(module_state *state, PyObject *text, PyObject *variables, options *given);
bool evaluate_on_host(module_state *state, host *h, PyObject *text, int more_flags,
                      PyObject *unawaited, int64_t *number);
PyObject *evaluate_text(PyObject *module, PyObject *args);
PyObject *evaluate_in_host(PyObject *module, PyObject *args);

/* objects.c and entries.c */
typedef struct {
    PyObject_HEAD
    program *program;
    options options;
    char is_sound;
} prepared;

extern PyType_Spec host_spec, prepared_spec;
PyObject *accelerate(PyObject *module, PyObject *args);
PyObject *make_host(PyTypeObject *type, PyObject *variables, PyObject *args, PyObject *run_command,
                    PyObject *on_warning, options given);

#endif
