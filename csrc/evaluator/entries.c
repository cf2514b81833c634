/* The type Entry, which wraps a public Python function and takes the usual calls itself. Any other
 * call goes to the function, which alone checks arguments and words their errors. */
#include "evaluator.h"

#include <structmember.h>

/* The vectorcall protocol joined the stable ABI in 3.12, just as it had been since 3.9. */
#ifndef Py_TPFLAGS_HAVE_VECTORCALL
#define Py_TPFLAGS_HAVE_VECTORCALL (1UL << 11)
#endif
#define POSITIONAL_COUNT(count_and_flag) ((Py_ssize_t)((count_and_flag) & (SIZE_MAX >> 1)))

typedef PyObject *(*vector_function)(PyObject *, PyObject *const *, size_t, PyObject *);

typedef struct {
    PyObject_HEAD
    vector_function call;
    module_state *state;
    PyObject *function, *weak_references;
    PyObject *slot; /* the descriptor of Expression._prepared, which is quicker than the name */
    descrgetfunc read_slot;
} entry;

static PyObject *delegate(PyObject *self, PyObject *const *args, Py_ssize_t count,
                          PyObject *names) {
    PyObject *positional = PyTuple_New(count), *keywords = positional ? PyDict_New() : NULL;
    bool done = keywords != NULL;
    for (Py_ssize_t i = 0; done && i < count; i++) {
        done = PyTuple_SetItem(positional, i, Py_NewRef(args[i])) == 0;
    }
    for (Py_ssize_t i = 0; done && names && i < PyTuple_Size(names); i++) {
        done = PyDict_SetItem(keywords, PyTuple_GetItem(names, i), args[count + i]) == 0;
    }
    PyObject *result = done ? PyObject_Call(((entry *)self)->function, positional, keywords) : NULL;
    Py_XDECREF(positional);
    Py_XDECREF(keywords);
    return result;
}

static bool is_text(PyObject *object, const char *text) {
    return PyUnicode_CheckExact(object) && PyUnicode_CompareWithASCIIString(object, text) == 0;
}

static bool take_switch(PyObject *given, int flag, options *into) {
    if (given == Py_True) into->flags |= flag;
    return given == Py_True || given == Py_False;
}

static bool take_functions(PyObject *given, options *into) {
    if (given == Py_None) return true;
    if (!PyDict_CheckExact(given) || !PyDict_Size(given)) return false;
    bool is_valid = true;
    BEGIN_LOCKED(given)
    PyObject *name, *function;
    for (Py_ssize_t at = 0, length; is_valid && PyDict_Next(given, &at, &name, &function);) {
        is_valid = PyUnicode_CheckExact(name) && ascii_of(name, &length) &&
                   PyUnicode_IsIdentifier(name) && PyCallable_Check(function);
    }
    END_LOCKED()
    into->flags |= SH_CALLS;
    into->functions = given;
    return is_valid;
}

/* Whether the keyword is an option, with a value in its usual form. */
static bool take_option(const module_state *state, PyObject *name, PyObject *given, options *into) {
    if (name == STRING(state, expanded)) return take_switch(given, SH_EXPANDED, into);
    if (name == STRING(state, nounset)) return take_switch(given, SH_NOUNSET, into);
    if (name == STRING(state, readonly)) return take_switch(given, SH_READONLY, into);
    if (name == STRING(state, extglob)) return take_switch(given, SH_EXTGLOB, into);
    if (name == STRING(state, strict)) return take_switch(given, SH_STRICT, into);
    if (name == STRING(state, functions)) return take_functions(given, into);
    if (name == STRING(state, max_work) && PyLong_CheckExact(given)) {
        int overflow;
        return (into->max_work = PyLong_AsLongLongAndOverflow(given, &overflow)) > 0;
    }
    if (name == STRING(state, overflow)) {
        if (!is_text(given, "raise")) return is_text(given, "wrap");
        into->flags |= SH_CHECKED;
        return true;
    }
    if (name != STRING(state, dialect)) return false;
    if (is_text(given, "posix")) into->flags |= SH_POSIX;
    else if (is_text(given, "bash5.3")) into->flags |= SH_BASH_5_3;
    else return is_text(given, "bash");
    return true;
}

static PyObject *call_evaluate(PyObject *self, PyObject *const *args, size_t size,
                               PyObject *names) {
    module_state *state = ((entry *)self)->state;
    Py_ssize_t count = POSITIONAL_COUNT(size);
    bool is_usual = (count == 1 || count == 2) && PyUnicode_CheckExact(args[0]);
    PyObject *variables = count == 2 ? args[1] : Py_None;
    options given = {0, DEFAULT_MAX_WORK, NULL, NULL};
    for (Py_ssize_t i = names ? PyTuple_Size(names) : 0; is_usual && i--;) {
        PyObject *name = PyTuple_GetItem(names, i);
        if (name == STRING(state, variables) && count == 1) variables = args[count + i];
        else is_usual = take_option(state, name, args[count + i], &given);
    }
    if (!is_usual) return delegate(self, args, count, names);
    return evaluate_str(state, args[0], variables, &given);
}

/* Takes over `found`, and gives NULL, with no exception, unless it has that type. */
static inline PyObject *if_of_type(PyObject *found, PyTypeObject *type) {
    if (found && Py_IS_TYPE(found, type)) return found;
    Py_XDECREF(found);
    PyErr_Clear();
    return NULL;
}

static PyObject *call_expression_evaluate(PyObject *self, PyObject *const *args, size_t size,
                                          PyObject *names) {
    module_state *state = ((entry *)self)->state;
    Py_ssize_t count = POSITIONAL_COUNT(size);
    prepared *rule = NULL;
    if (!names && (count == 1 || count == 2) && ((entry *)self)->slot) {
        PyObject *found = ((entry *)self)->read_slot(((entry *)self)->slot, args[0], NULL);
        rule = (prepared *)if_of_type(found, TYPE(state, PREPARED));
    }
    if (!rule) return delegate(self, args, count, names);
    PyObject *variables = count == 2 ? args[1] : Py_None;
    PyObject *result = evaluate_program(state, rule->program, variables, &rule->options);
    Py_DECREF(rule);
    return result;
}

static bool is_tuple_of_strs(PyObject *object) {
    for (Py_ssize_t i = PyTuple_Size(object); i--;) {
        if (!PyUnicode_CheckExact(PyTuple_GetItem(object, i))) return false;
    }
    return true;
}

static PyObject *call_shell_init(PyObject *self, PyObject *const *args, size_t size,
                                 PyObject *names) {
    module_state *state = ((entry *)self)->state;
    Py_ssize_t count = POSITIONAL_COUNT(size);
    PyObject *variables = count == 2 ? args[1] : Py_None, *listed = NULL;
    PyObject *run_command = Py_None, *on_warning = Py_None;
    options given = {0, DEFAULT_MAX_WORK, NULL, NULL};
    bool is_usual = count == 1 || count == 2;
    for (Py_ssize_t i = names ? PyTuple_Size(names) : 0; is_usual && i--;) {
        PyObject *name = PyTuple_GetItem(names, i), *object = args[count + i];
        if (name == STRING(state, args)) listed = object;
        else if (name == STRING(state, run_command)) run_command = object;
        else if (name == STRING(state, on_warning)) on_warning = object;
        else if (name == STRING(state, variables) && count == 1) variables = object;
        else is_usual = take_option(state, name, object, &given);
    }
    is_usual =
        is_usual && (!listed || PyTuple_CheckExact(listed) || PyList_CheckExact(listed)) &&
        (PyDict_Check(variables) || PyType_IsSubtype(Py_TYPE(variables), TYPE(state, STORE)));
    if (!is_usual) return delegate(self, args, count, names);

    PyObject *arguments = listed ? PySequence_Tuple(listed) : PyTuple_New(0);
    if (!arguments) return NULL;
    if (!is_tuple_of_strs(arguments)) {
        Py_DECREF(arguments);
        return delegate(self, args, count, names);
    }
    PyObject *h = NULL;
    if (!given.functions || (given.functions = PyDict_Copy(given.functions)) != NULL) {
        h = make_host(TYPE(state, HOST), variables, arguments, run_command, on_warning, given);
    }
    bool done = h && PyObject_SetAttr(args[0], STRING(state, _host), h) == 0;
    Py_XDECREF(h);
    Py_XDECREF(given.functions);
    Py_DECREF(arguments);
    return done ? Py_NewRef(Py_None) : NULL;
}

static inline PyObject *call_on_shell(PyObject *self, PyObject *const *args, size_t size,
                                      PyObject *names, int more_flags, bool gives_truth) {
    module_state *state = ((entry *)self)->state;
    Py_ssize_t count = POSITIONAL_COUNT(size);
    PyObject *h = NULL;
    /* For `let`, "--" only ends the options. */
    if (!names && count == 2 && PyUnicode_CheckExact(args[1]) &&
        !(more_flags && is_text(args[1], "--"))) {
        h = if_of_type(PyObject_GetAttr(args[0], STRING(state, _host)), TYPE(state, HOST));
    }
    if (!h) return delegate(self, args, count, names);
    int64_t number;
    bool done = evaluate_on_host(state, (host *)h, args[1], more_flags, NULL, &number);
    Py_DECREF(h);
    if (!done) return NULL;
    return gives_truth ? PyBool_FromLong(number != 0) : PyLong_FromLongLong(number);
}

static PyObject *call_shell_evaluate(PyObject *self, PyObject *const *args, size_t size,
                                     PyObject *names) {
    return call_on_shell(self, args, size, names, 0, false);
}

static PyObject *call_shell_test(PyObject *self, PyObject *const *args, size_t size,
                                 PyObject *names) {
    return call_on_shell(self, args, size, names, 0, true);
}

static PyObject *call_shell_let(PyObject *self, PyObject *const *args, size_t size,
                                PyObject *names) {
    return call_on_shell(self, args, size, names, SH_EXPANDED, true);
}

static const struct {
    const char *name;
    vector_function call;
} ENTRIES[] = {
    {"evaluate", call_evaluate},         {"Expression.evaluate", call_expression_evaluate},
    {"Shell.__init__", call_shell_init}, {"Shell.evaluate", call_shell_evaluate},
    {"Shell.test", call_shell_test},     {"Shell.let", call_shell_let},
};

static PyObject *new_entry(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    PyObject *name, *function;
    (void)keywords;
    if (!PyArg_ParseTuple(args, "UO", &name, &function)) return NULL;
    for (size_t i = 0; i < sizeof ENTRIES / sizeof *ENTRIES; i++) {
        if (!is_text(name, ENTRIES[i].name)) continue;
        entry *self = (entry *)PyType_GenericAlloc(type, 0);
        if (!self) return NULL;
        self->call = ENTRIES[i].call;
        self->state = PyType_GetModuleState(type);
        self->function = Py_NewRef(function);
        return (PyObject *)self;
    }
    return PyErr_Format(PyExc_LookupError, "there is no entry for %U", name);
}

static PyObject *call_entry(PyObject *self, PyObject *args, PyObject *keywords) {
    return PyObject_Call(((entry *)self)->function, args, keywords);
}

static PyObject *bind_entry(PyObject *self, PyObject *instance, PyObject *owner) {
    (void)owner;
    if (!instance || instance == Py_None) return Py_NewRef(self);
    PyObject *method_type = ((entry *)self)->state->objects[TYPE_METHOD];
    return PyObject_CallFunctionObjArgs(method_type, self, instance, NULL);
}

/* It passes for its function, `__class__` included, so that inspect, mock and pickle all work. */
static PyObject *entry_attribute(PyObject *self, PyObject *name) {
    PyObject *function = ((entry *)self)->function;
    if (is_text(name, "__wrapped__")) return Py_NewRef(function);
    bool is_own = is_text(name, "__get__") || is_text(name, "__call__") ||
                  is_text(name, "__reduce_ex__") || is_text(name, "__reduce__");
    return is_own ? PyObject_GenericGetAttr(self, name) : PyObject_GetAttr(function, name);
}

static int set_entry_attribute(PyObject *self, PyObject *name, PyObject *object) {
    return PyObject_SetAttr(((entry *)self)->function, name, object);
}

static PyObject *show_entry(PyObject *self) { return PyObject_Repr(((entry *)self)->function); }

static PyObject *reduce_entry(PyObject *self, PyObject *unused) {
    (void)unused;
    return PyObject_GetAttrString(self, "__qualname__");
}

static PyObject *join_class(PyObject *object, PyObject *args) {
    entry *self = (entry *)object;
    if (self->call == call_expression_evaluate && !self->slot) {
        PyObject *owner = PyTuple_GetItem(args, 0);
        PyObject *slot = owner ? PyObject_GetAttr(owner, STRING(self->state, _prepared)) : NULL;
        if (!slot) return NULL;
        self->read_slot = (descrgetfunc)PyType_GetSlot(Py_TYPE(slot), Py_tp_descr_get);
        if (self->read_slot) self->slot = Py_NewRef(slot);
        Py_DECREF(slot);
    }
    return Py_NewRef(Py_None);
}

static int traverse_entry(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(((entry *)self)->function);
    Py_VISIT(((entry *)self)->slot);
    return 0;
}

static int clear_entry(PyObject *self) {
    Py_CLEAR(((entry *)self)->function);
    Py_CLEAR(((entry *)self)->slot);
    return 0;
}

static void free_entry(PyObject *self) {
    PyObject_GC_UnTrack(self);
    PyObject_ClearWeakRefs(self);
    free_object(self);
}

static PyMethodDef entry_methods[] = {{"__reduce__", reduce_entry, METH_NOARGS, NULL},
                                      {"__reduce_ex__", reduce_entry, METH_O, NULL},
                                      {"__set_name__", join_class, METH_VARARGS, NULL},
                                      {NULL, NULL, 0, NULL}};
static PyMemberDef entry_members[] = {
    {"__vectorcalloffset__", T_PYSSIZET, offsetof(entry, call), READONLY, NULL},
    {"__weaklistoffset__", T_PYSSIZET, offsetof(entry, weak_references), READONLY, NULL},
    {NULL, 0, 0, 0, NULL}};

static PyType_Slot entry_slots[] = {
    {Py_tp_new, (void *)new_entry},
    {Py_tp_dealloc, (void *)free_entry},
    {Py_tp_traverse, (void *)traverse_entry},
    {Py_tp_clear, (void *)clear_entry},
    {Py_tp_call, (void *)call_entry},
    {Py_tp_descr_get, (void *)bind_entry},
    {Py_tp_getattro, (void *)entry_attribute},
    {Py_tp_setattro, (void *)set_entry_attribute},
    {Py_tp_repr, (void *)show_entry},
    {Py_tp_methods, entry_methods},
    {Py_tp_members, entry_members},
    {0, NULL},
};
PyType_Spec entry_spec = {"sharith._engine._evaluator.Entry", sizeof(entry), 0,
                          GC_TYPE | Py_TPFLAGS_HAVE_VECTORCALL | Py_TPFLAGS_METHOD_DESCRIPTOR,
                          entry_slots};
