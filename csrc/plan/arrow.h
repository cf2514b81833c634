/* Arrow's C data interface, for columns of integers in one chunk. */
#ifndef SHARITH_ARROW_H
#define SHARITH_ARROW_H
#include <stdint.h>
#include <stdlib.h>

#include "buffers.h"

typedef struct ArrowArray {
    int64_t length, null_count, offset, n_buffers, n_children;
    const void **buffers;
    struct ArrowArray **children, *dictionary;
    void (*release)(struct ArrowArray *);
    void *private_data;
} ArrowArray;

/* Takes the one chunk of a stream's capsule, and gives its values if they have that format. The
 * array starts as zeros, and has to be returned whatever the outcome. */
void *sh_borrow_arrow(ArrowArray *array, PyObject *capsule, sh_format format);
void sh_return_arrow(ArrowArray *arrays, Py_ssize_t count);

/* It is one block from malloc, so that any thread can release it without Python. */
typedef struct {
    int64_t rows;
    bool is_mask;
    const void *buffers[2];
    uint8_t *values, *bits;
} sh_arrow_result;

sh_arrow_result *sh_new_arrow_result(int64_t rows, sh_format format);

/* Takes the result over, and gives the capsules of its schema and its array. A row in which one of
 * the inputs has a null is null, or false in a mask. */
PyObject *sh_export_arrow(sh_arrow_result *result, const ArrowArray *inputs, Py_ssize_t count);

#endif
