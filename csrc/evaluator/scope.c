/* Bash's rules for variables, as in _variables/scope.py. */
#include "variables.h"

#include "arithmetic.h"

enum { MAX_NAMEREF_LINKS = 8 };

/* Follows a chain of plain names to a writable variable, and gives that with its letters. For any
 * other chain `target` is NULL, and Python follows it from the start, which only a dict allows. */
bool follow_nameref(call *c, PyObject *name, PyObject **target, int *letters) {
    *target = NULL;
    if (!reads_dict_directly(c)) return true;
    PyObject *link = Py_NewRef(name);
    int64_t work = 0;
    int found = LETTER_NAMEREF, count = 0;
    for (; link && (found & LETTER_NAMEREF) && count < MAX_NAMEREF_LINKS; count++) {
        PyObject *next = dict_item(c->variables, link);
        Py_DECREF(link);
        link = next;
        if (link && is_name(link) && store_attributes(c, link, &found)) {
            work += STEP_COST + PyUnicode_GetLength(link);
        } else {
            Py_CLEAR(link);
        }
    }
    if (link && !(found & (LETTER_NAMEREF | LETTER_READONLY)) && spend(c, work)) {
        *target = link;
        *letters = found;
        return true;
    }
    Py_XDECREF(link);
    return !PyErr_Occurred();
}

static bool exists(call *c, PyObject *name, bool *does) {
    array_kind kind;
    if (!store_array_kind(c, name, &kind)) return false;
    *does = true;
    return kind || store_has(c, name, does);
}

/* Under nounset, only the variable as a whole has to be set. */
bool require(call *c, PyObject *name) {
    bool is_set;
    if (!(c->flags & SH_NOUNSET)) return true;
    return exists(c, name, &is_set) && (is_set || refuse(c, HELP_unbound, name));
}

bool refuse_whole_array(call *c, PyObject *name) {
    array_kind kind;
    return store_array_kind(c, name, &kind) && (!kind || refuse(c, HELP_whole_array, name));
}

bool read_scalar(call *c, PyObject *name, value *result) {
    *result = UNSET_VALUE;
    if ((c->flags & SH_STRICT) && !refuse_whole_array(c, name)) return false;
    return store_get(c, name, result) && (result->kind != UNSET || require(c, name));
}

/* Turns a negative index into the one that it stands for, which may still be negative. */
bool count_from_end(call *c, PyObject *name, bool writing, key *at) {
    if (at->text || at->index >= 0) return true;
    array_kind kind;
    int64_t last = -1;
    if (!store_array_kind(c, name, &kind)) return false;
    if (kind) {
        if (!store_last_index(c, name, &last)) return false;
    } else if (writing) {
        bool is_set;
        if (!exists(c, name, &is_set)) return false;
        if (is_set) last = 0; /* a scalar is about to become element 0 */
    }
    at->index = sh_add(at->index + 1, last);
    return true;
}

bool element_at(call *c, PyObject *name, const key *at, value *result) {
    array_kind kind;
    *result = UNSET_VALUE;
    if (!store_array_kind(c, name, &kind)) return false;
    if (kind) return store_get_element(c, name, at, result);
    if (!at->text && at->index == 0) return store_get(c, name, result);
    if (c->store == STORE_HOST) return true;
    value scalar = UNSET_VALUE; /* reading it refuses a tuple, say, which would pass for one */
    bool done = store_get(c, name, &scalar);
    Py_XDECREF(scalar.text);
    return done;
}

bool read_element(call *c, PyObject *name, const key *at, value *result) {
    if (is_element(at)) return element_at(c, name, at, result);
    *result = UNSET_VALUE;
    return discard(ask(c, HELP_warn_of_subscript, "(OO)", name, name));
}
