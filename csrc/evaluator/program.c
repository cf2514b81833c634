/* Makes a text ready to be evaluated. */
#include "program.h"

#include <string.h>

enum {
    BLOCK_OVERHEAD = 16,
    STR_OVERHEAD = 64,
    LONGEST_SKELETON = 1000 /* in which the sign of a number cannot pass the limit on nesting */
};

static void free_program(PyObject *self) {
    program *p = (program *)self;
    for (int32_t i = 0; p->references && i < p->core->reference_count; i++) {
        Py_XDECREF(p->references[i].name);
        Py_XDECREF(p->references[i].subscript);
    }
    for (int32_t i = 0; i < p->expansion_count; i++) {
        expansion *each = &p->expansions[i];
        Py_XDECREF(each->name);
        Py_XDECREF(each->detail);
        Py_XDECREF((PyObject *)each->subscript);
        Py_XDECREF((PyObject *)each->operands[0]);
        Py_XDECREF((PyObject *)each->operands[1]);
    }
    free_lookups(p);
    free(p->references);
    free(p->expansions);
    sh_free(p->core);
    Py_DECREF(p->text);
    Py_XDECREF(p->skeleton);
    PyTypeObject *type = Py_TYPE(self);
    PyObject_Free(self);
    Py_DECREF(type);
}

/* It holds nothing of the caller's but a str, so it can be in no cycle. */
static PyType_Slot program_slots[] = {{Py_tp_dealloc, (void *)free_program}, {0, NULL}};
PyType_Spec program_spec = {"sharith._engine._evaluator.Program", sizeof(program), 0,
                            Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION, program_slots};

program *new_program(module_state *state, PyObject *text, int flags) {
    program *p = (program *)PyType_GenericAlloc(TYPE(state, PROGRAM), 0);
    if (!p) return NULL;
    Py_ssize_t length = PyUnicode_GetLength(text);
    p->text = Py_NewRef(text);
    p->flags = flags;
    p->is_for_python = length > MAX_LENGTH;
    p->length = p->is_for_python ? 0 : (int32_t)length;
    p->size = sizeof *p + 3 * BLOCK_OVERHEAD + STR_OVERHEAD + (size_t)length;
    return p;
}

void *zeros_in(program *p, size_t size) {
    void *block = malloc(size);
    p->size += size;
    return block ? memset(block, 0, size) : PyErr_NoMemory();
}

static void classify_subscript(const program *p, reference *to, const char *text, int32_t length) {
    bool is_odd = length == 0 || (length == 1 && (*text == '@' || *text == '*'));
    to->kind = is_odd ? SUBSCRIPT_ODD : SUBSCRIPT_PLAIN;
    bool has_holes = p->expansion_count || (p->flags & SH_HOLES);
    for (int32_t at = 0; at < length; at++) {
        int hole = text[at] - SH_FIRST_HOLE;
        if (has_holes && hole >= 0 && hole < SH_MAX_HOLES) {
            to->kind = SUBSCRIPT_HOLES;
            to->holes |= (uint32_t)1 << hole;
        } else if (text[at] && strchr("$`\"'\\", text[at])) {
            to->kind = SUBSCRIPT_UNEXPANDED;
        }
    }
}

static bool name_references(module_state *state, program *p, const char *text) {
    size_t size = (size_t)p->core->reference_count * sizeof(reference);
    if (size && !(p->references = zeros_in(p, size))) return false;
    for (int32_t i = 0; i < p->core->reference_count; i++) {
        sh_reference span = p->core->references[i];
        reference *to = &p->references[i];
        int32_t name_length = span.name_end - span.start;
        if (!(to->name = shared_name(state, text + span.start, name_length))) return false;
        p->size += name_length > 1 ? STR_OVERHEAD + (size_t)name_length : 0;
        if (span.name_end == span.end) continue;
        int32_t start = span.name_end + 1, end = span.end - 1;
        if (!(to->subscript = PyUnicode_Substring(p->skeleton, start, end))) return false;
        classify_subscript(p, to, text + start, end - start);
        p->subscript_holes |= to->holes;
        p->index_count = i + 1;
        p->size += STR_OVERHEAD + 4 * (size_t)(end - start);
    }
    return true;
}

/* A negative y makes a `--` of `-$y`, which steps a variable before it, and which POSIX refuses. */
static bool needs_unsigned(const program *p, const char *text, int32_t at) {
    if (at == 0 || text[--at] != '-') return false;
    if (p->flags & SH_POSIX) return true;
    while (at > 0 && strchr(" \t\n0123456789", text[at - 1])) at--;
    return at > 0 && (starts_name(text[at - 1]) || text[at - 1] == ']');
}

static void survey_code(program *p, const char *text) {
    for (int32_t i = 0; i < p->core->code_count; i++) {
        const sh_instruction *each = &p->core->code[i];
        if (each->op == OP_CALL) p->has_calls = true;
        if (each->op != OP_HOLE) continue;
        uint32_t bit = (uint32_t)1 << each->arg;
        if (text[each->at] == '1') p->digit_holes |= bit; /* 10#$x */
        else p->decimal_holes |= bit;
        if (needs_unsigned(p, text, each->at)) p->unsigned_holes |= bit;
    }
}

/* `text` has a byte for each character of the skeleton. */
bool compile_skeleton(module_state *state, program *p, const char *text, bool is_kept) {
    int32_t length = p->skeleton_length;
    int flags = p->flags & (SH_CHECKED | SH_POSIX | SH_HOLES | SH_STRICT);
    if (p->expansion_count) flags |= SH_HOLES;
    if ((flags & SH_HOLES) && (length > LONGEST_SKELETON || p->expansion_count > SH_MAX_HOLES)) {
        return true;
    }
    int32_t calls_end = p->flags & SH_CALLS ? length : 0;
    p->core = is_kept ? sh_compile_to_keep(text, length, flags, calls_end)
                      : sh_compile(text, length, flags, calls_end);
    if (!p->core) return fail_for_memory();
    p->size += sh_size(p->core);
    p->is_sound = p->core->code[p->core->code_count - 1].op == OP_RETURN;
    if ((flags & SH_HOLES) || (p->flags & SH_CALLS)) survey_code(p, text);
    p->takes_bools = !memchr(text, '~', (size_t)length);
    if (!name_references(state, p, text)) return false;
    if (p->is_word || length >= WORK_BETWEEN_PAUSES) return true;
    if ((p->flags & SH_STRICT) && !prepare_lookups(state, p)) return false;
    if (p->core->stack_size > BRIEF_STACK) return true;
    p->is_brief = !p->lookups && !p->defaults && !p->has_calls;
    p->is_rule = !p->is_brief && (p->flags & SH_STRICT);
    return true;
}

/* This and the next are as in _expansion/__init__.py. */
static bool needs_expansion(const char *text, int32_t length) {
    bool has_apostrophe = false, has_tilde = false;
    for (int32_t at = 0; at < length; at++) {
        char c = text[at];
        if (c == '$' || c == '"' || c == '\\' || c == '`') return true;
        has_apostrophe |= c == '\'';
        has_tilde |= c == '~';
    }
    return has_apostrophe && has_tilde;
}

static bool has_keys_to_escape(const program *p, const char *text) {
    if (!(p->flags & SH_LITERAL_KEYS) || !(p->flags & SH_EXPANDED)) return false;
    return needs_expansion(text, p->length) || memchr(text, '\'', (size_t)p->length);
}

static bool prepare(module_state *state, program *p, const char *text, bool is_ascii,
                    bool is_kept) {
    if ((p->is_for_python = has_keys_to_escape(p, text))) return true;
    if ((p->flags & SH_EXPANDED) || !needs_expansion(text, p->length)) {
        p->skeleton = Py_NewRef(p->text);
        p->skeleton_length = p->length;
        return compile_skeleton(state, p, text, is_kept);
    }
    p->is_for_python = !is_ascii;
    p->reading_cost = p->length;
    bool has_braces = memchr(text, '{', (size_t)p->length);
    for (int32_t at = 0; at < p->length; at++) {
        char c = text[at];
        bool opens = c == '$' || c == '"' || c == '[' || c == '{' || (c == ':' && has_braces);
        if (opens) p->reading_cost += STEP_COST;
        bool opens_formula = c == '(' && at >= 2 && text[at - 1] == '(' && text[at - 2] == '$';
        if (opens_formula) p->reading_cost += 2 * STEP_COST;
    }
    return p->is_for_python || scan_word(state, p, text, is_kept);
}

/* Every character beyond ASCII is illegal, so one illegal byte can stand for them all. */
static bool prepare_beyond_ascii(module_state *state, program *p, bool is_kept) {
    char *text = malloc((size_t)p->length);
    if (!text) return fail_for_memory();
    for (int32_t at = 0; at < p->length; at++) {
        Py_UCS4 c = PyUnicode_ReadChar(p->text, at);
        text[at] = (char)(c < 127 ? c : 127);
    }
    p->size += 7 * (size_t)p->length;
    bool done = prepare(state, p, text, false, is_kept);
    free(text);
    return done;
}

program *build_program(module_state *state, PyObject *text, int flags, bool is_kept) {
    if ((flags & SH_STRICT) && !(flags & SH_HOLES) &&
        !discard(PyObject_CallFunction(state->helpers[HELP_check_rule], "Oi", text, flags))) {
        return NULL;
    }
    program *p = new_program(state, text, flags);
    if (!p || p->is_for_python) return p;
    Py_ssize_t length;
    const char *ascii = ascii_of(text, &length);
    if (ascii ? prepare(state, p, ascii, true, is_kept) : prepare_beyond_ascii(state, p, is_kept)) {
        return p;
    }
    Py_DECREF(p);
    return NULL;
}
