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

/* What is done with the nulls of a column. ORDER NULLS */
enum sh_nulls {
    NULLS_REFUSED,
    NULLS_IGNORED,   /* the plan has a column of them, or no use for them */
    NULLS_PASSED_ON, /* they make their rows null, or false in a mask */
    NULLS_UNPACKED   /* this is such a column: 0 for a null, and else 1 */
};

/* It starts as zeros, and has to be returned whatever has happened. */
typedef struct {
    ArrowArray array;
    int nulls;
    uint8_t *unpacked;
} sh_arrow_input;

/* Takes the one chunk of a stream's capsule, and gives the column if it suits. */
void *sh_borrow_arrow(sh_arrow_input *input, PyObject *capsule, sh_format format);
void sh_return_arrow(sh_arrow_input *inputs, Py_ssize_t count);

/* It is one block from malloc, so that any thread can release it without Python. */
typedef struct {
    int64_t rows;
    bool is_mask;
    const void *buffers[2];
    uint8_t *values, *bits;
} sh_arrow_result;

sh_arrow_result *sh_new_arrow_result(int64_t rows, sh_format format);

/* Takes the result over, and gives the capsules of its schema and its array. */
PyObject *sh_export_arrow(sh_arrow_result *result, const sh_arrow_input *inputs, Py_ssize_t count);

#endif
