/* Values, and their forms as text: text.c. */
#ifndef SHARITH_TEXT_H
#define SHARITH_TEXT_H
#include "state.h"

typedef enum { UNSET, NUMBER, TEXT } value_kind;

/* It owns `text`, which is NULL unless it is TEXT. */
typedef struct {
    value_kind kind;
    int64_t number;
    PyObject *text;
} value;

#define UNSET_VALUE ((value){UNSET, 0, NULL})
#define NUMBER_VALUE(number) ((value){NUMBER, (number), NULL})
#define TEXT_VALUE(text) ((value){TEXT, 0, (text)})

static inline PyObject *python_value(const value *of) {
    return of->kind == NUMBER ? PyLong_FromLongLong(of->number) : Py_NewRef(or_none(of->text));
}

/* What the expansions of a word gave. The masks have a bit for each hole. */
typedef struct {
    const program *word;
    value *results;
    int32_t count;
    uint32_t decimal, digits, negative;
} filling;

static inline bool starts_name(char c) { return ((c | 32) >= 'a' && (c | 32) <= 'z') || c == '_'; }

const char *ascii_of(PyObject *text, Py_ssize_t *length);
bool is_name(PyObject *object);
bool parse_decimal(const char *digits, Py_ssize_t length, int64_t *number);
bool text_is_decimal(PyObject *text, int64_t *number);
Py_ssize_t value_length(const value *of);
bool make_text(value *of);
PyObject *fill(PyObject *skeleton, const filling *with);

#endif
