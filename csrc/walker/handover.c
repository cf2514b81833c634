/* Where a walk hands over to Python: to simpleeval's code, or to the user's. */
#include "walk.h"

/* Calls what may be the user's code, with one argument or two. */
PyObject *sh_call_out(Walk *walk, PyObject *function, PyObject *first, PyObject *second) {
    if (!sh_suspend(walk)) return NULL;
    PyObject *value = PyObject_CallFunctionObjArgs(function, first, second, NULL);
    sh_resume(walk);
    return value;
}

PyObject *sh_call_method(Walk *walk, PyObject *name, PyObject *argument) {
    if (!sh_suspend(walk)) return NULL;
    PyObject *value = PyObject_CallMethodObjArgs(walk->evaluator, name, argument, NULL);
    sh_resume(walk);
    return value;
}

int sh_ask_truth(Walk *walk, PyObject *value) {
    if (!sh_suspend(walk)) return -1;
    int truth = PyObject_IsTrue(value);
    sh_resume(walk);
    return truth;
}

/* Has simpleeval look for forbidden items in a node's value, which this takes and gives back. */
PyObject *sh_check(Walk *walk, PyObject *value) {
    const Walker *walker = walk->walker;
    PyObject *outcome = walk->check == CHECK_OTHER
                            ? sh_call_method(walk, walker->name._check_disallowed_items, value)
                            : sh_call_out(walk, walker->stock_check, walker->checker, value);
    if (!outcome) Py_CLEAR(value);
    Py_XDECREF(outcome);
    return value;
}

/* The node, or its copy, for code that might edit or keep it. */
static PyObject *unshared(const Walk *walk, PyObject *node) {
    return walk->is_tree_shared ? sh_copy_tree(walk->walker, node) : Py_NewRef(node);
}

/* Calls `function(node)`, or `function(self, node)`, on a node that is not shared. */
static PyObject *hand_over(Walk *walk, PyObject *function, PyObject *self, PyObject *node) {
    PyObject *own_node = unshared(walk, node);
    if (!own_node) return NULL;
    PyObject *value = self ? sh_call_out(walk, function, self, own_node)
                           : sh_call_out(walk, function, own_node, NULL);
    Py_DECREF(own_node);
    return value;
}

static PyObject *call_stock_handler(Walk *walk, PyObject *function, PyObject *node) {
    const Walker *walker = walk->walker;
    if (type_of(node) == walker->type.Constant) return sh_call_out(walk, function, node, NULL);
    if (type_of(node) == walker->type.Name) {
        PyObject *names = stored(walk, &walk->names, walker->name.names);
        bool may_see_node = !names || PyCallable_Check(names);
        if (!may_see_node) return sh_call_out(walk, function, walk->evaluator, node);
    }
    return hand_over(walk, function, walk->evaluator, node);
}

/* Gives a node to its handler in Python. */
PyObject *sh_delegate(Walk *walk, PyObject *node) {
    const Walker *walker = walk->walker;
    if (!sh_ensure_evaluator(walk)) return NULL;
    node = thawed(walker, node);
    PyObject *stock = sh_stock_handler(walk, type_of(node));
    if (stock) return checked(walk, call_stock_handler(walk, stock, node));

    PyObject *handler = sh_handler(walk, type_of(node));
    PyObject *value = handler && !walk->are_nodes_unbound
                          ? checked(walk, hand_over(walk, handler, NULL, node))
                          : hand_over(walk, walker->stock_walk, walk->evaluator, node);
    Py_XDECREF(handler);
    return value;
}

/* `self._eval(node)`. Takes the reference to `node`, which is NULL after an error. */
PyObject *sh_descend(Walk *walk, PyObject *node) {
    if (!node) return NULL;
    PyObject *value;
    if (walk->has_own_walk && walk->outer_depth + walk->depth < MAX_DEPTH) {
        walk->depth++;
        value = sh_visit(walk, node);
        walk->depth--;
    } else {
        PyObject *own_node = unshared(walk, thawed(walk->walker, node));
        value = own_node ? sh_call_method(walk, walk->walker->name._eval, own_node) : NULL;
        Py_XDECREF(own_node);
    }
    Py_DECREF(node);
    return value;
}
