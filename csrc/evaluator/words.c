/* Makes the expansions that scanner.c knows, as _expansion/words.py and parameters.py do. */
#include "evaluator.h"

static bool may_call(const program *word) { return word->flags & SH_CALLS; }

static PyObject *written(const program *word, const expansion *e) {
    return PyUnicode_Substring(word->text, e->start, e->end);
}

static bool replace(value *old, PyObject *answer) {
    Py_XDECREF(old->text);
    return ask_for_value(answer, old);
}

static bool evaluate_inner(call *c, program *formula, PyObject *prefix, int64_t *number) {
    source from = {.kind = FRAME_OTHER, .may_call = may_call(formula), .prefix = prefix};
    return evaluate_word(c, formula, from, number);
}

/* ---- Fetching a parameter ---- */

/* `word` is a subscript of `array`. */
bool key_of_word(call *c, program *word, PyObject *array, array_kind kind, key *at) {
    bool outer = c->in_subscript, done;
    c->in_subscript = true;
    if (kind == ASSOCIATIVE) {
        value expanded;
        done = expand_word(c, word, &expanded) && make_text(&expanded);
        if (done) at->text = expanded.text;
        else Py_XDECREF(expanded.text);
    } else {
        source from = {.kind = FRAME_SUBSCRIPT, .may_call = may_call(word), .array = array};
        done = evaluate_word(c, word, from, &at->index);
    }
    c->in_subscript = outer;
    return done;
}

static bool locate(call *c, const expansion *e, key *at) {
    array_kind kind;
    return store_array_kind(c, e->name, &kind) && spend(c, STEP_COST) &&
           key_of_word(c, e->subscript, e->name, kind, at) && count_from_end(c, e->name, false, at);
}

static bool fetch_variable(call *c, const expansion *e, value *result) {
    if (!e->subscript) return store_get(c, e->name, result);
    key at = {0, NULL};
    bool done = locate(c, e, &at) && read_element(c, e->name, &at, result);
    Py_XDECREF(at.text);
    return done;
}

static bool element_length(call *c, const expansion *e, int64_t *length) {
    key at = {0, NULL};
    value element = UNSET_VALUE;
    bool done = locate(c, e, &at);
    if (done && !is_element(&at)) {
        done = discard(ask(c, HELP_bad_length_subscript, "(O)", e->subscript->text));
    }
    done = done && element_at(c, e->name, &at, &element);
    *length = value_length(&element);
    Py_XDECREF(at.text);
    Py_XDECREF(element.text);
    return done;
}

/* ${#a[@]} and ${#a[i]} */
static bool length_with_subscript(call *c, const expansion *e, PyObject *shown, int64_t *length) {
    array_kind kind;
    bool is_set = true;
    *length = 0;
    if (!store_array_kind(c, e->name, &kind)) return false;
    if (!kind && (c->flags & SH_NOUNSET)) {
        PyObject *subscript = e->subscript ? e->subscript->text : Py_None;
        return discard(ask(c, HELP_unbound_length, "(OO)", shown, subscript));
    }
    if (!kind && !store_has(c, e->name, &is_set)) return false;
    if (!is_set) return true;
    if (e->subscript) return element_length(c, e, length);
    if (kind) return store_element_count(c, e->name, length);
    return ask_for_number(ask(c, HELP_count_as_array, "(O)", e->name), length);
}

static void fetch_argument(const call *c, const expansion *e, value *result) {
    Py_ssize_t count = c->host ? PyTuple_Size(c->host->args) : 0;
    if (e->origin == FROM_COUNT) {
        *result = NUMBER_VALUE(count);
    } else if (e->argument <= count) {
        *result = TEXT_VALUE(Py_NewRef(PyTuple_GetItem(c->host->args, e->argument - 1)));
    }
}

/* ---- Operating on it ---- */

static bool operate_in_python(call *c, const program *word, const expansion *e, value *parameter) {
    if (parameter->kind == NUMBER && !make_text(parameter)) return false;
    return replace(parameter, ask(c, HELP_operate, "(NiO)", written(word, e), may_call(word),
                                  or_none(parameter->text)));
}

static bool take_substring(call *c, const program *word, const expansion *e, value *parameter) {
    int64_t size = value_length(parameter), start, length = size;
    if (!evaluate_inner(c, e->operands[0], e->detail, &start)) return false;
    if (start < 0) start += size;
    if (start < 0 || start > size) return replace(parameter, Py_NewRef(Py_None));
    if (e->operands[1] && !evaluate_inner(c, e->operands[1], e->detail, &length)) return false;
    int64_t end = length < 0 ? size + length : length < size - start ? start + length : size;
    if (end < start) return discard(ask(c, HELP_negative_length, "(N)", written(word, e)));
    return make_text(parameter) &&
           replace(parameter,
                   PyUnicode_Substring(parameter->text, (Py_ssize_t)start, (Py_ssize_t)end));
}

static bool edit(call *c, const program *word, const expansion *e, value *parameter) {
    Py_ssize_t length;
    if (!make_text(parameter)) return false;
    PyObject *function = PyTuple_GetItem(e->detail, 0); /* ORDER SHORTCUT */
    int64_t character_cost = PyLong_AsSsize_t(PyTuple_GetItem(e->detail, 1));
    Py_ssize_t max_length = PyLong_AsSsize_t(PyTuple_GetItem(e->detail, 2));
    if (!ascii_of(parameter->text, &length) || length > max_length) {
        return operate_in_python(c, word, e, parameter);
    }
    return spend(c, PATTERN_COST + length * character_cost) &&
           replace(parameter, PyObject_CallFunctionObjArgs(function, parameter->text, NULL));
}

static bool choose_default(call *c, const program *word, const expansion *e, value *parameter) {
    bool is_missing = parameter->kind == UNSET || (e->has_colon && !value_length(parameter));
    if (is_missing == (e->operation == GIVE_ALTERNATIVE)) return true;
    if (e->operation == GIVE_VALUE_OR_ACT) return operate_in_python(c, word, e, parameter);
    Py_CLEAR(parameter->text);
    return expand_word(c, e->operands[0], parameter);
}

static bool operate(call *c, const program *word, const expansion *e, value *parameter) {
    if (e->operation >= GIVE_DEFAULT && e->operation <= GIVE_VALUE_OR_ACT) {
        return choose_default(c, word, e, parameter);
    }
    if (parameter->kind == UNSET && (c->flags & SH_NOUNSET)) {
        return operate_in_python(c, word, e, parameter);
    }
    if (e->operation == GIVE_LENGTH) {
        Py_ssize_t length = value_length(parameter);
        Py_XDECREF(parameter->text);
        *parameter = NUMBER_VALUE(length);
    }
    if (parameter->kind == UNSET) return true;
    if (e->operation == GIVE_SUBSTRING) return take_substring(c, word, e, parameter);
    return e->operation != GIVE_EDITED || edit(c, word, e, parameter);
}

/* `shown` is the name as it was written. */
static bool expand_variable(call *c, const program *word, const expansion *e, PyObject *shown,
                            value *result) {
    if (e->operation == GIVE_ELEMENT_COUNT || (e->operation == GIVE_LENGTH && e->subscript)) {
        result->kind = NUMBER;
        return length_with_subscript(c, e, shown, &result->number);
    }
    bool is_rule_default = e->operation == GIVE_DEFAULT && (c->flags & SH_STRICT);
    if (is_rule_default && !refuse_whole_array(c, e->name)) return false;
    return fetch_variable(c, e, result) && operate(c, word, e, result);
}

static bool expand_nameref(call *c, const program *word, const expansion *e, int letters,
                           value *result) {
    expansion through = *e;
    through.name = NULL;
    bool may_assign = e->operation == GIVE_VALUE_OR_ACT;
    if (!may_assign && !follow_nameref(c, e->name, &through.name, &letters)) return false;
    if (!through.name) {
        PyObject *answer = ask(c, HELP_expand_nameref, "(Nis)", written(word, e), may_call(word),
                               letters_text(letters));
        return ask_for_value(answer, result);
    }
    bool done = expand_variable(c, word, &through, e->name, result);
    Py_DECREF(through.name);
    return done;
}

/* `result` starts unset, which stands for the empty text. The caller releases it in any case. */
static bool expand(call *c, const program *word, const expansion *e, value *result) {
    int letters;
    switch (e->origin) {
    case FROM_VARIABLE:
        if (!store_attributes(c, e->name, &letters)) return false;
        if (letters & LETTER_NAMEREF) return expand_nameref(c, word, e, letters, result);
        return expand_variable(c, word, e, e->name, result);
    case FROM_ARITHMETIC:
        result->kind = NUMBER;
        return evaluate_inner(c, e->operands[0], NULL, &result->number);
    case FROM_SPECIAL: return store_get(c, e->name, result) && operate(c, word, e, result);
    default: fetch_argument(c, e, result); return operate(c, word, e, result);
    }
}

/* ---- Words ---- */

static bool parse_digits(const char *digits, Py_ssize_t length, int64_t *number) {
    *number = 0;
    if (length < 1 || length > 18) return false;
    for (Py_ssize_t i = 0; i < length; i++) {
        if (digits[i] < '0' || digits[i] > '9') return false;
        *number = *number * 10 + (digits[i] - '0');
    }
    return true;
}

/* Notes what kind of number a result is, if any, and gives its length. */
static Py_ssize_t classify(filling *with, int32_t index) {
    value *result = &with->results[index];
    Py_ssize_t length;
    bool is_decimal = result->kind == NUMBER, is_digits = false;
    if (result->text) {
        const char *text = ascii_of(result->text, &length);
        is_decimal = text && parse_decimal(text, length, &result->number);
        is_digits = text && !is_decimal && parse_digits(text, length, &result->number);
    } else {
        length = value_length(result);
    }
    uint32_t bit = index < SH_MAX_HOLES ? (uint32_t)1 << index : 0;
    if (is_decimal) with->decimal |= bit;
    if (is_decimal && result->number < 0) with->negative |= bit;
    else if (is_decimal || is_digits) with->digits |= bit;
    return length;
}

static bool check_length(call *c, int64_t length) {
    return length <= MAX_LENGTH ||
           discard(ask(c, HELP_too_long, "(Ls)", (long long)length, "the expanded text"));
}

static inline void close_filling(call *c, filling *with) {
    for (int32_t i = 0; i < with->count; i++) Py_XDECREF(with->results[i].text);
    if (with->results) release(c, with->results);
    c->open_words--;
}

/* Makes all the expansions of a word. The caller closes the filling in any case. */
static bool open_filling(call *c, const program *word, filling *with) {
    *with = (filling){word, reserve(c, (size_t)word->expansion_count * sizeof(value)), 0, 0, 0, 0};
    c->open_words++;
    if (!with->results) return false;
    bool outer = c->in_subscript, outer_in_expansion = c->in_expansion, done = true;
    int64_t growth = 0;
    c->in_expansion = true;
    for (int32_t i = 0; done && i < word->expansion_count; i++) {
        const expansion *e = &word->expansions[i];
        c->in_subscript = outer || e->in_subscript;
        with->results[with->count++] = UNSET_VALUE;
        done = check_length(c, e->hole_at + growth) && expand(c, word, e, &with->results[i]);
        if (!done) break;
        Py_ssize_t length = classify(with, i);
        done = spend(c, length) && check_length(c, e->hole_at + growth + length);
        growth += length - 1;
    }
    c->in_subscript = outer;
    c->in_expansion = outer_in_expansion;
    return done && check_length(c, word->skeleton_length + growth);
}

bool expand_word(call *c, const program *word, value *result) {
    *result = UNSET_VALUE;
    if (!word->expansion_count) return ask_for_value(Py_NewRef(word->skeleton), result);
    filling with;
    bool done = open_filling(c, word, &with);
    if (done && word->skeleton_length == 1) {
        *result = with.results[0];
        with.results[0] = UNSET_VALUE;
    } else if (done) {
        done = ask_for_value(fill(word->skeleton, &with), result);
    }
    close_filling(c, &with);
    return done;
}

static inline bool evaluate_filled(call *c, program *p, const source *from, int64_t *number) {
    const filling *with = from->filling;
    if (p->skeleton_length == 1 && with->decimal && c->depth < MAX_OPEN_EVALUATIONS) {
        *number = with->results[0].number;
        return true;
    }
    return finish(c, open_filled(c, p, from, number), number);
}

/* Expands and evaluates. */
bool evaluate_word(call *c, program *word, source from, int64_t *number) {
    if (!word->expansion_count) {
        return spend(c, STEP_COST) &&
               finish(c, open_text(c, word->skeleton, &from, number), number);
    }
    filling with;
    from.filling = &with;
    bool done = open_filling(c, word, &with) && spend(c, STEP_COST) &&
                evaluate_filled(c, word, &from, number);
    close_filling(c, &with);
    return done;
}

/* The same for an index of a strict rule. Python checks it unless each hole gets a plain number. */
bool evaluate_index(call *c, const program *word, program *index, source from, int64_t *number) {
    filling with;
    from.filling = &with;
    from.part = index->skeleton;
    bool done = open_filling(c, word, &with) && spend(c, STEP_COST);
    if (done && holes_stand_alone(index, &with, true)) {
        done = evaluate_filled(c, index, &from, number);
    } else if (done) {
        done = evaluate_in_python(c, from.part, &from, number);
    }
    close_filling(c, &with);
    return done;
}
