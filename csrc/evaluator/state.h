/* The evaluator in C. Its twin is src/sharith/_evaluator/, which has the same behaviour.
 *
 * It serves the common cases itself. For a rare one it calls a Python helper, and then goes on.
 * A function that gives bool or a pointer gives false or NULL with an exception set.
 *
 * Each header is one layer, and includes the one below: state.h, text.h, program.h, context.h,
 * variables.h, evaluator.h, objects.h. A C file includes its own, so it cannot call upward. */
#ifndef SHARITH_STATE_H
#define SHARITH_STATE_H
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

static inline PyObject *or_none(PyObject *object) { return object ? object : Py_None; }

static inline PyObject *unless_none(PyObject *object) { return object == Py_None ? NULL : object; }

/* Takes over an answer, which may be NULL. */
static inline bool discard(PyObject *answer) {
    Py_XDECREF(answer);
    return answer != NULL;
}

#endif
