/* The methods of a Store: on the caller's own, or on a mapping. */
#include "variables.h"

#include <string.h>

#include "arithmetic.h"

static bool open_host_store(call *c) {
    c->store = STORE_HOST;
    if (!(c->attributes = PyObject_GetAttr(c->variables, STRING(c->state, attributes)))) {
        return false;
    }
    if (!Py_IS_TYPE(c->attributes, TYPE(c->state, METHOD))) return true;
    PyObject *function =
        c->state->read_member(c->state->objects[METHOD_FUNC], c->attributes, NULL);
    if (function == c->state->objects[STORE_ATTRIBUTES]) Py_CLEAR(c->attributes);
    return discard(function);
}

/* For variables that are not exactly a dict. */
bool open_store(call *c) {
    module_state *state = c->state;
    if (PyType_IsSubtype(Py_TYPE(c->variables), TYPE(state, STORE))) return open_host_store(c);
    if (PyDict_Check(c->variables)) return open_mapping(c);
    int is_mapping = PyObject_IsInstance(c->variables, state->objects[TYPE_MAPPING]);
    if (is_mapping) return is_mapping > 0 && open_mapping(c);
    PyObject *check = state->helpers[HELP_check_variables];
    return discard(PyObject_CallFunctionObjArgs(check, c->variables, NULL)) && open_host_store(c);
}

/* ---- Values ---- */

/* Before NumPy 2.3, its bool has an __index__ that warns. Python knows a better way to read it. */
static bool may_be_numpy_bool(call *c, PyObject *object) {
    if (PyLong_Check(object) || Py_IS_TYPE(object, c->other_integer_type)) return false;
    PyObject *name = PyObject_GetAttr((PyObject *)Py_TYPE(object), STRING(c->state, __name__));
    bool is_other = name && PyUnicode_Check(name) && PyUnicode_ReadChar(name, 0) != 'b';
    Py_XDECREF(name);
    PyErr_Clear();
    if (is_other) c->other_integer_type = Py_TYPE(object);
    return !is_other;
}

/* Takes over `object`, which may be NULL. */
bool checked_value(call *c, PyObject *name, PyObject *object, value *result) {
    *result = UNSET_VALUE;
    if (!object || object == Py_None) return discard(object);
    if (PyUnicode_CheckExact(object) && PyUnicode_GetLength(object) <= MAX_LENGTH) {
        *result = TEXT_VALUE(object);
        return true;
    }
    PyObject *number = NULL;
    if (PyLong_CheckExact(object)) {
        number = Py_NewRef(object);
    } else if (PyUnicode_Check(object)) {
        if (PyUnicode_GetLength(object) <= MAX_LENGTH) {
            PyObject *text = PyUnicode_FromObject(object);
            Py_DECREF(object);
            return ask_for_value(text, result);
        }
    } else if (!may_be_numpy_bool(c, object) && !may_be_inverted_truth(c, object) &&
               !(number = PyNumber_Index(object))) {
        if (!PyErr_ExceptionMatches(PyExc_TypeError)) {
            Py_DECREF(object);
            return false;
        }
        PyErr_Clear();
    }
    int overflow = 1;
    int64_t fitting = number ? PyLong_AsLongLongAndOverflow(number, &overflow) : 0;
    if (number && overflow && !(c->flags & SH_CHECKED)) {
        fitting = sh_wrap(PyLong_AsUnsignedLongLongMask(number));
        overflow = 0;
    }
    *result = NUMBER_VALUE(fitting);
    PyObject *unfit = number ? number : object;
    bool done = !overflow || ask_for_value(ask(c, HELP_checked, "(OO)", name, unfit), result);
    Py_XDECREF(number);
    Py_DECREF(object);
    return done;
}

/* ---- The methods ---- */

/* Takes over what a method gave, which may be NULL. */
static inline PyObject *unless_coroutine(const call *c, PyObject *method, PyObject *answer) {
    if (!answer || !Py_IS_TYPE(answer, TYPE(c->state, COROUTINE))) return answer;
    return PyObject_CallFunction(c->state->helpers[HELP_refuse_coroutine], "ON", method, answer);
}

#define CALL_STORE(c, method, ...)                                                                 \
    unless_coroutine(c, STRING((c)->state, method),                                                \
                     PyObject_CallMethodObjArgs((c)->variables, STRING((c)->state, method),        \
                                                __VA_ARGS__, NULL))

/* Takes over `text`, which may be NULL. */
static bool add_letters(PyObject *text, int *letters) {
    static const char LETTERS[] = "rni"; /* in the order of their bits */
    Py_ssize_t length = 0;
    const char *ascii = text && PyUnicode_Check(text) ? ascii_of(text, &length) : NULL;
    for (int bit = 0; text && bit < 3 && (length || !ascii); bit++) {
        int is_there;
        if (ascii) {
            is_there = memchr(ascii, LETTERS[bit], (size_t)length) != NULL;
        } else {
            PyObject *letter = PyUnicode_FromStringAndSize(&LETTERS[bit], 1);
            is_there = letter ? PySequence_Contains(text, letter) : -1;
            Py_XDECREF(letter);
        }
        if (is_there < 0) {
            Py_DECREF(text);
            return false;
        }
        *letters |= is_there << bit;
    }
    return discard(text);
}

extern inline bool store_attributes(call *c, PyObject *name, int *letters) {
    *letters = c->is_immutable ? LETTER_READONLY : 0;
    if (c->attributes) {
        PyObject *answer = PyObject_CallFunctionObjArgs(c->attributes, name, NULL);
        answer = unless_coroutine(c, STRING(c->state, attributes), answer);
        if (!add_letters(answer, letters)) return false;
    }
    PyObject *declared = declared_in(c->host);
    PyObject *own_letters = declared ? dict_item(declared, name) : NULL;
    return !own_letters || add_letters(own_letters, letters);
}

static inline PyObject *unchecked_get(call *c, PyObject *name) {
    if (c->store == STORE_HOST) return CALL_STORE(c, get, name);
    PyObject *object = fetch(c, name);
    if (!object || !kind_of(c, object)) return object;
    PyObject *first = element_of(c, name, object, &(key){0, NULL});
    Py_DECREF(object);
    return first;
}

bool store_get(call *c, PyObject *name, value *result) {
    return checked_value(c, name, unchecked_get(c, name), result);
}

bool store_has(call *c, PyObject *name, bool *is_set) {
    PyObject *object = unchecked_get(c, name);
    *is_set = object != Py_None;
    return discard(object);
}

static bool set_in_mapping(call *c, PyObject *name, PyObject *item) {
    PyObject *old = fetch(c, name);
    if (!old) return false;
    bool done;
    if (kind_of(c, old)) {
        done = set_element_of(c, name, old, &(key){0, NULL}, item);
    } else if (c->variables == c->state->objects[OS_ENVIRON]) {
        done = discard(ask(c, HELP_bind, "(OO)", name, item));
    } else {
        done = PyObject_SetItem(c->variables, name, item) == 0;
    }
    Py_DECREF(old);
    return done;
}

/* Takes over `item`, which may be NULL. */
bool store_set(call *c, PyObject *name, PyObject *item) {
    if (!item) return false;
    bool done = c->store == STORE_HOST ? discard(CALL_STORE(c, set, name, item))
                                       : set_in_mapping(c, name, item);
    Py_DECREF(item);
    return done;
}

bool store_array_kind(call *c, PyObject *name, array_kind *kind) {
    PyObject *object = c->store == STORE_HOST ? CALL_STORE(c, array_kind, name) : fetch(c, name);
    if (!object) return false;
    int is_array = 1, is_associative = 0;
    if (c->store != STORE_HOST) {
        *kind = kind_of(c, object);
    } else {
        is_array = PyObject_IsTrue(object);
        if (is_array > 0) {
            is_associative = PyObject_RichCompareBool(object, STRING(c->state, associative), Py_EQ);
        }
        *kind = is_associative ? ASSOCIATIVE : is_array ? INDEXED : NO_ARRAY;
    }
    Py_DECREF(object);
    return is_array >= 0 && is_associative >= 0;
}

bool store_get_element(call *c, PyObject *name, const key *at, value *result) {
    bool is_host = c->store == STORE_HOST;
    PyObject *held = is_host ? python_key(at) : fetch(c, name), *item = NULL;
    if (held)
        item = is_host ? CALL_STORE(c, get_element, name, held) : element_of(c, name, held, at);
    Py_XDECREF(held);
    return checked_value(c, name, item, result);
}

bool store_set_element(call *c, PyObject *name, const key *at, int64_t number) {
    bool is_host = c->store == STORE_HOST;
    PyObject *held = is_host ? python_key(at) : fetch(c, name);
    PyObject *item = held ? PyLong_FromLongLong(number) : NULL;
    bool done = item && (is_host ? discard(CALL_STORE(c, set_element, name, held, item))
                                 : set_element_of(c, name, held, at, item));
    Py_XDECREF(held);
    Py_XDECREF(item);
    return done;
}

/* Takes over what an optional method gave. After None, the `slow_way` goes by the keys. */
static bool optional_number(call *c, PyObject *name, PyObject *answer, helper slow_way,
                            int64_t *number) {
    if (answer != Py_None) return ask_for_number(answer, number);
    Py_DECREF(answer);
    return ask_for_number(ask(c, slow_way, "(O)", name), number);
}

bool store_last_index(call *c, PyObject *name, int64_t *last) {
    if (c->store == STORE_HOST) {
        return optional_number(c, name, CALL_STORE(c, last_index, name), HELP_highest_key, last);
    }
    PyObject *array = fetch(c, name);
    bool done = array && last_index_of(c, name, array, last);
    Py_XDECREF(array);
    return done;
}

bool store_element_count(call *c, PyObject *name, int64_t *count) {
    if (c->store == STORE_HOST) {
        PyObject *answer = CALL_STORE(c, element_count, name);
        return optional_number(c, name, answer, HELP_count_keys, count);
    }
    PyObject *array = fetch(c, name);
    bool done = array && element_count_of(c, name, array, count);
    Py_XDECREF(array);
    return done;
}
