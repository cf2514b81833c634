/* One call, from its start to its end, as in _evaluator/entries.py. */
#include "objects.h"

#include "plain_server.h"
#include "stack.h"

int in_effect(int flags) {
    return flags & SH_STRICT ? flags | SH_NOUNSET | SH_CHECKED | SH_EXPANDED : flags;
}

/* Those that can change what is made of a text. */
int given_text_flags(int flags) {
    return flags & ~(flags & SH_STRICT ? SH_OWN_BUDGET : SH_OWN_BUDGET | SH_NOUNSET | SH_READONLY);
}

/* Unless it fails, the caller ends the call. */
static inline bool start_call(call *c, module_state *state, PyObject *variables, host *h,
                              const options *given) {
    /* Python's count is for a platform whose stack cannot be measured. */
    if (!sh_check_stack() || Py_EnterRecursiveCall(" in sharith")) return false;
    c->state = state;
    c->variables = variables;
    c->functions = given->functions;
    c->attributes = c->prefix = c->warned = NULL;
    c->unawaited = given->unawaited;
    c->host = h;
    c->flags = given->flags;
    c->depth = c->open_words = 0;
    c->max_work = c->work_left = given->max_work;
    c->next_pause = c->work_left > WORK_BETWEEN_PAUSES ? c->work_left - WORK_BETWEEN_PAUSES : 0;
    c->store = STORE_DICT;
    c->asks_first = c->is_immutable = c->in_subscript = c->in_expansion = false;
    c->other_integer_type = NULL;
    c->frame = NULL;
    c->arena_top = c->arena;
    return true;
}

static inline void end_call(call *c) {
    Py_XDECREF(c->attributes);
    Py_XDECREF(c->warned);
    Py_LeaveRecursiveCall();
}

static inline bool open_variables(call *c) {
    return PyDict_CheckExact(c->variables) || open_store(c);
}

/* With a `machine`, it goes on where that has stopped. */
static bool run_call(module_state *state, program *p, PyObject *variables, host *h,
                     const options *given, const sh_machine *machine, const int64_t *stack,
                     int64_t *number) {
    call c;
    if (!start_call(&c, state, variables, h, given)) return false;
    bool done = machine ? resume_given(&c, p, machine, stack, number)
                        : open_variables(&c) && evaluate_given(&c, p, number);
    end_call(&c);
    return done;
}

static inline bool evaluate_unless_brief(module_state *state, program *p, PyObject *variables,
                                         host *h, const options *given, int64_t *number) {
    bool may_be_plain = p->is_rule && PyDict_CheckExact(variables) && !declared_in(h) &&
                        (!given->functions || given->calls_only_builtins) &&
                        p->length * RULE_WORK_PER_CHARACTER <= given->max_work;
    if (may_be_plain && try_rule(state, p, variables, given->functions, number)) return true;
    if (may_be_plain && PyErr_Occurred()) return false;
    return run_call(state, p, variables, h, given, NULL, NULL, number);
}

/* Most calls end before they need the state of a call, so it is made only when they do. */
static SH_ALWAYS_INLINE bool evaluate(module_state *state, program *p, PyObject *variables, host *h,
                                      const options *given, int64_t *number) {
    if (!p->is_brief || !PyDict_CheckExact(variables) || declared_in(h) ||
        p->length + STEP_COST > given->max_work) {
        return evaluate_unless_brief(state, p, variables, h, given, number);
    }
    int64_t stack[BRIEF_STACK];
    sh_machine machine = {0, 0, 0};
    plain_server server;
    start_plain_server(&server, p, variables, NULL, !(given->flags & SH_READONLY));
    if (sh_run(p->core->code, &machine, stack, serve_plainly, &server)->op == OP_RETURN) {
        *number = machine.accumulator;
        return true;
    }
    sh_machine stopped = machine;
    return run_call(state, p, variables, h, given, &stopped, stack, number);
}

PyObject *evaluate_program(module_state *state, program *p, PyObject *variables,
                           const options *given) {
    PyObject *none_given = NULL;
    if (variables == Py_None && !(variables = none_given = PyDict_New())) return NULL;
    int64_t number;
    bool done = evaluate(state, p, variables, NULL, given, &number);
    Py_XDECREF(none_given);
    return done ? PyLong_FromLongLong(number) : NULL;
}

/* Takes over a program, which may be NULL, and refuses a strict rule whose calls cannot work. */
static inline program *with_calls_checked(module_state *state, program *p, options *given) {
    if (!p || !given->functions || !(given->flags & SH_STRICT)) return p;
    call_kinds kinds = kinds_of_calls(state, p, given->functions);
    given->calls_only_builtins = kinds == ONLY_BUILTINS;
    if (kinds != MAY_BE_BAD) return p;
    PyObject *check = state->helpers[HELP_check_calls];
    if (!PyErr_Occurred() &&
        discard(PyObject_CallFunction(check, "OiO", p->text, p->flags, given->functions))) {
        return p;
    }
    Py_DECREF(p);
    return NULL;
}

/* Preparing a text can take long, so one that is beyond the budget is left to fail in Python. */
static inline program *program_of_given(module_state *state, PyObject *text, options *given) {
    int flags = given_text_flags(given->flags);
    if (given->max_work >= MAX_LENGTH || PyUnicode_GetLength(text) <= given->max_work) {
        return with_calls_checked(state, find_program(state, text, flags), given);
    }
    program *p = new_program(state, text, flags);
    if (p) p->is_for_python = true;
    return p;
}

PyObject *evaluate_str(module_state *state, PyObject *text, PyObject *variables, options *given) {
    given->flags = in_effect(given->flags);
    program *p = program_of_given(state, text, given);
    PyObject *result = p ? evaluate_program(state, p, variables, given) : NULL;
    Py_XDECREF((PyObject *)p);
    return result;
}

static options options_of(const host *h) {
    return (options){
        .flags = h->flags, .max_work = h->max_work, .functions = unless_none(h->functions)};
}

bool evaluate_on_host(module_state *state, host *h, PyObject *text, int more_flags,
                      PyObject *unawaited, int64_t *number) {
    options given = options_of(h);
    given.flags = in_effect(given.flags | more_flags);
    given.unawaited = unawaited;
    program *p = program_of_given(state, text, &given);
    bool done = p && evaluate(state, p, h->variables, h, &given, number);
    Py_XDECREF((PyObject *)p);
    return done;
}

bool assign_on_host(module_state *state, host *h, PyObject *name, PyObject *object, bool append) {
    options given = options_of(h);
    call c;
    if (!start_call(&c, state, h->variables, h, &given)) return false;
    bool done = open_variables(&c) && assign_scalar(&c, name, object, append);
    end_call(&c);
    return done;
}

/* `h` may be NULL, and so is `kind` for a here-document. For any other, it may give None. */
PyObject *fill_str(module_state *state, PyObject *text, PyObject *kind, PyObject *variables,
                   host *h, const options *given) {
    PyObject *held = variables == Py_None ? PyDict_New() : Py_NewRef(variables), *filled = NULL;
    call c;
    if (held && start_call(&c, state, held, h, given)) {
        c.flags = (c.flags & ~SH_STRICT) | SH_IN_TEMPLATE;
        if (open_variables(&c)) {
            filled = kind ? fill_envsubst(&c, text, kind) : fill_document(&c, text);
        }
        end_call(&c);
    }
    Py_XDECREF(held);
    return filled;
}

PyObject *fill_text(PyObject *module, PyObject *args) {
    PyObject *text, *variables;
    options given;
    if (!PyArg_ParseTuple(args, "UOO&", &text, &variables, read_options, &given)) return NULL;
    return fill_str(PyModule_GetState(module), text, NULL, variables, NULL, &given);
}

PyObject *fill_plainly(PyObject *module, PyObject *args) {
    PyObject *text, *kind, *variables;
    options given;
    if (!PyArg_ParseTuple(args, "UOOO&", &text, &kind, &variables, read_options, &given)) {
        return NULL;
    }
    return fill_str(PyModule_GetState(module), text, kind, variables, NULL, &given);
}

PyObject *fill_in_host(PyObject *module, PyObject *args) {
    module_state *state = PyModule_GetState(module);
    PyObject *text;
    host *h;
    if (!PyArg_ParseTuple(args, "O!U", TYPE(state, HOST), &h, &text)) return NULL;
    options given = options_of(h);
    return fill_str(state, text, NULL, h->variables, h, &given);
}

/* prepare_word(text, flags): the program of one expansion, or None if only Python knows it. */
PyObject *prepare_word(PyObject *module, PyObject *args) {
    PyObject *text;
    int flags;
    if (!PyArg_ParseTuple(args, "Ui", &text, &flags)) return NULL;
    program *p = build_program(PyModule_GetState(module), text, flags & ~SH_EXPANDED, true);
    if (!p || (!p->is_for_python && p->skeleton_length == 1)) return (PyObject *)p;
    Py_DECREF(p);
    return Py_NewRef(Py_None);
}

PyObject *evaluate_text(PyObject *module, PyObject *args) {
    PyObject *text, *variables;
    options given;
    if (!PyArg_ParseTuple(args, "UOO&", &text, &variables, read_options, &given)) return NULL;
    return evaluate_str(PyModule_GetState(module), text, variables, &given);
}

PyObject *evaluate_in_host(PyObject *module, PyObject *args) {
    module_state *state = PyModule_GetState(module);
    PyObject *h, *text, *unawaited = NULL;
    int more_flags;
    int64_t number;
    bool done =
        PyArg_ParseTuple(args, "O!Ui|O", TYPE(state, HOST), &h, &text, &more_flags, &unawaited) &&
        evaluate_on_host(state, (host *)h, text, more_flags, unawaited, &number);
    return done ? PyLong_FromLongLong(number) : NULL;
}
