/* Variables and arrays in a mapping, as in _variables/mappings.py. */
#include "variables.h"

#include <string.h>

/* Whether the attribute of the object's class is that one. */
static bool class_has(PyObject *object, PyObject *name, PyObject *expected, bool *has) {
    PyObject *found = PyObject_GetAttr((PyObject *)Py_TYPE(object), name);
    *has = found == expected;
    return discard(found);
}

static bool has_attribute(PyObject *object, PyObject *name, bool *has) {
    *has = discard(PyObject_GetAttr(object, name));
    if (*has || !PyErr_ExceptionMatches(PyExc_AttributeError)) return *has;
    PyErr_Clear();
    return true;
}

static bool reads_as_dict(const module_state *state, PyObject *mapping, bool *does) {
    *does = PyDict_CheckExact(mapping);
    if (*does || !PyDict_Check(mapping)) return true;
    if (!class_has(mapping, STRING(state, __getitem__), state->objects[DICT_GETITEM], does)) {
        return false;
    }
    return !*does ||
           class_has(mapping, STRING(state, __contains__), state->objects[DICT_CONTAINS], does);
}

bool open_mapping(call *c) {
    module_state *state = c->state;
    bool is_plain, has = false;
    if (!reads_as_dict(state, c->variables, &is_plain)) return false;
    c->store = is_plain ? STORE_DICT_SUBCLASS : STORE_MAPPING;
    if (is_plain) return true;
    if (PyDict_Check(c->variables)) {
        return has_attribute(c->variables, STRING(state, __missing__), &c->asks_first);
    }
    if (!has_attribute(c->variables, STRING(state, __setitem__), &has)) return false;
    c->is_immutable = !has;
    PyObject *inherited = state->objects[MAPPING_CONTAINS];
    if (!class_has(c->variables, STRING(state, __contains__), inherited, &has)) return false;
    c->asks_first = !has;
    return true;
}

/* The scopes of a host are often a ChainMap, whose own `in` takes a microsecond. Gives NULL, with
 * no exception, where it comes to anything but a plain dict. */
static PyObject *fetch_from_chain(const call *c, PyObject *name) {
    PyObject *maps = PyObject_GetAttr(c->variables, STRING(c->state, maps)), *item = NULL;
    bool is_plain = maps && PyList_CheckExact(maps);
    for (Py_ssize_t i = 0; is_plain && !item && i < PyList_Size(maps); i++) {
        PyObject *map = PySequence_GetItem(maps, i);
        is_plain =
            map && PyDict_CheckExact(map) && ((item = dict_item(map, name)) || !PyErr_Occurred());
        Py_XDECREF(map);
    }
    Py_XDECREF(maps);
    if (!is_plain) PyErr_Clear();
    return item || !is_plain ? item : Py_NewRef(Py_None);
}

/* What the mapping holds, or None. It calls __getitem__ at most once, and never __missing__. */
PyObject *fetch(call *c, PyObject *name) {
    if (c->store != STORE_MAPPING) {
        PyObject *found = dict_item(c->variables, name);
        return found || PyErr_Occurred() ? found : Py_NewRef(Py_None);
    }
    bool is_chain = Py_IS_TYPE(c->variables, TYPE(c->state, CHAIN_MAP));
    PyObject *item = is_chain ? fetch_from_chain(c, name) : NULL;
    if (item) return item;
    int is_there = c->asks_first ? PySequence_Contains(c->variables, name) : 1;
    if (is_there <= 0) return is_there ? NULL : Py_NewRef(Py_None);
    item = PyObject_GetItem(c->variables, name);
    if (item || !PyErr_ExceptionMatches(PyExc_KeyError)) return item;
    PyErr_Clear();
    return Py_NewRef(Py_None);
}

extern inline array_kind kind_of(const call *c, PyObject *object) {
    if (PyLong_CheckExact(object) || PyUnicode_CheckExact(object) || object == Py_None) {
        return NO_ARRAY;
    }
    if (PyList_CheckExact(object)) return INDEXED;
    if (PyDict_Check(object)) return ASSOCIATIVE;
    bool is_sparse = PyType_IsSubtype(Py_TYPE(object), TYPE(c->state, INDEXED_ARRAY));
    return is_sparse || PyList_Check(object) ? INDEXED : NO_ARRAY;
}

/* The dict inside an IndexedArray, or NULL, with no exception, for any other object. */
static PyObject *sparse_elements(const call *c, PyObject *array) {
    if (!Py_IS_TYPE(array, TYPE(c->state, INDEXED_ARRAY))) return NULL;
    PyObject *elements = PyObject_GetAttr(array, STRING(c->state, _sharith_elements));
    if (elements && PyDict_CheckExact(elements)) return elements;
    Py_XDECREF(elements);
    PyErr_Clear(); /* Python meets the same fault, and reports it */
    return NULL;
}

/* Whether a key that is missing is surely no sign of int keys, which Python refuses. */
bool lacks_int_keys(PyObject *array, PyObject *missing) {
    Py_ssize_t position = 0, length;
    bool starts_with_str;
    BEGIN_LOCKED(array)
    PyObject *first;
    starts_with_str = !PyDict_Next(array, &position, &first, NULL) || PyUnicode_Check(first);
    END_LOCKED()
    const char *text = ascii_of(missing, &length);
    int64_t number;
    if (!starts_with_str) return false;
    if (!text) {
        PyObject *is_decimal = PyObject_CallMethod(missing, "isdecimal", NULL);
        PyErr_Clear();
        return discard(is_decimal) && is_decimal == Py_False;
    }
    if (strspn(text, "0123456789") < (size_t)length) return true;
    PyObject *as_int = parse_decimal(text, length, &number) ? PyLong_FromLongLong(number) : NULL;
    bool lacks = as_int && PyDict_Contains(array, as_int) == 0;
    Py_XDECREF(as_int);
    PyErr_Clear();
    return lacks;
}

PyObject *element_of(call *c, PyObject *name, PyObject *array, const key *at) {
    if (!at->text && PyList_CheckExact(array)) {
        if (at->index >= PyList_Size(array)) return Py_NewRef(Py_None);
        return PySequence_GetItem(array, (Py_ssize_t)at->index);
    }
    bool is_plain = false;
    if (at->text && !reads_as_dict(c->state, array, &is_plain)) return NULL;
    PyObject *elements = is_plain ? Py_NewRef(array) : sparse_elements(c, array);
    PyObject *key_object = python_key(at), *item = NULL;
    if (elements && key_object) item = dict_item(elements, key_object);
    if (item == Py_None) Py_CLEAR(item);
    if (!item && !PyErr_Occurred()) {
        if (elements && (!is_plain || lacks_int_keys(array, at->text))) item = Py_NewRef(Py_None);
        else item = ask(c, HELP_element_of, "(OOO)", name, array, key_object);
    }
    Py_XDECREF(elements);
    Py_XDECREF(key_object);
    return item;
}

bool set_element_of(call *c, PyObject *name, PyObject *array, const key *at, PyObject *item) {
    if (at->text && PyDict_Check(array)) {
        return discard(element_of(c, name, array, at)) && /* which refuses int keys */
               PyObject_SetItem(array, at->text, item) == 0;
    }
    if (!at->text && PyList_CheckExact(array) && at->index <= PyList_Size(array)) {
        if (at->index == PyList_Size(array)) return PyList_Append(array, item) == 0;
        return PySequence_SetItem(array, (Py_ssize_t)at->index, item) == 0;
    }
    PyObject *key_object = python_key(at);
    if (!key_object) return false;
    PyObject *elements = at->text ? NULL : sparse_elements(c, array);
    bool done;
    if (elements) done = PyDict_SetItem(elements, key_object, item) == 0;
    else done = discard(ask(c, HELP_set_element_of, "(OOOO)", name, array, key_object, item));
    Py_XDECREF(elements);
    Py_DECREF(key_object);
    return done;
}

/* Gives -1 at a key that is no str. */
static int64_t count_set_items(PyObject *array) {
    int64_t count = 0;
    BEGIN_LOCKED(array)
    if (PyList_CheckExact(array)) {
        for (Py_ssize_t i = PyList_Size(array); i--;) count += PyList_GetItem(array, i) != Py_None;
    } else {
        PyObject *name, *item;
        for (Py_ssize_t at = 0; count >= 0 && PyDict_Next(array, &at, &name, &item);) {
            bool is_str = PyUnicode_CheckExact(name) || PyUnicode_Check(name);
            count = is_str ? count + (item != Py_None) : -1;
        }
    }
    END_LOCKED()
    return count;
}

bool element_count_of(call *c, PyObject *name, PyObject *array, int64_t *count) {
    PyObject *elements = sparse_elements(c, array);
    if (elements) {
        *count = PyDict_Size(elements);
        return discard(elements);
    }
    if ((PyList_CheckExact(array) || PyDict_CheckExact(array)) &&
        (*count = count_set_items(array)) >= 0) {
        return spend(c, PyObject_Size(array) / PLACES_COUNTED_PER_UNIT);
    }
    return ask_for_number(ask(c, HELP_element_count_of, "(OO)", name, array), count);
}

bool last_index_of(call *c, PyObject *name, PyObject *array, int64_t *last) {
    if (Py_IS_TYPE(array, TYPE(c->state, INDEXED_ARRAY))) {
        return ask_for_number(
            PyObject_CallMethodObjArgs(array, STRING(c->state, _sharith_last_index), NULL), last);
    }
    if (PyList_CheckExact(array) && (*last = PyList_Size(array) - 1) >= 0) {
        PyObject *item = PySequence_GetItem(array, (Py_ssize_t)*last);
        if (item != Py_None) return discard(item);
        Py_DECREF(item);
    }
    return ask_for_number(ask(c, HELP_last_index_of, "(OO)", name, array), last);
}
