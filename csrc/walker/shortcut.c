/* The methods of the evaluator that are attempted in C, with no Python frame. Each wraps a
 * function that does the same work more slowly, and calls that if the attempt declines. */
#include "walker.h"

static PyObject *attempt_first(Attempt *attempt, bool is_compound, PyObject *self,
                               PyObject *const *args, size_t size, PyObject *names) {
    const Walker *walker = (Walker *)((wrapper *)self)->context;
    if (POSITIONAL_COUNT(size) > 0) {
        /* Python's count is for a platform whose stack cannot be measured. */
        if (!sh_check_stack() || Py_EnterRecursiveCall(" in sharith")) return NULL;
        const Arguments arguments = {args + 1, POSITIONAL_COUNT(size) - 1, names, NULL};
        PyObject *value = attempt(walker, args[0], &arguments, is_compound);
        Py_LeaveRecursiveCall();
        if (value != walker->declined) return value;
        Py_DECREF(value);
    }
    return sh_call_wrapped(self, args, size, names);
}

#define SHORTCUT(name, attempt, is_compound)                                                       \
    static PyObject *name(PyObject *self, PyObject *const *args, size_t size, PyObject *names) {   \
        return attempt_first(attempt, is_compound, self, args, size, names);                       \
    }

SHORTCUT(call_init, sh_construct, false)
SHORTCUT(call_compound_init, sh_construct, true)
SHORTCUT(call_walk, sh_walk, false)
SHORTCUT(call_eval, sh_evaluate, false)
SHORTCUT(call_compound_eval, sh_evaluate, true)

static bool attach(Walker *walker, PyObject *part, vector_function call) {
    wrapper *shortcut = (wrapper *)part;
    if (!sh_is_wrapper(part) || shortcut->context) {
        PyErr_SetString(PyExc_TypeError, "a Walker needs shortcuts that no other has");
        return false;
    }
    shortcut->context = Py_NewRef((PyObject *)walker);
    shortcut->call = call;
    return true;
}

bool sh_attach_shortcuts(Walker *walker) {
    return attach(walker, walker->own_init, call_init) &&
           attach(walker, walker->own_compound_init, call_compound_init) &&
           attach(walker, walker->own_walk, call_walk) &&
           attach(walker, walker->own_eval, call_eval) &&
           attach(walker, walker->own_compound_eval, call_compound_eval);
}
