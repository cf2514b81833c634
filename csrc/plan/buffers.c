#include "buffers.h"

/* The start of what NumPy's __array_struct__ gives. */
typedef struct {
    int two, dimensions;
    char kind;
    int item_size, flags;
    Py_ssize_t *shape, *strides;
    void *data;
} array_struct;

enum { CONTIGUOUS = 0x1, ALIGNED = 0x100, NOT_SWAPPED = 0x200, WRITABLE = 0x400 };

bool sh_take_buffer(sh_buffer *buffer, const sh_numpy *numpy, PyObject *array, sh_format format) {
    if ((PyObject *)Py_TYPE(array) != numpy->array_type) return false;
    buffer->holder = PyObject_GetAttr(array, numpy->attribute);
    const array_struct *view = buffer->holder ? PyCapsule_GetPointer(buffer->holder, NULL) : NULL;
    if (!view || view->dimensions != 1) return false;
    buffer->data = view->data;
    buffer->length = view->shape[0];
    buffer->is_writable = view->flags & WRITABLE;
    int wanted = CONTIGUOUS | ALIGNED | NOT_SWAPPED;
    return (view->flags & wanted) == wanted && view->kind == format.kind &&
           view->item_size == format.item_size;
}
