/* The module sharith._engine._evaluator, and its state. */
#include "objects.h"

#include <string.h>

#include "stack.h"
#include "wrapper.h"

/* connect(helpers, Store, IndexedArray, Mapping, ChainMap, MethodType, os.environ) */
static PyObject *connect_to_python(PyObject *module, PyObject *args) {
    module_state *state = PyModule_GetState(module);
    PyObject *helpers, *given[OS_ENVIRON - TYPE_STORE + 1];
    if (!PyArg_ParseTuple(args, "O!O!O!O!O!O!O", &PyTuple_Type, &helpers, &PyType_Type, &given[0],
                          &PyType_Type, &given[1], &PyType_Type, &given[2], &PyType_Type, &given[3],
                          &PyType_Type, &given[4], &given[5])) {
        return NULL;
    }
    if (PyTuple_Size(helpers) != HELPER_COUNT || state->helpers[0]) {
        return PyErr_Format(PyExc_ImportError, "the C evaluator does not match: build it again");
    }
    for (int i = 0; i < HELPER_COUNT; i++)
        state->helpers[i] = Py_NewRef(PyTuple_GetItem(helpers, i));
    PyObject **objects = state->objects, *dict = (PyObject *)&PyDict_Type;
    for (int i = TYPE_STORE; i <= OS_ENVIRON; i++) objects[i] = Py_NewRef(given[i - TYPE_STORE]);
    const struct {
        int place;
        PyObject *owner, *name;
    } inherited[] = {
        {STORE_ATTRIBUTES, objects[TYPE_STORE], STRING(state, attributes)},
        {DICT_GETITEM, dict, STRING(state, __getitem__)},
        {DICT_CONTAINS, dict, STRING(state, __contains__)},
        {MAPPING_CONTAINS, objects[TYPE_MAPPING], STRING(state, __contains__)},
    };
    for (size_t i = 0; i < sizeof inherited / sizeof *inherited; i++) {
        objects[inherited[i].place] = PyObject_GetAttr(inherited[i].owner, inherited[i].name);
        if (!objects[inherited[i].place]) return NULL;
    }
    return Py_NewRef(Py_None);
}

static PyObject *clear_module_cache(PyObject *module, PyObject *unused) {
    (void)unused;
    clear_cache(((module_state *)PyModule_GetState(module))->cache);
    return Py_NewRef(Py_None);
}

static PyObject *module_cache_size(PyObject *module, PyObject *unused) {
    (void)unused;
    return PyLong_FromSize_t(cache_size(((module_state *)PyModule_GetState(module))->cache));
}

static PyObject *check_stack(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(unused)) {
    return sh_check_stack() ? Py_NewRef(Py_None) : NULL;
}

static int start_module(PyObject *module) {
#define STRING_TEXT(word) #word,
    static const char *const TEXTS[] = {STRINGS(STRING_TEXT)};
    PyType_Spec *const specs[] = {&program_spec, &host_spec, &prepared_spec, &sh_wrapper_spec};
    module_state *state = PyModule_GetState(module);
    for (int i = 0; i < STRING_COUNT; i++) {
        if (!(state->strings[i] = PyUnicode_InternFromString(TEXTS[i]))) return -1;
    }
    for (int i = TYPE_PROGRAM; i <= TYPE_WRAPPER; i++) {
        /* The cached programs are not traversed, so their type must not hold the module. */
        PyObject *holder = i == TYPE_PROGRAM ? NULL : module;
        state->objects[i] = PyType_FromModuleAndSpec(holder, specs[i - TYPE_PROGRAM], NULL);
        if (!state->objects[i] || PyModule_AddType(module, (PyTypeObject *)state->objects[i])) {
            return -1;
        }
    }
#ifndef Py_GIL_DISABLED
    /* A dict finds an interned name sooner, but 3.12 and builds with no GIL never free one. */
    state->interns_names = strncmp(Py_GetVersion(), "3.12.", 5) != 0;
#endif
    return (state->cache = new_cache()) != NULL ? 0 : -1;
}

static int traverse_module(PyObject *module, visitproc visit, void *arg) {
    module_state *state = PyModule_GetState(module);
    for (int i = 0; i < HELPER_COUNT; i++) Py_VISIT(state->helpers[i]);
    for (int i = 0; i < OBJECT_COUNT; i++) Py_VISIT(state->objects[i]);
    return 0;
}

static int clear_module(PyObject *module) {
    module_state *state = PyModule_GetState(module);
    for (int i = 0; i < HELPER_COUNT; i++) Py_CLEAR(state->helpers[i]);
    for (int i = 0; i < OBJECT_COUNT; i++) Py_CLEAR(state->objects[i]);
    return 0;
}

static void free_module(void *module) {
    module_state *state = PyModule_GetState(module);
    clear_module(module);
    for (int i = 0; i < STRING_COUNT; i++) Py_CLEAR(state->strings[i]);
    if (state->cache) free_cache(state->cache);
}

static PyMethodDef functions[] = {
    {"connect", connect_to_python, METH_VARARGS, NULL},
    {"accelerate", accelerate, METH_VARARGS, NULL},
    {"evaluate_text", evaluate_text, METH_VARARGS, NULL},
    {"evaluate_in_host", evaluate_in_host, METH_VARARGS, NULL},
    {"check_stack", check_stack, METH_NOARGS, NULL},
    {"clear_cache", clear_module_cache, METH_NOARGS, NULL},
    {"cache_size", module_cache_size, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef_Slot slots[] = SH_MODULE_SLOTS(start_module);

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    "sharith._engine._evaluator",
    NULL,
    sizeof(module_state),
    functions,
    slots,
    traverse_module,
    clear_module,
    free_module,
};

PyMODINIT_FUNC PyInit__evaluator(void) { return PyModuleDef_Init(&definition); }
