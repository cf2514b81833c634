/* What the parts of one call share, and its way to the Python helpers: helpers.c. */
#ifndef SHARITH_CONTEXT_H
#define SHARITH_CONTEXT_H
#include "program.h"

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

enum { ARENA_WORDS = 128 };

typedef struct {
    module_state *state;
    PyObject *variables, *functions;
    host *host;
    int flags, depth;
    int64_t max_work, work_left, next_pause;
    store_kind store;
    bool asks_first;   /* whether a look-up in the mapping starts with `in` */
    bool is_immutable; /* the mapping */
    bool in_subscript, in_expansion;
    int open_words;       /* each takes room on the C stack */
    PyObject *attributes; /* the store's method, unless that is the inherited one */
    PyObject *prefix, *warned, *unawaited;
    PyTypeObject *other_integer_type; /* the last that was no bool; it is only compared */
    frame *frame;
    int64_t *arena_top;
    int64_t arena[ARENA_WORDS];
} call;

PyObject *ask(call *c, helper which, const char *format, ...);
bool ask_for_number(PyObject *answer, int64_t *number);
bool ask_for_value(PyObject *answer, value *result);
bool refuse(call *c, helper fault, PyObject *name);
bool pause_or_fail(call *c);
PyObject *python_frame_of(call *c, PyObject *text, const source *from);

static inline bool spend(call *c, int64_t work) {
    return (c->work_left -= work) >= c->next_pause || pause_or_fail(c);
}

/* Python decides whether a strict rule gives a bool to a ~. */
static inline bool may_be_inverted_truth(const call *c, PyObject *object) {
    if (!PyBool_Check(object) || !(c->flags & SH_STRICT) || !c->frame) return false;
    const program *p = c->frame->program;
    return PyUnicode_FindChar(p->skeleton, '~', 0, p->skeleton_length, 1) >= 0;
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

#endif
