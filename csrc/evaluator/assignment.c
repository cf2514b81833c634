/* `name=value` and `name+=value` on a plain name, as in _variables/assignment.py. */
#include "evaluator.h"

/* Gives a Python int for a value of an integer variable. */
static PyObject *number_of(call *c, const value *of) {
    int64_t number = of->kind == NUMBER ? of->number : 0;
    if (of->text && value_length(of) && !text_is_decimal(of->text, &number)) {
        source from = {.kind = FRAME_OTHER};
        if (!spend(c, STEP_COST + value_length(of))) return NULL;
        if (!finish(c, open_text(c, of->text, &from, &number), &number)) return NULL;
    }
    return PyLong_FromLongLong(number);
}

/* What `+=` stores in an integer variable. */
static PyObject *appended(call *c, PyObject *name, const value *given) {
    value old, total;
    if (!store_get(c, name, &old)) return NULL;
    PyObject *first = number_of(c, &old);
    PyObject *second = first ? number_of(c, given) : NULL;
    bool done = second && checked_value(c, name, PyNumber_Add(first, second), &total);
    Py_XDECREF(old.text);
    Py_XDECREF(first);
    Py_XDECREF(second);
    return done ? PyLong_FromLongLong(total.number) : NULL;
}

/* `object` is exactly an int or a str. */
bool assign_scalar(call *c, PyObject *name, PyObject *object, bool append) {
    value given;
    if (!checked_value(c, name, Py_NewRef(object), &given)) return false;
    int letters;
    bool done = store_attributes(c, name, &letters);
    if (done && letters != LETTER_INTEGER && (letters || append)) {
        const char *own = letters_text(letters);
        done = discard(ask(c, HELP_assign, "(ONsi)", name, python_value(&given), own, append));
    } else if (done) {
        PyObject *item = append    ? appended(c, name, &given)
                         : letters ? number_of(c, &given)
                                   : python_value(&given);
        done = store_set(c, name, item);
    }
    Py_XDECREF(given.text);
    return done;
}
