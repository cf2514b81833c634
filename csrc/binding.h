/* What the modules that use Python.h share. The core knows nothing of Python. */
#ifndef SHARITH_BINDING_H
#define SHARITH_BINDING_H
#include <Python.h>

/* The headers of 3.12.1 and 3.13.0 define these without a new reference, even for the stable ABI,
 * so a wheel built there would free None on 3.10 and 3.11. */
#undef Py_RETURN_NONE
#undef Py_RETURN_TRUE
#undef Py_RETURN_FALSE
#undef Py_RETURN_NOTIMPLEMENTED

/* The slots of a module that keeps all its state to itself, and needs no GIL. */
#ifdef Py_GIL_DISABLED
#define SH_MODULE_SLOTS(exec) \
    {{Py_mod_exec, (void *)exec}, {Py_mod_gil, Py_MOD_GIL_NOT_USED}, {0, NULL}}
#else
#define SH_MODULE_SLOTS(exec) {{Py_mod_exec, (void *)exec}, {0, NULL}}
#endif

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

#endif
