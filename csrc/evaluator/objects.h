/* What Python sees: call.c, objects.c, entries.c and module.c. */
#ifndef SHARITH_OBJECTS_H
#define SHARITH_OBJECTS_H
#include "evaluator.h"

typedef struct {
    int flags;
    long long max_work;
    PyObject *functions; /* NULL where there are none */
    PyObject *unawaited; /* in an asynchronous call, the list for what on_warning gives */
    bool calls_only_builtins;
} options;

typedef struct {
    PyObject_HEAD
    program *program;
    options options;
    char is_sound;
} prepared;

/* call.c */
int in_effect(int flags);
int given_text_flags(int flags);
PyObject *evaluate_program(module_state *state, program *p, PyObject *variables,
                           const options *given);
PyObject *evaluate_str(module_state *state, PyObject *text, PyObject *variables, options *given);
bool evaluate_on_host(module_state *state, host *h, PyObject *text, int more_flags,
                      PyObject *unawaited, int64_t *number);
bool assign_on_host(module_state *state, host *h, PyObject *name, PyObject *object, bool append);
PyObject *fill_str(module_state *state, PyObject *text, PyObject *kind, PyObject *variables,
                   host *h, const options *given);
PyObject *fill_plainly(PyObject *module, PyObject *args);
PyObject *fill_text(PyObject *module, PyObject *args);
PyObject *fill_in_host(PyObject *module, PyObject *args);
PyObject *prepare_word(PyObject *module, PyObject *args);
PyObject *evaluate_text(PyObject *module, PyObject *args);
PyObject *evaluate_in_host(PyObject *module, PyObject *args);

/* objects.c */
extern PyType_Spec host_spec, prepared_spec;
int read_options(PyObject *object, void *place);
PyObject *make_host(PyTypeObject *type, PyObject *variables, PyObject *args, PyObject *run_command,
                    PyObject *on_warning, options given);

/* entries.c */
PyObject *accelerate(PyObject *module, PyObject *args);

#endif
