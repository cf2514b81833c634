/* Fills in a template that _templates/ has cut into pieces, as `Template.fill` does. */
#include "evaluator.h"

/* So short a template is cut into its pieces before that has been paid for. */
enum { LONGEST_KEPT_TEMPLATE = 20000 };

/* ORDER PIECE */
enum { PIECE_PLAIN, PIECE_SURCHARGE, PIECE_EXPANSION };

static bool insert_name(call *c, PyObject *name, value *result) {
    int letters;
    if (!store_attributes(c, name, &letters)) return false;
    bool done;
    if (letters & LETTER_NAMEREF) {
        PyObject *answer = ask(c, HELP_insert_nameref, "(Os)", name, letters_text(letters));
        done = ask_for_value(answer, result);
    } else {
        done = store_get(c, name, result) &&
               (result->kind != UNSET || !(c->flags & SH_NOUNSET) || refuse(c, HELP_unbound, name));
    }
    return done && pay_for_expansion(c, value_length(result), NAME_SURCHARGE);
}

/* `expansion` is a name, a program, a Word that only Python can expand, or None. */
static PyObject *insertion(call *c, PyObject *expansion) {
    value result = UNSET_VALUE;
    bool done = true;
    if (PyUnicode_CheckExact(expansion)) {
        done = insert_name(c, expansion, &result);
    } else if (Py_IS_TYPE(expansion, TYPE(c->state, PROGRAM))) {
        done = expand_word(c, (program *)expansion, &result);
    } else if (expansion != Py_None) {
        return ask(c, HELP_insert_word, "(O)", expansion);
    }
    if (done && make_text(&result)) return result.text;
    Py_XDECREF(result.text);
    return NULL;
}

static PyObject *join_pieces(call *c, PyObject *pieces) {
    Py_ssize_t count = PyTuple_Size(pieces);
    PyObject *texts = PyTuple_New(2 * count);
    int64_t size = 0;
    bool done = texts != NULL;
    for (Py_ssize_t i = 0; done && i < count; i++) {
        PyObject *piece = PyTuple_GetItem(pieces, i), *inserted = NULL;
        PyObject *plain = PyTuple_GetItem(piece, PIECE_PLAIN);
        if (surcharge(c, PyLong_AsLongLong(PyTuple_GetItem(piece, PIECE_SURCHARGE)))) {
            inserted = insertion(c, PyTuple_GetItem(piece, PIECE_EXPANSION));
        }
        if (!(done = inserted != NULL)) break;
        size += PyUnicode_GetLength(plain) + PyUnicode_GetLength(inserted);
        PyTuple_SetItem(texts, 2 * i, Py_NewRef(plain));
        PyTuple_SetItem(texts, 2 * i + 1, inserted);
        /* Python has the limit, which is far higher. */
        if (size > MAX_LENGTH) done = discard(ask(c, HELP_check_filled, "(L)", (long long)size));
    }
    PyObject *nothing = done ? PyUnicode_FromString("") : NULL;
    PyObject *filled = nothing ? PyUnicode_Join(nothing, texts) : NULL;
    Py_XDECREF(nothing);
    Py_XDECREF(texts);
    return filled;
}

/* `kind` is a Kind, as _templates/__init__.py has it. */
PyObject *fill_template(call *c, PyObject *text, PyObject *kind) {
    Py_ssize_t length = PyUnicode_GetLength(text);
    if (length <= LONGEST_KEPT_TEMPLATE && length <= c->max_work) {
        PyObject *key = Py_BuildValue("(OiO)", text, c->flags, kind);
        PyObject *pieces = key ? PyObject_GetItem(c->state->helpers[HELP_templates], key) : NULL;
        Py_XDECREF(key);
        if (pieces != Py_None) {
            PyObject *filled = pieces && spend(c, length) ? join_pieces(c, pieces) : NULL;
            Py_XDECREF(pieces);
            return filled;
        }
        Py_DECREF(pieces);
    }
    return ask(c, HELP_fill_template, "(OO)", text, kind);
}
