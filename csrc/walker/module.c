/* sharith.compat._walker: the Walker type, whose methods only unpack their arguments. */
#include "walker.h"

static PyObject *evaluate_once(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    if (count != 4) return PyErr_Format(PyExc_TypeError, "expected 4 arguments");
    if (!sh_check_stack()) return NULL;
    const Call constructor = {args[0], args[1], args[2]};
    return sh_evaluate_once((Walker *)self, &constructor, args[3]);
}

/* The walker is the descriptor for `_eval`, so an override's super() gets simpleeval's own. */
static PyObject *bind_walk(PyObject *self, PyObject *evaluator, PyObject *owner) {
    const Walker *walker = (Walker *)self;
    if (!evaluator) return Py_NewRef(walker->own_walk);
    return walker->bind_function(sh_walk_for(walker, evaluator), evaluator, owner);
}

/* A field of the walker, and the name by which its object is found. */
typedef struct {
    PyObject **slot;
    const char *name;
} Field;

/* Fills fields with what `find(source, name)` gives. The last has no slot. */
static bool fill(Walker *walker, const Field *field, PyObject *source,
                 PyObject *(*find)(PyObject *source, const char *name)) {
    for (; field->slot; field++) {
        PyObject *object = find(source, field->name);
        bool is_kept = object && PyList_Append(walker->references, object) == 0;
        Py_XDECREF(object);
        if (!is_kept) return false;
        *field->slot = object;
    }
    return true;
}

static PyObject *interned(PyObject *Py_UNUSED(source), const char *name) {
    return PyUnicode_InternFromString(name);
}

static PyObject *new_type(PyType_Spec *spec) {
    PyObject *type = PyType_FromSpec(spec);
    return type || PyErr_Occurred() ? type : PyErr_NoMemory(); /* Python 3.11 may set no error */
}

static bool fill_walker(Walker *walker, PyObject *keywords) {
#define AS_PART(field) {&walker->field, #field},
#define AS_CLASS(field) {&walker->type.field, #field},
#define AS_OPERATOR(field) {&walker->builtin.field, #field},
#define AS_NAME(field) {&walker->name.field, #field},
#define AS_SPECIAL(field) {&walker->special.field, "__" #field "__"},
    const Field parts[] = {WALKER_PARTS(AS_PART){NULL, NULL}};
    const Field classes[] = {WALKER_CLASSES(AS_CLASS){NULL, NULL}};
    const Field operators[] = {WALKER_OPERATORS(AS_OPERATOR){NULL, NULL}};
    const Field names[] = {WALKER_NAMES(AS_NAME) WALKER_SPECIAL_NAMES(AS_SPECIAL){NULL, NULL}};

    walker->outer_depth = PyThread_tss_alloc();
    if (!walker->outer_depth || PyThread_tss_create(walker->outer_depth) != 0) {
        PyErr_NoMemory();
        return false;
    }
    walker->references = PyList_New(0);
    walker->frozen_type = walker->references ? new_type(&sh_frozen_spec) : NULL;
    if (!walker->frozen_type || !fill(walker, parts, keywords, PyMapping_GetItemString)) {
        return false;
    }
    PyTypeObject *descriptor_type = Py_TYPE(walker->mro_descriptor);
    walker->read_mro = (descrgetfunc)PyType_GetSlot(descriptor_type, Py_tp_descr_get);
    if (PyType_Check(walker->function_type)) {
        PyTypeObject *function_type = (PyTypeObject *)walker->function_type;
        walker->bind_function = (descrgetfunc)PyType_GetSlot(function_type, Py_tp_descr_get);
    }
    return fill(walker, classes, walker->ast, PyObject_GetAttrString) &&
           fill(walker, operators, walker->operator_module, PyObject_GetAttrString) &&
           fill(walker, names, NULL, interned);
}

static PyObject *walker_new(PyTypeObject *type, PyObject *Py_UNUSED(args), PyObject *keywords) {
    if (!keywords) {
        PyErr_SetString(PyExc_TypeError, "a Walker needs its parts as keywords");
        return NULL;
    }
    PyObject *self = PyType_GenericAlloc(type, 0);
    if (self && !fill_walker((Walker *)self, keywords)) Py_CLEAR(self);
    if (self && !sh_attach_shortcuts((Walker *)self)) Py_CLEAR(self);
    return self;
}

static int walker_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(((Walker *)self)->references);
    Py_VISIT(((Walker *)self)->frozen_type);
    return 0;
}

static void walker_dealloc(PyObject *self) {
    Walker *walker = (Walker *)self;
    PyObject *type = type_of(self);
    PyObject_GC_UnTrack(self);
    Py_XDECREF(walker->references);
    Py_XDECREF(walker->frozen_type);
    PyThread_tss_free(walker->outer_depth);
    PyObject_GC_Del(self);
    Py_DECREF(type);
}

static PyMethodDef walker_methods[] = {
    SH_FASTCALL("evaluate_once", evaluate_once),
    {NULL, NULL, 0, NULL},
};

static PyType_Slot walker_slots[] = {
    {Py_tp_new, (void *)walker_new},
    {Py_tp_traverse, (void *)walker_traverse},
    {Py_tp_dealloc, (void *)walker_dealloc},
    {Py_tp_descr_get, (void *)bind_walk},
    {Py_tp_methods, walker_methods},
    {0, NULL},
};

static PyType_Spec walker_spec = {
    .name = "sharith.compat._walker.Walker",
    .basicsize = (int)sizeof(Walker),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE,
    .slots = walker_slots,
};

static bool add_type(PyObject *module, const char *name, PyType_Spec *spec) {
    PyObject *type = PyType_FromModuleAndSpec(module, spec, NULL);
    int status = PyModule_AddObjectRef(module, name, type); /* which passes on a failure */
    Py_XDECREF(type);
    return status == 0;
}

static int module_exec(PyObject *module) {
    bool is_ready =
        add_type(module, "Walker", &walker_spec) && add_type(module, "Wrapper", &sh_wrapper_spec);
    return is_ready ? 0 : -1;
}

static PyModuleDef_Slot module_slots[] = SH_MODULE_SLOTS(module_exec);

static PyModuleDef module_definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "sharith.compat._walker",
    .m_slots = module_slots,
};

PyMODINIT_FUNC PyInit__walker(void) {
    return PyModuleDef_Init(&module_definition);
}
