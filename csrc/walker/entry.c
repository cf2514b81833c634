/* Where a walk starts: the evaluator's `eval` and `_eval`, and `simple_eval`. */
#include "walk.h"

static bool begin(Walk *walk, const Walker *walker, PyObject *evaluator) {
    *walk = (Walk){.walker = walker, .outer_depth = outer_depth(walker)};
    walk->attributes = PyObject_GenericGetDict(evaluator, NULL);
    if (!walk->attributes) return false;
    walk->evaluator = Py_NewRef(evaluator);
    sh_read_methods(walk);
    return true;
}

static bool inherits_stock_walk(const Walker *walker, PyObject *evaluator) {
    return sh_inherits_only(walker, evaluator, walker->own_class, walker->name._eval,
                            walker->stock_walk);
}

/* Borrows the function that `_eval` stands for where our class has it. With an override above it,
 * each node comes here alone, and then simpleeval's own is the quicker. */
PyObject *sh_walk_for(const Walker *walker, PyObject *evaluator) {
    bool is_stock = overrides_walk(walker, evaluator) && inherits_stock_walk(walker, evaluator);
    return is_stock ? walker->stock_walk : walker->own_walk;
}

/* An override may have called this, so only the children go through `evaluator._eval`. */
PyObject *sh_walk(const Walker *walker, PyObject *evaluator, const Arguments *arguments,
                  bool Py_UNUSED(is_compound)) {
    if (arguments->count != 1 || arguments->names || outer_depth(walker) >= MAX_DEPTH ||
        !inherits_stock_walk(walker, evaluator)) {
        return Py_NewRef(walker->declined);
    }
    Walk walk;
    if (!begin(&walk, walker, evaluator)) return NULL;
    PyObject *value = sh_visit(&walk, arguments->values[0]);
    sh_end(&walk);
    return value;
}

static PyObject *parse_uncached(Walk *walk, PyObject *text) {
    PyObject *pair = PyObject_CallFunctionObjArgs(walk->walker->parse_uncached, text, NULL);
    if (!pair) return NULL;
    PyObject *tree = Py_XNewRef(PyTuple_GetItem(pair, 0));
    walk->is_tree_shared = PyTuple_GetItem(pair, 1) == Py_True;
    Py_DECREF(pair);
    return tree;
}

/* The text's tree, which is frozen at its first use. NULL, with no error, if there is none. */
static PyObject *cached_tree(const Walker *walker, PyObject *text) {
    PyObject *tree = peek_item(walker->trees, text);
    if (!tree || as_frozen(walker, tree)) return tree;
    PyObject *frozen = sh_freeze(walker, tree, 0);
    if (!frozen || PyDict_SetItem(walker->trees, text, frozen) < 0) PyErr_Clear();
    Py_XDECREF(frozen);
    return tree;
}

/* `given or self.parse(text)` */
static PyObject *tree_of(Walk *walk, PyObject *text, PyObject *given) {
    const Walker *walker = walk->walker;
    int is_given = PyObject_IsTrue(given);
    if (is_given != 0) return is_given > 0 ? Py_NewRef(given) : NULL;
    if (!PyUnicode_CheckExact(text) ||
        !sh_has_method(walk, walker->name.parse, walker->stock_parse)) {
        return sh_call_method(walk, walker->name.parse, text);
    }
    PyObject *tree = cached_tree(walker, text);
    if (!tree) return parse_uncached(walk, text);
    walk->is_tree_shared = true;
    return tree;
}

static PyObject *evaluate_text(const Walker *walker, PyObject *evaluator, PyObject *text,
                               PyObject *tree) {
    Walk walk;
    if (PyObject_SetAttr(evaluator, walker->name.expr, text) < 0) return NULL;
    if (!begin(&walk, walker, evaluator)) return NULL;
    PyObject *value = sh_descend(&walk, tree_of(&walk, text, tree));
    sh_end(&walk);
    return value;
}

/* The stock `eval`, for an evaluator whose override leaves us nothing to do with a given tree. */
static PyObject *pass_on(const Walker *walker, PyObject *evaluator, PyObject *text,
                         PyObject *tree) {
    if (PyObject_SetAttr(evaluator, walker->name.expr, text) < 0) return NULL;
    return PyObject_CallMethodObjArgs(evaluator, walker->name._eval, tree, NULL);
}

/* ORDER eval_parameters */
enum { TEXT, TREE, EVAL_PARAMETER_COUNT };

/* `eval`. That of EvalWithCompoundTypes also resets a count. */
PyObject *sh_evaluate(const Walker *walker, PyObject *evaluator, const Arguments *arguments,
                      bool is_compound) {
    PyObject *owner = is_compound ? walker->own_compound_class : walker->own_class;
    PyObject *evals = is_compound ? walker->compound_evals : walker->stock_eval;
    PyObject *values[EVAL_PARAMETER_COUNT];
    PyObject *value = NULL;
    bool is_usual = sh_read_arguments(arguments, walker->eval_parameters, values) &&
                    values[TEXT] != Py_None &&
                    sh_inherits_only(walker, evaluator, owner, walker->name.eval, evals);
    bool passes_on = is_usual && sh_kind_of(walker, values[TREE]) != NOT_PLAIN &&
                     overrides_walk(walker, evaluator);
    if (!passes_on && !(is_usual && inherits_stock_walk(walker, evaluator))) {
        value = Py_NewRef(walker->declined);
    } else if (!is_compound ||
               PyObject_SetAttr(evaluator, walker->name._max_count, walker->zero) == 0) {
        value = passes_on ? pass_on(walker, evaluator, values[TEXT], values[TREE])
                          : evaluate_text(walker, evaluator, values[TEXT], values[TREE]);
    }
    Py_DECREF(values[TEXT]);
    Py_DECREF(values[TREE]);
    return value;
}

/* Whether the constructor, `eval` and `parse` of our own class would do only what is stock. */
static bool is_unpatched(const Walker *walker, PyObject *type) {
    return sh_lacks(walker, type, walker->name.operators) &&
           sh_lacks(walker, type, walker->name.functions) &&
           sh_lacks(walker, type, walker->name.names) &&
           attribute_is(type, walker->special.init, walker->own_init) &&
           attribute_is(type, walker->name.eval, walker->own_eval) &&
           attribute_is(type, walker->name.parse, walker->stock_parse) &&
           attribute_is(walker->stock_class, walker->special.init, walker->stock_init) &&
           attribute_is(walker->stock_class, walker->name.eval, walker->stock_eval) &&
           attribute_is(walker->stock_class, walker->name._eval, walker->stock_walk);
}

/* `constructor().eval(text)`, for our own class. Many texts never need the evaluator. */
PyObject *sh_evaluate_once(const Walker *walker, const Call *constructor, PyObject *text) {
    Walk walk = {.walker = walker, .constructor = constructor, .text = text};
    walk.outer_depth = outer_depth(walker);
    walk.is_tree_shared = true;
    PyObject *tree = PyUnicode_CheckExact(text) ? cached_tree(walker, text) : NULL;
    PyObject *value;
    if (tree && is_unpatched(walker, constructor->type) &&
        sh_foresee(walker, constructor, &walk.operators.value, &walk.names.value)) {
        sh_read_methods(&walk);
        value = sh_descend(&walk, Py_NewRef(tree));
    } else {
        value = PyErr_Occurred() ? NULL : Py_NewRef(walker->declined);
    }
    Py_XDECREF(tree);
    sh_end(&walk);
    return value;
}
