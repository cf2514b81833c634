/* Tells whether a shortcut of ours would pass over someone's override or patch. */
#include "walker.h"

/* Whether the class itself has nothing under this name, or else one of the functions. */
static bool adds_only(PyObject *base, PyObject *name, PyObject *functions, bool may_lack) {
    if (!(PyType_GetFlags((PyTypeObject *)base) & Py_TPFLAGS_HEAPTYPE)) return false;
    PyObject *members = PyObject_GenericGetDict(base, NULL); /* a heap type always has one */
    PyObject *function = peek_item(members, name);
    Py_DECREF(members);
    if (!function) return may_lack;
    Py_DECREF(function);
    if (!PyTuple_CheckExact(functions)) return function == functions;
    for (Py_ssize_t i = PyTuple_Size(functions) - 1; i >= 0; i--) {
        if (PyTuple_GetItem(functions, i) == function) return true;
    }
    return false;
}

/* Whether all that `super()` could reach from `owner` under this name is among `functions`, which
 * is a tuple or just one. Nothing counts after simpleeval's class, as that calls no `super()`. */
bool sh_inherits_only(const Walker *walker, PyObject *evaluator, PyObject *owner, PyObject *name,
                      PyObject *functions) {
    PyObject *mro = walker->read_mro(walker->mro_descriptor, type_of(evaluator), NULL);
    bool is_stock = true, has_begun = false;
    PyObject *base = NULL;
    for (Py_ssize_t i = PyTuple_Size(mro) - 1; is_stock && i >= 0; i--) {
        base = PyTuple_GetItem(mro, i);
        if (base == owner) break;
        if (has_begun || base == walker->stock_class) {
            is_stock = adds_only(base, name, functions, has_begun);
            has_begun = true;
        }
    }
    Py_DECREF(mro);
    return is_stock && base == owner;
}

/* Whether neither the class nor a base has anything, such as a property, under this name. */
bool sh_lacks(const Walker *walker, PyObject *type, PyObject *name) {
    PyObject *mro = walker->read_mro(walker->mro_descriptor, type, NULL);
    bool lacks = true;
    for (Py_ssize_t i = PyTuple_Size(mro) - 2; lacks && i >= 0; i--) { /* the last is `object` */
        lacks = adds_only(PyTuple_GetItem(mro, i), name, walker->declined, true);
    }
    Py_DECREF(mro);
    return lacks;
}
