/* Runs programs for one call, and serves whatever the machine asks for.
 *
 * A value or a subscript opens a frame and goes round the same loop, so no chain of them can
 * exhaust the C stack. A function that gives an `outcome` has either answered with a number, or
 * opened a frame that will. */
#include "evaluator.h"

#include <string.h>

#include "plain_server.h"

enum { MAX_OPEN_WORDS = 8 };

static int program_flags(const call *c, bool may_call) {
    int flags = c->flags & (SH_CHECKED | SH_POSIX | SH_EXTGLOB | SH_BASH_5_3);
    return may_call ? flags | (c->flags & SH_CALLS) : flags;
}

static outcome answered(bool done) { return done ? ANSWERED : FAILED; }

/* ---- Frames ---- */

static inline bool open_frame(call *c, program *p, const source *from, int64_t length) {
    int32_t stack_size = p->core->stack_size, size = stack_size + p->index_count;
    frame *f = reserve(c, sizeof(frame) + (size_t)size * sizeof(int64_t));
    if (!f) return false;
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
    return spend(c, length + EVALUATION_COST);
}

static inline void close_frame(call *c) {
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

/* Like open_frame, but after a failure no frame is left open. */
static inline outcome opened(call *c, program *p, const source *from, int64_t length) {
    const frame *outer = c->frame;
    if (open_frame(c, p, from, length)) return OPENED;
    if (c->frame != outer) close_frame(c);
    return FAILED;
}

/* In bash even a number opens an evaluation. */
static bool check_depth(call *c) {
    return c->depth < MAX_OPEN_EVALUATIONS || discard(ask(c, HELP_TOO_DEEP, "()"));
}

static const reference *requested(const frame *f) {
    return &f->program->references[f->request->arg];
}

static PyObject *served_name(const frame *f) { return f->target ? f->target : requested(f)->name; }

/* ---- Texts ---- */

static bool has_its_functions(const call *c, const program *p) {
    for (int32_t i = 0; p->has_calls && i < p->core->code_count; i++) {
        const sh_instruction *each = &p->core->code[i];
        if (each->op == OP_CALL && PyDict_Contains(c->functions, p->references[each->arg].name) < 1) {
            PyErr_Clear(); /* the keys are strs, so there was none */
            return false;
        }
    }
    return true;
}

static outcome evaluate_in_python(call *c, PyObject *text, const source *from, int64_t *number) {
    PyObject *made = python_frame_of(c, text, from);
    if (!made) return FAILED;
    PyObject *answer = ask(c, HELP_EVALUATE_FRAME, "(NO)", made, or_none(from->prefix));
    return answered(ask_for_number(answer, number));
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
    outcome result = has_its_functions(c, p) ? opened(c, p, from, length)
                                             : evaluate_in_python(c, text, from, number);
    Py_DECREF((PyObject *)p);
    return result;
}

static bool holds_any(PyObject *text, const char *wanted) {
    Py_ssize_t length;
    const char *ascii = ascii_of(text, &length);
    for (Py_ssize_t at = 0; ascii && at < length; at++) {
        if (ascii[at] && strchr(wanted, ascii[at])) return true;
    }
    return !ascii;
}

/* Whether bash would put backslashes into a subscript of the expanded text. */
static bool needs_escapes(const filling *with) {
    for (int32_t i = 0; i < with->count; i++) {
        PyObject *text = with->results[i].text;
        if (text && with->word->expansions[i].in_subscript && holds_any(text, "[]$`~\\'\"")) {
            return true;
        }
    }
    return with->word->has_escapes;
}

/* Joins the pieces of a skeleton, and compiles that. */
static outcome open_joined(call *c, const source *from, int64_t *number) {
    PyObject *skeleton = skeleton_of(from);
    PyObject *text = fill(skeleton, from->filling);
    if (!text) return FAILED;
    outcome result;
    bool may_call = from->may_call && c->functions && holds_any(text, "(");
    if (may_call || (!from->part && needs_escapes(from->filling))) {
        result = evaluate_in_python(c, skeleton, from, number);
    } else {
        source joined = *from;
        joined.may_call = false;
        joined.is_joined = true;
        result = open_text(c, text, &joined, number);
    }
    Py_DECREF(text);
    return result;
}

static bool holes_stand_alone(const program *p, const filling *with, bool is_subscript) {
    uint32_t decimal = p->decimal_holes | (is_subscript ? p->subscript_holes : 0);
    return p->is_sound && !(decimal & ~with->decimal) && !(p->digit_holes & ~with->digits) &&
           !(p->unsigned_holes & with->negative);
}

static int64_t filled_length(const program *p, const filling *with) {
    if (p == with->word) return with->length;
    int64_t length = p->skeleton_length;
    uint32_t holes = p->decimal_holes | p->digit_holes | p->subscript_holes;
    for (int32_t i = 0; holes >> i; i++) {
        if (holes >> i & 1) length += value_length(&with->results[i]) - 1;
    }
    return length;
}

/* `p` has the holes that the source's filling is for. */
outcome open_filled(call *c, program *p, const source *from, int64_t *number) {
    const filling *with = from->filling;
    /* So short a text is no more than a number with its sign, which costs no work. */
    if (p->skeleton_length <= 2 || !holes_stand_alone(p, with, from->part != NULL) ||
        !has_its_functions(c, p)) {
        return open_joined(c, from, number);
    }
    return check_depth(c) ? opened(c, p, from, filled_length(p, with)) : FAILED;
}

/* ---- Subscripts ---- */

/* What the subscript stands for once its holes are filled. NULL is no failure where they hold
 * numbers and `as_text` is false. */
static bool filled_subscript(const frame *f, const reference *to, bool as_text, PyObject **text) {
    *text = NULL;
    if (to->kind != SUBSCRIPT_HOLES) *text = Py_NewRef(to->subscript);
    else if (!as_text && !(to->holes & ~f->source.filling->decimal)) return true;
    else *text = fill(to->subscript, f->source.filling);
    return *text != NULL;
}

static bool is_odd(PyObject *subscript) {
    Py_ssize_t length = PyUnicode_GetLength(subscript);
    Py_UCS4 first = length == 1 ? PyUnicode_ReadChar(subscript, 0) : 0;
    return length == 0 || first == '@' || first == '*';
}

static bool has_odd_subscript(const frame *f, const reference *to, bool *has) {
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

static bool expand_subscript(call *c, const frame *f, const reference *to, array_kind kind, key *at) {
    Py_ssize_t length = PyUnicode_GetLength(to->subscript);
    bool is_key = kind == ASSOCIATIVE, done, outer = c->in_subscript;
    program *word = find_program(c->state, to->subscript, program_flags(c, f->source.may_call));
    if (!word) return false;
    bool is_known = word->is_word && !word->is_for_python && c->open_words < MAX_OPEN_WORDS;
    c->in_subscript = true;
    if (is_key && is_single_quoted(to->subscript)) {
        done = spend(c, length) && spend(c, length - 2) &&
               (at->text = PyUnicode_Substring(to->subscript, 1, length - 1)) != NULL;
    } else if (is_known && (is_key || !(c->flags & SH_STRICT))) {
        done = spend(c, length) && key_of_word(c, word, served_name(f), kind, at);
    } else {
        PyObject *answer = ask(c, HELP_KEY, "(OOOi)", to->name, served_name(f), to->subscript, is_key);
        if (is_key) at->text = answer;
        done = is_key ? answer != NULL : ask_for_number(answer, &at->index);
    }
    c->in_subscript = outer;
    Py_DECREF((PyObject *)word);
    return done;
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

static outcome open_subscript(call *c, frame *f, const reference *to, key *at) {
    array_kind kind;
    if (!store_array_kind(c, served_name(f), &kind)) return FAILED;
    if (to->kind == SUBSCRIPT_UNEXPANDED) return answered(expand_subscript(c, f, to, kind, at));
    if (kind == ASSOCIATIVE) return answered(filled_subscript(f, to, true, &at->text));
    source from = {.kind = FRAME_SUBSCRIPT, .may_call = f->source.may_call, .array = served_name(f)};
    bool outer = c->in_subscript;
    c->in_subscript = true;
    outcome result = to->holes ? open_subscript_with_holes(c, to, &from, at)
                               : open_text(c, to->subscript, &from, &at->index);
    if (result == OPENED) c->frame->outer_in_subscript = outer;
    else c->in_subscript = outer;
    return result;
}

/* ---- Requests ---- */

/* `a[i++] += 1` evaluates its subscript once, so a load leaves the index here for the store. */
static int64_t *kept_index(frame *f) {
    return &f->stack[f->program->core->stack_size + f->request->arg];
}

/* Takes over a value that has been loaded, and evaluates it. */
static outcome open_value(call *c, frame *f, value *loaded) {
    int64_t *number = &f->machine.accumulator;
    *number = loaded->number;
    if (loaded->kind == NUMBER) return answered(check_depth(c));
    bool is_plain = loaded->text && text_is_decimal(loaded->text, number);
    outcome result = ANSWERED;
    if (is_plain) {
        result = answered(check_depth(c));
    } else if ((c->flags & SH_STRICT) || (loaded->text && (c->flags & SH_POSIX))) {
        const reference *to = requested(f);
        PyObject *answer = ask(c, HELP_EVALUATE_VALUE, "(OOO)", to->name, or_none(to->subscript),
                               or_none(loaded->text));
        result = answered(ask_for_number(answer, number));
    } else if (loaded->text) {
        source from = {.kind = FRAME_VALUE, .prefix = c->prefix};
        result = open_text(c, loaded->text, &from, number);
    }
    Py_XDECREF(loaded->text);
    return result;
}

/* Goes on with the load or the store of an element, now that its subscript has given `at`. */
static outcome serve_element(call *c, frame *f, key *at) {
    const reference *to = requested(f);
    bool writing = f->request->op == OP_STORE;
    bool done = count_from_end(c, served_name(f), writing, at);
    value loaded = UNSET_VALUE;
    if (done && !writing) {
        *kept_index(f) = at->text ? -1 : at->index;
        done = read_element(c, served_name(f), at, &loaded);
    } else if (done && !is_element(at)) {
        done = discard(ask(c, HELP_WARN_OF_UNWRITTEN, "(OO)", to->name, to->subscript));
    } else if (done) {
        done = f->letters & LETTER_READONLY
                   ? refuse(c, "READONLY", to->name)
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

static outcome load_in_python(call *c, frame *f) {
    const reference *to = requested(f);
    PyObject *pair = ask(c, HELP_READ, "(OOs)", to->name, or_none(to->subscript),
                         letters_text(f->letters));
    value loaded;
    bool done = pair &&
                (!to->subscript || ask_for_number(PySequence_GetItem(pair, 1), kept_index(f))) &&
                ask_for_value(PySequence_GetItem(pair, 0), &loaded);
    Py_XDECREF(pair);
    return done ? open_value(c, f, &loaded) : FAILED;
}

static outcome serve_variable(call *c, frame *f) {
    const reference *to = requested(f);
    bool is_rare;
    if (!store_attributes(c, to->name, &f->letters) || !has_odd_subscript(f, to, &is_rare)) {
        return FAILED;
    }
    Py_CLEAR(f->target);
    bool is_refused = f->request->op == OP_STORE && (c->flags & SH_READONLY);
    if (is_refused) return answered(refuse(c, "READONLY", to->name));
    if (!is_rare && (f->letters & LETTER_NAMEREF)) {
        if (!follow_nameref(c, to->name, &f->target, &f->letters)) return FAILED;
        is_rare = !f->target;
    }
    PyObject *name = served_name(f);
    if (f->request->op == OP_LOAD) {
        value loaded;
        if (is_rare) return load_in_python(c, f);
        if (to->subscript) return require(c, name) ? open_element(c, f) : FAILED;
        return read_scalar(c, name, &loaded) ? open_value(c, f, &loaded) : FAILED;
    }
    if (is_rare) {
        return answered(discard(ask(c, HELP_WRITE, "(OOsLL)", to->name, or_none(to->subscript),
                                    letters_text(f->letters),
                                    (long long)(to->subscript ? *kept_index(f) : -1),
                                    (long long)f->machine.accumulator)));
    }
    if (to->subscript) return open_element(c, f);
    if (f->letters & LETTER_READONLY) return answered(refuse(c, "READONLY", to->name));
    return answered(store_set(c, name, f->machine.accumulator));
}

static bool serve_call(call *c, frame *f) {
    PyObject *name = requested(f)->name, *function = NULL, *result = NULL;
    int32_t count = (int32_t)f->machine.accumulator;
    const int64_t *numbers = f->stack + (f->machine.depth -= count);
    PyObject *arguments = spend(c, CALL_COST) ? PyTuple_New(count) : NULL;
    for (int32_t i = 0; arguments && i < count; i++) {
        PyObject *argument = PyLong_FromLongLong(numbers[i]);
        if (!argument || PyTuple_SetItem(arguments, i, argument)) Py_CLEAR(arguments);
    }
    if (arguments) function = PyObject_GetItem(c->functions, name);
    if (function) result = PyObject_CallObject(function, arguments);
    Py_XDECREF(arguments);
    Py_XDECREF(function);
    if (!result) return false;
    int overflow = 1;
    if (PyLong_Check(result)) f->machine.accumulator = PyLong_AsLongLongAndOverflow(result, &overflow);
    if (!overflow) return discard(result);
    return ask_for_number(ask(c, HELP_RETURNED_NUMBER, "(ON)", name, result), &f->machine.accumulator);
}

/* ---- The loop ---- */

static const sh_instruction *run_frame(const call *c, frame *f) {
    bool has_dict = c->store <= STORE_DICT_SUBCLASS && c->depth < MAX_OPEN_EVALUATIONS;
    bool is_writable = c->store == STORE_DICT && !(c->flags & SH_READONLY);
    plain_server server;
    start_plain_server(&server, f->program, has_dict ? c->variables : NULL, c->declared, is_writable);
    if (f->source.filling) server.holes = f->source.filling->results;
    return f->request = sh_run(f->program->core->code, &f->machine, f->stack, serve_plainly, &server);
}

static outcome serve(call *c, frame *f) {
    const sh_instruction *request = f->request;
    if (request->op == OP_LOAD || request->op == OP_STORE) return serve_variable(c, f);
    if (request->op == OP_CALL) return answered(serve_call(c, f));
    discard(ask(c, HELP_FAILURE, "(iLii)", request->op, (long long)request->arg, request->at,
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
bool run_frames(call *c, int64_t *number) { return run_down_to(c, c->frame->outer, OPENED, number); }

/* Goes on with the caller's own text, whose machine has stopped at a request. */
bool resume_given(call *c, program *p, const sh_machine *machine, const int64_t *stack,
                  int64_t *number) {
    source from = {.kind = FRAME_OTHER, .may_call = c->functions != NULL};
    if (opened(c, p, &from, p->length) != OPENED) return false;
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
        return ask_for_number(ask(c, HELP_EVALUATE_TEXT, "(O)", p->text), number);
    }
    if (p->is_word) return spend(c, p->length) && evaluate_word(c, p, from, number);
    return opened(c, p, &from, p->length) == OPENED && run_frames(c, number);
}
