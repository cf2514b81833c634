/* The walker: simpleeval's `_eval` for plain nodes, over the tree as it stands. Whatever is not
 * plain, not stock, or might be refused is left to simpleeval's code, before any of it has run.
 *
 * "Stock" is simpleeval's own and unpatched, and "own" is from compat/_native.py. A "scalar" is
 * exactly an int, float, bool, str or None. A function that "borrows" gives no new reference. */
#ifndef SHARITH_WALKER_H
#define SHARITH_WALKER_H
#include "../stack.h"
#include "../wrapper.h"

/* The keywords of Walker(). A stock part that is patched or absent is a unique object. */
#define WALKER_PARTS(X) \
    X(ast)               /* the module */ \
    X(operator_module) \
    X(zero) \
    X(function_type) \
    X(method_type) \
    X(settings)          /* simpleeval's globals */ \
    X(declined)          /* the result that leaves a call to simpleeval */ \
    X(refusal)           /* FeatureNotAvailable */ \
    X(own_class) \
    X(own_compound_class) \
    X(compound_evals)    /* each `eval` that this class inherits */ \
    X(own_init) \
    X(own_eval) \
    X(own_walk)          /* `_eval` */ \
    X(own_compound_init) \
    X(own_compound_eval) \
    X(blueprint)         /* see compat/_construction.py */ \
    X(compound_blueprint) \
    X(stock_class) \
    X(stock_init) \
    X(stock_eval) \
    X(stock_walk) \
    X(stock_parse) \
    X(stock_check)       /* `_check_disallowed_items` */ \
    X(checker)           /* the `self` that it gets */ \
    X(stock_add) \
    X(stock_multiply) \
    X(stock_handlers)    /* by type of node */ \
    X(handler_names)     /* by type of node */ \
    X(stock_operators)   /* a frozenset */ \
    X(parameters)        /* the constructor's, after `self` */ \
    X(eval_parameters) \
    X(mro_descriptor)    /* `type.__mro__`, which no metaclass can hide */ \
    X(dict_getitem)      /* `dict.__getitem__` */ \
    X(unchecked_types)   /* the stock `_PRIMITIVE_TYPES`, which has all the scalars */ \
    X(trees)             /* the cache, by text */ \
    X(parse_uncached)    /* gives a tree, and whether it may be in the cache now */ \
    X(unbound_nodes_key) /* see compat/_construction.py */

/* The classes that are read from `ast`. */
#define WALKER_CLASSES(X) \
    X(AST) X(And) X(Or) \
    X(Name) X(Constant) X(BinOp) X(Compare) X(BoolOp) X(Expr) X(UnaryOp) X(IfExp) X(Subscript) \
    X(Call) X(Attribute) X(Starred) X(Slice) X(Tuple) X(List)

/* The functions that are read from `operator`. */
#define WALKER_OPERATORS(X) \
    X(lt) X(le) X(eq) X(ne) X(gt) X(ge) X(sub) X(truediv) X(floordiv) X(mod) \
    X(and_) X(or_) X(xor)

/* The names of attributes and settings. */
#define WALKER_NAMES(X) \
    X(id) X(value) X(values) X(op) X(ops) X(operand) X(left) X(right) X(comparators) \
    X(test) X(body) X(orelse) X(slice) X(lower) X(upper) X(step) X(elts) \
    X(func) X(args) X(keywords) \
    X(nodes) X(operators) X(functions) X(names) X(allowed_attrs) X(expr) X(_max_count) \
    X(eval) X(parse) X(_eval) X(_check_disallowed_items) \
    X(DEFAULT_OPERATORS) X(DEFAULT_FUNCTIONS) X(DEFAULT_NAMES) X(DISALLOW_FUNCTIONS) \
    X(ATTR_INDEX_FALLBACK) X(MAX_STRING_LENGTH) X(_PRIMITIVE_TYPES)

/* Names that have two underscores on each side. */
#define WALKER_SPECIAL_NAMES(X) X(init) X(func) X(self) X(getitem)

#define AS_FIELD(name) PyObject *name;

/* Never changed once it is made, so threads may share it. */
typedef struct {
    PyObject_HEAD
    PyObject *references; /* a list that keeps the parts, classes, operators and names alive */
    WALKER_PARTS(AS_FIELD)
    struct { WALKER_CLASSES(AS_FIELD) } type;
    struct { WALKER_OPERATORS(AS_FIELD) } builtin;
    struct { WALKER_NAMES(AS_FIELD) } name;
    struct { WALKER_SPECIAL_NAMES(AS_FIELD) } special;
    descrgetfunc read_mro, bind_function;
    PyObject *frozen_type;
    Py_tss_t *outer_depth; /* for each thread, the levels that suspended walks have on its stack */
} Walker;

/* `count` positional values, and either the `names` of the values after those, or `kwargs`. */
typedef struct {
    PyObject *const *values;
    Py_ssize_t count;
    PyObject *names, *kwargs; /* may be NULL */
} Arguments;

/* `type(*args, **kwargs)` */
typedef struct {
    PyObject *type, *args, *kwargs;
} Call;

/* Does the work of a method of SimpleEval or of EvalWithCompoundTypes, or gives `declined`. */
typedef PyObject *Attempt(const Walker *walker, PyObject *evaluator, const Arguments *arguments,
                          bool is_compound);

static inline PyObject *type_of(PyObject *object) {
    return (PyObject *)Py_TYPE(object);
}

/* These only choose a route, so they never raise: simpleeval meets the fault again on its own. */

static inline PyObject *peek_item(PyObject *dict, PyObject *key) {
    PyObject *item = dict_item(dict, key);
    if (!item) PyErr_Clear();
    return item;
}

static inline bool item_is(PyObject *dict, PyObject *key, PyObject *expected) {
    PyObject *item = peek_item(dict, key);
    Py_XDECREF(item);
    return item == expected;
}

static inline bool attribute_is(PyObject *object, PyObject *name, PyObject *expected) {
    PyObject *value = PyObject_GetAttr(object, name);
    if (!value) PyErr_Clear();
    Py_XDECREF(value);
    return value == expected;
}

static inline bool overrides_walk(const Walker *walker, PyObject *evaluator) {
    return !attribute_is(type_of(evaluator), walker->name._eval, walker->own_walk);
}

/* inheritance.c */
bool sh_inherits_only(const Walker *walker, PyObject *evaluator, PyObject *owner, PyObject *name,
                      PyObject *functions);
bool sh_lacks(const Walker *walker, PyObject *type, PyObject *name);

/* shortcut.c */
bool sh_attach_shortcuts(Walker *walker);

/* arguments.c */
bool sh_read_arguments(const Arguments *arguments, PyObject *parameters, PyObject **values);

/* entry.c */
Attempt sh_evaluate, sh_walk;
PyObject *sh_walk_for(const Walker *walker, PyObject *evaluator);
PyObject *sh_evaluate_once(const Walker *walker, const Call *constructor, PyObject *text);

/* freeze.c */
extern PyType_Spec sh_frozen_spec;

/* copy.c */
PyObject *sh_copy_tree(const Walker *walker, PyObject *root);

/* construct.c */
Attempt sh_construct;
bool sh_foresee(const Walker *walker, const Call *constructor, PyObject **operators,
                PyObject **names);

#endif
