/* Reads what a walk needs to know of its evaluator. */
#include "walk.h"

static PyObject *class_of(const Walk *walk) {
    return walk->evaluator ? type_of(walk->evaluator) : walk->constructor->type;
}

/* Whether `evaluator.name` is this function of its class. */
bool sh_has_method(const Walk *walk, PyObject *name, PyObject *function) {
    return attribute_is(class_of(walk), name, function) &&
           (!walk->attributes || PyDict_Contains(walk->attributes, name) == 0);
}

static Check read_check(const Walk *walk) {
    const Walker *walker = walk->walker;
    if (!sh_has_method(walk, walker->name._check_disallowed_items, walker->stock_check)) {
        return CHECK_OTHER;
    }
    bool lets_scalars_pass =
        item_is(walker->settings, walker->name._PRIMITIVE_TYPES, walker->unchecked_types);
    return lets_scalars_pass ? CHECK_UNLESS_SCALAR : CHECK_STOCK;
}

void sh_read_methods(Walk *walk) {
    walk->attribute_count = walk->attributes ? PyDict_Size(walk->attributes) : 0;
    walk->has_own_walk = sh_has_method(walk, walk->walker->name._eval, walk->walker->own_walk);
    walk->check = read_check(walk);
}

static void forget(Walk *walk) {
    Py_CLEAR(walk->nodes.value);
    Py_CLEAR(walk->operators.value);
    Py_CLEAR(walk->functions.value);
    Py_CLEAR(walk->names.value);
    walk->stock_kinds = 0;
}

/* Adds, and never restores an older sum, as greenlets finish their walks in any order. */
static void add_outer_depth(const Walker *walker, int levels) {
    PyThread_tss_set(walker->outer_depth, (void *)(intptr_t)(outer_depth(walker) + levels));
}

bool sh_ensure_evaluator(Walk *walk) {
    if (walk->attributes) return true;
    const Call *call = walk->constructor;
    walk->evaluator = PyObject_Call(call->type, call->args, call->kwargs);
    if (!walk->evaluator) return false;
    if (PyObject_SetAttr(walk->evaluator, walk->walker->name.expr, walk->text) < 0) return false;
    walk->attributes = PyObject_GenericGetDict(walk->evaluator, NULL);
    if (!walk->attributes) return false;
    walk->attribute_count = PyDict_Size(walk->attributes);
    forget(walk);
    return true;
}

/* This and the next stand around all that may run the user's code, which may start a walk too. */
bool sh_suspend(Walk *walk) {
    if (walk->depth >= walk->added_depth) {
        add_outer_depth(walk->walker, walk->depth + 1 - walk->added_depth);
        walk->added_depth = walk->depth + 1;
    }
    return sh_ensure_evaluator(walk);
}

void sh_resume(Walk *walk) {
    forget(walk);
    /* A new attribute may hide a method. */
    if (PyDict_Size(walk->attributes) != walk->attribute_count && !PyErr_Occurred()) {
        sh_read_methods(walk);
    }
}

void sh_end(Walk *walk) {
    if (walk->added_depth) add_outer_depth(walk->walker, -walk->added_depth);
    forget(walk);
    Py_XDECREF(walk->attributes);
    Py_XDECREF(walk->evaluator);
}

PyObject *sh_read_attribute(Walk *walk, Attribute *attribute, PyObject *name) {
    attribute->value = peek_item(walk->attributes, name);
    if (attribute->value && !attribute->is_plain) {
        attribute->is_plain = attribute_is(walk->evaluator, name, attribute->value);
        if (!attribute->is_plain) Py_CLEAR(attribute->value);
    }
    return attribute->value;
}

/* Borrows `nodes`, or the unbound handlers that stand for it. Or NULL, with no error. */
PyObject *sh_read_nodes(Walk *walk) {
    const Walker *walker = walk->walker;
    walk->are_nodes_unbound = false;
    if (PyDict_Contains(walk->attributes, walker->name.nodes) != 0) {
        return sh_read_attribute(walk, &walk->nodes, walker->name.nodes);
    }
    walk->nodes.value = peek_item(walk->attributes, walker->unbound_nodes_key);
    if (walk->nodes.value) {
        walk->are_nodes_unbound = true;
        walk->stock_kinds = KINDS_OF_EVERY_EVALUATOR;
    }
    return walk->nodes.value;
}

/* `nodes[type]`, which is not bound if `are_nodes_unbound`. Or NULL, with no error. */
PyObject *sh_handler(Walk *walk, PyObject *type) {
    PyObject *nodes = walk->nodes.value ? walk->nodes.value : sh_read_nodes(walk);
    return entry_of(walk->walker, nodes, type);
}

/* Borrows the stock function that handles this type of node, if the evaluator would call that. */
PyObject *sh_stock_handler(Walk *walk, PyObject *type) {
    const Walker *walker = walk->walker;
    PyObject *function = peek_item(walker->stock_handlers, type);
    if (!walk->evaluator) {
        PyObject *name = peek_item(walker->handler_names, type);
        bool is_inherited = name && sh_has_method(walk, name, function);
        Py_XDECREF(name);
        Py_XDECREF(function);
        return is_inherited ? function : NULL;
    }
    PyObject *handler = function ? sh_handler(walk, type) : NULL;
    bool is_stock;
    if (!handler || walk->are_nodes_unbound) {
        is_stock = handler != NULL;
    } else if (type == walker->type.Constant) { /* a static method */
        is_stock = handler == function;
    } else {
        is_stock = type_of(handler) == walker->method_type &&
                   attribute_is(handler, walker->special.func, function) &&
                   attribute_is(handler, walker->special.self, walk->evaluator);
    }
    Py_XDECREF(handler);
    Py_XDECREF(function);
    return is_stock ? function : NULL;
}
