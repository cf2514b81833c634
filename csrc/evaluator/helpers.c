/* Calls the functions of _evaluator/helpers.py, and tells them where the call stands. */
#include "context.h"

#include <stdarg.h>

#define HELPER_KIND(name, kind) kind,
static const helper_kind KINDS[] = {HELPERS(HELPER_KIND)};

static PyObject *python_filling(call *c, const filling *with, bool is_whole) {
    PyObject *results = PyTuple_New(with->count);
    PyObject *sources = results ? PyTuple_New(with->count) : NULL;
    bool done = sources != NULL;
    for (int32_t i = 0; done && i < with->count; i++) {
        const expansion *e = &with->word->expansions[i];
        PyObject *result = with->results[i].kind == UNSET ? PyUnicode_FromString("")
                                                          : python_value(&with->results[i]);
        done = result && PyTuple_SetItem(results, i, result) == 0;
        PyObject *written = done ? PyUnicode_Substring(with->word->text, e->start, e->end) : NULL;
        done = written && PyTuple_SetItem(sources, i, written) == 0;
    }
    PyObject *class = c->state->helpers[HELP_Filling];
    PyObject *made = done ? PyObject_CallFunction(class, "OOi", results, sources, is_whole) : NULL;
    Py_XDECREF(results);
    Py_XDECREF(sources);
    return made;
}

/* The variable or element that the frame is loading, as `x` or `a[i]`. */
static PyObject *loaded_label(const frame *f) {
    const reference *to = &f->program->references[f->request->arg];
    if (!to->subscript) return Py_NewRef(to->name);
    PyObject *text = to->holes ? fill(to->subscript, f->source.filling) : Py_NewRef(to->subscript);
    PyObject *label = text ? PyUnicode_FromFormat("%U[%U]", to->name, text) : NULL;
    Py_XDECREF(text);
    return label;
}

/* A Frame that has no outer one yet. */
static PyObject *lone_frame(call *c, PyObject *text, const source *from, const frame *outer) {
    PyObject *label = from->kind == FRAME_VALUE ? loaded_label(outer) : Py_NewRef(Py_None);
    if (!label) return NULL;
    PyObject *with =
        from->filling ? python_filling(c, from->filling, !from->part) : Py_NewRef(Py_None);
    PyObject *made = NULL;
    if (with) {
        made =
            PyObject_CallFunctionObjArgs(c->state->helpers[HELP_Frame], text, Py_None, label,
                                         or_none(from->array), from->may_call ? text : Py_None,
                                         with, from->is_joined ? skeleton_of(from) : Py_None, NULL);
    }
    Py_DECREF(label);
    Py_XDECREF(with);
    return made;
}

static bool set_position(call *c, const frame *f) {
    PyObject *at = PyLong_FromLong(f->request ? f->request->at : 0);
    bool done = at && PyObject_SetAttr(f->in_python, STRING(c->state, at), at) == 0;
    Py_XDECREF(at);
    return done;
}

/* Gives each open evaluation a Frame, which it keeps, so that a deep chain is made only once. */
static bool mirror_frames(call *c) {
    PyObject *inner = NULL;
    int depth = c->depth;
    for (frame *f = c->frame; f; inner = f->in_python, f = f->outer, depth--) {
        bool is_new = !f->in_python;
        if (is_new) f->in_python = lone_frame(c, f->program->skeleton, &f->source, f->outer);
        if (!f->in_python || !set_position(c, f)) return false;
        if (inner && PyObject_SetAttr(inner, STRING(c->state, outer), f->in_python)) return false;
        if (!is_new) break;
        if (depth % MOST_LINKS == 0 &&
            PyObject_SetAttr(f->in_python, STRING(c->state, _sharith_anchor), f->in_python)) {
            return false;
        }
    }
    return true;
}

/* The Frame for a text that Python is to evaluate. */
PyObject *python_frame_of(call *c, PyObject *text, const source *from) {
    PyObject *made = mirror_frames(c) ? lone_frame(c, text, from, c->frame) : NULL;
    if (made && c->frame && PyObject_SetAttr(made, STRING(c->state, outer), c->frame->in_python)) {
        Py_CLEAR(made);
    }
    return made;
}

static PyObject *new_context(call *c, bool may_warn) {
    if (!mirror_frames(c)) return NULL;
    if (may_warn && !c->warned && !(c->warned = PySet_New(NULL))) return NULL;
    return PyObject_CallFunction(
        c->state->helpers[HELP_Context], "(iLO)OOLiOOOOO", c->flags, (long long)c->max_work,
        or_none(c->functions), c->host ? c->host->on_warning : Py_None, or_none(c->unawaited),
        (long long)(c->max_work - c->work_left), c->depth, c->frame ? c->frame->in_python : Py_None,
        or_none(c->prefix), c->in_subscript ? Py_True : Py_False,
        c->in_expansion ? Py_True : Py_False, or_none(c->warned));
}

static PyObject *with_first_arguments(call *c, PyObject *context, Py_ssize_t count,
                                      PyObject *last) {
    PyObject *first[] = {context, c->variables, or_none((PyObject *)c->host)};
    Py_ssize_t size = count + PyTuple_Size(last);
    PyObject *all = PyTuple_New(size);
    for (Py_ssize_t i = 0; all && i < size; i++) {
        PyTuple_SetItem(all, i, Py_NewRef(i < count ? first[i] : PyTuple_GetItem(last, i - count)));
    }
    return all;
}

static bool take_budget(call *c, PyObject *context) {
    return ask_for_number(PyObject_GetAttr(context, STRING(c->state, work_left)), &c->work_left);
}

static PyObject *ask_with_context(call *c, helper which, PyObject *last) {
    bool takes_variables = KINDS[which] == WITH_VARIABLES;
    PyObject *context = new_context(c, takes_variables);
    PyObject *all =
        context ? with_first_arguments(c, context, takes_variables ? 3 : 1, last) : NULL;
    PyObject *answer = all ? PyObject_CallObject(c->state->helpers[which], all) : NULL;
    if (answer && KINDS[which] != FOR_ERROR && !take_budget(c, context)) Py_CLEAR(answer);
    Py_XDECREF(context);
    Py_XDECREF(all);
    return answer;
}

/* Whether an error here depends on no more than the text, the place in it, and the flags. */
static bool is_in_plain_text(const call *c) {
    const frame *f = c->frame;
    return f && !f->outer && !f->source.filling && !c->functions && !c->in_subscript &&
           !c->in_expansion;
}

/* `format` is that of a tuple for Py_BuildValue: the arguments that are this helper's own. */
PyObject *ask(call *c, helper which, const char *format, ...) {
    va_list given;
    va_start(given, format);
    PyObject *last = Py_VaBuildValue(format, given), *answer;
    va_end(given);
    if (!last) return NULL;
    bool gives_error = KINDS[which] == FOR_ERROR;
    if (gives_error && is_in_plain_text(c)) {
        answer = PyObject_CallFunction(c->state->helpers[HELP_repeated_error], "OiiOO",
                                       c->frame->program->skeleton, c->frame->request->at, c->flags,
                                       c->state->helpers[which], last);
    } else {
        answer = ask_with_context(c, which, last);
    }
    Py_DECREF(last);
    if (!answer || !gives_error) return answer;
    PyErr_SetObject((PyObject *)Py_TYPE(answer), answer);
    Py_DECREF(answer);
    return NULL;
}

/* This and the next take over an answer, which may be NULL. */
bool ask_for_number(PyObject *answer, int64_t *number) {
    if (!answer) return false;
    *number = PyLong_AsLongLong(answer);
    Py_DECREF(answer);
    return *number != -1 || !PyErr_Occurred();
}

bool ask_for_value(PyObject *answer, value *result) {
    *result = UNSET_VALUE;
    if (!answer || answer == Py_None) return discard(answer);
    if (PyUnicode_Check(answer)) {
        *result = TEXT_VALUE(answer);
        return true;
    }
    result->kind = NUMBER;
    return ask_for_number(answer, &result->number);
}

bool refuse(call *c, helper fault, PyObject *name) {
    discard(ask(c, fault, "(OO)", name, name));
    return false;
}

/* A loop in C that only checked for signals would starve the other threads. */
bool pause_or_fail(call *c) {
    if (c->work_left < 0) return discard(ask(c, HELP_too_much_work, "()"));
    c->next_pause = c->work_left > WORK_BETWEEN_PAUSES ? c->work_left - WORK_BETWEEN_PAUSES : 0;
    return discard(PyObject_CallNoArgs(c->state->helpers[HELP_breathe]));
}
