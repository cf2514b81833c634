/* The usual calls of the public functions, which their wrappers take without entering Python. */
#include "objects.h"

#include "wrapper.h"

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
    for (Py_ssize_t at = 0; is_valid && PyDict_Next(given, &at, &name, &function);) {
        is_valid = is_name(name) && PyCallable_Check(function);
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
    if (name == STRING(state, literal_keys)) return take_switch(given, SH_LITERAL_KEYS, into);
    if (name == STRING(state, functions)) return take_functions(given, into);
    if (name == STRING(state, max_work) && PyLong_CheckExact(given)) {
        int overflow;
        into->flags |= SH_OWN_BUDGET;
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

/* Whether the arguments are a text, perhaps variables, and options, all in their usual forms. */
static inline bool take_arguments(const module_state *state, PyObject *const *args, size_t size,
                                  PyObject *names, PyObject **variables, options *into) {
    Py_ssize_t count = POSITIONAL_COUNT(size);
    bool is_usual = (count == 1 || count == 2) && PyUnicode_CheckExact(args[0]);
    *variables = count == 2 ? args[1] : Py_None;
    *into = (options){.max_work = DEFAULT_MAX_WORK};
    for (Py_ssize_t i = names ? PyTuple_Size(names) : 0; is_usual && i--;) {
        PyObject *name = PyTuple_GetItem(names, i);
        if (name == STRING(state, variables) && count == 1) *variables = args[count + i];
        else is_usual = take_option(state, name, args[count + i], into);
    }
    return is_usual;
}

static bool has_keyword(PyObject *names, PyObject *wanted) {
    for (Py_ssize_t i = names ? PyTuple_Size(names) : 0; i--;) {
        if (PyTuple_GetItem(names, i) == wanted) return true;
    }
    return false;
}

static PyObject *call_evaluate(PyObject *self, PyObject *const *args, size_t size,
                               PyObject *names) {
    module_state *state = ((wrapper *)self)->state;
    PyObject *variables;
    options given;
    if (!take_arguments(state, args, size, names, &variables, &given)) {
        return sh_call_wrapped(self, args, size, names);
    }
    if ((given.flags & SH_STRICT) && !has_keyword(names, STRING(state, readonly))) {
        given.flags |= SH_READONLY;
    }
    return evaluate_str(state, args[0], variables, &given);
}

static PyObject *call_template(PyObject *self, PyObject *const *args, size_t size, PyObject *names,
                               PyObject *kind) {
    module_state *state = ((wrapper *)self)->state;
    PyObject *variables;
    options given;
    bool is_usual = take_arguments(state, args, size, names, &variables, &given);
    /* Python copies the functions, and refuses the options that no template takes. */
    is_usual = is_usual && !given.functions && !has_keyword(names, STRING(state, expanded)) &&
               !has_keyword(names, STRING(state, strict)) &&
               !has_keyword(names, STRING(state, literal_keys));
    if (!is_usual) return sh_call_wrapped(self, args, size, names);
    if (kind && !has_keyword(names, STRING(state, nounset))) given.flags |= SH_NOUNSET;
    if (kind && !has_keyword(names, STRING(state, overflow))) given.flags |= SH_CHECKED;
    PyObject *filled = fill_str(state, args[0], kind, variables, NULL, &given);
    if (filled != Py_None) return filled;
    Py_DECREF(filled);
    return sh_call_wrapped(self, args, size, names);
}

static PyObject *call_expand(PyObject *self, PyObject *const *args, size_t size, PyObject *names) {
    return call_template(self, args, size, names, NULL);
}

static PyObject *call_envsubst(PyObject *self, PyObject *const *args, size_t size,
                               PyObject *names) {
    module_state *state = ((wrapper *)self)->state;
    return call_template(self, args, size, names, state->objects[ENVSUBST]);
}

/* Takes over `found`, and gives NULL, with no exception, unless it has that type. */
static inline PyObject *if_of_type(PyObject *found, PyTypeObject *type) {
    if (found && Py_IS_TYPE(found, type)) return found;
    Py_XDECREF(found);
    PyErr_Clear();
    return NULL;
}

/* The descriptor of the slot that holds an Expression's Prepared is quicker than its name. */
static bool find_slot(wrapper *self, PyObject *owner) {
    module_state *state = self->state;
    self->context = PyObject_GetAttr(owner, STRING(state, _sharith_prepared));
    if (!self->context) return false;
    self->read_context = (descrgetfunc)PyType_GetSlot(Py_TYPE(self->context), Py_tp_descr_get);
    return true;
}

static PyObject *call_expression_evaluate(PyObject *self, PyObject *const *args, size_t size,
                                          PyObject *names) {
    module_state *state = ((wrapper *)self)->state;
    Py_ssize_t count = POSITIONAL_COUNT(size);
    prepared *rule = NULL;
    PyObject *slot = ((wrapper *)self)->context;
    if (!names && (count == 1 || count == 2) && slot) {
        PyObject *found = ((wrapper *)self)->read_context(slot, args[0], NULL);
        rule = (prepared *)if_of_type(found, TYPE(state, PREPARED));
    }
    if (!rule) return sh_call_wrapped(self, args, size, names);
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

static bool keep_owner(wrapper *self, PyObject *owner) {
    self->context = Py_NewRef(owner);
    return true;
}

/* A subclass that has its own needs more than a Host: see `_set_host` in _api/shell.py. */
static bool has_our_setstate(const wrapper *self, PyObject *shell) {
    PyObject *type = (PyObject *)Py_TYPE(shell);
    if (type == self->context) return true;
    PyObject *name = STRING((module_state *)self->state, __setstate__);
    PyObject *own = PyObject_GetAttr(type, name);
    PyErr_Clear();
    PyObject *ours = self->context ? PyObject_GetAttr(self->context, name) : NULL;
    PyErr_Clear();
    Py_XDECREF(own);
    Py_XDECREF(ours);
    return own == ours;
}

static PyObject *call_shell_init(PyObject *self, PyObject *const *args, size_t size,
                                 PyObject *names) {
    module_state *state = ((wrapper *)self)->state;
    Py_ssize_t count = POSITIONAL_COUNT(size);
    PyObject *variables = count == 2 ? args[1] : Py_None, *listed = NULL;
    PyObject *run_command = Py_None, *on_warning = Py_None;
    options given = {.max_work = DEFAULT_MAX_WORK};
    bool is_usual = (count == 1 || count == 2) && has_our_setstate((wrapper *)self, args[0]);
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
    if (!is_usual) return sh_call_wrapped(self, args, size, names);

    PyObject *arguments = listed ? PySequence_Tuple(listed) : PyTuple_New(0);
    if (!arguments) return NULL;
    if (!is_tuple_of_strs(arguments)) {
        Py_DECREF(arguments);
        return sh_call_wrapped(self, args, size, names);
    }
    PyObject *h = NULL;
    if (!given.functions || (given.functions = PyDict_Copy(given.functions)) != NULL) {
        h = make_host(TYPE(state, HOST), variables, arguments, run_command, on_warning, given);
    }
    bool done = h && PyObject_SetAttr(args[0], STRING(state, _sharith_host), h) == 0;
    Py_XDECREF(h);
    Py_XDECREF(given.functions);
    Py_DECREF(arguments);
    return done ? Py_NewRef(Py_None) : NULL;
}

/* NULL, with no exception, where Python has to look for it. */
static inline host *host_of(const module_state *state, PyObject *shell) {
    PyObject *found = PyObject_GetAttr(shell, STRING(state, _sharith_host));
    return (host *)if_of_type(found, TYPE(state, HOST));
}

static inline PyObject *call_on_shell(PyObject *self, PyObject *const *args, size_t size,
                                      PyObject *names, int more_flags, bool gives_truth) {
    module_state *state = ((wrapper *)self)->state;
    Py_ssize_t count = POSITIONAL_COUNT(size);
    host *h = NULL;
    /* For `let`, "--" only ends the options. */
    if (!names && count == 2 && PyUnicode_CheckExact(args[1]) &&
        !(more_flags && is_text(args[1], "--"))) {
        h = host_of(state, args[0]);
    }
    if (!h) return sh_call_wrapped(self, args, size, names);
    int64_t number;
    bool done = evaluate_on_host(state, h, args[1], more_flags, NULL, &number);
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

static PyObject *call_shell_assign(PyObject *self, PyObject *const *args, size_t size,
                                   PyObject *names) {
    module_state *state = ((wrapper *)self)->state;
    bool is_usual = POSITIONAL_COUNT(size) == 3 && is_name(args[1]) &&
                    (PyUnicode_CheckExact(args[2]) || PyLong_CheckExact(args[2]));
    if (is_usual && names) {
        is_usual = PyTuple_Size(names) == 1 && PyTuple_GetItem(names, 0) == STRING(state, append) &&
                   PyBool_Check(args[3]);
    }
    host *h = is_usual ? host_of(state, args[0]) : NULL;
    if (h && (h->flags & (SH_STRICT | SH_READONLY))) Py_CLEAR(h);
    if (!h) return sh_call_wrapped(self, args, size, names);
    bool done = assign_on_host(state, h, args[1], args[2], names && args[3] == Py_True);
    Py_DECREF(h);
    return done ? Py_NewRef(Py_None) : NULL;
}

static const struct {
    const char *name;
    vector_function call;
} ENTRIES[] = {
    {"evaluate", call_evaluate},         {"Expression.evaluate", call_expression_evaluate},
    {"Shell.__init__", call_shell_init}, {"Shell.evaluate", call_shell_evaluate},
    {"Shell.test", call_shell_test},     {"Shell.let", call_shell_let},
    {"expand", call_expand},             {"Shell.assign", call_shell_assign},
    {"envsubst", call_envsubst},
};

/* accelerate(wrapper, name): lets the wrapper of the function with that name take its calls. */
PyObject *accelerate(PyObject *module, PyObject *args) {
    module_state *state = PyModule_GetState(module);
    wrapper *self;
    PyObject *name;
    if (!PyArg_ParseTuple(args, "O!U", TYPE(state, WRAPPER), &self, &name)) return NULL;
    for (size_t i = 0; i < sizeof ENTRIES / sizeof *ENTRIES; i++) {
        if (!is_text(name, ENTRIES[i].name)) continue;
        self->state = state; /* which the wrapper's type keeps alive */
        self->call = ENTRIES[i].call;
        if (self->call == call_expression_evaluate) self->join_class = find_slot;
        if (self->call == call_shell_init) self->join_class = keep_owner;
        return Py_NewRef(Py_None);
    }
    return PyErr_Format(PyExc_LookupError, "there is no entry for %U", name);
}
