/* The evaluator in C. Its twin is src/sharith/_evaluator/, which has the same behaviour.
 *
 * It serves the common cases itself. For a rare one it calls a Python helper, and then goes on.
 * A function that gives bool or a pointer gives false or NULL with an exception set. The few
 * that are `extern inline` are so hot that the linker should inline them even at -O2.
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
    DEFAULT_MAX_WORK = 2500000,
    STEP_COST = 3,
    PATTERN_COST = 16,
    PLACES_COUNTED_PER_UNIT = 4,
    MOST_LINKS = 32
};

/* clang-format off */

/* How a helper is called. All but the first kind take a Context before their own arguments. */
typedef enum {
    DIRECTLY,
    FOR_ERROR,     /* it gives the error to raise */
    WITH_CONTEXT,
    WITH_VARIABLES /* which, with the Host, follow the Context */
} helper_kind;

/* Each is found by its name in _evaluator/helpers.py, as that is imported. */
#define HELPERS(X)                                                                              \
    X(Context, DIRECTLY) X(Frame, DIRECTLY) X(Filling, DIRECTLY) X(breathe, DIRECTLY)           \
    X(check_variables, DIRECTLY) X(check_rule, DIRECTLY) X(shortcut, DIRECTLY)                  \
    X(repeated_error, DIRECTLY) X(templates, DIRECTLY) X(refuse_coroutine, DIRECTLY)            \
    X(Options, DIRECTLY) X(check_calls, DIRECTLY) X(lookup, DIRECTLY) X(default_at, DIRECTLY)   \
                                                                                                \
    X(failure, FOR_ERROR) X(too_deep, FOR_ERROR) X(negative_length, FOR_ERROR)                  \
    X(readonly, FOR_ERROR) X(unbound, FOR_ERROR) X(whole_array, FOR_ERROR)                      \
    X(unbound_length, FOR_ERROR) X(bad_length_subscript, FOR_ERROR)                             \
                                                                                                \
    X(too_much_work, WITH_CONTEXT) X(too_long, WITH_CONTEXT)                                    \
    X(returned_number, WITH_CONTEXT) X(check_filled, WITH_CONTEXT) X(check_index, WITH_CONTEXT) \
                                                                                                \
    X(evaluate_text, WITH_VARIABLES) X(evaluate_frame, WITH_VARIABLES)                          \
    X(evaluate_value, WITH_VARIABLES) X(read, WITH_VARIABLES) X(write, WITH_VARIABLES)          \
    X(warn_of_unwritten, WITH_VARIABLES) X(key, WITH_VARIABLES)                                 \
    X(expand_nameref, WITH_VARIABLES) X(operate, WITH_VARIABLES)                                \
    X(warn_of_subscript, WITH_VARIABLES) X(checked, WITH_VARIABLES)                             \
    X(highest_key, WITH_VARIABLES) X(count_keys, WITH_VARIABLES)                                \
    X(count_as_array, WITH_VARIABLES) X(element_of, WITH_VARIABLES)                             \
    X(set_element_of, WITH_VARIABLES) X(element_count_of, WITH_VARIABLES)                       \
    X(last_index_of, WITH_VARIABLES) X(bind, WITH_VARIABLES) X(assign, WITH_VARIABLES)          \
    X(fill_document, WITH_VARIABLES) X(insert_nameref, WITH_VARIABLES)                          \
    X(insert_word, WITH_VARIABLES) X(read_in_scalar, WITH_VARIABLES)                            \
    X(read_or_default, WITH_VARIABLES) X(key_value, WITH_VARIABLES)

#define HELPER_INDEX(name, kind) HELP_##name,
typedef enum { HELPERS(HELPER_INDEX) HELPER_COUNT } helper;

/* The strings that are compared or looked up often. */
#define STRINGS(X)                                                                              \
    X(get) X(set) X(array_kind) X(get_element) X(set_element) X(last_index) X(element_count)    \
    X(attributes) X(associative) X(_sharith_elements) X(_sharith_last_index) X(_sharith_host)   \
    X(_sharith_prepared) X(_sharith_anchor) X(work_left)                                        \
    X(outer) X(at) X(maps) X(__getitem__) X(__setitem__) X(__contains__)                        \
    X(__missing__) X(variables) X(args) X(run_command) X(on_warning) X(expanded) X(dialect)     \
    X(overflow) X(nounset) X(readonly) X(max_work) X(extglob) X(strict) X(functions) X(append)  \
    X(literal_keys) X(__name__) X(__setstate__) X(__code__) X(co_argcount) X(co_kwonlyargcount)

#define STRING_INDEX(word) STRING_##word,
enum { STRINGS(STRING_INDEX) STRING_COUNT };
#define STRING(state, word) ((state)->strings[STRING_##word])

/* The module's other references. */
enum {
    TYPE_PROGRAM, TYPE_HOST, TYPE_PREPARED, TYPE_WRAPPER,
    TYPE_STORE, TYPE_INDEXED_ARRAY, TYPE_MAPPING, TYPE_CHAIN_MAP, TYPE_METHOD, TYPE_COROUTINE,
    TYPE_FUNCTION, TYPE_ERROR, OS_ENVIRON,
    HERE_DOCUMENT, ENVSUBST,                                         /* kinds of template */
    STORE_ATTRIBUTES, DICT_GETITEM, DICT_CONTAINS, MAPPING_CONTAINS, /* the inherited methods */
    BUILTIN_MIN, BUILTIN_MAX, BUILTIN_ABS,
    METHOD_FUNC, /* the descriptor of `__func__`, which is quicker than its name */
    OBJECT_COUNT
};
/* clang-format on */
#define TYPE(state, which) ((PyTypeObject *)(state)->objects[TYPE_##which])

typedef struct program program;
typedef struct cache cache;

typedef struct {
    PyObject *helpers[HELPER_COUNT], *strings[STRING_COUNT], *objects[OBJECT_COUNT];
    descrgetfunc read_member; /* through METHOD_FUNC */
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
