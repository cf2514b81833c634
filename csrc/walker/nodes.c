/* The plain nodes. Each `visit_` function evaluates children in the order of the handler that it
 * stands for, or calls `sh_delegate` before it has done anything. */
#include "walk.h"

#include <stddef.h>

/* A handler in Python lets other threads and signals in, so one runs at least this often. */
enum { STEPS_BETWEEN_PAUSES = 1024 };

/* `node.field`. The classes of plain nodes have no properties, so their dicts are asked first. */
static PyObject *field_of(const Walker *walker, PyObject *node, PyObject *field) {
    const Frozen *frozen = as_frozen(walker, node);
    for (int i = 0; frozen && i < MAX_FIELDS; i++) {
        if (frozen->names[i] == field) return Py_NewRef(frozen->values[i]);
    }
    PyObject *fields = PyObject_GenericGetDict(thawed(walker, node), NULL);
    if (!fields) return NULL;
    PyObject *value = peek_item(fields, field);
    Py_DECREF(fields);
    return value ? value : PyObject_GetAttr(thawed(walker, node), field);
}

static PyObject *peek_field(const Walker *walker, PyObject *node, PyObject *field) {
    PyObject *value = field_of(walker, node, field);
    if (!value) PyErr_Clear();
    return value;
}

/* `self._eval(node.field)` */
static PyObject *child(Walk *walk, PyObject *node, PyObject *field) {
    return sh_descend(walk, field_of(walk->walker, node, field));
}

static PyObject *find_operator(Walk *walk, PyObject *op) {
    PyObject *operators = stored(walk, &walk->operators, walk->walker->name.operators);
    return entry_of(walk->walker, operators, type_of(op));
}

/* `operators[type(node.op)]`, if that is a dict and has it. Or NULL, with no error. */
static PyObject *operator_of(Walk *walk, PyObject *node) {
    PyObject *op = peek_field(walk->walker, node, walk->walker->name.op);
    PyObject *function = op ? find_operator(walk, op) : NULL;
    Py_XDECREF(op);
    return function;
}

static bool is_stock_operator(const Walker *walker, PyObject *function) {
    PyObject *type = type_of(function); /* any other's hash may be the user's code */
    return (type == walker->function_type || type == (PyObject *)&PyCFunction_Type) &&
           PySet_Contains(walker->stock_operators, function) == 1;
}

/* `right` is NULL for a unary operator. On scalars, a stock one runs none of the user's code. */
static PyObject *apply(Walk *walk, PyObject *function, PyObject *left, PyObject *right) {
    const Walker *walker = walk->walker;
    if (!is_scalar(left) || (right && !is_scalar(right))) {
        return sh_call_out(walk, function, left, right);
    }
    if (right) {
        if (function == walker->builtin.eq) return PyObject_RichCompare(left, right, Py_EQ);
        if (function == walker->builtin.ne) return PyObject_RichCompare(left, right, Py_NE);
        if (function == walker->builtin.lt) return PyObject_RichCompare(left, right, Py_LT);
        if (function == walker->builtin.le) return PyObject_RichCompare(left, right, Py_LE);
        if (function == walker->builtin.gt) return PyObject_RichCompare(left, right, Py_GT);
        if (function == walker->builtin.ge) return PyObject_RichCompare(left, right, Py_GE);
        if (function == walker->builtin.sub) return PyNumber_Subtract(left, right);
        if (function == walker->builtin.truediv) return PyNumber_TrueDivide(left, right);
        if (function == walker->builtin.floordiv) return PyNumber_FloorDivide(left, right);
        if (function == walker->builtin.mod) return PyNumber_Remainder(left, right);
        if (function == walker->builtin.and_) return PyNumber_And(left, right);
        if (function == walker->builtin.or_) return PyNumber_Or(left, right);
        if (function == walker->builtin.xor) return PyNumber_Xor(left, right);
        if (is_number(left) && is_number(right)) { /* these two only limit lengths */
            if (function == walker->stock_add) return PyNumber_Add(left, right);
            if (function == walker->stock_multiply) return PyNumber_Multiply(left, right);
        }
    }
    if (!is_stock_operator(walker, function)) return sh_call_out(walk, function, left, right);
    return PyObject_CallFunctionObjArgs(function, left, right, NULL);
}

static PyObject *visit_name(Walk *walk, PyObject *node) {
    const Walker *walker = walk->walker;
    PyObject *id = peek_field(walker, node, walker->name.id);
    PyObject *names = stored(walk, &walk->names, walker->name.names);
    PyObject *value = id ? entry_of(walker, names, id) : NULL;
    Py_XDECREF(id);
    return value ? checked(walk, value) : sh_delegate(walk, node);
}

static bool is_short(const Walker *walker, PyObject *text) {
    PyObject *setting = peek_item(walker->settings, walker->name.MAX_STRING_LENGTH);
    int overflow;
    bool is_within = setting && PyLong_CheckExact(setting) &&
                     PyUnicode_GetLength(text) <= PyLong_AsLongLongAndOverflow(setting, &overflow);
    Py_XDECREF(setting);
    return is_within;
}

static PyObject *visit_constant(Walk *walk, PyObject *node) {
    PyObject *value = peek_field(walk->walker, node, walk->walker->name.value);
    if (value && (PyUnicode_CheckExact(value) ? is_short(walk->walker, value) : is_scalar(value))) {
        return checked(walk, value);
    }
    Py_XDECREF(value);
    return sh_delegate(walk, node);
}

static PyObject *visit_expr(Walk *walk, PyObject *node) {
    return checked(walk, child(walk, node, walk->walker->name.value));
}

static PyObject *visit_unaryop(Walk *walk, PyObject *node) {
    PyObject *function = operator_of(walk, node);
    if (!function) return sh_delegate(walk, node);
    PyObject *operand = child(walk, node, walk->walker->name.operand);
    PyObject *value = operand ? apply(walk, function, operand, NULL) : NULL;
    Py_XDECREF(operand);
    Py_DECREF(function);
    return checked(walk, value);
}

static PyObject *visit_binop(Walk *walk, PyObject *node) {
    PyObject *function = operator_of(walk, node);
    if (!function) return sh_delegate(walk, node);
    PyObject *left = child(walk, node, walk->walker->name.left);
    PyObject *right = left ? child(walk, node, walk->walker->name.right) : NULL;
    PyObject *value = right ? apply(walk, function, left, right) : NULL;
    Py_XDECREF(left);
    Py_XDECREF(right);
    Py_DECREF(function);
    return checked(walk, value);
}

/* The field if it is exactly a list. Otherwise NULL, with no error. */
static PyObject *peek_list(const Walker *walker, PyObject *node, PyObject *field) {
    PyObject *list = peek_field(walker, node, field);
    if (list && !PyList_CheckExact(list)) Py_CLEAR(list);
    return list;
}

static PyObject *visit_boolop(Walk *walk, PyObject *node) {
    const Walker *walker = walk->walker;
    PyObject *op = peek_field(walker, node, walker->name.op);
    bool is_and = op && type_of(op) == walker->type.And;
    bool is_or = op && type_of(op) == walker->type.Or;
    Py_XDECREF(op);
    PyObject *operands = is_and || is_or ? peek_list(walker, node, walker->name.values) : NULL;
    if (!operands) return sh_delegate(walk, node);

    PyObject *value = Py_NewRef(Py_False);
    for (Py_ssize_t i = 0; value && i < PyList_Size(operands); i++) {
        Py_DECREF(value);
        value = sh_descend(walk, PySequence_GetItem(operands, i));
        int truth = value ? is_true(walk, value) : -1;
        if (truth < 0) Py_CLEAR(value);
        if (truth == is_or) break;
    }
    Py_DECREF(operands);
    return checked(walk, value);
}

/* By now the operands have been evaluated, so it is too late to delegate. */
static PyObject *compare(Walk *walk, PyObject *op, PyObject *left, PyObject *right) {
    PyObject *function = find_operator(walk, op);
    if (!function) {
        if (!sh_suspend(walk)) return NULL;
        PyObject *operators = PyObject_GetAttr(walk->evaluator, walk->walker->name.operators);
        function = operators ? PyObject_GetItem(operators, type_of(op)) : NULL;
        Py_XDECREF(operators);
        sh_resume(walk);
        if (!function) return NULL;
    }
    PyObject *value = apply(walk, function, left, right);
    Py_DECREF(function);
    return value;
}

/* Takes the reference to `left`, the value of the first operand. */
static PyObject *compare_chain(Walk *walk, PyObject *left, PyObject *ops, PyObject *operands) {
    PyObject *value = Py_NewRef(Py_True);
    for (Py_ssize_t i = 0; value && i < PyList_Size(ops) && i < PyList_Size(operands); i++) {
        int truth = is_true(walk, value);
        if (truth == 0) break;
        Py_CLEAR(value);
        PyObject *op = truth > 0 ? PySequence_GetItem(ops, i) : NULL;
        PyObject *right = op ? sh_descend(walk, PySequence_GetItem(operands, i)) : NULL;
        if (right) value = compare(walk, op, left, right);
        Py_XDECREF(op);
        Py_DECREF(left);
        left = right;
    }
    Py_XDECREF(left);
    return value;
}

static PyObject *visit_compare(Walk *walk, PyObject *node) {
    const Walker *walker = walk->walker;
    PyObject *ops = peek_list(walker, node, walker->name.ops);
    PyObject *operands = ops ? peek_list(walker, node, walker->name.comparators) : NULL;
    PyObject *value;
    if (operands) {
        PyObject *left = child(walk, node, walker->name.left);
        value = left ? checked(walk, compare_chain(walk, left, ops, operands)) : NULL;
    } else {
        value = sh_delegate(walk, node);
    }
    Py_XDECREF(ops);
    Py_XDECREF(operands);
    return value;
}

static PyObject *visit_ifexp(Walk *walk, PyObject *node) {
    const Walker *walker = walk->walker;
    PyObject *test = child(walk, node, walker->name.test);
    if (!test) return NULL;
    int truth = is_true(walk, test);
    Py_DECREF(test);
    if (truth < 0) return NULL;
    return checked(walk, child(walk, node, truth ? walker->name.body : walker->name.orelse));
}

static PyObject *visit_subscript(Walk *walk, PyObject *node) {
    PyObject *container = child(walk, node, walk->walker->name.value);
    PyObject *key = container ? child(walk, node, walk->walker->name.slice) : NULL;
    PyObject *value = NULL;
    if (key && sh_suspend(walk)) {
        value = PyObject_GetItem(container, key);
        sh_resume(walk);
    }
    Py_XDECREF(container);
    Py_XDECREF(key);
    return checked(walk, value);
}

/* Whether simpleeval's check of values lets a function pass. For these types it makes the same
 * test as the handler of calls, which is left to raise the error. */
static bool is_cleared(Walk *walk, PyObject *function) {
    const Walker *walker = walk->walker;
    PyObject *type = type_of(function);
    bool is_ordinary = type == walker->function_type || type == (PyObject *)&PyCFunction_Type ||
                       type == (PyObject *)&PyType_Type;
    if (!is_ordinary || walk->check != CHECK_UNLESS_SCALAR) return false;
    PyObject *outcome =
        PyObject_CallFunctionObjArgs(walker->stock_check, walk->evaluator, function, NULL);
    if (!outcome && PyErr_ExceptionMatches(walker->refusal)) PyErr_Clear();
    Py_XDECREF(outcome);
    return outcome != NULL;
}

/* What a call calls. NULL with no error means that nothing has run, and the call is not plain. */
static PyObject *callee(Walk *walk, PyObject *node) {
    const Walker *walker = walk->walker;
    PyObject *target = peek_field(walker, node, walker->name.func);
    PyObject *type = target ? type_of(thawed(walker, target)) : NULL;
    if (type == walker->type.Attribute) return sh_descend(walk, target);
    PyObject *id = type == walker->type.Name ? peek_field(walker, target, walker->name.id) : NULL;
    PyObject *functions = stored(walk, &walk->functions, walker->name.functions);
    PyObject *function = id ? entry_of(walker, functions, id) : NULL;
    Py_XDECREF(id);
    Py_XDECREF(target);
    if (function && !is_cleared(walk, function)) Py_CLEAR(function);
    return function;
}

/* simpleeval evaluates arguments in a generator, where Python makes this of a StopIteration. */
static void raise_as_generator(void) {
    if (!PyErr_ExceptionMatches(PyExc_StopIteration)) return;
    PyObject *type, *stop, *traceback;
    PyErr_Fetch(&type, &stop, &traceback);
    PyErr_NormalizeException(&type, &stop, &traceback);
    if (traceback) PyException_SetTraceback(stop, traceback);
    const char *message = "generator raised StopIteration";
    PyObject *error = PyObject_CallFunction(PyExc_RuntimeError, "s", message);
    if (error) {
        PyException_SetCause(error, Py_NewRef(stop));
        PyErr_SetObject(PyExc_RuntimeError, error);
    }
    Py_XDECREF(error);
    Py_DECREF(type);
    Py_DECREF(stop);
    Py_XDECREF(traceback);
}

/* A list of the values of a list of nodes. */
static PyObject *evaluate_each(Walk *walk, PyObject *nodes) {
    PyObject *values = PyList_New(0);
    for (Py_ssize_t i = 0; values && i < PyList_Size(nodes); i++) {
        PyObject *value = sh_descend(walk, PySequence_GetItem(nodes, i));
        if (!value || PyList_Append(values, value) < 0) Py_CLEAR(values);
        Py_XDECREF(value);
    }
    return values;
}

/* `tuple(self._eval(node) for node in nodes)` */
static PyObject *evaluate_as_tuple(Walk *walk, PyObject *nodes) {
    PyObject *values = evaluate_each(walk, nodes);
    if (!values) {
        raise_as_generator();
        return NULL;
    }
    PyObject *tuple = PyList_AsTuple(values);
    Py_DECREF(values);
    return tuple;
}

/* The nodes of the arguments, if none has a keyword. Otherwise NULL, with no error. */
static PyObject *peek_arguments(const Walker *walker, PyObject *node) {
    PyObject *keywords = peek_list(walker, node, walker->name.keywords);
    bool has_none = keywords && PyList_Size(keywords) == 0;
    Py_XDECREF(keywords);
    return has_none ? peek_list(walker, node, walker->name.args) : NULL;
}

static PyObject *visit_call(Walk *walk, PyObject *node) {
    if (!sh_ensure_evaluator(walk)) return NULL;
    PyObject *nodes = peek_arguments(walk->walker, node);
    PyObject *function = nodes ? callee(walk, node) : NULL;
    PyObject *arguments = function ? evaluate_as_tuple(walk, nodes) : NULL;
    Py_XDECREF(nodes);
    if (!function) return PyErr_Occurred() ? NULL : sh_delegate(walk, node);
    PyObject *value = NULL;
    if (arguments && sh_suspend(walk)) {
        value = PyObject_Call(function, arguments, NULL);
        sh_resume(walk);
    }
    Py_XDECREF(arguments);
    Py_DECREF(function);
    return checked(walk, value);
}

/* One bound of a slice. */
static PyObject *bound(Walk *walk, PyObject *node, PyObject *field) {
    PyObject *part = field_of(walk->walker, node, field);
    return part == Py_None ? part : sh_descend(walk, part);
}

static PyObject *visit_slice(Walk *walk, PyObject *node) {
    PyObject *lower = bound(walk, node, walk->walker->name.lower);
    PyObject *upper = lower ? bound(walk, node, walk->walker->name.upper) : NULL;
    PyObject *step = upper ? bound(walk, node, walk->walker->name.step) : NULL;
    PyObject *value = step ? PySlice_New(lower, upper, step) : NULL;
    Py_XDECREF(lower);
    Py_XDECREF(upper);
    Py_XDECREF(step);
    return checked(walk, value);
}

static PyObject *visit_tuple(Walk *walk, PyObject *node) {
    PyObject *elements = peek_list(walk->walker, node, walk->walker->name.elts);
    if (!elements) return sh_delegate(walk, node);
    PyObject *value = evaluate_as_tuple(walk, elements);
    Py_DECREF(elements);
    return checked(walk, value);
}

static PyObject *visit_list(Walk *walk, PyObject *node) {
    PyObject *elements = peek_list(walk->walker, node, walk->walker->name.elts);
    for (Py_ssize_t i = 0; elements && i < PyList_Size(elements); i++) {
        PyObject *element = PySequence_GetItem(elements, i);
        if (!element || PyObject_TypeCheck(element, (PyTypeObject *)walk->walker->type.Starred)) {
            PyErr_Clear();
            Py_CLEAR(elements);
        }
        Py_XDECREF(element);
    }
    if (!elements) return sh_delegate(walk, node);
    PyObject *value = evaluate_each(walk, elements);
    Py_DECREF(elements);
    return checked(walk, value);
}

/* The plain kinds of node, with the commonest first. ORDER KINDS_OF_EVERY_EVALUATOR */
static const struct {
    size_t type_offset;
    PyObject *(*visit)(Walk *walk, PyObject *node);
} PLAIN_KINDS[] = {
    {offsetof(Walker, type.Name), visit_name},
    {offsetof(Walker, type.Constant), visit_constant},
    {offsetof(Walker, type.BinOp), visit_binop},
    {offsetof(Walker, type.Compare), visit_compare},
    {offsetof(Walker, type.BoolOp), visit_boolop},
    {offsetof(Walker, type.Expr), visit_expr},
    {offsetof(Walker, type.UnaryOp), visit_unaryop},
    {offsetof(Walker, type.IfExp), visit_ifexp},
    {offsetof(Walker, type.Subscript), visit_subscript},
    {offsetof(Walker, type.Call), visit_call},
    {offsetof(Walker, type.Slice), visit_slice},
    {offsetof(Walker, type.Tuple), visit_tuple},
    {offsetof(Walker, type.List), visit_list},
};
enum { PLAIN_KIND_COUNT = sizeof PLAIN_KINDS / sizeof PLAIN_KINDS[0] };

/* The place in PLAIN_KINDS, or else NOT_PLAIN. */
int sh_kind_of(const Walker *walker, PyObject *node) {
    const Frozen *frozen = as_frozen(walker, node);
    if (frozen) return frozen->kind;
    for (int kind = 0; kind < PLAIN_KIND_COUNT; kind++) {
        const char *field = (const char *)walker + PLAIN_KINDS[kind].type_offset;
        if (*(PyObject *const *)field == type_of(node)) return kind;
    }
    return NOT_PLAIN;
}

/* What simpleeval's `_eval` does with one node. */
PyObject *sh_visit(Walk *walk, PyObject *node) {
    int kind = sh_kind_of(walk->walker, node);
    walk->steps++;
    if (kind == NOT_PLAIN || walk->steps % STEPS_BETWEEN_PAUSES == 0) {
        return sh_delegate(walk, node);
    }
    if (walk->evaluator && !walk->nodes.value) sh_read_nodes(walk);
    unsigned bit = 1u << kind;
    if (!(walk->stock_kinds & bit)) {
        PyObject *type = type_of(thawed(walk->walker, node));
        if (!sh_stock_handler(walk, type)) return sh_delegate(walk, node);
        walk->stock_kinds |= bit;
    }
    return PLAIN_KINDS[kind].visit(walk, node);
}
