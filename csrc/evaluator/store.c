/* The methods of a Store: on the caller's own, or on a mapping as _variables/mapping_store.py. */
#include "evaluator.h"

#include <string.h>

#include "arithmetic.h"

/* ---- Mappings ---- */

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

static bool open_mapping(call *c) {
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

static bool open_host_store(call *c) {
    c->store = STORE_HOST;
    if (!(c->attributes = PyObject_GetAttr(c->variables, STRING(c->state, attributes)))) {
        return false;
    }
    if (!Py_IS_TYPE(c->attributes, TYPE(c->state, METHOD))) return true;
    PyObject *function = PyObject_GetAttr(c->attributes, STRING(c->state, __func__));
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
    PyObject *check = state->helpers[HELP_CHECK_VARIABLES];
    return discard(PyObject_CallFunctionObjArgs(check, c->variables, NULL)) && open_host_store(c);
}

/* The scopes of a host are often a ChainMap, whose own `in` takes a microsecond. Gives NULL, with
 * no exception, where it comes to anything but a plain dict. */
static PyObject *fetch_from_chain(const call *c, PyObject *name) {
    PyObject *maps = PyObject_GetAttr(c->variables, STRING(c->state, maps)), *item = NULL;
    bool is_plain = maps && PyList_CheckExact(maps);
    for (Py_ssize_t i = 0; is_plain && !item && i < PyList_Size(maps); i++) {
        PyObject *map = PySequence_GetItem(maps, i);
        is_plain = map && PyDict_CheckExact(map) && ((item = dict_item(map, name)) || !PyErr_Occurred());
        Py_XDECREF(map);
    }
    Py_XDECREF(maps);
    if (!is_plain) PyErr_Clear();
    return item || !is_plain ? item : Py_NewRef(Py_None);
}

/* What the mapping holds, or None. It calls __getitem__ at most once, and never __missing__. */
static PyObject *fetch(call *c, PyObject *name) {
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

static array_kind kind_of(const call *c, PyObject *object) {
    if (PyLong_CheckExact(object) || PyUnicode_CheckExact(object) || object == Py_None) {
        return NO_ARRAY;
    }
    if (PyList_CheckExact(object)) return INDEXED;
    if (PyDict_Check(object)) return ASSOCIATIVE;
    bool is_sparse = PyType_IsSubtype(Py_TYPE(object), TYPE(c->state, INDEXED_ARRAY));
    return is_sparse || PyList_Check(object) ? INDEXED : NO_ARRAY;
}

static PyObject *python_key(const key *at) {
    return at->text ? Py_NewRef(at->text) : PyLong_FromLongLong(at->index);
}

/* The dict inside an IndexedArray, or NULL, with no exception, for any other object. */
static PyObject *sparse_elements(const call *c, PyObject *array) {
    if (!Py_IS_TYPE(array, TYPE(c->state, INDEXED_ARRAY))) return NULL;
    PyObject *elements = PyObject_GetAttr(array, STRING(c->state, _elements));
    if (elements && PyDict_CheckExact(elements)) return elements;
    Py_XDECREF(elements);
    PyErr_Clear(); /* Python meets the same fault, and reports it */
    return NULL;
}

/* Whether a key that is missing is surely no sign of int keys, which Python refuses. */
static bool lacks_int_keys(PyObject *array, PyObject *missing) {
    Py_ssize_t position = 0, length;
    bool starts_with_str;
    BEGIN_LOCKED(array)
    PyObject *first;
    starts_with_str = !PyDict_Next(array, &position, &first, NULL) || PyUnicode_Check(first);
    END_LOCKED()
    const char *text = ascii_of(missing, &length);
    int64_t number;
    if (!starts_with_str || !text) return false;
    if (*text < '0' || *text > '9') return true;
    PyObject *as_int = parse_decimal(text, length, &number) ? PyLong_FromLongLong(number) : NULL;
    bool lacks = as_int && PyDict_Contains(array, as_int) == 0;
    Py_XDECREF(as_int);
    PyErr_Clear();
    return lacks;
}

static PyObject *element_of(call *c, PyObject *name, PyObject *array, const key *at) {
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
        else item = ask(c, HELP_IN_MAPPING, "(sOOO)", "element_of", name, array, key_object);
    }
    Py_XDECREF(elements);
    Py_XDECREF(key_object);
    return item;
}

static bool set_element_of(call *c, PyObject *name, PyObject *array, const key *at, PyObject *item) {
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
    bool done = elements ? PyDict_SetItem(elements, key_object, item) == 0
                         : discard(ask(c, HELP_IN_MAPPING, "(sOOOO)", "set_element_of", name, array,
                                       key_object, item));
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

static bool element_count_of(call *c, PyObject *name, PyObject *array, int64_t *count) {
    PyObject *elements = sparse_elements(c, array);
    if (elements) {
        *count = PyDict_Size(elements);
        return discard(elements);
    }
    if ((PyList_CheckExact(array) || PyDict_CheckExact(array)) &&
        (*count = count_set_items(array)) >= 0) {
        return spend(c, PyObject_Size(array) / PLACES_COUNTED_PER_UNIT);
    }
    return ask_for_number(ask(c, HELP_IN_MAPPING, "(sOO)", "element_count_of", name, array), count);
}

static bool last_index_of(call *c, PyObject *name, PyObject *array, int64_t *last) {
    if (Py_IS_TYPE(array, TYPE(c->state, INDEXED_ARRAY))) {
        return ask_for_number(PyObject_CallMethodObjArgs(array, STRING(c->state, _last_index), NULL),
                              last);
    }
    if (PyList_CheckExact(array) && (*last = PyList_Size(array) - 1) >= 0) {
        PyObject *item = PySequence_GetItem(array, (Py_ssize_t)*last);
        if (item != Py_None) return discard(item);
        Py_DECREF(item);
    }
    return ask_for_number(ask(c, HELP_IN_MAPPING, "(sOO)", "last_index_of", name, array), last);
}

/* ---- Values ---- */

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
    } else if (!(number = PyNumber_Index(object))) {
        if (!PyErr_ExceptionMatches(PyExc_TypeError)) return !discard(object);
        PyErr_Clear();
    }
    int overflow = 1;
    int64_t fitting = number ? PyLong_AsLongLongAndOverflow(number, &overflow) : 0;
    if (number && overflow && !(c->flags & SH_CHECKED)) {
        fitting = sh_wrap(PyLong_AsUnsignedLongLongMask(number));
        overflow = 0;
    }
    *result = NUMBER_VALUE(fitting);
    bool done = !overflow || ask_for_value(ask(c, HELP_IN_SCOPE, "(sOO)", "checked", name,
                                               number ? number : object), result);
    Py_XDECREF(number);
    Py_DECREF(object);
    return done;
}

/* ---- The methods ---- */

#define CALL_STORE(c, method, ...) \
    PyObject_CallMethodObjArgs((c)->variables, STRING((c)->state, method), __VA_ARGS__, NULL)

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
        if (is_there < 0) return !discard(text);
        *letters |= is_there << bit;
    }
    return discard(text);
}

bool store_attributes(call *c, PyObject *name, int *letters) {
    *letters = c->is_immutable ? LETTER_READONLY : 0;
    if (c->attributes &&
        !add_letters(PyObject_CallFunctionObjArgs(c->attributes, name, NULL), letters)) {
        return false;
    }
    PyObject *declared = c->declared ? dict_item(c->declared, name) : NULL;
    return !declared || add_letters(declared, letters);
}

static PyObject *unchecked_get(call *c, PyObject *name) {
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
        done = discard(ask(c, HELP_IN_MAPPING, "(sOO)", "bind", name, item));
    } else {
        done = PyObject_SetItem(c->variables, name, item) == 0;
    }
    Py_DECREF(old);
    return done;
}

bool store_set(call *c, PyObject *name, int64_t number) {
    PyObject *item = PyLong_FromLongLong(number);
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
    if (held) item = is_host ? CALL_STORE(c, get_element, name, held) : element_of(c, name, held, at);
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

/* Takes over what an optional method gave. After None, the Scope's `slow_way` goes by the keys. */
static bool optional_number(call *c, PyObject *name, PyObject *answer, const char *slow_way,
                            int64_t *number) {
    if (answer != Py_None) return ask_for_number(answer, number);
    Py_DECREF(answer);
    return ask_for_number(ask(c, HELP_IN_SCOPE, "(sO)", slow_way, name), number);
}

bool store_last_index(call *c, PyObject *name, int64_t *last) {
    if (c->store == STORE_HOST) {
        return optional_number(c, name, CALL_STORE(c, last_index, name), "highest_key", last);
    }
    PyObject *array = fetch(c, name);
    bool done = array && last_index_of(c, name, array, last);
    Py_XDECREF(array);
    return done;
}

bool store_element_count(call *c, PyObject *name, int64_t *count) {
    if (c->store == STORE_HOST) {
        return optional_number(c, name, CALL_STORE(c, element_count, name), "count_keys", count);
    }
    PyObject *array = fetch(c, name);
    bool done = array && element_count_of(c, name, array, count);
    Py_XDECREF(array);
    return done;
}
