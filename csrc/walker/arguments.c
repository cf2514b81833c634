/* Matches the arguments of a call with parameters that all default to None. */
#include "walker.h"

/* A name that is equal but not the same is missed, which leaves the call to simpleeval. */
static PyObject *keyword_value(const Arguments *arguments, PyObject *name) {
    if (arguments->kwargs) return peek_item(arguments->kwargs, name);
    for (Py_ssize_t i = arguments->names ? PyTuple_Size(arguments->names) : 0; i--;) {
        if (PyTuple_GetItem(arguments->names, i) == name) {
            return Py_NewRef(arguments->values[arguments->count + i]);
        }
    }
    return NULL;
}

/* Fills `values` with a new reference for each parameter, even if the call is wrong. */
bool sh_read_arguments(const Arguments *arguments, PyObject *parameters, PyObject **values) {
    Py_ssize_t count = PyTuple_Size(parameters), unread = arguments->count;
    if (arguments->names) unread += PyTuple_Size(arguments->names);
    if (arguments->kwargs) unread += PyDict_Size(arguments->kwargs);
    for (Py_ssize_t i = 0; i < count; i++) {
        PyObject *value = NULL;
        if (i < arguments->count) {
            value = Py_NewRef(arguments->values[i]);
        } else if (unread > 0) {
            value = keyword_value(arguments, PyTuple_GetItem(parameters, i));
        }
        if (value) unread--;
        values[i] = value ? value : Py_NewRef(Py_None);
    }
    return unread == 0;
}
