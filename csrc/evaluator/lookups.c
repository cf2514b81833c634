/* Works out once what a strict rule needs for its look-ups and defaults. */
#include "program.h"

static bool prepare_lookup(module_state *state, program *p, PyObject *subscript, lookup *way) {
    PyObject *key, *variable, *defaulted, *key_variables, *index_variables, *index, *expansions;
    PyObject *found = PyObject_CallFunction(state->helpers[HELP_lookup], "Oi", subscript, p->flags);
    if (found == Py_None) return discard(found);
    bool done =
        found && PyArg_ParseTuple(found, "OOOOOOOi", &key, &variable, &defaulted, &key_variables,
                                  &index_variables, &index, &expansions, &way->reading_cost);
    if (done) {
        way->key = Py_XNewRef(unless_none(key));
        way->variable = Py_XNewRef(unless_none(variable));
        way->defaulted = Py_XNewRef(unless_none(defaulted));
        way->key_variables = Py_NewRef(key_variables);
        way->index_variables = Py_NewRef(index_variables);
        way->index = Py_XNewRef(unless_none(index));
        way->expansions = Py_XNewRef(unless_none(expansions));
        Py_ssize_t names = PyTuple_Size(key_variables) + PyTuple_Size(index_variables);
        p->size += (size_t)(100 + 64 * names + 4 * PyUnicode_GetLength(subscript));
    }
    Py_XDECREF(found);
    return done;
}

static bool prepare_default(module_state *state, program *p, int32_t place) {
    size_t size = (size_t)p->core->code_count * sizeof *p->defaults;
    if (!p->defaults && !(p->defaults = zeros_in(p, size))) return false;
    int start = p->core->code[place].at - 2; /* that of the `${` */
    PyObject *number =
        PyObject_CallFunction(state->helpers[HELP_default_at], "Oii", p->text, start, p->flags);
    if (number) p->defaults[place] = PyLong_AsLongLong(number);
    return discard(number);
}

bool prepare_lookups(module_state *state, program *p) {
    size_t size = (size_t)p->index_count * sizeof *p->lookups;
    if (size && !(p->lookups = zeros_in(p, size))) return false;
    for (int32_t i = 0; i < p->index_count; i++) {
        PyObject *subscript = p->references[i].subscript;
        if (subscript && !prepare_lookup(state, p, subscript, &p->lookups[i])) return false;
    }
    for (int32_t i = 0; i < p->core->code_count; i++) {
        const sh_instruction *each = &p->core->code[i];
        if (each->op == OP_LOAD && each->detail && !prepare_default(state, p, i)) return false;
    }
    return true;
}

void free_lookups(program *p) {
    for (int32_t i = 0; p->lookups && i < p->index_count; i++) {
        Py_XDECREF(p->lookups[i].key);
        Py_XDECREF(p->lookups[i].variable);
        Py_XDECREF(p->lookups[i].defaulted);
        Py_XDECREF(p->lookups[i].key_variables);
        Py_XDECREF(p->lookups[i].index_variables);
        Py_XDECREF(p->lookups[i].index);
        Py_XDECREF(p->lookups[i].expansions);
    }
    free(p->lookups);
    free(p->defaults);
}

/* It comes from the cache, as many rules have the same. */
program *find_index(module_state *state, const program *p, const lookup *way) {
    return find_program(state, way->index,
                        way->expansions ? p->flags | SH_HOLES : p->flags & ~SH_HOLES);
}
