/* The types Host and Prepared, as in _evaluator/host.py and entries.py. */
#include "objects.h"

#include <structmember.h>

#define GC_TYPE (Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE)

/* For a type whose tp_clear releases all that it holds. */
static void free_object(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    PyObject_GC_UnTrack(self);
    ((inquiry)PyType_GetSlot(type, Py_tp_clear))(self);
    PyObject_GC_Del(self);
    Py_DECREF(type);
}

/* A converter for PyArg_ParseTuple, from an Options. */
int read_options(PyObject *object, void *place) {
    options *into = place;
    *into = (options){0};
    if (!PyArg_ParseTuple(object, "iLO", &into->flags, &into->max_work, &into->functions)) return 0;
    into->functions = unless_none(into->functions);
    return 1;
}

/* ---- Host ---- */

PyObject *make_host(PyTypeObject *type, PyObject *variables, PyObject *args, PyObject *run_command,
                    PyObject *on_warning, options given) {
    host *h = (host *)PyType_GenericAlloc(type, 0);
    if (!h) return NULL;
    h->variables = Py_NewRef(variables);
    h->args = Py_NewRef(args);
    h->run_command = Py_NewRef(run_command);
    h->on_warning = Py_NewRef(on_warning);
    h->functions = Py_NewRef(or_none(given.functions));
    h->flags = given.flags;
    h->max_work = given.max_work;
    return (PyObject *)h;
}

static PyObject *new_host(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    PyObject *variables, *arguments, *run_command, *on_warning, *declared = NULL;
    options given;
    (void)keywords;
    if (!PyArg_ParseTuple(args, "OO!OOO&|O!", &variables, &PyTuple_Type, &arguments, &run_command,
                          &on_warning, read_options, &given, &PyDict_Type, &declared)) {
        return NULL;
    }
    PyObject *made = make_host(type, variables, arguments, run_command, on_warning, given);
    if (made) ((host *)made)->declared = Py_XNewRef(declared);
    return made;
}

static int traverse_host(PyObject *self, visitproc visit, void *arg) {
    host *h = (host *)self;
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(h->variables);
    Py_VISIT(h->args);
    Py_VISIT(h->declared);
    Py_VISIT(h->run_command);
    Py_VISIT(h->on_warning);
    Py_VISIT(h->functions);
    return 0;
}

static int clear_host(PyObject *self) {
    host *h = (host *)self;
    Py_CLEAR(h->variables);
    Py_CLEAR(h->args);
    Py_CLEAR(h->declared);
    Py_CLEAR(h->run_command);
    Py_CLEAR(h->on_warning);
    Py_CLEAR(h->functions);
    return 0;
}

/* The dict waits until it is asked for, as it would add a seventh to the cost of a new Shell. */
static PyObject *get_declared(PyObject *self, void *unused) {
    (void)unused;
    host *h = (host *)self;
    PyObject *empty = PyDict_New();
    if (!empty) return NULL;
    BEGIN_LOCKED(h)
    if (!h->declared) h->declared = Py_NewRef(empty);
    END_LOCKED()
    Py_DECREF(empty);
    return Py_NewRef(h->declared);
}

static PyObject *get_options(PyObject *self, void *unused) {
    (void)unused;
    const host *h = (host *)self;
    const module_state *state = PyType_GetModuleState(Py_TYPE(self));
    return PyObject_CallFunction(state->helpers[HELP_Options], "iLO", h->flags, h->max_work,
                                 h->functions);
}

static PyGetSetDef host_properties[] = {{"declared", get_declared, NULL, NULL, NULL},
                                        {"options", get_options, NULL, NULL, NULL},
                                        {NULL, NULL, NULL, NULL, NULL}};
static PyMemberDef host_members[] = {
    {"variables", T_OBJECT, offsetof(host, variables), READONLY, NULL},
    {"args", T_OBJECT, offsetof(host, args), READONLY, NULL},
    {"run_command", T_OBJECT, offsetof(host, run_command), READONLY, NULL},
    {"on_warning", T_OBJECT, offsetof(host, on_warning), READONLY, NULL},
    {NULL, 0, 0, 0, NULL},
};

static PyType_Slot host_slots[] = {
    {Py_tp_new, (void *)new_host},
    {Py_tp_dealloc, (void *)free_object},
    {Py_tp_traverse, (void *)traverse_host},
    {Py_tp_clear, (void *)clear_host},
    {Py_tp_members, host_members},
    {Py_tp_getset, host_properties},
    {0, NULL},
};
PyType_Spec host_spec = {"sharith._engine._evaluator.Host", sizeof(host), 0, GC_TYPE, host_slots};

/* ---- Prepared ---- */

static PyObject *new_prepared(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    PyObject *text;
    options given;
    (void)keywords;
    if (!PyArg_ParseTuple(args, "UO&", &text, read_options, &given)) return NULL;
    prepared *self = (prepared *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->options.flags = in_effect(given.flags);
    self->options.max_work = given.max_work;
    self->options.functions = Py_XNewRef(given.functions);
    program *p = self->program = build_program(PyType_GetModuleState(type), text,
                                               given_text_flags(self->options.flags), true);
    self->options.calls_only_builtins =
        p && given.functions &&
        kinds_of_calls(PyType_GetModuleState(type), p, given.functions) == ONLY_BUILTINS;
    if (!p || PyErr_Occurred()) {
        Py_DECREF(self);
        return NULL;
    }
    /* The syntax of a text with expansions shows only once they have been made. */
    self->is_sound = !p->is_for_python && (p->expansion_count || (p->is_sound && !p->has_calls));
    return (PyObject *)self;
}

static PyObject *evaluate_prepared(PyObject *self, PyObject *variables) {
    const prepared *rule = (prepared *)self;
    return evaluate_program(PyType_GetModuleState(Py_TYPE(self)), rule->program, variables,
                            &rule->options);
}

static int traverse_prepared(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(((prepared *)self)->options.functions);
    return 0;
}

static int clear_prepared(PyObject *self) {
    Py_CLEAR(((prepared *)self)->options.functions);
    Py_CLEAR(((prepared *)self)->program);
    return 0;
}

static PyMethodDef prepared_methods[] = {{"evaluate", evaluate_prepared, METH_O, NULL},
                                         {NULL, NULL, 0, NULL}};
static PyMemberDef prepared_members[] = {
    {"is_sound", T_BOOL, offsetof(prepared, is_sound), READONLY, NULL}, {NULL, 0, 0, 0, NULL}};

static PyType_Slot prepared_slots[] = {
    {Py_tp_new, (void *)new_prepared},
    {Py_tp_dealloc, (void *)free_object},
    {Py_tp_traverse, (void *)traverse_prepared},
    {Py_tp_clear, (void *)clear_prepared},
    {Py_tp_methods, prepared_methods},
    {Py_tp_members, prepared_members},
    {0, NULL},
};
PyType_Spec prepared_spec = {"sharith._engine._evaluator.Prepared", sizeof(prepared), 0, GC_TYPE,
                             prepared_slots};
