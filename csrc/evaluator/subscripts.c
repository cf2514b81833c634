/* From the subscript at which a frame stands to its key. */
#include "evaluator.h"

enum { MAX_OPEN_WORDS = 8 };

/* What the subscript stands for once its holes are filled. NULL is no failure where they hold
 * numbers and `as_text` is false. */
static bool filled_subscript(const frame *f, const reference *to, bool as_text, PyObject **text) {
    *text = NULL;
    if (to->kind != SUBSCRIPT_HOLES) *text = Py_NewRef(to->subscript);
    else if (!as_text && !(to->holes & ~f->source.filling->decimal)) return true;
    else *text = fill(to->subscript, f->source.filling);
    return *text != NULL;
}

static int64_t filled_length(const frame *f, const reference *to) {
    int64_t length = PyUnicode_GetLength(to->subscript);
    for (int32_t i = 0; to->holes >> i; i++) {
        if (to->holes >> i & 1) length += value_length(&f->source.filling->results[i]) - 1;
    }
    return length;
}

static bool is_odd(PyObject *subscript) {
    Py_ssize_t length = PyUnicode_GetLength(subscript);
    Py_UCS4 first = length == 1 ? PyUnicode_ReadChar(subscript, 0) : 0;
    return length == 0 || first == '@' || first == '*';
}

bool has_odd_subscript(const frame *f, const reference *to, bool *has) {
    PyObject *text = NULL;
    if (to->kind == SUBSCRIPT_HOLES && !filled_subscript(f, to, false, &text)) return false;
    *has = to->kind == SUBSCRIPT_ODD || (text && is_odd(text));
    Py_XDECREF(text);
    return true;
}

static bool is_single_quoted(PyObject *text) {
    Py_ssize_t length = PyUnicode_GetLength(text);
    return PyUnicode_ReadChar(text, 0) == '\'' &&
           PyUnicode_FindChar(text, '\'', 1, length, 1) == length - 1;
}

/* Of the keys that strict lets through, only one with a default for an element expands more. */
static bool has_only_scalars(const program *word) {
    for (int32_t i = 0; i < word->expansion_count; i++) {
        if (word->expansions[i].subscript) return false;
    }
    return true;
}

static bool refuse_whole_arrays(call *c, const program *word) {
    for (int32_t i = 0; i < word->expansion_count; i++) {
        const expansion *each = &word->expansions[i];
        bool is_plain = each->origin == FROM_VARIABLE && each->operation == GIVE_VALUE;
        if (is_plain && !refuse_whole_array(c, each->name)) return false;
    }
    return true;
}

static bool expand_subscript(call *c, const frame *f, const reference *to, array_kind kind,
                             key *at) {
    Py_ssize_t length = PyUnicode_GetLength(to->subscript);
    bool is_key = kind == ASSOCIATIVE, is_strict = c->flags & SH_STRICT;
    bool done, outer = c->in_subscript;
    program *word = find_program(c->state, to->subscript, program_flags(c, f->source.may_call));
    if (!word) return false;
    /* $'...' is a quote in the caller's own text, and none in a subscript that a value holds. */
    bool is_known = word->is_word && !word->is_for_python && !word->has_dollar_quotes &&
                    c->open_words < MAX_OPEN_WORDS;
    if (is_key && is_single_quoted(to->subscript) && !holds_any(to->subscript, "$\"[{")) {
        done = spend(c, length) &&
               (at->text = PyUnicode_Substring(to->subscript, 1, length - 1)) != NULL;
    } else if (is_known && (!is_strict || (is_key && has_only_scalars(word)))) {
        done = spend(c, word->reading_cost);
        c->in_subscript = true;
        done = done && (!is_strict || refuse_whole_arrays(c, word)) &&
               key_of_word(c, word, served_name(f), kind, at);
    } else {
        PyObject *answer =
            ask(c, HELP_key, "(OOOi)", to->name, served_name(f), to->subscript, is_key);
        if (is_key) at->text = answer;
        done = is_key ? answer != NULL : ask_for_number(answer, &at->index);
    }
    c->in_subscript = outer;
    Py_DECREF((PyObject *)word);
    return done;
}

static bool expand_index(call *c, const lookup *way, program *index, const source *from, key *at) {
    program *word = find_program(c->state, way->expansions, 0);
    bool outer = c->in_subscript;
    c->in_subscript = true;
    bool done =
        word && refuse_whole_arrays(c, word) && evaluate_index(c, word, index, *from, &at->index);
    c->in_subscript = outer;
    Py_XDECREF((PyObject *)word);
    return done;
}

/* That of a strict rule, whose look-up has it ready. */
static outcome open_index(call *c, const frame *f, const source *from, key *at) {
    const lookup *way = requested_lookup(f);
    program *index = find_index(c->state, f->program, way);
    if (!index) return FAILED;
    outcome result;
    if (!has_its_functions(c, index)) {
        result = answered(expand_subscript(c, f, requested(f), INDEXED, at));
    } else if (!spend(c, way->reading_cost)) {
        result = FAILED;
    } else if (way->expansions) {
        result = answered(expand_index(c, way, index, from, at));
    } else {
        result = open_frame(c, index, from) == OPENED && spend(c, STEP_COST) ? OPENED : FAILED;
    }
    Py_DECREF((PyObject *)index);
    return result;
}

static outcome open_subscript_with_holes(call *c, const reference *to, source *from, key *at) {
    const filling *with = from->filling = c->frame->source.filling;
    from->part = to->subscript;
    if (PyUnicode_GetLength(to->subscript) == 1 && (to->holes & with->decimal)) {
        at->index = with->results[PyUnicode_ReadChar(to->subscript, 0) - SH_FIRST_HOLE].number;
        return answered(check_depth(c));
    }
    int flags = program_flags(c, from->may_call) | SH_EXPANDED | SH_HOLES;
    program *p = find_program(c->state, to->subscript, flags);
    if (!p) return FAILED;
    outcome result = open_filled(c, p, from, &at->index);
    Py_DECREF((PyObject *)p);
    return result;
}

outcome open_subscript(call *c, frame *f, const reference *to, key *at) {
    array_kind kind;
    if (!store_array_kind(c, served_name(f), &kind) || !spend(c, STEP_COST)) {
        return FAILED;
    }
    source from = {
        .kind = FRAME_SUBSCRIPT, .may_call = f->source.may_call, .array = served_name(f)};
    if (to->kind == SUBSCRIPT_UNEXPANDED) {
        const lookup *way = requested_lookup(f);
        if (way && kind == ASSOCIATIVE && way->key) {
            return answered(spend(c, way->reading_cost) &&
                            (at->text = Py_NewRef(way->key)) != NULL);
        }
        if (way && kind != ASSOCIATIVE && way->index) return open_index(c, f, &from, at);
        return answered(expand_subscript(c, f, to, kind, at));
    }
    if (!spend(c, filled_length(f, to))) return FAILED;
    if (kind == ASSOCIATIVE) return answered(filled_subscript(f, to, true, &at->text));
    bool outer = c->in_subscript;
    c->in_subscript = true;
    outcome result = to->holes ? open_subscript_with_holes(c, to, &from, at)
                               : open_text(c, to->subscript, &from, &at->index);
    if (result == OPENED) c->frame->outer_in_subscript = outer;
    else c->in_subscript = outer;
    return result;
}
