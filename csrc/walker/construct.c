/* simpleeval's constructor for the usual call, but with `nodes` put off: compat/_construction.py.
 * For any other call, simpleeval's own starts afresh. */
#include "walker.h"

/* ORDER Blueprint */
enum {
    OWNER, CONSTRUCTORS, NAMES_IN_CLASS, VALUES_IN_CLASS, UNBOUND_NODES, ADDED_FUNCTIONS,
    BLUEPRINT_SIZE
};

/* ORDER simpleeval's parameters */
enum { OPERATORS, FUNCTIONS, NAMES, ALLOWED_ATTRS, MAX_PARAMETERS };

static bool has_plain_attributes(PyObject *evaluator) {
    PyTypeObject *type = Py_TYPE(evaluator);
    return PyType_GetSlot(type, Py_tp_getattro) == (void *)PyObject_GenericGetAttr &&
           PyType_GetSlot(type, Py_tp_setattro) == (void *)PyObject_GenericSetAttr;
}

static bool has_stock_handlers(PyObject *evaluator, PyObject *plan[BLUEPRINT_SIZE]) {
    for (Py_ssize_t i = PyTuple_Size(plan[NAMES_IN_CLASS]) - 1; i >= 0; i--) {
        PyObject *name = PyTuple_GetItem(plan[NAMES_IN_CLASS], i);
        PyObject *expected = PyTuple_GetItem(plan[VALUES_IN_CLASS], i);
        if (!attribute_is(type_of(evaluator), name, expected)) return false;
    }
    return true;
}

static bool hides_no_handler(PyObject *attributes, PyObject *plan[BLUEPRINT_SIZE]) {
    if (PyDict_Size(attributes) == 0) return true;
    for (Py_ssize_t i = PyTuple_Size(plan[NAMES_IN_CLASS]) - 1; i >= 0; i--) {
        PyObject *name = PyTuple_GetItem(plan[NAMES_IN_CLASS], i);
        if (PyDict_Contains(attributes, name) != 0) return false;
    }
    return true;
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
    bool is_set = forbidden && PyAnySet_CheckExact(forbidden);
    PyObject *values = is_set ? PyDict_Values(functions) : NULL;
    bool is_harmless = values != NULL;
    Py_ssize_t count = values ? PyList_Size(values) : 0;
    for (Py_ssize_t i = 0; is_harmless && i < count; i++) {
        int is_forbidden = PySet_Contains(forbidden, PyList_GetItem(values, i));
        /* Python's `in` takes some values that have no hash, such as a set. */
        if (is_forbidden < 0 && PyErr_ExceptionMatches(PyExc_TypeError)) PyErr_Clear();
        is_harmless = is_forbidden == 0;
    }
    Py_XDECREF(values);
    Py_XDECREF(forbidden);
    return is_harmless;
}

static bool read_call(const Walker *walker, const Arguments *arguments, bool copies,
                      PyObject *values[MAX_PARAMETERS]) {
    return sh_read_arguments(arguments, walker->parameters, values) &&
           fill_default(walker, &values[OPERATORS], walker->name.DEFAULT_OPERATORS, copies) &&
           fill_default(walker, &values[FUNCTIONS], walker->name.DEFAULT_FUNCTIONS, copies) &&
           fill_default(walker, &values[NAMES], walker->name.DEFAULT_NAMES, copies) &&
           has_harmless_functions(walker, values[FUNCTIONS]);
}

/* Whether the stock constructor would accept this call, and two things that it would set. */
bool sh_foresee(const Walker *walker, const Call *constructor, PyObject **operators,
                PyObject **names) {
    PyObject *given[MAX_PARAMETERS], *values[MAX_PARAMETERS] = {NULL};
    const Arguments arguments = {given, PyTuple_Size(constructor->args), NULL, constructor->kwargs};
    if (arguments.count > MAX_PARAMETERS) return false;
    for (Py_ssize_t i = 0; i < arguments.count; i++) {
        given[i] = PyTuple_GetItem(constructor->args, i);
    }
    bool is_accepted = read_call(walker, &arguments, false, values) &&
                       PyDict_Contains(walker->settings, walker->name.ATTR_INDEX_FALLBACK) == 1;
    if (is_accepted) {
        *operators = Py_NewRef(values[OPERATORS]);
        *names = Py_NewRef(values[NAMES]);
    }
    for (int i = 0; i < MAX_PARAMETERS; i++) Py_XDECREF(values[i]);
    return is_accepted;
}

/* False, with no error, if a property gives other functions than those that were looked at. */
static bool set_attributes(const Walker *walker, PyObject *evaluator, PyObject *attributes,
                           PyObject *values[MAX_PARAMETERS], PyObject *unbound_nodes) {
    PyObject *const names[MAX_PARAMETERS] = {walker->name.operators, walker->name.functions,
                                             walker->name.names, walker->name.allowed_attrs};
    PyObject *index_fallback = peek_item(walker->settings, walker->name.ATTR_INDEX_FALLBACK);
    bool is_set = index_fallback != NULL;
    for (int i = 0; is_set && i < MAX_PARAMETERS; i++) {
        is_set = PyObject_SetAttr(evaluator, names[i], values[i]) == 0;
    }
    is_set = is_set && PyDict_SetItem(attributes, walker->unbound_nodes_key, unbound_nodes) == 0 &&
             PyObject_SetAttr(evaluator, walker->name.ATTR_INDEX_FALLBACK, index_fallback) == 0;
    Py_XDECREF(index_fallback);
    return is_set && attribute_is(evaluator, walker->name.functions, values[FUNCTIONS]);
}

PyObject *sh_construct(const Walker *walker, PyObject *evaluator, const Arguments *arguments,
                       bool is_compound) {
    PyObject *blueprint = is_compound ? walker->compound_blueprint : walker->blueprint;
    if (blueprint == Py_None) return Py_NewRef(walker->declined);
    PyObject *plan[BLUEPRINT_SIZE];
    for (int i = 0; i < BLUEPRINT_SIZE; i++) plan[i] = PyTuple_GetItem(blueprint, i);

    /* These come before the dict, as Python reads attributes more slowly once that is asked for. */
    if (!has_plain_attributes(evaluator) || overrides_walk(walker, evaluator) ||
        !has_stock_handlers(evaluator, plan) ||
        !sh_inherits_only(walker, evaluator, plan[OWNER], walker->special.init,
                          plan[CONSTRUCTORS])) {
        return Py_NewRef(walker->declined);
    }
    PyObject *attributes = PyObject_GenericGetDict(evaluator, NULL);
    if (!attributes) return NULL;

    PyObject *values[MAX_PARAMETERS] = {NULL};
    bool is_ready = hides_no_handler(attributes, plan) &&
                    read_call(walker, arguments, true, values) &&
                    set_attributes(walker, evaluator, attributes, values, plan[UNBOUND_NODES]) &&
                    PyDict_Update(values[FUNCTIONS], plan[ADDED_FUNCTIONS]) == 0;
    for (int i = 0; i < MAX_PARAMETERS; i++) Py_XDECREF(values[i]);
    Py_DECREF(attributes);
    if (is_ready) return Py_NewRef(Py_None);
    return PyErr_Occurred() ? NULL : Py_NewRef(walker->declined);
}
