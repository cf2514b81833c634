/* Runs programs for one call, and serves whatever the machine asks for.
 *
 * A value or a subscript opens a frame and goes round the same loop, so no chain of them can
 * exhaust the C stack. */
#include "evaluator.h"

#include "plain_server.h"

/* ---- Requests ---- */

/* `a[i++] += 1` evaluates its subscript once, so a load leaves the index here for the store. */
static int64_t *kept_index(frame *f) {
    return &f->stack[f->program->core->stack_size + f->request->arg];
}

/* Takes over a value that has been loaded, and evaluates it. */
static inline outcome open_value(call *c, frame *f, value *loaded) {
    int64_t *number = &f->machine.accumulator;
    *number = loaded->number;
    if (loaded->kind == NUMBER) return answered(check_depth(c));
    bool is_plain = loaded->text && text_is_decimal(loaded->text, number);
    outcome result = ANSWERED;
    if (is_plain) {
        result = answered(check_depth(c));
    } else if (f->request->detail && !value_length(loaded)) {
        *number = default_of(f->program, f->request);
    } else if ((c->flags & SH_STRICT) || (loaded->text && (c->flags & SH_POSIX))) {
        const reference *to = requested(f);
        PyObject *answer = ask(c, HELP_evaluate_value, "(OOO)", to->name, or_none(to->subscript),
                               or_none(loaded->text));
        result = answered(ask_for_number(answer, number));
    } else if (loaded->text && PyUnicode_GetLength(loaded->text)) {
        source from = {.kind = FRAME_VALUE, .prefix = c->prefix};
        bool is_paid = check_depth(c) && spend(c, STEP_COST + value_length(loaded));
        result = is_paid ? open_text(c, loaded->text, &from, number) : FAILED;
    } else {
        *number = 0;
    }
    Py_XDECREF(loaded->text);
    return result;
}

/* In a strict rule, only a literal counts from the end. */
static bool check_index(call *c, const frame *f, const key *at) {
    if (!(c->flags & SH_STRICT) || at->text || at->index >= 0) return true;
    PyObject *text = requested(f)->subscript;
    int64_t literal;
    if (text_is_decimal(text, &literal)) return true;
    return discard(ask(c, HELP_check_index, "(OOL)", served_name(f), text, (long long)at->index));
}

/* Goes on with the load or the store of an element, now that its subscript has given `at`. */
static outcome serve_element(call *c, frame *f, key *at) {
    const reference *to = requested(f);
    bool writing = f->request->op == OP_STORE;
    bool done = check_index(c, f, at) && count_from_end(c, served_name(f), writing, at);
    value loaded = UNSET_VALUE;
    if (done && !writing) {
        *kept_index(f) = at->text ? -1 : at->index;
        bool takes_default = f->request->detail && !is_element(at);
        done = takes_default || read_element(c, served_name(f), at, &loaded);
    } else if (done && !is_element(at)) {
        done = discard(ask(c, HELP_warn_of_unwritten, "(OO)", to->name, to->subscript));
    } else if (done) {
        done = f->letters & LETTER_READONLY
                   ? refuse(c, HELP_readonly, to->name)
                   : store_set_element(c, served_name(f), at, f->machine.accumulator);
    }
    Py_XDECREF(at->text);
    return done && !writing ? open_value(c, f, &loaded) : answered(done);
}

static outcome open_element(call *c, frame *f) {
    key at = {-1, NULL};
    if (f->request->op == OP_STORE) at.index = *kept_index(f);
    outcome result = at.index >= 0 ? ANSWERED : open_subscript(c, f, requested(f), &at);
    return result == ANSWERED ? serve_element(c, f, &at) : result;
}

/* Takes over what a helper has read, which may be NULL: the value, and the index to keep. */
static outcome open_pair(call *c, frame *f, PyObject *pair) {
    const reference *to = requested(f);
    value loaded;
    bool done = pair &&
                (!to->subscript || ask_for_number(PySequence_GetItem(pair, 1), kept_index(f))) &&
                ask_for_value(PySequence_GetItem(pair, 0), &loaded);
    Py_XDECREF(pair);
    return done ? open_value(c, f, &loaded) : FAILED;
}

static outcome load_element(call *c, frame *f) {
    const reference *to = requested(f);
    PyObject *name = served_name(f);
    array_kind kind = INDEXED;
    if ((c->flags & SH_NOUNSET) && !store_array_kind(c, name, &kind)) return FAILED;
    if (kind) return open_element(c, f);
    return open_pair(c, f, ask(c, HELP_read_in_scalar, "(OOO)", to->name, to->subscript, name));
}

static bool key_value(call *c, PyObject *name, value *held) {
    int letters;
    if (!store_attributes(c, name, &letters)) return false;
    if (letters & LETTER_NAMEREF) {
        return ask_for_value(ask(c, HELP_key_value, "(Os)", name, letters_text(letters)), held);
    }
    return refuse_whole_array(c, name) && store_get(c, name, held);
}

/* Whether a variable is missing from which the key or the index of a default is to come. */
static bool lacks_key(call *c, const frame *f, bool *lacks) {
    const lookup *way = requested_lookup(f);
    array_kind kind;
    if (!store_array_kind(c, requested(f)->name, &kind) || !spend(c, way->reading_cost)) {
        return false;
    }
    PyObject *names = kind == ASSOCIATIVE ? way->key_variables : way->index_variables;
    bool outer = c->in_expansion, done = true;
    c->in_expansion = true;
    for (Py_ssize_t i = 0; done && !*lacks && i < PyTuple_Size(names); i++) {
        value held = UNSET_VALUE;
        done = key_value(c, PyTuple_GetItem(names, i), &held);
        *lacks = kind == ASSOCIATIVE ? held.kind == UNSET : !value_length(&held);
        Py_XDECREF(held.text);
    }
    c->in_expansion = outer;
    return done;
}

/* `${name:-1}` and `${name[key]:-1}` in a strict rule, as in _expansion/rule_defaults.py. */
static outcome load_or_default(call *c, frame *f) {
    const reference *to = requested(f);
    bool is_known = f->program->defaults && (!to->subscript || requested_lookup(f)->key_variables);
    if (!is_known || (f->letters & LETTER_NAMEREF)) {
        PyObject *answer = ask(c, HELP_read_or_default, "(OOs)", to->name, or_none(to->subscript),
                               letters_text(f->letters));
        return answered(ask_for_number(answer, &f->machine.accumulator));
    }
    value loaded = UNSET_VALUE;
    bool lacks = false;
    bool done = to->subscript ? require(c, to->name) && lacks_key(c, f, &lacks)
                              : refuse_whole_array(c, to->name) && store_get(c, to->name, &loaded);
    if (!done) return FAILED;
    return to->subscript && !lacks ? open_element(c, f) : open_value(c, f, &loaded);
}

static outcome serve_variable(call *c, frame *f) {
    const reference *to = requested(f);
    bool is_rare;
    if (!store_attributes(c, to->name, &f->letters) || !has_odd_subscript(f, to, &is_rare)) {
        return FAILED;
    }
    Py_CLEAR(f->target);
    if (f->request->detail) return load_or_default(c, f);
    bool is_refused = f->request->op == OP_STORE && (c->flags & SH_READONLY);
    if (is_refused) return answered(refuse(c, HELP_readonly, to->name));
    if (!is_rare && (f->letters & LETTER_NAMEREF)) {
        if (!follow_nameref(c, to->name, &f->target, &f->letters)) return FAILED;
        is_rare = !f->target;
    }
    PyObject *name = served_name(f);
    if (f->request->op == OP_LOAD) {
        value loaded;
        if (is_rare) {
            PyObject *text = or_none(to->subscript);
            const char *letters = letters_text(f->letters);
            return open_pair(c, f, ask(c, HELP_read, "(OOs)", to->name, text, letters));
        }
        if (to->subscript) return load_element(c, f);
        return read_scalar(c, name, &loaded) ? open_value(c, f, &loaded) : FAILED;
    }
    if (is_rare) {
        return answered(discard(ask(
            c, HELP_write, "(OOsLL)", to->name, or_none(to->subscript), letters_text(f->letters),
            (long long)(to->subscript ? *kept_index(f) : -1), (long long)f->machine.accumulator)));
    }
    if (to->subscript) return open_element(c, f);
    if (f->letters & LETTER_READONLY) return answered(refuse(c, HELP_readonly, to->name));
    return answered(store_set(c, name, PyLong_FromLongLong(f->machine.accumulator)));
}

static PyObject *call_with(PyObject *function, const int64_t *numbers, int32_t count) {
    PyObject *arguments = PyTuple_New(count);
    for (int32_t i = 0; arguments && i < count; i++) {
        PyObject *argument = PyLong_FromLongLong(numbers[i]);
        if (!argument || PyTuple_SetItem(arguments, i, argument)) Py_CLEAR(arguments);
    }
    PyObject *result = arguments ? PyObject_CallObject(function, arguments) : NULL;
    Py_XDECREF(arguments);
    return result;
}

static bool serve_call(call *c, frame *f) {
    PyObject *name = requested(f)->name;
    int32_t count = (int32_t)f->machine.accumulator;
    const int64_t *numbers = f->stack + (f->machine.depth -= count);
    PyObject *function = spend(c, STEP_COST) ? PyObject_GetItem(c->functions, name) : NULL;
    if (!function) return false;
    if (apply_builtin(c->state, function, numbers, count, &f->machine.accumulator)) {
        return discard(function);
    }
    PyObject *result = call_with(function, numbers, count);
    Py_DECREF(function);
    if (!result) return false;
    int overflow = 1;
    if (PyLong_Check(result) && !may_be_inverted_truth(c, result))
        f->machine.accumulator = PyLong_AsLongLongAndOverflow(result, &overflow);
    if (!overflow) return discard(result);
    return ask_for_number(ask(c, HELP_returned_number, "(ON)", name, result),
                          &f->machine.accumulator);
}

/* ---- The loop ---- */

static const sh_instruction *run_frame(const call *c, frame *f) {
    bool has_dict = reads_dict_directly(c) && c->depth < MAX_OPEN_EVALUATIONS;
    bool is_writable = c->store == STORE_DICT && !(c->flags & SH_READONLY);
    plain_server server;
    start_plain_server(&server, f->program, has_dict ? c->variables : NULL, declared_in(c->host),
                       is_writable);
    if (f->source.filling) server.holes = f->source.filling->results;
    return f->request =
               sh_run(f->program->core->code, &f->machine, f->stack, serve_plainly, &server);
}

static outcome serve(call *c, frame *f) {
    const sh_instruction *request = f->request;
    if (request->op == OP_LOAD || request->op == OP_STORE) return serve_variable(c, f);
    if (request->op == OP_CALL) return answered(serve_call(c, f));
    discard(ask(c, HELP_failure, "(iLii)", request->op, (long long)request->arg, request->at,
                request->detail));
    return FAILED;
}

/* `last` is what came of the latest request. */
static bool run_down_to(call *c, const frame *outer, outcome last, int64_t *number) {
    while (last != FAILED) {
        frame *f = c->frame;
        const sh_instruction *request = run_frame(c, f);
        if (request->op != OP_RETURN) {
            last = serve(c, f);
            continue;
        }
        *number = f->machine.accumulator;
        frame_kind kind = f->source.kind;
        close_frame(c);
        if (c->frame == outer) return true;
        if (kind == FRAME_VALUE) c->frame->machine.accumulator = *number;
        else last = serve_element(c, c->frame, &(key){*number, NULL});
    }
    while (c->frame != outer) close_frame(c);
    return false;
}

/* Runs until the frame that has just been opened is done. */
bool run_frames(call *c, int64_t *number) {
    return run_down_to(c, c->frame->outer, OPENED, number);
}

/* Goes on with the caller's own text, whose machine has stopped at a request. */
bool resume_given(call *c, program *p, const sh_machine *machine, const int64_t *stack,
                  int64_t *number) {
    source from = {.kind = FRAME_OTHER, .may_call = c->functions != NULL};
    if (!spend(c, STEP_COST + p->length) || open_frame(c, p, &from) != OPENED) return false;
    frame *f = c->frame;
    f->machine = *machine;
    f->request = &p->core->code[machine->next - 1];
    for (int32_t i = 0; i < machine->depth; i++) f->stack[i] = stack[i];
    return run_down_to(c, NULL, serve(c, f), number);
}

/* The caller's own text. */
bool evaluate_given(call *c, program *p, int64_t *number) {
    source from = {.kind = FRAME_OTHER, .may_call = c->functions != NULL};
    if (p->is_for_python || (!p->is_word && !has_its_functions(c, p))) {
        return ask_for_number(ask(c, HELP_evaluate_text, "(O)", p->text), number);
    }
    if (p->is_word) return spend(c, p->reading_cost) && evaluate_word(c, p, from, number);
    return spend(c, STEP_COST + p->length) && finish(c, open_frame(c, p, &from), number);
}
