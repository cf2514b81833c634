/* What is known of the caller's functions without a call. */
#include "evaluator.h"

static bool is_builtin_for(const module_state *state, PyObject *function, int64_t count) {
    if (function == state->objects[BUILTIN_ABS]) return count == 1;
    return count > 1 &&
           (function == state->objects[BUILTIN_MIN] || function == state->objects[BUILTIN_MAX]);
}

/* False unless it is Python's own min, max or abs, and the call cannot fail. */
bool apply_builtin(const module_state *state, PyObject *function, const int64_t *arguments,
                   int64_t count, int64_t *result) {
    if (!is_builtin_for(state, function, count)) return false;
    int64_t best = arguments[0];
    if (count == 1) {
        if (best == INT64_MIN) return false;
        if (best < 0) best = -best;
    }
    bool is_min = function == state->objects[BUILTIN_MIN];
    for (int64_t i = 1; i < count; i++) {
        if (is_min ? arguments[i] < best : arguments[i] > best) best = arguments[i];
    }
    *result = best;
    return true;
}

static bool has_count(PyObject *code, PyObject *attribute, int64_t count) {
    int64_t found;
    return ask_for_number(PyObject_GetAttr(code, attribute), &found) && found == count;
}

/* A `def` or a `lambda` with just so many parameters. _syntax/calls.py knows the other cases. */
static bool is_defined_for(const module_state *state, PyObject *function, int64_t count) {
    if (!function || !Py_IS_TYPE(function, TYPE(state, FUNCTION))) return false;
    PyObject *code = PyObject_GetAttr(function, STRING(state, __code__));
    bool is = code && has_count(code, STRING(state, co_argcount), count) &&
              has_count(code, STRING(state, co_kwonlyargcount), 0);
    Py_XDECREF(code);
    return is;
}

static call_kinds kinds_in_subscript(module_state *state, const program *p, int32_t which,
                                     PyObject *functions) {
    PyObject *subscript = p->references[which].subscript;
    if (!subscript || !holds_any(subscript, "(")) return ONLY_BUILTINS;
    if (!p->lookups || !p->lookups[which].index) return MAY_BE_BAD;
    program *index = find_index(state, p, &p->lookups[which]);
    call_kinds kinds = index ? kinds_of_calls(state, index, functions) : MAY_BE_BAD;
    Py_XDECREF((PyObject *)index);
    return kinds;
}

/* Of a strict rule. With MAY_BE_BAD, an exception may be set. */
call_kinds kinds_of_calls(module_state *state, const program *p, PyObject *functions) {
    if (p->is_for_python) return MAY_BE_BAD;
    call_kinds all = ONLY_BUILTINS;
    for (int32_t i = 0; all != MAY_BE_BAD && i < p->index_count; i++) {
        call_kinds inner = kinds_in_subscript(state, p, i, functions);
        if (inner != ONLY_BUILTINS) all = inner;
    }
    for (int32_t i = 0; all != MAY_BE_BAD && p->has_calls && i < p->core->code_count; i++) {
        const sh_instruction *each = &p->core->code[i];
        if (each->op != OP_CALL) continue;
        PyObject *function = dict_item(functions, p->references[each->arg].name);
        if (!is_builtin_for(state, function, each[-1].arg)) {
            all = is_defined_for(state, function, each[-1].arg) ? ALL_GOOD : MAY_BE_BAD;
        }
        Py_XDECREF(function);
    }
    return all;
}
