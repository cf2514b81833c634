/* Shortcut: a method of the evaluator that is attempted in C, with no Python frame. It wraps a
 * function that does the same work more slowly, and calls that if the attempt declines. */
#include "walker.h"

typedef struct {
    PyObject_HEAD
    PyObject *function;
    Walker *walker; /* NULL until a walker takes this as a part */
    Attempt attempt;
} Shortcut;

static PyObject *shortcut_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(kwargs)) {
    PyObject *function;
    if (!PyArg_UnpackTuple(args, "Shortcut", 1, 1, &function)) return NULL;
    PyObject *self = PyType_GenericAlloc(type, 0);
    if (self) ((Shortcut *)self)->function = Py_NewRef(function);
    return self;
}

static int shortcut_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(((Shortcut *)self)->function);
    Py_VISIT((PyObject *)((Shortcut *)self)->walker);
    return 0;
}

static void shortcut_dealloc(PyObject *self) {
    PyObject *type = type_of(self);
    PyObject_GC_UnTrack(self);
    Py_DECREF(((Shortcut *)self)->function);
    Py_XDECREF((PyObject *)((Shortcut *)self)->walker);
    PyObject_GC_Del(self);
    Py_DECREF(type);
}

bool sh_attach(Walker *walker, PyObject *part, Attempt attempt) {
    Shortcut *shortcut = (Shortcut *)part;
    if (PyType_GetSlot(Py_TYPE(part), Py_tp_new) != (void *)shortcut_new || shortcut->walker) {
        PyErr_SetString(PyExc_TypeError, "a Walker needs shortcuts that no other has");
        return false;
    }
    shortcut->attempt = attempt;
    shortcut->walker = (Walker *)Py_NewRef((PyObject *)walker);
    return true;
}

static PyObject *shortcut_call(PyObject *self, PyObject *args, PyObject *kwargs) {
    const Shortcut *shortcut = (Shortcut *)self;
    if (shortcut->attempt && PyTuple_Size(args) > 0) {
        const Arguments arguments = {args, 1, kwargs};
        PyObject *value = shortcut->attempt(shortcut->walker, PyTuple_GetItem(args, 0), &arguments);
        if (value != shortcut->walker->declined) return value;
        Py_DECREF(value);
    }
    return PyObject_Call(shortcut->function, args, kwargs);
}

static PyObject *shortcut_get(PyObject *self, PyObject *evaluator, PyObject *Py_UNUSED(type)) {
    const Walker *walker = ((Shortcut *)self)->walker;
    if (!evaluator || !walker) return Py_NewRef(self);
    return PyObject_CallFunctionObjArgs(walker->method_type, self, evaluator, NULL);
}

/* So `inspect` and `mock` take it for its function. */
static PyObject *shortcut_attribute(PyObject *self, PyObject *name) {
    return PyObject_GetAttr(((Shortcut *)self)->function, name);
}

static PyType_Slot shortcut_slots[] = {
    {Py_tp_new, (void *)shortcut_new},
    {Py_tp_traverse, (void *)shortcut_traverse},
    {Py_tp_dealloc, (void *)shortcut_dealloc},
    {Py_tp_call, (void *)shortcut_call},
    {Py_tp_descr_get, (void *)shortcut_get},
    {Py_tp_getattro, (void *)shortcut_attribute},
    {0, NULL},
};

PyType_Spec sh_shortcut_spec = {
    .name = "sharith.compat._walker.Shortcut",
    .basicsize = (int)sizeof(Shortcut),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE |
             Py_TPFLAGS_METHOD_DESCRIPTOR,
    .slots = shortcut_slots,
};
