/* The quick path for columns: a plain dict of int64 arrays, in one call from Python. On a few
 * thousand rows, checking them in Python would take longer than evaluating them. */
#include "binding.h"

#include <stdbool.h>

#include "columns/columns.h"

#ifndef SH_HAS_QUICK_PATHS
int64_t sh_run_plan_from_python(const sh_plan *plan, int64_t **columns, int64_t rows, int level) {
    return sh_run_plan(plan, columns, rows, level);
}
#else

enum {
    MAX_COLUMNS = 16,
    BRIEF = 200000 /* rows times steps: getting the GIL back could take far longer than this */
};

int64_t sh_run_plan_from_python(const sh_plan *plan, int64_t **columns, int64_t rows, int level) {
    if (rows * plan->step_count < BRIEF) return sh_run_plan(plan, columns, rows, level);
    PyThreadState *thread = PyEval_SaveThread();
    int64_t done = sh_run_plan(plan, columns, rows, level);
    PyEval_RestoreThread(thread);
    return done;
}

/* The start of what NumPy's __array_struct__ gives. Python 3.10's stable ABI has no buffers. */
typedef struct {
    int two, dimensions;
    char kind;
    int item_size, flags;
    Py_ssize_t *shape, *strides;
    int64_t *data;
} array_struct;

enum { CONTIGUOUS = 0x1, ALIGNED = 0x100, NOT_SWAPPED = 0x200, WRITEABLE = 0x400 };

typedef struct {
    PyObject *array_type, *attribute;
    Py_ssize_t rows; /* -1 until the first column */
    PyObject *holders[MAX_COLUMNS];
    int64_t *columns[MAX_COLUMNS];
} table;

static bool take_column(table *t, Py_ssize_t slot, PyObject *array) {
    if (!array || (PyObject *)Py_TYPE(array) != t->array_type) return false;
    PyObject *holder = t->holders[slot] = PyObject_GetAttr(array, t->attribute);
    if (!holder) return false;
    const array_struct *view = PyCapsule_GetPointer(holder, NULL);
    int wanted = CONTIGUOUS | ALIGNED | NOT_SWAPPED | (slot ? 0 : WRITEABLE);
    if (view->dimensions != 1 || view->kind != 'i' || view->item_size != 8) return false;
    if (t->rows < 0) t->rows = view->shape[0];
    t->columns[slot] = view->data;
    return (view->flags & wanted) == wanted && view->shape[0] == t->rows;
}

static bool take_inputs(table *t, PyObject *dict, PyObject *names, Py_ssize_t count) {
    bool suits = true;
    for (Py_ssize_t i = 0; suits && i < count; i++) {
        PyObject *array = dict_item(dict, PyTuple_GetItem(names, i));
        suits = take_column(t, i + 1, array);
        Py_XDECREF(array);
    }
    return suits;
}

/* After a failing row the caller starts afresh, so the inputs have to be intact. */
static bool result_stands_apart(const table *t, Py_ssize_t input_count) {
    uintptr_t size = (uintptr_t)t->rows * sizeof(int64_t), result = (uintptr_t)t->columns[0];
    for (Py_ssize_t i = 1; i <= input_count; i++) {
        uintptr_t input = (uintptr_t)t->columns[i];
        if (input < result + size && result < input + size) return false;
    }
    return true;
}

/* fill(plan_address, level, most_rows, names, ndarray, "__array_struct__", new_array, dict, out)
 * -> the result, or None */
PyObject *sh_fill_columns(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    (void)self, (void)count;
    const sh_plan *plan = PyLong_AsVoidPtr(args[0]);
    int level = (int)PyLong_AsLong(args[1]);
    Py_ssize_t most_rows = PyLong_AsSsize_t(args[2]), input_count = PyTuple_Size(args[3]);
    if (!PyDict_CheckExact(args[7]) || input_count >= MAX_COLUMNS) return Py_NewRef(Py_None);

    table t = {args[4], args[5], -1, {NULL}, {NULL}};
    PyObject *out = NULL;
    if (take_inputs(&t, args[7], args[3], input_count) && t.rows <= most_rows) {
        out = args[8] == Py_None ? PyObject_CallFunction(args[6], "n", t.rows) : Py_NewRef(args[8]);
    }
    bool done = take_column(&t, 0, out) && result_stands_apart(&t, input_count) &&
                sh_run_plan_from_python(plan, t.columns, t.rows, level) == t.rows;
    for (Py_ssize_t i = 0; i <= input_count; i++) Py_XDECREF(t.holders[i]);
    if (done) return out;
    Py_XDECREF(out);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

#endif
