/* The module sharith._engine._evaluator, and its state. */
#include "objects.h"

#include <string.h>

#include "stack.h"
#include "wrapper.h"

static bool find(PyObject *owner, const char *name, PyObject **place) {
    return (*place = PyObject_GetAttrString(owner, name)) != NULL;
}

static bool find_class(PyObject *owner, const char *name, PyObject **place) {
    if (!find(owner, name, place)) return false;
    if (!PyType_Check(*place)) PyErr_Format(PyExc_TypeError, "%s is no class", name);
    return PyType_Check(*place);
}

/* Takes the module _evaluator/helpers.py. */
static PyObject *connect_to_python(PyObject *module, PyObject *helpers) {
#define HELPER_NAME(name, kind) #name,
    static const char *const NAMES[] = {HELPERS(HELPER_NAME)};
    module_state *state = PyModule_GetState(module);
    if (state->helpers[0]) return PyErr_Format(PyExc_ImportError, "the C evaluator is in use");
    for (int i = 0; i < HELPER_COUNT; i++) {
        if (!find(helpers, NAMES[i], &state->helpers[i])) return NULL;
    }
    PyObject **objects = state->objects, *dict = (PyObject *)&PyDict_Type;
    bool done = find_class(helpers, "Store", &objects[TYPE_STORE]) &&
                find_class(helpers, "IndexedArray", &objects[TYPE_INDEXED_ARRAY]) &&
                find_class(helpers, "Mapping", &objects[TYPE_MAPPING]) &&
                find_class(helpers, "ChainMap", &objects[TYPE_CHAIN_MAP]) &&
                find_class(helpers, "MethodType", &objects[TYPE_METHOD]) &&
                find_class(helpers, "CoroutineType", &objects[TYPE_COROUTINE]) &&
                find_class(helpers, "FunctionType", &objects[TYPE_FUNCTION]) &&
                find_class(helpers, "ArithError", &objects[TYPE_ERROR]) &&
                find(helpers, "environ", &objects[OS_ENVIRON]) &&
                find(helpers, "min", &objects[BUILTIN_MIN]) &&
                find(helpers, "max", &objects[BUILTIN_MAX]) &&
                find(helpers, "abs", &objects[BUILTIN_ABS]) &&
                find(helpers, "HERE_DOCUMENT", &objects[HERE_DOCUMENT]) &&
                find(helpers, "ENVSUBST", &objects[ENVSUBST]) &&
                find(objects[TYPE_STORE], "attributes", &objects[STORE_ATTRIBUTES]) &&
                find(objects[TYPE_MAPPING], "__contains__", &objects[MAPPING_CONTAINS]) &&
                find(objects[TYPE_METHOD], "__func__", &objects[METHOD_FUNC]) &&
                find(dict, "__getitem__", &objects[DICT_GETITEM]) &&
                find(dict, "__contains__", &objects[DICT_CONTAINS]);
    if (!done) return NULL;
    state->read_member =
        (descrgetfunc)PyType_GetSlot(Py_TYPE(objects[METHOD_FUNC]), Py_tp_descr_get);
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
    PyType_Spec *const specs[] = {[TYPE_PROGRAM] = &program_spec, [TYPE_HOST] = &host_spec,
                                  [TYPE_PREPARED] = &prepared_spec,
                                  [TYPE_WRAPPER] = &sh_wrapper_spec};
    module_state *state = PyModule_GetState(module);
    for (int i = 0; i < STRING_COUNT; i++) {
        if (!(state->strings[i] = PyUnicode_InternFromString(TEXTS[i]))) return -1;
    }
    for (size_t i = 0; i < sizeof specs / sizeof *specs; i++) {
        /* The cached programs are not traversed, so their type must not hold the module. */
        PyObject *holder = i == TYPE_PROGRAM ? NULL : module;
        state->objects[i] = PyType_FromModuleAndSpec(holder, specs[i], NULL);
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
    {"connect", connect_to_python, METH_O, NULL},
    {"accelerate", accelerate, METH_VARARGS, NULL},
    {"evaluate_text", evaluate_text, METH_VARARGS, NULL},
    {"evaluate_in_host", evaluate_in_host, METH_VARARGS, NULL},
    {"fill_plainly", fill_plainly, METH_VARARGS, NULL},
    {"fill_text", fill_text, METH_VARARGS, NULL},
    {"fill_in_host", fill_in_host, METH_VARARGS, NULL},
    {"prepare_word", prepare_word, METH_VARARGS, NULL},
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
