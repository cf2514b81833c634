/* Stores, and bash's rules for names and arrays. Each file calls only those above it here. */
#ifndef SHARITH_VARIABLES_H
#define SHARITH_VARIABLES_H
#include "context.h"

static inline bool reads_dict_directly(const call *c) {
    return c->store == STORE_DICT || c->store == STORE_DICT_SUBCLASS;
}

enum { LETTER_READONLY = 1, LETTER_NAMEREF = 2, LETTER_INTEGER = 4 };

static inline const char *letters_text(int letters) {
    static const char *const TEXTS[] = {"", "r", "n", "nr", "i", "ir", "in", "inr"};
    return TEXTS[letters];
}

typedef enum { NO_ARRAY, INDEXED, ASSOCIATIVE } array_kind;

/* An index, unless `text` is not NULL. It owns that. An empty or negative key is no element. */
typedef struct {
    int64_t index;
    PyObject *text;
} key;

static inline bool is_element(const key *at) {
    return at->text ? PyUnicode_GetLength(at->text) > 0 : at->index >= 0;
}

static inline PyObject *python_key(const key *at) {
    return at->text ? Py_NewRef(at->text) : PyLong_FromLongLong(at->index);
}

/* mapping.c */
bool open_mapping(call *c);
PyObject *fetch(call *c, PyObject *name);
array_kind kind_of(const call *c, PyObject *object);
bool lacks_int_keys(PyObject *array, PyObject *missing);
PyObject *element_of(call *c, PyObject *name, PyObject *array, const key *at);
bool set_element_of(call *c, PyObject *name, PyObject *array, const key *at, PyObject *item);
bool element_count_of(call *c, PyObject *name, PyObject *array, int64_t *count);
bool last_index_of(call *c, PyObject *name, PyObject *array, int64_t *last);

/* store.c */
bool open_store(call *c);
bool checked_value(call *c, PyObject *name, PyObject *object, value *result);
bool store_attributes(call *c, PyObject *name, int *letters);
bool store_get(call *c, PyObject *name, value *result);
bool store_has(call *c, PyObject *name, bool *is_set);
bool store_set(call *c, PyObject *name, PyObject *item);
bool store_array_kind(call *c, PyObject *name, array_kind *kind);
bool store_get_element(call *c, PyObject *name, const key *at, value *result);
bool store_set_element(call *c, PyObject *name, const key *at, int64_t number);
bool store_last_index(call *c, PyObject *name, int64_t *last);
bool store_element_count(call *c, PyObject *name, int64_t *count);

/* scope.c */
bool follow_nameref(call *c, PyObject *name, PyObject **target, int *letters);
bool require(call *c, PyObject *name);
bool refuse_whole_array(call *c, PyObject *name);
bool read_scalar(call *c, PyObject *name, value *result);
bool count_from_end(call *c, PyObject *name, bool writing, key *at);
bool element_at(call *c, PyObject *name, const key *at, value *result);
bool read_element(call *c, PyObject *name, const key *at, value *result);

#endif
