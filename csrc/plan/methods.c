/* Plan.run, for a block that Python has prepared, and Plan.fill and Plan.fill_arrow, for a whole
 * call. */
#include "plan.h"

#include <string.h>

#include "arrow.h"

enum {
    BRIEF = 200000,       /* rows times steps: getting the GIL back could take far longer */
    BUFFERS_PER_ARRAY = 3 /* indexes, values and states */
};

/* One call of a method. */
typedef struct {
    const sh_plan_object *owner;
    sh_block block;
    int level;
    int64_t *numbers;
    sh_buffer *buffers; /* of the columns, and then of the arrays */
    size_t buffer_count;
} call;

static bool start_call(call *c, PyObject *self, PyObject *level) {
    const sh_plan_object *owner = (sh_plan_object *)self;
    long wanted = PyLong_AsLong(level);
    if (wanted < 0 || wanted > sh_best_level()) {
        if (!PyErr_Occurred()) PyErr_SetString(PyExc_ValueError, "there is no such kernel here");
        return false;
    }
    size_t number_count = (size_t)owner->plan.number_count;
    size_t array_count = (size_t)owner->plan.array_count;
    size_t column_count = (size_t)owner->plan.column_count;
    c->owner = owner;
    c->level = (int)wanted;
    c->buffer_count = column_count + BUFFERS_PER_ARRAY * array_count;
    c->numbers = PyMem_Calloc(1, number_count * sizeof(int64_t) + array_count * sizeof(sh_array) +
                                     c->buffer_count * sizeof(sh_buffer) +
                                     column_count * sizeof(void *));
    if (!c->numbers) {
        PyErr_NoMemory();
        return false;
    }
    memcpy(c->numbers, owner->numbers, number_count * sizeof(int64_t));
    sh_array *arrays = (void *)(c->numbers + number_count);
    c->buffers = (void *)(arrays + array_count);
    c->block = (sh_block){(void *)(c->buffers + c->buffer_count), c->numbers, arrays, -1};
    return true;
}

static void end_call(call *c) {
    for (size_t i = 0; i < c->buffer_count; i++) Py_XDECREF(c->buffers[i].holder);
    PyMem_Free(c->numbers);
}

/* Each take_ function gives whether its argument suits the plan. */

static bool take_column(call *c, int32_t slot, PyObject *array) {
    sh_buffer *buffer = &c->buffers[slot];
    if (!sh_take_buffer(buffer, &c->owner->numpy, array, c->owner->formats[slot])) return false;
    if (c->block.rows < 0) c->block.rows = buffer->length;
    c->block.columns[slot] = buffer->data;
    return buffer->length == c->block.rows && (slot || buffer->is_writable);
}

static bool take_parameter(call *c, int32_t index, PyObject *number) {
    if (!PyLong_CheckExact(number)) return false; /* a strict rule may refuse a bool */
    int overflows;
    c->numbers[index] = PyLong_AsLongLongAndOverflow(number, &overflows);
    return !overflows;
}

static bool take_array(call *c, int32_t index, PyObject *description) {
    PyObject *indexes, *values, *states;
    long long plain_count;
    unsigned long long end;
    if (!PyTuple_Check(description)) return false;
    if (!PyArg_ParseTuple(description, "OOOLK", &indexes, &values, &states, &plain_count, &end)) {
        return false;
    }
    const sh_numpy *numpy = &c->owner->numpy;
    const sh_format int64 = {'i', 8}, uint8 = {'u', 1};
    sh_buffer *own = c->buffers + c->owner->plan.column_count + BUFFERS_PER_ARRAY * index;
    sh_buffer *of_indexes = &own[0], *of_values = &own[1], *of_states = &own[2];
    if (!sh_take_buffer(of_values, numpy, values, int64)) return false;
    if (!sh_take_buffer(of_states, numpy, states, uint8)) return false;
    /* As in ArrayLayout: either both have two places past the elements, or all those are plain. */
    bool is_plain = of_states->length == 2 && plain_count == of_values->length;
    Py_ssize_t count = of_values->length - (is_plain ? 0 : 2);
    if (indexes != Py_None) {
        if (!sh_take_buffer(of_indexes, numpy, indexes, int64)) return false;
        if (of_indexes->length != count) return false;
    }
    if (plain_count < 0 || plain_count > count) return false;
    if (!is_plain && of_states->length != of_values->length) return false;
    const uint8_t *later_states = (uint8_t *)of_states->data + (is_plain ? 0 : plain_count);
    c->block.arrays[index] =
        (sh_array){of_indexes->data, of_values->data, later_states, count, plain_count, end, 0};
    return true;
}

static bool take_each(call *c, PyObject *tuple, int32_t count,
                      bool (*take)(call *, int32_t, PyObject *)) {
    bool suits = PyTuple_Size(tuple) == count;
    for (int32_t i = 0; suits && i < count; i++) suits = take(c, i, PyTuple_GetItem(tuple, i));
    return suits;
}

/* Gives the rows before the first that fails, or -1 with an exception. */
static int64_t run_kernel(const call *c) {
    const sh_plan *plan = &c->owner->plan;
    bool is_brief = c->block.rows < BRIEF / plan->step_count;
    PyThreadState *thread = is_brief ? NULL : PyEval_SaveThread();
    int64_t done = sh_run_plan(plan, &c->block, c->level);
    if (thread) PyEval_RestoreThread(thread);
    if (done < 0) PyErr_NoMemory();
    return done;
}

static PyObject *outcome_of(const call *c, int64_t done) {
    PyObject *warned = PyTuple_New(c->owner->plan.array_count);
    if (!warned) return NULL;
    for (int32_t i = 0; i < c->owner->plan.array_count; i++) {
        PyTuple_SetItem(warned, i, PyBool_FromLong(c->block.arrays[i].warned));
    }
    return Py_BuildValue("LN", (long long)done, warned);
}

PyObject *sh_plan_run(PyObject *self, PyObject *args) {
    PyObject *level, *columns, *parameters, *arrays, *outcome = NULL;
    if (!PyArg_ParseTuple(args, "OO!O!O!:run", &level, &PyTuple_Type, &columns, &PyTuple_Type,
                          &parameters, &PyTuple_Type, &arrays)) {
        return NULL;
    }
    call c;
    if (!start_call(&c, self, level)) return NULL;
    if (take_each(&c, columns, c.owner->plan.column_count, take_column) &&
        take_each(&c, parameters, c.owner->parameter_count, take_parameter) &&
        take_each(&c, arrays, c.owner->plan.array_count, take_array)) {
        int64_t done = run_kernel(&c);
        if (done >= 0) outcome = outcome_of(&c, done);
    } else if (!PyErr_Occurred()) {
        PyErr_SetString(PyExc_ValueError, "the block does not suit the plan");
    }
    end_call(&c);
    return outcome;
}

/* Plan.fill. It leaves anything unusual or wrong to the general route, which words the errors. */

static bool take_named(call *c, PyObject *dict, PyObject *names, int32_t index,
                       bool (*take)(call *, int32_t, PyObject *)) {
    PyObject *item = dict_item(dict, PyTuple_GetItem(names, index));
    bool suits = item && take(c, index, item);
    Py_XDECREF(item);
    return suits;
}

/* Whether no variable has the name of a column. */
static bool are_plain_variables(PyObject *variables, PyObject *columns) {
    PyObject *names = PyDict_Keys(variables); /* a copy, which no other thread changes */
    bool are_plain = names != NULL;
    for (Py_ssize_t i = 0; are_plain && i < PyList_Size(names); i++) {
        are_plain = PyDict_Contains(columns, PyList_GetItem(names, i)) == 0;
    }
    Py_XDECREF(names);
    return are_plain;
}

/* A column of another library decides the type of the result, even if it is not read. */
static bool are_plain_columns(PyObject *columns, PyObject *array_type) {
    PyObject *values = PyDict_Values(columns);
    bool are_plain = values != NULL;
    for (Py_ssize_t i = 0; are_plain && i < PyList_Size(values); i++) {
        PyObject *value = PyList_GetItem(values, i);
        are_plain = (PyObject *)Py_TYPE(value) == array_type || PyLong_Check(value) ||
                    PyList_Check(value);
    }
    Py_XDECREF(values);
    return are_plain;
}

static bool take_inputs(call *c, PyObject *columns, PyObject *variables) {
    const sh_plan_object *owner = c->owner;
    if (!PyDict_CheckExact(columns)) return false;
    if (variables != Py_None) {
        if (!PyDict_CheckExact(variables) || !are_plain_variables(variables, columns)) return false;
    }
    for (int32_t slot = 1; slot < owner->plan.column_count; slot++) {
        if (!take_named(c, columns, owner->column_names, slot, take_column)) return false;
    }
    for (int32_t i = 0; i < owner->parameter_count; i++) {
        PyObject *names = owner->parameter_names;
        if (take_named(c, columns, names, i, take_parameter)) continue;
        if (PyErr_Occurred() || variables == Py_None) return false;
        if (!take_named(c, variables, names, i, take_parameter)) return false;
    }
    bool has_others = PyDict_Size(columns) >= owner->plan.column_count;
    return c->block.rows >= 0 &&
           (!has_others || are_plain_columns(columns, owner->numpy.array_type));
}

/* After a failing row the general route starts afresh, so the inputs have to be intact. */
static bool result_stands_apart(const call *c) {
    const sh_format *formats = c->owner->formats;
    uintptr_t rows = (uintptr_t)c->block.rows, result = (uintptr_t)c->block.columns[0];
    uintptr_t result_end = result + rows * (uintptr_t)formats[0].item_size;
    for (int32_t slot = 1; slot < c->owner->plan.column_count; slot++) {
        uintptr_t input = (uintptr_t)c->block.columns[slot];
        uintptr_t input_end = input + rows * (uintptr_t)formats[slot].item_size;
        if (input < result_end && result < input_end) return false;
    }
    return true;
}

static PyObject *new_result(const call *c) {
    const char *dtype = c->owner->plan.types[0] == TYPE_INT64 ? "i8" : "?";
    return PyObject_CallFunction(c->owner->numpy.array_type, "Ls", (long long)c->block.rows, dtype);
}

PyObject *sh_plan_fill(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    if (count != 6) return PyErr_Format(PyExc_TypeError, "fill takes 6 arguments, not %zd", count);
    PyObject *level = args[0], *columns = args[2], *out = args[3], *variables = args[4];
    Py_ssize_t most_rows = PyLong_AsSsize_t(args[1]);
    call c;
    if ((most_rows == -1 && PyErr_Occurred()) || !start_call(&c, self, level)) return NULL;
    PyObject *result = NULL;
    if (take_inputs(&c, columns, variables) && c.block.rows <= most_rows &&
        take_each(&c, args[5], c.owner->plan.array_count, take_array)) {
        result = out == Py_None ? new_result(&c) : Py_NewRef(out);
    }
    bool is_filled = result && take_column(&c, 0, result) && result_stands_apart(&c) &&
                     run_kernel(&c) == c.block.rows;
    end_call(&c);
    if (is_filled) return result;
    Py_XDECREF(result);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

/* Plan.fill_arrow. Like Plan.fill, it leaves anything unusual or wrong to the general route. */

static bool take_streams(call *c, PyObject *streams, const char *treatments, sh_arrow_input *lent) {
    for (int32_t slot = 1; slot < c->owner->plan.column_count; slot++) {
        sh_arrow_input *input = &lent[slot - 1];
        input->nulls = treatments[slot - 1];
        c->block.columns[slot] =
            sh_borrow_arrow(input, PyTuple_GetItem(streams, slot - 1), c->owner->formats[slot]);
        if (!c->block.columns[slot] || input->array.length != lent->array.length) return false;
        c->block.rows = input->array.length;
    }
    return true;
}

static PyObject *arrow_result(call *c, const sh_arrow_input *lent, Py_ssize_t count) {
    sh_arrow_result *result = sh_new_arrow_result(c->block.rows, c->owner->formats[0]);
    if (!result) return NULL;
    c->block.columns[0] = result->values;
    if (run_kernel(c) == c->block.rows) return sh_export_arrow(result, lent, count);
    free(result);
    return NULL;
}

PyObject *sh_plan_fill_arrow(PyObject *self, PyObject *args) {
    PyObject *level, *streams, *treatments, *parameters, *arrays, *capsules = NULL;
    if (!PyArg_ParseTuple(args, "OO!SO!O!:fill_arrow", &level, &PyTuple_Type, &streams,
                          &treatments, &PyTuple_Type, &parameters, &PyTuple_Type, &arrays)) {
        return NULL;
    }
    call c;
    if (!start_call(&c, self, level)) return NULL;
    Py_ssize_t count = c.owner->plan.column_count - 1;
    sh_arrow_input *lent = PyMem_Calloc((size_t)count, sizeof(sh_arrow_input));
    if (!lent) {
        end_call(&c);
        return PyErr_NoMemory();
    }
    if (count && PyBytes_Size(treatments) == count && PyTuple_Size(streams) == count &&
        take_streams(&c, streams, PyBytes_AsString(treatments), lent) &&
        take_each(&c, parameters, c.owner->parameter_count, take_parameter) &&
        take_each(&c, arrays, c.owner->plan.array_count, take_array)) {
        capsules = arrow_result(&c, lent, count);
    }
    sh_return_arrow(lent, count);
    PyMem_Free(lent);
    end_call(&c);
    return capsules || PyErr_Occurred() ? capsules : Py_NewRef(Py_None);
}
