/* What the two files that use Python.h share. The rest of the core knows nothing of Python. */
#ifndef SHARITH_BINDING_H
#define SHARITH_BINDING_H
#include <Python.h>

/* PyPy emulates the C API slowly, so there everything goes through cffi. */
#ifndef PYPY_VERSION
#define SH_HAS_QUICK_PATHS

#define SH_FASTCALL(name, function) \
    {name, (PyCFunction)(void (*)(void))function, METH_FASTCALL, NULL}

/* A new reference, or NULL. Without the GIL a borrowed one could die at any time. */
static inline PyObject *dict_item(PyObject *dict, PyObject *key) {
#ifdef Py_GIL_DISABLED
    PyObject *item;
    PyDict_GetItemRef(dict, key, &item);
#else
    PyObject *item = PyDict_GetItemWithError(dict, key);
    Py_XINCREF(item);
#endif
    return item;
}

PyObject *sh_fill_columns(PyObject *self, PyObject *const *args, Py_ssize_t count);

#endif
#endif
