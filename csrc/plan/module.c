/* The module, and how a Plan is made and freed. */
#include "plan.h"

/* Allocates zeros for each item of a tuple, and `extra` more. */
static void *allocate_for(PyObject *tuple, Py_ssize_t extra, size_t item_size, int32_t *count) {
    Py_ssize_t size = PyTuple_Size(tuple) + extra;
    void *memory = size < INT32_MAX ? PyMem_Calloc((size_t)size, item_size) : NULL;
    if (memory) *count = (int32_t)size;
    else PyErr_NoMemory();
    return memory;
}

static bool read_steps(sh_plan *plan, PyObject *steps) {
    plan->steps = allocate_for(steps, 0, sizeof(sh_step), &plan->step_count);
    for (int32_t i = 0; i < plan->step_count; i++) {
        sh_step *step = &plan->steps[i];
        if (!PyArg_Parse(PyTuple_GetItem(steps, i), "(iiiiii)", &step->op, &step->detail,
                         &step->loaded, &step->operand, &step->third, &step->saved)) {
            return false;
        }
    }
    return plan->steps != NULL;
}

static bool read_columns(sh_plan_object *self, PyObject *columns) {
    sh_plan *plan = &self->plan;
    plan->types = allocate_for(columns, 0, sizeof(int32_t), &plan->column_count);
    if (!plan->types) return false;
    self->formats = allocate_for(columns, 0, sizeof(sh_format), &plan->column_count);
    if (!self->formats) return false;
    self->column_names = PyTuple_New(plan->column_count);
    if (!self->column_names) return false;
    for (int32_t i = 0; i < plan->column_count; i++) {
        PyObject *column = PyTuple_GetItem(columns, i), *name;
        int kind;
        if (!PyTuple_Check(column)) {
            PyErr_SetString(PyExc_TypeError, "a column is a tuple of its name, kind and type");
            return false;
        }
        if (!PyArg_ParseTuple(column, "UCi", &name, &kind, &plan->types[i])) return false;
        self->formats[i].kind = (char)kind;
        PyTuple_SetItem(self->column_names, i, Py_NewRef(name));
    }
    return true;
}

static bool read_numbers(sh_plan_object *self, PyObject *parameter_names, PyObject *literals) {
    Py_ssize_t parameter_count = PyTuple_Size(parameter_names);
    self->numbers =
        allocate_for(literals, parameter_count, sizeof(int64_t), &self->plan.number_count);
    if (!self->numbers) return false;
    self->parameter_names = Py_NewRef(parameter_names);
    self->parameter_count = (int32_t)parameter_count;
    for (Py_ssize_t i = parameter_count; i < self->plan.number_count; i++) {
        self->numbers[i] = PyLong_AsLongLong(PyTuple_GetItem(literals, i - parameter_count));
        if (self->numbers[i] == -1 && PyErr_Occurred()) return false;
    }
    return true;
}

static bool check_plan(sh_plan_object *self) {
    if (!sh_plan_is_valid(&self->plan)) {
        PyErr_SetString(PyExc_ValueError, "the plan is not valid");
        return false;
    }
    for (int32_t i = 0; i < self->plan.column_count; i++) {
        self->formats[i].item_size = sh_type_size(self->plan.types[i]);
    }
    return true;
}

static PyObject *new_plan(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    static char *names[] = {"steps",      "columns",     "parameters", "literals",
                            "slot_count", "array_count", "array_type", NULL};
    PyObject *steps, *columns, *parameter_names, *literals, *array_type;
    int slot_count, array_count;
    if (!PyArg_ParseTupleAndKeywords(args, keywords, "O!O!O!O!iiO!:Plan", names, &PyTuple_Type,
                                     &steps, &PyTuple_Type, &columns, &PyTuple_Type,
                                     &parameter_names, &PyTuple_Type, &literals, &slot_count,
                                     &array_count, &PyType_Type, &array_type)) {
        return NULL;
    }
    sh_plan_object *self = (sh_plan_object *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->plan.slot_count = slot_count;
    self->plan.array_count = array_count;
    self->numpy = (sh_numpy){Py_NewRef(array_type), PyUnicode_InternFromString("__array_struct__")};
    if (self->numpy.attribute && read_steps(&self->plan, steps) && read_columns(self, columns) &&
        read_numbers(self, parameter_names, literals) && check_plan(self)) {
        return (PyObject *)self;
    }
    Py_DECREF(self);
    return NULL;
}

/* As for a tuple, there is no tp_clear: any cycle also passes through something mutable. */
static int traverse_plan(PyObject *object, visitproc visit, void *arg) {
    sh_plan_object *self = (sh_plan_object *)object;
    Py_VISIT(Py_TYPE(object));
    Py_VISIT(self->column_names);
    Py_VISIT(self->parameter_names);
    Py_VISIT(self->numpy.array_type);
    return 0;
}

static void free_plan(PyObject *object) {
    sh_plan_object *self = (sh_plan_object *)object;
    PyTypeObject *type = Py_TYPE(object);
    PyObject_GC_UnTrack(object);
    PyMem_Free(self->plan.steps);
    PyMem_Free(self->plan.types);
    PyMem_Free(self->formats);
    PyMem_Free(self->numbers);
    Py_XDECREF(self->column_names);
    Py_XDECREF(self->parameter_names);
    Py_XDECREF(self->numpy.array_type);
    Py_XDECREF(self->numpy.attribute);
    PyObject_GC_Del(object);
    Py_DECREF(type);
}

static PyMethodDef plan_methods[] = {
    {"run", sh_plan_run, METH_VARARGS, NULL},
    SH_FASTCALL("fill", sh_plan_fill),
    {"fill_arrow", sh_plan_fill_arrow, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot plan_slots[] = {
    {Py_tp_new, (void *)new_plan},
    {Py_tp_traverse, (void *)traverse_plan},
    {Py_tp_dealloc, (void *)free_plan},
    {Py_tp_methods, plan_methods},
    {0, NULL},
};

static PyType_Spec plan_spec = {
    .name = "sharith._engine._plan.Plan",
    .basicsize = sizeof(sh_plan_object),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE,
    .slots = plan_slots,
};

static int start_module(PyObject *module) {
    PyObject *type = PyType_FromModuleAndSpec(module, &plan_spec, NULL);
    if (!type) return -1;
    int status = PyModule_AddType(module, (PyTypeObject *)type);
    Py_DECREF(type);
    return status < 0 ? -1 : PyModule_AddIntConstant(module, "BEST_LEVEL", sh_best_level());
}

static PyModuleDef_Slot module_slots[] = SH_MODULE_SLOTS(start_module);

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "sharith._engine._plan",
    .m_slots = module_slots,
};

PyMODINIT_FUNC PyInit__plan(void) { return PyModuleDef_Init(&definition); }
