/* Opens an evaluation for a text: a value, a subscript, or what expansion has made. */
#include "evaluator.h"

#include <string.h>

/* ---- Frames ---- */

/* Its text has been paid for. */
outcome open_frame(call *c, program *p, const source *from) {
    int32_t stack_size = p->core->stack_size, size = stack_size + p->index_count;
    frame *f = reserve(c, sizeof(frame) + (size_t)size * sizeof(int64_t));
    if (!f) return FAILED;
    Py_INCREF((PyObject *)p);
    f->outer = c->frame;
    f->program = p;
    f->source = *from;
    f->outer_prefix = c->prefix;
    f->outer_in_subscript = c->in_subscript;
    f->request = NULL;
    f->machine = (sh_machine){0, 0, 0};
    f->in_python = f->target = NULL;
    for (int32_t i = stack_size; i < size; i++) f->stack[i] = -1;
    c->frame = f;
    c->prefix = from->prefix;
    c->in_subscript |= from->kind == FRAME_SUBSCRIPT;
    c->depth++;
    return OPENED;
}

extern inline void close_frame(call *c) {
    frame *f = c->frame;
    c->frame = f->outer;
    c->prefix = f->outer_prefix;
    c->in_subscript = f->outer_in_subscript;
    c->depth--;
    Py_XDECREF(f->in_python);
    Py_XDECREF(f->target);
    Py_DECREF((PyObject *)f->program);
    release(c, f);
}

/* In bash even a number opens an evaluation. */
bool check_depth(call *c) {
    return c->depth < MAX_OPEN_EVALUATIONS || discard(ask(c, HELP_too_deep, "()"));
}

/* ---- Texts ---- */

bool has_its_functions(const call *c, const program *p) {
    for (int32_t i = 0; p->has_calls && i < p->core->code_count; i++) {
        const sh_instruction *each = &p->core->code[i];
        if (each->op == OP_CALL &&
            PyDict_Contains(c->functions, p->references[each->arg].name) < 1) {
            PyErr_Clear(); /* the keys are strs, so there was none */
            return false;
        }
    }
    return true;
}

bool evaluate_in_python(call *c, PyObject *text, const source *from, int64_t *number) {
    PyObject *made = python_frame_of(c, text, from);
    if (!made) return false;
    return ask_for_number(ask(c, HELP_evaluate_frame, "(NO)", made, or_none(from->prefix)), number);
}

/* A text with nothing left to expand: a value, a subscript, or what expansion has made. */
outcome open_text(call *c, PyObject *text, const source *from, int64_t *number) {
    Py_ssize_t length = PyUnicode_GetLength(text);
    *number = 0;
    if (!length && (!(c->flags & SH_POSIX) || from->kind != FRAME_OTHER)) return ANSWERED;
    if (length && !check_depth(c)) return FAILED;
    if (text_is_decimal(text, number)) return ANSWERED;
    program *p = find_program(c->state, text, program_flags(c, from->may_call) | SH_EXPANDED);
    if (!p) return FAILED;
    outcome result = has_its_functions(c, p) ? open_frame(c, p, from)
                                             : answered(evaluate_in_python(c, text, from, number));
    Py_DECREF((PyObject *)p);
    return result;
}

/* Or may, as it is not ASCII. */
bool holds_any(PyObject *text, const char *wanted) {
    Py_ssize_t length;
    const char *ascii = ascii_of(text, &length);
    for (Py_ssize_t at = 0; ascii && at < length; at++) {
        if (ascii[at] && strchr(wanted, ascii[at])) return true;
    }
    return !ascii;
}

/* Whether a subscript of the expanded text needs backslashes. */
static bool needs_escapes(const source *from) {
    const filling *with = from->filling;
    if (from->part && !holds_any(from->part, "[")) return false;
    for (int32_t i = 0; i < with->count; i++) {
        PyObject *text = with->results[i].text;
        if (text && with->word->expansions[i].in_subscript && holds_any(text, "[]$`~\\'\"")) {
            return true;
        }
    }
    return !from->part && with->word->has_escapes;
}

/* Joins the pieces of a skeleton, and compiles that. */
static outcome open_joined(call *c, const source *from, int64_t *number) {
    PyObject *skeleton = skeleton_of(from);
    PyObject *text = fill(skeleton, from->filling);
    if (!text) return FAILED;
    outcome result;
    bool may_call = from->may_call && c->functions && holds_any(text, "(");
    if (may_call || needs_escapes(from)) {
        result = answered(evaluate_in_python(c, skeleton, from, number));
    } else {
        source joined = *from;
        joined.may_call = false;
        joined.is_joined = true;
        result = open_text(c, text, &joined, number);
    }
    Py_DECREF(text);
    return result;
}

bool holes_stand_alone(const program *p, const filling *with, bool is_subscript) {
    uint32_t decimal = p->decimal_holes | (is_subscript ? p->subscript_holes : 0);
    return p->is_sound && !(decimal & ~with->decimal) && !(p->digit_holes & ~with->digits) &&
           !(p->unsigned_holes & with->negative);
}

/* `p` has the holes that the source's filling is for. */
outcome open_filled(call *c, program *p, const source *from, int64_t *number) {
    const filling *with = from->filling;
    /* So short a text is no more than a number with its sign, which opens no frame. */
    if (p->skeleton_length <= 2 || !holes_stand_alone(p, with, from->part != NULL) ||
        !has_its_functions(c, p)) {
        return open_joined(c, from, number);
    }
    return check_depth(c) ? open_frame(c, p, from) : FAILED;
}
