/* A cached tree never changes, so the fields of its plain nodes are looked up only once. */
#include "walk.h"

static PyObject *freeze_list(const Walker *walker, PyObject *list, int depth) {
    PyObject *twin = PyList_New(0);
    for (Py_ssize_t i = 0; twin && i < PyList_Size(list); i++) {
        PyObject *item = sh_freeze(walker, PyList_GetItem(list, i), depth);
        if (!item || PyList_Append(twin, item) < 0) Py_CLEAR(twin);
        Py_XDECREF(item);
    }
    return twin;
}

/* What is not a plain node or a list, or is deeper than a walk goes, is given back as it is. */
PyObject *sh_freeze(const Walker *walker, PyObject *node, int depth) {
    if (PyList_CheckExact(node)) return freeze_list(walker, node, depth);
    int kind = sh_kind_of(walker, node);
    if (kind == NOT_PLAIN || depth == MAX_DEPTH) return Py_NewRef(node);

    PyObject *fields = PyObject_GenericGetDict(node, NULL);
    PyObject *self = fields ? PyType_GenericAlloc((PyTypeObject *)walker->frozen_type, 0) : NULL;
    Frozen *frozen = (Frozen *)self;
    if (frozen) {
        frozen->node = Py_NewRef(node);
        frozen->kind = kind;
    }
    Py_ssize_t position = 0;
    PyObject *name, *value;
    for (int i = 0; self && i < MAX_FIELDS && PyDict_Next(fields, &position, &name, &value); i++) {
        frozen->names[i] = name;
        frozen->values[i] = sh_freeze(walker, value, depth + 1);
        if (!frozen->values[i]) Py_CLEAR(self);
    }
    Py_XDECREF(fields);
    return self;
}

static void frozen_dealloc(PyObject *self) {
    Frozen *frozen = (Frozen *)self;
    PyObject *type = type_of(self);
    for (int i = 0; i < MAX_FIELDS; i++) Py_XDECREF(frozen->values[i]);
    Py_DECREF(frozen->node);
    PyObject_Free(self);
    Py_DECREF(type);
}

static PyType_Slot slots[] = {{Py_tp_dealloc, (void *)frozen_dealloc}, {0, NULL}};

PyType_Spec sh_frozen_spec = {
    .name = "sharith.compat._walker.Frozen",
    .basicsize = (int)sizeof(Frozen),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_IMMUTABLETYPE | Py_TPFLAGS_DISALLOW_INSTANTIATION,
    .slots = slots,
};
