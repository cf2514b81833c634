/* Works out once what a strict rule needs for its look-ups and defaults. */
#include "program.h"

#include <string.h>

static void *zeros(program *p, size_t size) {
    void *block = malloc(size);
    p->size += size;
    return block ? memset(block, 0, size) : PyErr_NoMemory();
}

static PyObject *kept_name(PyObject *text) { return text == Py_None ? NULL : Py_NewRef(text); }

static bool prepare_lookup(module_state *state, program *p, PyObject *subscript, lookup *way) {
    PyObject *key, *variable, *index;
    PyObject *found = PyObject_CallFunction(state->helpers[HELP_lookup], "Oi", subscript, p->flags);
    bool done = found && PyArg_ParseTuple(found, "OOOpi", &key, &variable, &index,
                                          &way->is_constant, &way->reading_cost);
    if (done) {
        way->key = kept_name(key);
        way->variable = kept_name(variable);
        p->size += 200 + 4 * (size_t)PyUnicode_GetLength(subscript);
    }
    if (done && index != Py_None) {
        done = (way->index = build_program(state, index, p->flags, true)) != NULL;
        if (done) p->size += way->index->size;
    }
    Py_XDECREF(found);
    return done;
}

static bool prepare_default(module_state *state, program *p, int32_t place) {
    size_t size = (size_t)p->core->code_count * sizeof *p->defaults;
    if (!p->defaults && !(p->defaults = zeros(p, size))) return false;
    int start = p->core->code[place].at - 2; /* that of the `${` */
    PyObject *number =
        PyObject_CallFunction(state->helpers[HELP_default_at], "Oii", p->text, start, p->flags);
    if (number) p->defaults[place] = PyLong_AsLongLong(number);
    return discard(number);
}

/* For a program that is brief, or would be but for its calls. */
bool prepare_lookups(module_state *state, program *p) {
    size_t size = (size_t)p->index_count * sizeof *p->lookups;
    if (size && !(p->lookups = zeros(p, size))) return false;
    for (int32_t i = 0; i < p->index_count; i++) {
        PyObject *subscript = p->references[i].subscript;
        if (subscript && !prepare_lookup(state, p, subscript, &p->lookups[i])) return false;
    }
    for (int32_t i = 0; i < p->core->code_count; i++) {
        const sh_instruction *each = &p->core->code[i];
        if (each->op == OP_LOAD && each->detail && !prepare_default(state, p, i)) return false;
    }
    p->is_rule = p->lookups || p->defaults || p->has_calls;
    p->is_brief = !p->is_rule;
    return true;
}

void free_lookups(program *p) {
    for (int32_t i = 0; p->lookups && i < p->index_count; i++) {
        Py_XDECREF(p->lookups[i].key);
        Py_XDECREF(p->lookups[i].variable);
        Py_XDECREF((PyObject *)p->lookups[i].index);
    }
    free(p->lookups);
    free(p->defaults);
}
