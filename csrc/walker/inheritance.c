/* Tells whether a shortcut of ours would pass over someone's override or patch. */
#include "walker.h"

/* The classes that `super()` searches, from `owner` to the end of the evaluator's MRO. */
typedef struct {
    PyObject *mro;
    Py_ssize_t next, count;
} Bases;

static Bases bases_after(const Walker *walker, PyObject *evaluator, PyObject *owner) {
    Bases bases = {peek_attribute(type_of(evaluator), walker->special.mro), 0, 0};
    if (bases.mro && PyTuple_CheckExact(bases.mro)) bases.count = PyTuple_Size(bases.mro);
    bases.next = bases.count;
    while (bases.next > 0 && PyTuple_GetItem(bases.mro, bases.next - 1) != owner) bases.next--;
    if (bases.next == 0) bases.count = 0; /* it is no instance of `owner` */
    return bases;
}

/* Whether no other class stands between our evaluator's and simpleeval's. */
bool sh_comes_just_before_stock(const Walker *walker, PyObject *evaluator) {
    Bases bases = bases_after(walker, evaluator, walker->own_class);
    bool is_next =
        bases.next < bases.count && PyTuple_GetItem(bases.mro, bases.next) == walker->stock_class;
    Py_XDECREF(bases.mro);
    return is_next;
}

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
    Bases bases = bases_after(walker, evaluator, owner);
    bool is_complete = false;
    for (; bases.next < bases.count && !is_complete; bases.next++) {
        PyObject *base = PyTuple_GetItem(bases.mro, bases.next);
        if (!has_one_of(base, name, functions)) break;
        is_complete = base == walker->stock_class;
    }
    Py_XDECREF(bases.mro);
    return is_complete;
}
