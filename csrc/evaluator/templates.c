/* Fills in a template that _templates/ has cut into pieces, as `HereDocument.fill` does. */
#include "evaluator.h"

/* So short a template is cut into its pieces before that has been paid for. */
enum { LONGEST_KEPT_TEMPLATE = 20000 };

/* ORDER PIECE */
enum { PIECE_PLAIN, PIECE_WORK, PIECE_EXPANSION };

/* ORDER CUT */
enum { CUT_PIECES, CUT_NAMES };

/* ORDER DEMAND */
enum { DEMAND_ANY, DEMAND_NUMBER_OR_UNSET, DEMAND_NUMBER };

/* ---- Insertions. In those for envsubst, None leaves the whole template to Python. ---- */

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
    return done && spend(c, STEP_COST + value_length(result));
}

/* `expansion` is a name, a program, or a Word that only Python can expand. */
static PyObject *insertion(call *c, PyObject *expansion) {
    value result = UNSET_VALUE;
    bool done;
    if (PyUnicode_CheckExact(expansion)) {
        done = insert_name(c, expansion, &result);
    } else if (Py_IS_TYPE(expansion, TYPE(c->state, PROGRAM))) {
        done = expand_word(c, (program *)expansion, &result);
    } else {
        return ask(c, HELP_insert_word, "(O)", expansion);
    }
    if (done && make_text(&result)) return result.text;
    Py_XDECREF(result.text);
    return NULL;
}

/* As `Cut` in _templates/pieces.py has it. */
static bool meets(PyObject *object, long demand) {
    int64_t number = -1;
    int overflow;
    if (object == Py_None) return demand != DEMAND_NUMBER;
    if (PyUnicode_CheckExact(object)) {
        if (demand == DEMAND_ANY) return PyUnicode_GetLength(object) <= MAX_LENGTH;
        return text_is_decimal(object, &number) && number >= 0;
    }
    if (PyLong_CheckExact(object)) number = PyLong_AsLongLongAndOverflow(object, &overflow);
    return number >= 0;
}

static PyObject *plain_insertion(call *c, PyObject *name) {
    PyObject *object = fetch(c, name), *text = object;
    if (!object) return NULL;
    if (!meets(object, DEMAND_ANY) || (object == Py_None && (c->flags & SH_NOUNSET))) {
        Py_DECREF(object);
        return Py_NewRef(Py_None);
    }
    if (!PyUnicode_CheckExact(object)) {
        text = object == Py_None ? PyUnicode_FromString("") : PyObject_Str(object);
        Py_DECREF(object);
    }
    if (text && !spend(c, STEP_COST + PyUnicode_GetLength(text))) Py_CLEAR(text);
    return text;
}

/* A word sees only `values`, which no other thread can change now that they have been checked. */
static PyObject *envsubst_insertion(call *c, PyObject *expansion, PyObject *values) {
    if (PyUnicode_CheckExact(expansion)) return plain_insertion(c, expansion);
    PyObject *variables = c->variables;
    store_kind store = c->store;
    c->variables = values;
    c->store = STORE_DICT;
    PyObject *text = insertion(c, expansion);
    c->variables = variables;
    c->store = store;
    return text;
}

/* ---- Templates ---- */

/* `values` is NULL for a here-document. */
static PyObject *join_pieces(call *c, PyObject *cut, PyObject *values) {
    PyObject *pieces = PyTuple_GetItem(cut, CUT_PIECES), *inserted = NULL;
    Py_ssize_t count = PyTuple_Size(pieces);
    PyObject *texts = PyTuple_New(2 * count - 1);
    int64_t size = 0;
    bool done = texts != NULL;
    for (Py_ssize_t i = 0; done && i < count; i++) {
        PyObject *piece = PyTuple_GetItem(pieces, i);
        PyObject *plain = PyTuple_GetItem(piece, PIECE_PLAIN);
        PyTuple_SetItem(texts, 2 * i, Py_NewRef(plain));
        size += PyUnicode_GetLength(plain);
        done = spend(c, PyLong_AsLongLong(PyTuple_GetItem(piece, PIECE_WORK)));
        if (done && i < count - 1) {
            PyObject *expansion = PyTuple_GetItem(piece, PIECE_EXPANSION);
            inserted = values ? envsubst_insertion(c, expansion, values) : insertion(c, expansion);
            if (!(done = inserted && inserted != Py_None)) break;
            size += PyUnicode_GetLength(inserted);
            if (!(c->flags & SH_OWN_BUDGET)) c->work_left += PyUnicode_GetLength(inserted);
            PyTuple_SetItem(texts, 2 * i + 1, inserted);
        }
        /* Python has the limit, which is far higher. */
        if (done && size > MAX_LENGTH) {
            done = discard(ask(c, HELP_check_filled, "(L)", (long long)size));
        }
    }
    PyObject *nothing = done ? PyUnicode_FromString("") : NULL;
    PyObject *filled = nothing ? PyUnicode_Join(nothing, texts) : NULL;
    Py_XDECREF(nothing);
    Py_XDECREF(texts);
    return inserted == Py_None ? inserted : filled;
}

/* A Cut, whose text has been paid for, or None. `kind` is a Kind of _templates/__init__.py. */
static PyObject *cut_of(call *c, PyObject *text, PyObject *kind) {
    Py_ssize_t length = PyUnicode_GetLength(text);
    if (length > LONGEST_KEPT_TEMPLATE || length > c->max_work) return Py_NewRef(Py_None);
    PyObject *flags =
        PyLong_FromLong(c->flags & ~(SH_IN_TEMPLATE | SH_OWN_BUDGET)); /* mostly small */
    PyObject *key = flags ? PyTuple_Pack(3, text, flags, kind) : NULL;
    PyObject *cut = key ? PyObject_GetItem(c->state->helpers[HELP_templates], key) : NULL;
    Py_XDECREF(flags);
    Py_XDECREF(key);
    if (cut && cut != Py_None && !spend(c, length)) Py_CLEAR(cut);
    return cut;
}

PyObject *fill_document(call *c, PyObject *text) {
    PyObject *cut = cut_of(c, text, c->state->objects[HERE_DOCUMENT]);
    if (!cut) return NULL;
    PyObject *filled =
        cut == Py_None ? ask(c, HELP_fill_document, "(O)", text) : join_pieces(c, cut, NULL);
    Py_DECREF(cut);
    return filled;
}

/* A dict of the variables that the words read, or None unless each meets its demand. */
static PyObject *values_for_words(call *c, PyObject *names) {
    PyObject *values = PyDict_New();
    for (Py_ssize_t i = PyTuple_Size(names); values && values != Py_None && i--;) {
        PyObject *pair = PyTuple_GetItem(names, i), *name = PyTuple_GetItem(pair, 0);
        PyObject *object = fetch(c, name);
        if (!object || PyDict_SetItem(values, name, object)) {
            Py_CLEAR(values);
        } else if (!meets(object, PyLong_AsLong(PyTuple_GetItem(pair, 1)))) {
            Py_DECREF(values);
            values = Py_NewRef(Py_None);
        }
        Py_XDECREF(object);
    }
    return values;
}

/* After None, Python starts again. So it reads only what is harmless to read twice. */
PyObject *fill_envsubst(call *c, PyObject *text, PyObject *kind) {
    bool is_harmless = reads_dict_directly(c) || c->variables == c->state->objects[OS_ENVIRON];
    PyObject *cut = is_harmless ? cut_of(c, text, kind) : Py_NewRef(Py_None);
    if (!cut || cut == Py_None) return cut;
    PyObject *values = values_for_words(c, PyTuple_GetItem(cut, CUT_NAMES)), *filled = values;
    if (values && values != Py_None) {
        filled = join_pieces(c, cut, values);
        Py_DECREF(values);
    }
    Py_DECREF(cut);
    if (filled || !PyErr_ExceptionMatches(c->state->objects[TYPE_ERROR])) return filled;
    PyErr_Clear();
    return Py_NewRef(Py_None);
}
