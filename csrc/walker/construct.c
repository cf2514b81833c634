/* simpleeval's constructor for the usual call, but with `nodes` put off: compat/_construction.py.
 * For any other call, simpleeval's own starts afresh. */
#include "walker.h"

/* ORDER Blueprint */
enum { OWNER, CONSTRUCTORS, CLASS_ATTRIBUTES, UNBOUND_NODES, BLUEPRINT_SIZE };

/* ORDER simpleeval's parameters. Versions before 1.0.4 lack the last. */
enum { OPERATORS, FUNCTIONS, NAMES, ALLOWED_ATTRS, MAX_PARAMETERS };

static bool has_plain_attributes(PyObject *evaluator) {
    PyTypeObject *type = Py_TYPE(evaluator);
    return PyType_GetSlot(type, Py_tp_getattro) == (void *)PyObject_GenericGetAttr &&
           PyType_GetSlot(type, Py_tp_setattro) == (void *)PyObject_GenericSetAttr;
}

static bool has_stock_handlers(PyObject *evaluator, PyObject *attributes, PyObject *expected) {
    bool is_blank = PyDict_Size(attributes) == 0;
    Py_ssize_t position = 0;
    PyObject *name, *value;
    while (PyDict_Next(expected, &position, &name, &value)) {
        if (!attribute_is(type_of(evaluator), name, value)) return false;
        if (!is_blank && PyDict_Contains(attributes, name) != 0) return false;
    }
    return true;
}

/* Fills `values` with what was passed, and None for the rest. False if the call is wrong. */
static bool read_arguments(PyObject *parameters, PyObject *args, PyObject *kwargs,
                           PyObject *values[MAX_PARAMETERS]) {
    Py_ssize_t count = PyTuple_Size(parameters);
    Py_ssize_t positional = PyTuple_Size(args);
    Py_ssize_t unread = positional + PyDict_Size(kwargs);
    for (Py_ssize_t i = 0; i < count; i++) {
        if (i < positional) {
            values[i] = Py_NewRef(PyTuple_GetItem(args, i));
        } else if (unread > 0) {
            values[i] = peek_item(kwargs, PyTuple_GetItem(parameters, i));
        }
        if (values[i]) {
            unread--;
        } else {
            values[i] = Py_NewRef(Py_None);
        }
    }
    return unread == 0;
}

/* Puts the module's default in place of None, as a copy if the evaluator is to keep it. */
static bool fill_default(const Walker *walker, PyObject **value, PyObject *setting, bool copies) {
    if (*value != Py_None) return true;
    PyObject *defaults = peek_item(walker->settings, setting);
    Py_CLEAR(*value);
    if (defaults && PyDict_CheckExact(defaults)) {
        *value = copies ? PyDict_Copy(defaults) : Py_NewRef(defaults);
    }
    Py_XDECREF(defaults);
    return *value != NULL;
}

/* Whether simpleeval would find nothing to refuse. If in doubt, it decides. */
static bool has_harmless_functions(const Walker *walker, PyObject *functions) {
    if (!PyDict_CheckExact(functions)) return false;
    PyObject *forbidden = peek_item(walker->settings, walker->name.DISALLOW_FUNCTIONS);
    PyObject *values = forbidden ? PyDict_Values(functions) : NULL;
    bool is_harmless = values != NULL;
    for (Py_ssize_t i = 0; is_harmless && i < PyList_Size(values); i++) {
        is_harmless = PySequence_Contains(forbidden, PyList_GetItem(values, i)) == 0;
    }
    Py_XDECREF(values);
    Py_XDECREF(forbidden);
    return is_harmless;
}

static bool read_call(const Walker *walker, PyObject *args, PyObject *kwargs, bool copies,
                      PyObject *values[MAX_PARAMETERS]) {
    return read_arguments(walker->parameters, args, kwargs, values) &&
           fill_default(walker, &values[OPERATORS], walker->name.DEFAULT_OPERATORS, copies) &&
           fill_default(walker, &values[FUNCTIONS], walker->name.DEFAULT_FUNCTIONS, copies) &&
           fill_default(walker, &values[NAMES], walker->name.DEFAULT_NAMES, copies) &&
           has_harmless_functions(walker, values[FUNCTIONS]);
}

/* Whether the stock constructor would accept this call, and two things that it would set. */
bool sh_foresee(const Walker *walker, const Call *constructor, PyObject **operators,
                PyObject **names) {
    PyObject *values[MAX_PARAMETERS] = {NULL};
    bool is_accepted = read_call(walker, constructor->args, constructor->kwargs, false, values) &&
                       PyDict_Contains(walker->settings, walker->name.ATTR_INDEX_FALLBACK) == 1;
    if (is_accepted) {
        *operators = Py_NewRef(values[OPERATORS]);
        *names = Py_NewRef(values[NAMES]);
    }
    for (int i = 0; i < MAX_PARAMETERS; i++) Py_XDECREF(values[i]);
    return is_accepted;
}

/* False, with no error, if a property hides what the instance holds: a walk would not see it. */
static bool set_plainly(PyObject *evaluator, PyObject *attributes, PyObject *name,
                        PyObject *value) {
    if (PyObject_SetAttr(evaluator, name, value) < 0) return false;
    PyObject *held = peek_item(attributes, name);
    bool is_plain = !held || attribute_is(evaluator, name, held);
    Py_XDECREF(held);
    return is_plain;
}

static bool set_attributes(const Walker *walker, PyObject *evaluator, PyObject *attributes,
                           PyObject *values[MAX_PARAMETERS], PyObject *unbound_nodes) {
    PyObject *const names[MAX_PARAMETERS] = {walker->name.operators, walker->name.functions,
                                             walker->name.names, walker->name.allowed_attrs};
    PyObject *index_fallback = peek_item(walker->settings, walker->name.ATTR_INDEX_FALLBACK);
    bool is_set = index_fallback != NULL;
    for (int i = 0; is_set && i < MAX_PARAMETERS && values[i]; i++) {
        is_set = set_plainly(evaluator, attributes, names[i], values[i]);
    }
    is_set = is_set && PyObject_SetAttr(evaluator, walker->unbound_nodes_key, unbound_nodes) == 0 &&
             PyObject_SetAttr(evaluator, walker->name.ATTR_INDEX_FALLBACK, index_fallback) == 0;
    Py_XDECREF(index_fallback);
    return is_set;
}

/* Returns 1 if the evaluator is ready, 0 if that is left to simpleeval, and -1. */
int sh_construct(const Walker *walker, PyObject *evaluator, PyObject *args, PyObject *kwargs,
                 PyObject *blueprint) {
    if (blueprint == Py_None) return 0;
    PyObject *plan[BLUEPRINT_SIZE];
    for (int i = 0; i < BLUEPRINT_SIZE; i++) plan[i] = PyTuple_GetItem(blueprint, i);

    if (!has_plain_attributes(evaluator)) return 0;
    if (!sh_inherits_only(walker, evaluator, plan[OWNER], walker->special.init,
                          plan[CONSTRUCTORS])) {
        return 0;
    }
    PyObject *attributes = PyObject_GenericGetDict(evaluator, NULL);
    if (!attributes) return -1;

    PyObject *values[MAX_PARAMETERS] = {NULL};
    bool is_ready = has_stock_handlers(evaluator, attributes, plan[CLASS_ATTRIBUTES]) &&
                    read_call(walker, args, kwargs, true, values) &&
                    set_attributes(walker, evaluator, attributes, values, plan[UNBOUND_NODES]);
    for (int i = 0; i < MAX_PARAMETERS; i++) Py_XDECREF(values[i]);
    Py_DECREF(attributes);
    if (is_ready) return 1;
    return PyErr_Occurred() ? -1 : 0;
}
