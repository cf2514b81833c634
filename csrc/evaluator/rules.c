/* Runs a strict rule on a dict of plain values, with its look-ups, defaults and calls of builtins.
 *
 * Such a rule writes nothing, and runs none of the caller's code. So at anything unusual it gives
 * up, and the evaluator starts again. */
#include "evaluator.h"

#include "plain_server.h"

enum { LONGEST_KEY = 200 }; /* on which RULE_WORK_PER_CHARACTER rests */

typedef struct {
    module_state *state;
    PyObject *dict, *functions;
} rule_call;

static bool run_rule(const rule_call *call, const program *p, const value *holes, int64_t *number);
static PyObject *item_for(const rule_call *call, const program *p, int64_t which);

static bool takes_default(PyObject *item) {
    return item == Py_None || (PyUnicode_CheckExact(item) && !PyUnicode_GetLength(item));
}

/* ---- Elements: each of these gives None for one that is unset, and NULL to give up ---- */

static PyObject *item_or_default(const rule_call *call, const program *p, PyObject *defaulted) {
    program *rule = find_program(call->state, defaulted, p->flags & ~SH_HOLES);
    PyObject *item = rule && rule->is_rule ? item_for(call, rule, 0) : NULL;
    if (item && takes_default(item)) {
        Py_DECREF(item);
        item = PyLong_FromLongLong(default_of(rule, rule->core->code));
    }
    Py_XDECREF((PyObject *)rule);
    return item;
}

static PyObject *key_for(const rule_call *call, const program *p, const lookup *way) {
    if (way->key) return Py_NewRef(way->key);
    PyObject *held = NULL, *text = NULL;
    if (way->variable) held = dict_item(call->dict, way->variable);
    else if (way->defaulted) held = item_or_default(call, p, way->defaulted);
    if (!held) return NULL;
    int overflow = 1;
    if (PyLong_CheckExact(held)) PyLong_AsLongLongAndOverflow(held, &overflow);
    if (!overflow) text = PyObject_Str(held);
    if (PyUnicode_CheckExact(held)) {
        Py_ssize_t length = PyUnicode_GetLength(held);
        if (length > 0 && length <= LONGEST_KEY) return held;
    }
    Py_DECREF(held);
    return text;
}

static PyObject *in_dict(const rule_call *call, const program *p, const lookup *way,
                         PyObject *array) {
    PyObject *text = key_for(call, p, way);
    if (!text) return NULL;
    PyObject *item = dict_item(array, text);
    if ((!item || item == Py_None) && !PyErr_Occurred()) {
        Py_XDECREF(item);
        item = lacks_int_keys(array, text) ? Py_NewRef(Py_None) : NULL;
    }
    Py_DECREF(text);
    return item;
}

static bool number_in(PyObject *dict, PyObject *variable, int64_t *number) {
    PyObject *item = dict_item(dict, variable);
    bool is_number = item && plain_number(item, true, number);
    Py_XDECREF(item);
    return is_number;
}

static bool fill_holes(const rule_call *call, const lookup *way, const program *index,
                       value *holes) {
    program *word = find_program(call->state, way->expansions, 0);
    bool done = word != NULL;
    for (int32_t i = 0; done && i < word->expansion_count; i++) {
        done = number_in(call->dict, word->expansions[i].name, &holes[i].number) &&
               (holes[i].number >= 0 || !(index->unsigned_holes >> i & 1));
    }
    Py_XDECREF((PyObject *)word);
    return done;
}

static bool index_of(const rule_call *call, const program *p, const lookup *way, int64_t *number) {
    if (way->variable) return number_in(call->dict, way->variable, number);
    value holes[SH_MAX_HOLES];
    program *index = way->index ? find_index(call->state, p, way) : NULL;
    bool done = index && (!way->expansions || fill_holes(call, way, index, holes)) &&
                run_rule(call, index, holes, number);
    Py_XDECREF((PyObject *)index);
    return done;
}

static PyObject *in_list(const rule_call *call, const program *p, const lookup *way,
                         PyObject *array) {
    int64_t index;
    if (!index_of(call, p, way, &index) || index < 0) return NULL;
    if (index >= PyList_Size(array)) return Py_NewRef(Py_None);
    return PySequence_GetItem(array, (Py_ssize_t)index);
}

static PyObject *item_for(const rule_call *call, const program *p, int64_t which) {
    const reference *to = &p->references[which];
    PyObject *held = dict_item(call->dict, to->name), *item = NULL;
    if (!to->subscript) return held || PyErr_Occurred() ? held : Py_NewRef(Py_None);
    if (!held) return NULL;
    if (PyDict_CheckExact(held)) item = in_dict(call, p, &p->lookups[which], held);
    if (PyList_CheckExact(held)) item = in_list(call, p, &p->lookups[which], held);
    Py_DECREF(held);
    return item;
}

/* ---- The loop ---- */

static bool load(const rule_call *call, const program *p, const sh_instruction *request,
                 int64_t *number) {
    PyObject *item = item_for(call, p, request->arg);
    if (!item) return false;
    bool done = plain_number(item, p->takes_bools, number);
    if (!done && request->detail) {
        done = takes_default(item);
        *number = default_of(p, request);
    }
    Py_DECREF(item);
    return done;
}

static bool run_rule(const rule_call *call, const program *p, const value *holes, int64_t *number) {
    if (!p->is_brief && !p->is_rule) return false;
    int64_t stack[BRIEF_STACK];
    sh_machine machine = {0, 0, 0};
    plain_server server;
    start_plain_server(&server, p, call->dict, NULL, false);
    server.holes = holes;
    for (;;) {
        const sh_instruction *request =
            sh_run(p->core->code, &machine, stack, serve_plainly, &server);
        int64_t answer = machine.accumulator;
        if (request->op == OP_LOAD) {
            if (!load(call, p, request, &answer)) return false;
        } else if (request->op == OP_CALL) {
            machine.depth -= (int32_t)answer;
            PyObject *function = dict_item(call->functions, p->references[request->arg].name);
            Py_XDECREF(function); /* it is only compared */
            if (!apply_builtin(call->state, function, stack + machine.depth, answer, &answer)) {
                return false;
            }
        } else {
            *number = answer;
            return request->op == OP_RETURN;
        }
        machine.accumulator = answer;
    }
}

/* False with no exception if it has given up. */
bool try_rule(module_state *state, const program *p, PyObject *dict, PyObject *functions,
              int64_t *number) {
    return run_rule(&(rule_call){state, dict, functions}, p, NULL, number);
}
