/* The memory of NumPy arrays. Python 3.10's stable ABI has no buffer protocol. */
#ifndef SHARITH_BUFFERS_H
#define SHARITH_BUFFERS_H
#include "binding.h"

#include <stdbool.h>

typedef struct {
    PyObject *array_type; /* numpy.ndarray */
    PyObject *attribute;  /* "__array_struct__" */
} sh_numpy;

/* A dtype. */
typedef struct {
    char kind;
    int item_size;
} sh_format;

typedef struct {
    PyObject *holder; /* keeps the memory alive. The caller releases it, whatever the outcome */
    void *data;
    Py_ssize_t length;
    bool is_writable;
} sh_buffer;

/* Gives whether this is a plain array of that format, with one contiguous and aligned dimension.
 * If that cannot be found out, an exception is set too. */
bool sh_take_buffer(sh_buffer *buffer, const sh_numpy *numpy, PyObject *array, sh_format format);

#endif
