/* The evaluator's module and the walker's each make their own type of this. */
#include "wrapper.h"

#include <structmember.h>

#include "stack.h"

/* The vectorcall protocol joined the stable ABI in 3.12, just as it had been since 3.9. */
#ifndef Py_TPFLAGS_HAVE_VECTORCALL
#define Py_TPFLAGS_HAVE_VECTORCALL (1UL << 11)
#endif

static PyObject *function_of(PyObject *self) { return ((wrapper *)self)->function; }

PyObject *sh_call_wrapped(PyObject *self, PyObject *const *args, size_t count_and_flag,
                          PyObject *names) {
    if (!sh_check_stack()) return NULL;
    Py_ssize_t count = POSITIONAL_COUNT(count_and_flag);
    PyObject *positional = PyTuple_New(count);
    PyObject *keywords = positional ? PyDict_New() : NULL;
    bool done = keywords != NULL;
    for (Py_ssize_t i = 0; done && i < count; i++) {
        done = PyTuple_SetItem(positional, i, Py_NewRef(args[i])) == 0;
    }
    for (Py_ssize_t i = 0; done && names && i < PyTuple_Size(names); i++) {
        done = PyDict_SetItem(keywords, PyTuple_GetItem(names, i), args[count + i]) == 0;
    }
    PyObject *result = done ? PyObject_Call(function_of(self), positional, keywords) : NULL;
    Py_XDECREF(positional);
    Py_XDECREF(keywords);
    return result;
}

/* Wrapper(function, types.MethodType), as the stable ABI has no other way to bind a method. */
static PyObject *new_wrapper(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    PyObject *function, *method_type;
    if (!PyArg_UnpackTuple(args, "Wrapper", 2, 2, &function, &method_type)) return NULL;
    wrapper *self = (wrapper *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->call = sh_call_wrapped;
    self->function = Py_NewRef(function);
    self->method_type = Py_NewRef(method_type);
    return (PyObject *)self;
}

bool sh_is_wrapper(PyObject *object) {
    return PyType_GetSlot(Py_TYPE(object), Py_tp_new) == (void *)new_wrapper;
}

static PyObject *call_by_tuple(PyObject *self, PyObject *args, PyObject *keywords) {
    return PyObject_Call(function_of(self), args, keywords);
}

static PyObject *bind_method(PyObject *self, PyObject *instance, PyObject *Py_UNUSED(owner)) {
    if (!instance || instance == Py_None) return Py_NewRef(self);
    return PyObject_CallFunctionObjArgs(((wrapper *)self)->method_type, self, instance, NULL);
}

static bool is_named(PyObject *name, const char *text) {
    return PyUnicode_CompareWithASCIIString(name, text) == 0;
}

/* It passes for its function, `__class__` included, so that inspect, mock and pickle all work. */
static PyObject *get_attribute(PyObject *self, PyObject *name) {
    if (is_named(name, "__wrapped__")) return Py_NewRef(function_of(self));
    bool is_own = is_named(name, "__get__") || is_named(name, "__call__") ||
                  is_named(name, "__reduce_ex__") || is_named(name, "__reduce__");
    return is_own ? PyObject_GenericGetAttr(self, name) : PyObject_GetAttr(function_of(self), name);
}

static int set_attribute(PyObject *self, PyObject *name, PyObject *object) {
    return PyObject_SetAttr(function_of(self), name, object);
}

static PyObject *show(PyObject *self) { return PyObject_Repr(function_of(self)); }

static PyObject *reduce(PyObject *self, PyObject *Py_UNUSED(protocol)) {
    return PyObject_GetAttrString(self, "__qualname__");
}

static PyObject *list_attributes(PyObject *self, PyObject *Py_UNUSED(unused)) {
    return PyObject_Dir(function_of(self));
}

static PyObject *set_name(PyObject *object, PyObject *args) {
    wrapper *self = (wrapper *)object;
    PyObject *owner, *name;
    if (!PyArg_UnpackTuple(args, "__set_name__", 2, 2, &owner, &name)) return NULL;
    if (self->join_class && !self->context && !self->join_class(self, owner)) return NULL;
    return Py_NewRef(Py_None);
}

static int traverse(PyObject *object, visitproc visit, void *arg) {
    wrapper *self = (wrapper *)object;
    Py_VISIT(Py_TYPE(object));
    Py_VISIT(self->function);
    Py_VISIT(self->method_type);
    Py_VISIT(self->context);
    return 0;
}

/* It needs no tp_clear: any cycle through it also goes through a dict or a list. */
static void free_wrapper(PyObject *object) {
    wrapper *self = (wrapper *)object;
    PyTypeObject *type = Py_TYPE(object);
    PyObject_GC_UnTrack(object);
    PyObject_ClearWeakRefs(object);
    Py_DECREF(self->function);
    Py_DECREF(self->method_type);
    Py_XDECREF(self->context);
    PyObject_GC_Del(object);
    Py_DECREF(type);
}

static PyMethodDef methods[] = {
    {"__reduce__", reduce, METH_NOARGS, NULL},
    {"__reduce_ex__", reduce, METH_O, NULL},
    {"__dir__", list_attributes, METH_NOARGS, NULL},
    {"__set_name__", set_name, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyMemberDef members[] = {
    {"__vectorcalloffset__", T_PYSSIZET, offsetof(wrapper, call), READONLY, NULL},
    {"__weaklistoffset__", T_PYSSIZET, offsetof(wrapper, weak_references), READONLY, NULL},
    {NULL, 0, 0, 0, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, (void *)new_wrapper},
    {Py_tp_dealloc, (void *)free_wrapper},
    {Py_tp_traverse, (void *)traverse},
    {Py_tp_call, (void *)call_by_tuple},
    {Py_tp_descr_get, (void *)bind_method},
    {Py_tp_getattro, (void *)get_attribute},
    {Py_tp_setattro, (void *)set_attribute},
    {Py_tp_repr, (void *)show},
    {Py_tp_methods, methods},
    {Py_tp_members, members},
    {0, NULL},
};

PyType_Spec sh_wrapper_spec = {
    .name = "sharith.Wrapper",
    .basicsize = (int)sizeof(wrapper),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE |
             Py_TPFLAGS_HAVE_VECTORCALL | Py_TPFLAGS_METHOD_DESCRIPTOR,
    .slots = slots,
};
