/* The type Wrapper, which passes for a Python function and takes that function's usual calls in C.
 * Any other call goes to the function, which alone checks arguments and words their errors. */
#ifndef SHARITH_WRAPPER_H
#define SHARITH_WRAPPER_H
#include "binding.h"

#include <stdbool.h>

#define POSITIONAL_COUNT(count_and_flag) ((Py_ssize_t)((count_and_flag) & (SIZE_MAX >> 1)))

/* The values of the keywords in `names` follow the positional ones in `args`. */
typedef PyObject *(*vector_function)(PyObject *self, PyObject *const *args, size_t count_and_flag,
                                     PyObject *names);

typedef struct wrapper {
    PyObject_HEAD
    vector_function call; /* in a new wrapper, sh_call_wrapped */
    PyObject *function, *method_type, *weak_references;

    /* For whoever sets `call`. The wrapper owns `context`. */
    PyObject *context;
    void *state;
    descrgetfunc read_context;
    bool (*join_class)(struct wrapper *self, PyObject *owner);
} wrapper;

extern PyType_Spec sh_wrapper_spec;

bool sh_is_wrapper(PyObject *object);
PyObject *sh_call_wrapped(PyObject *self, PyObject *const *args, size_t count_and_flag,
                          PyObject *names);

#endif
