/* sharith._engine._plan: the column kernels for CPython. _plan.pyi describes its one type. */
#ifndef SHARITH_PLAN_H
#define SHARITH_PLAN_H
#include "buffers.h"
#include "columns/columns.h"

/* Immutable once it is made, so threads may share it. */
typedef struct {
    PyObject_HEAD
    sh_plan plan;
    sh_format *formats; /* of each column */
    int64_t *numbers;   /* the parameters' places, and then the literals */
    PyObject *column_names, *parameter_names;
    int32_t parameter_count;
    sh_numpy numpy;
} sh_plan_object;

/* The methods. */
PyObject *sh_plan_run(PyObject *self, PyObject *args);
PyObject *sh_plan_fill(PyObject *self, PyObject *const *args, Py_ssize_t count);
PyObject *sh_plan_fill_arrow(PyObject *self, PyObject *args);

#endif
