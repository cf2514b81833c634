/* Tells whether a shortcut of ours would pass over someone's override or patch. */
#include "walker.h"

static bool has_one_of(PyObject *base, PyObject *name, PyObject *functions) {
    PyObject *function = peek_attribute(base, name);
    Py_XDECREF(function);
    if (!PyTuple_CheckExact(functions)) return function == functions;
    for (Py_ssize_t i = 0; i < PyTuple_Size(functions); i++) {
        if (PyTuple_GetItem(functions, i) == function) return true;
    }
    return false;
}

/* Whether all that `super()` could reach from `owner` under this name is among `functions`, which
 * is a tuple or just one. simpleeval's class ends the search, as it calls no `super()`. */
bool sh_inherits_only(const Walker *walker, PyObject *evaluator, PyObject *owner, PyObject *name,
                      PyObject *functions) {
    PyObject *mro = peek_attribute(type_of(evaluator), walker->special.mro);
    if (!mro) return false;
    Py_ssize_t count = PyTuple_Size(mro);
    Py_ssize_t next = 0;
    while (next < count && PyTuple_GetItem(mro, next) != owner) next++;

    bool is_complete = false;
    for (next++; next < count && !is_complete; next++) {
        PyObject *base = PyTuple_GetItem(mro, next);
        if (!has_one_of(base, name, functions)) break;
        is_complete = base == walker->stock_class;
    }
    Py_DECREF(mro);
    return is_complete;
}
