/* One walk, and its view of the evaluator.
 *
 * simpleeval reads `nodes`, `operators`, `functions` and `names` afresh at every node. They can
 * only change while the user's code runs, so here each is read when it is needed, and forgotten
 * whenever such code may have run. The methods of its class are read once for a walk. */
#ifndef SHARITH_WALKER_WALK_H
#define SHARITH_WALKER_WALK_H
#include "walker.h"

#include <stdint.h>

/* Deeper down, simpleeval walks in Python, where the recursion limit guards the stack. */
enum { MAX_DEPTH = 64 };

/* All but Tuple and List. ORDER PLAIN_KINDS */
enum { KINDS_OF_EVERY_EVALUATOR = (1 << 11) - 1 };

enum { NOT_PLAIN = -1, MAX_FIELDS = 3 };

/* Stands for a plain node of a cached tree, and is never shown to Python. */
typedef struct {
    PyObject_HEAD
    PyObject *node;
    int kind;
    PyObject *names[MAX_FIELDS]; /* of its first attributes, which the node keeps alive */
    PyObject *values[MAX_FIELDS];
} Frozen;

/* Which values of nodes go to `_check_disallowed_items`, and whether that is stock. */
typedef enum { CHECK_UNLESS_SCALAR, CHECK_STOCK, CHECK_OTHER } Check;

/* An attribute of the evaluator. */
typedef struct {
    PyObject *value; /* NULL until it is read */
    bool is_plain;   /* known not to be hidden by a property */
} Attribute;

typedef struct {
    const Walker *walker;
    PyObject *evaluator;
    PyObject *attributes; /* its __dict__ */

    /* `simple_eval` makes its evaluator only when Python code is about to need it. */
    const Call *constructor;
    PyObject *text;

    bool is_tree_shared;  /* it is in the cache, so only stock code may see its nodes */
    int depth;            /* the levels of this walk */
    int outer_depth;      /* and of those that it was called from */
    int added_depth;      /* what this one has added to the thread's sum */
    unsigned steps;

    Py_ssize_t attribute_count; /* when the next two were read */
    bool has_own_walk;          /* a call of `evaluator._eval` would only come back here */
    Check check;

    Attribute nodes, operators, functions, names;
    bool are_nodes_unbound;
    unsigned stock_kinds; /* a bit for each plain kind whose handler is known to be stock */
} Walk;

/* view.c */
bool sh_has_method(const Walk *walk, PyObject *name, PyObject *function);
void sh_read_methods(Walk *walk);
bool sh_ensure_evaluator(Walk *walk);
bool sh_suspend(Walk *walk);
void sh_resume(Walk *walk);
void sh_end(Walk *walk);
PyObject *sh_read_attribute(Walk *walk, Attribute *attribute, PyObject *name);
PyObject *sh_read_nodes(Walk *walk);
PyObject *sh_handler(Walk *walk, PyObject *type);
PyObject *sh_stock_handler(Walk *walk, PyObject *type);

/* freeze.c */
PyObject *sh_freeze(const Walker *walker, PyObject *node, int depth);

/* nodes.c */
int sh_kind_of(const Walker *walker, PyObject *node);
PyObject *sh_visit(Walk *walk, PyObject *node);

/* handover.c */
PyObject *sh_call_out(Walk *walk, PyObject *function, PyObject *first, PyObject *second);
PyObject *sh_call_method(Walk *walk, PyObject *name, PyObject *argument);
int sh_ask_truth(Walk *walk, PyObject *value);
PyObject *sh_check(Walk *walk, PyObject *value);
PyObject *sh_delegate(Walk *walk, PyObject *node);
PyObject *sh_descend(Walk *walk, PyObject *node);

static inline const Frozen *as_frozen(const Walker *walker, PyObject *node) {
    return type_of(node) == walker->frozen_type ? (Frozen *)node : NULL;
}

/* Borrows the node as Python knows it. */
static inline PyObject *thawed(const Walker *walker, PyObject *node) {
    const Frozen *frozen = as_frozen(walker, node);
    return frozen ? frozen->node : node;
}

static inline bool is_number(PyObject *value) {
    return PyLong_CheckExact(value) || PyFloat_CheckExact(value) || PyBool_Check(value);
}

static inline bool is_scalar(PyObject *value) {
    return is_number(value) || PyUnicode_CheckExact(value) || value == Py_None;
}

static inline int is_true(Walk *walk, PyObject *value) {
    if (PyBool_Check(value)) return value == Py_True;
    return is_scalar(value) ? PyObject_IsTrue(value) : sh_ask_truth(walk, value);
}

/* Takes a node's value, which is NULL after an error, and gives it back unless it is refused. */
static inline PyObject *checked(Walk *walk, PyObject *value) {
    if (!value) return value;
    if (walk->check == CHECK_UNLESS_SCALAR && is_scalar(value)) return value;
    return sh_check(walk, value);
}

static inline int outer_depth(const Walker *walker) {
    return (int)(intptr_t)PyThread_tss_get(walker->outer_depth);
}

/* Borrows an attribute that the instance itself holds. NULL, with no error, if it is computed. */
static inline PyObject *stored(Walk *walk, Attribute *attribute, PyObject *name) {
    return attribute->value ? attribute->value : sh_read_attribute(walk, attribute, name);
}

/* The entry of a table that looks keys up as a dict does. Otherwise NULL, with no error. */
static inline PyObject *entry_of(const Walker *walker, PyObject *table, PyObject *key) {
    if (!table) return NULL;
    bool is_plain = PyDict_CheckExact(table) ||
                    (PyDict_Check(table) &&
                     attribute_is(type_of(table), walker->special.getitem, walker->dict_getitem));
    return is_plain ? peek_item(table, key) : NULL;
}

#endif
