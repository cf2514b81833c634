/* Copies a part of a cached tree, for code that might edit or keep it. Nothing here recurses. */
#include "walker.h"

/* A copy of a node or a list, which shares its children and joins `unfinished`. Anything else is
 * given back as it is. So is an `Add()` or `Load()`, of which the parser has one for all trees. */
static PyObject *shallow_copy(const Walker *walker, PyObject *object, PyObject *unfinished) {
    PyObject *twin, *children;
    if (PyList_CheckExact(object)) {
        children = PySequence_List(object);
        twin = Py_XNewRef(children);
    } else if (PyType_IsSubtype(Py_TYPE(object), (PyTypeObject *)walker->type.AST)) {
        PyObject *fields = PyObject_GenericGetDict(object, NULL);
        if (fields && PyDict_Size(fields) == 0) {
            Py_DECREF(fields);
            return Py_NewRef(object);
        }
        children = fields ? PyDict_Copy(fields) : NULL;
        Py_XDECREF(fields);
        twin = children ? PyType_GenericNew(Py_TYPE(object), NULL, NULL) : NULL;
        if (twin && PyObject_GenericSetDict(twin, children, NULL) < 0) Py_CLEAR(twin);
    } else {
        return Py_NewRef(object);
    }
    if (twin && PyList_Append(unfinished, children) < 0) Py_CLEAR(twin);
    Py_XDECREF(children);
    return twin;
}

static bool copy_items(const Walker *walker, PyObject *list, PyObject *unfinished) {
    for (Py_ssize_t i = 0; i < PyList_Size(list); i++) {
        PyObject *twin = shallow_copy(walker, PyList_GetItem(list, i), unfinished);
        if (!twin) return false;
        PyList_SetItem(list, i, twin);
    }
    return true;
}

static bool copy_fields(const Walker *walker, PyObject *fields, PyObject *unfinished) {
    Py_ssize_t position = 0;
    PyObject *name, *field;
    while (PyDict_Next(fields, &position, &name, &field)) {
        if (PyLong_CheckExact(field)) continue; /* most are places in the text */
        PyObject *twin = shallow_copy(walker, field, unfinished);
        bool is_done = twin == field || (twin && PyDict_SetItem(fields, name, twin) == 0);
        Py_XDECREF(twin);
        if (!is_done) return false;
    }
    return true;
}

PyObject *sh_copy_tree(const Walker *walker, PyObject *root) {
    PyObject *unfinished = PyList_New(0);
    PyObject *twin = unfinished ? shallow_copy(walker, root, unfinished) : NULL;
    for (Py_ssize_t i = 0; twin && i < PyList_Size(unfinished); i++) {
        PyObject *children = PyList_GetItem(unfinished, i);
        bool is_done = PyList_CheckExact(children) ? copy_items(walker, children, unfinished)
                                                   : copy_fields(walker, children, unfinished);
        if (!is_done) Py_CLEAR(twin);
    }
    Py_XDECREF(unfinished);
    return twin;
}
