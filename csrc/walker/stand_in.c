/* What a stock handler gets as `self`: the evaluator, but with an `_eval` that goes on with the
 * same walk. That spares each child a new start, and keeps it known that the tree is shared. */
#include "walk.h"

typedef struct {
    PyObject_HEAD
    Walk *walk; /* NULL once that has ended: a traceback may keep the handler's frame */
} StandIn;

static Walk *walk_of(PyObject *stand_in) {
    Walk *walk = ((StandIn *)stand_in)->walk;
    if (!walk) PyErr_SetString(PyExc_RuntimeError, "the evaluation has ended");
    return walk;
}

static PyObject *go_on(PyObject *stand_in, PyObject *node) {
    Walk *walk = walk_of(stand_in);
    if (!walk) return NULL;
    sh_resume(walk);
    return sh_descend(walk, Py_NewRef(node));
}

static PyMethodDef go_on_definition = {"_eval", go_on, METH_O, NULL};

static PyObject *get_attribute(PyObject *stand_in, PyObject *name) {
    Walk *walk = ((StandIn *)stand_in)->walk;
    if (!walk) return PyObject_GenericGetAttr(stand_in, name);
    if (name == walk->walker->name._eval) return Py_NewRef(walk->stand_in_walk);
    return PyObject_GetAttr(walk->evaluator, name);
}

static int set_attribute(PyObject *stand_in, PyObject *name, PyObject *value) {
    Walk *walk = walk_of(stand_in);
    return walk ? PyObject_SetAttr(walk->evaluator, name, value) : -1;
}

/* Borrows this walk's stand-in, which is made when it is first needed. */
PyObject *sh_stand_in(Walk *walk) {
    if (walk->stand_in) return walk->stand_in;
    PyObject *stand_in = PyType_GenericAlloc((PyTypeObject *)walk->walker->stand_in_type, 0);
    walk->stand_in_walk = stand_in ? PyCFunction_NewEx(&go_on_definition, stand_in, NULL) : NULL;
    if (walk->stand_in_walk) {
        ((StandIn *)stand_in)->walk = walk;
        walk->stand_in = stand_in; /* which `stand_in_walk` keeps alive */
    }
    Py_XDECREF(stand_in);
    return walk->stand_in;
}

void sh_dismiss_stand_in(Walk *walk) {
    if (!walk->stand_in) return;
    ((StandIn *)walk->stand_in)->walk = NULL;
    Py_DECREF(walk->stand_in_walk);
}

static PyType_Slot slots[] = {
    {Py_tp_getattro, (void *)get_attribute},
    {Py_tp_setattro, (void *)set_attribute},
    {0, NULL},
};

PyType_Spec sh_stand_in_spec = {
    .name = "sharith.compat._walker.StandIn",
    .basicsize = (int)sizeof(StandIn),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_IMMUTABLETYPE | Py_TPFLAGS_DISALLOW_INSTANTIATION,
    .slots = slots,
};
