/* Matches the arguments of a call with parameters that all default to None. */
#include "walker.h"

/* Fills `values` with a new reference for each parameter, even if the call is wrong. */
bool sh_read_arguments(const Arguments *arguments, PyObject *parameters, PyObject **values) {
    Py_ssize_t count = PyTuple_Size(parameters);
    Py_ssize_t positional = PyTuple_Size(arguments->args) - arguments->first;
    Py_ssize_t unread = positional + (arguments->kwargs ? PyDict_Size(arguments->kwargs) : 0);
    for (Py_ssize_t i = 0; i < count; i++) {
        PyObject *value = NULL;
        if (i < positional) {
            value = Py_NewRef(PyTuple_GetItem(arguments->args, arguments->first + i));
        } else if (unread > 0) {
            value = peek_item(arguments->kwargs, PyTuple_GetItem(parameters, i));
        }
        if (value) unread--;
        values[i] = value ? value : Py_NewRef(Py_None);
    }
    return unread == 0;
}
