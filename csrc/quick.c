/* The quick path: a whole evaluation over a plain dict, in one call from Python.
 *
 * It serves the machine's requests as the Python driver would, but only the ordinary ones. At
 * anything else (an error, a warning, an unusual value) it takes back its assignments and
 * returns None, and the driver starts afresh. */
#include "binding.h"

#include "machine.h"

#ifndef SH_HAS_QUICK_PATHS
void sh_export_quick(intptr_t list_address) { (void)list_address; }
#else

enum {
    MAX_DEPTH = 16, /* of values and subscripts: this file recurses on the C stack */
    SMALL_STACK = 32,
    SMALL_JOURNAL = 8,
    MAX_DIGITS = 18 /* so many always fit int64 */
};

typedef struct {
    PyObject *name, *subscript; /* the subscript may be NULL */
} reference;

typedef struct {
    sh_program *program;
    PyObject *values, *subscripts; /* mappings from text to its prepared function */
    int64_t cost, max_work;
    int flags;
    int32_t index_count; /* the references up to the last one with a subscript */
    reference references[];
} prepared;

/* A place in a dict (by key) or in a list (by index), and what it held. */
typedef struct {
    PyObject *container, *key, *old;
    Py_ssize_t index;
} place;

typedef struct {
    PyObject *variables, *holes;
    int64_t work_left;
    int depth;
    size_t change_count, change_capacity;
    place *changes;
    place first_changes[SMALL_JOURNAL];
} call;

static bool run(call *c, const prepared *p, int64_t *result);
static PyObject *evaluate(PyObject *self, PyObject *const *args, Py_ssize_t count);

static bool out_of_memory(void) {
    PyErr_NoMemory();
    return false;
}

/* ---- Reading ---- */

/* Evaluates a value or a subscript. */
static bool run_text(call *c, PyObject *cache, PyObject *text, int64_t *result) {
    if (c->depth == MAX_DEPTH) return false;
    PyObject *function = dict_item(cache, text);
    if (!function && !PyErr_Occurred()) function = PyObject_GetItem(cache, text);
    if (!function) return false;
    c->depth++;
    bool done = PyCFunction_Check(function) &&
                PyCFunction_GetFunction(function) == (PyCFunction)(void (*)(void))evaluate &&
                run(c, PyCapsule_GetPointer(PyCFunction_GetSelf(function), NULL), result);
    c->depth--;
    Py_DECREF(function);
    return done;
}

/* The empty text, or a number as bash prints it. */
static bool parse_decimal(PyObject *text, int64_t *number) {
    Py_ssize_t size;
    const char *digits = PyUnicode_AsUTF8AndSize(text, &size);
    if (!digits) {
        PyErr_Clear(); /* a lone surrogate, which the driver reports */
        return false;
    }
    bool negative = size > 1 && *digits == '-';
    digits += negative, size -= negative;
    if (size > MAX_DIGITS || (*digits == '0' && size + negative > 1)) return false;
    for (*number = 0; size; size--, digits++) {
        if (*digits < '0' || *digits > '9') return false;
        *number = *number * 10 + (*digits - '0');
    }
    if (negative) *number = -*number;
    return true;
}

/* Whether `value` is a number as it stands, with nothing to evaluate. NULL is unset. */
static inline bool plain_number(const prepared *p, PyObject *value, int64_t *number) {
    if (!value || value == Py_None) {
        *number = 0;
        return !(p->flags & SH_NOUNSET) && !PyErr_Occurred();
    }
    if (PyLong_CheckExact(value) || PyBool_Check(value)) {
        int overflow;
        *number = PyLong_AsLongLongAndOverflow(value, &overflow);
        return !overflow;
    }
    return PyUnicode_CheckExact(value) && parse_decimal(value, number);
}

static bool formula_number(call *c, const prepared *p, PyObject *value, int64_t *number) {
    return value && PyUnicode_CheckExact(value) && !(p->flags & SH_POSIX) &&
           run_text(c, p->values, value, number);
}

static void release(place *at) {
    Py_XDECREF(at->container);
    Py_XDECREF(at->key);
    Py_XDECREF(at->old);
}

/* Finds an element that exists. An `index` that is not negative is used as it is. Whatever
 * the outcome, the caller releases `at`. */
static bool find_element(call *c, const prepared *p, const reference *to, int64_t index,
                         place *at) {
    *at = (place){dict_item(c->variables, to->name), NULL, NULL, -1};
    if (!at->container) return false;
    if (PyDict_CheckExact(at->container)) {
        if (p->flags & SH_HOLES) return false;
        at->key = Py_NewRef(to->subscript);
        at->old = dict_item(at->container, at->key);
        return at->old != NULL;
    }
    if (!PyList_CheckExact(at->container)) return false;
    if (index < 0 && !run_text(c, p->subscripts, to->subscript, &index)) return false;
    Py_ssize_t size = PyList_Size(at->container);
    if (index >= size || index < -size) return false;
    if (index < 0) {
        /* It counts back from the last element that is set. */
        PyObject *last = PySequence_GetItem(at->container, size - 1);
        bool last_is_set = last && last != Py_None;
        Py_XDECREF(last);
        if (!last_is_set) return false;
        index += size;
    }
    at->index = (Py_ssize_t)index;
    at->old = PySequence_GetItem(at->container, at->index);
    return at->old != NULL;
}

/* ---- Writing ---- */

static bool put(const place *at, PyObject *value) {
    if (!at->key) return PySequence_SetItem(at->container, at->index, value) == 0;
    if (!value) return PyDict_DelItem(at->container, at->key) == 0;
    return PyDict_SetItem(at->container, at->key, value) == 0;
}

static bool grow_journal(call *c) {
    place *changes = malloc(2 * c->change_capacity * sizeof(place));
    if (!changes) return out_of_memory();
    memcpy(changes, c->changes, c->change_count * sizeof(place));
    if (c->changes != c->first_changes) free(c->changes);
    c->changes = changes, c->change_capacity *= 2;
    return true;
}

/* Assigns, and hands `at` to the journal. */
static bool assign(call *c, place *at, int64_t number) {
    PyObject *old = at->old;
    /* Assigning to an array's name means its element 0. */
    bool is_scalar = !old || old == Py_None || PyLong_Check(old) || PyUnicode_CheckExact(old);
    bool has_room = is_scalar && (c->change_count < c->change_capacity || grow_journal(c));
    PyObject *value = has_room ? PyLong_FromLongLong(number) : NULL;
    bool done = value && put(at, value);
    Py_XDECREF(value);
    if (done) c->changes[c->change_count++] = *at;
    else release(at);
    return done;
}

static void take_back_changes(call *c) {
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    for (size_t i = c->change_count; i--;) {
        /* Only another thread can have removed the place, and then nothing is left to undo. */
        if (!put(&c->changes[i], c->changes[i].old)) PyErr_Clear();
    }
    PyErr_Restore(type, error, traceback);
}

/* ---- Serving the machine ---- */

static inline void remember(sh_known *known, int64_t reference_index, int64_t number) {
    if (reference_index >= SH_SHARED_REFERENCES) return;
    known->mask |= (uint32_t)1 << reference_index;
    known->values[reference_index] = number;
}

static inline bool load_scalar(call *c, const prepared *p, int64_t which, sh_known *known,
                               int64_t *number) {
    PyObject *value = dict_item(c->variables, p->references[which].name);
    bool done = plain_number(p, value, number);
    if (done) remember(known, which, *number);
    else done = formula_number(c, p, value, number), known->mask = 0;
    Py_XDECREF(value);
    return done;
}

static bool store_scalar(call *c, const prepared *p, int64_t which, sh_known *known,
                         int64_t number) {
    PyObject *name = p->references[which].name, *old = dict_item(c->variables, name);
    if (!old && PyErr_Occurred()) return false;
    remember(known, which, number);
    return assign(c, &(place){Py_NewRef(c->variables), Py_NewRef(name), old, 0}, number);
}

/* `a[i++] += 1` evaluates its subscript once, so a load leaves the index for the store. */
static bool serve_element(call *c, const prepared *p, const sh_instruction *request,
                          int64_t *index, int64_t *number) {
    place at;
    bool done = find_element(c, p, &p->references[request->arg], *index, &at);
    if (done && request->op == OP_STORE) return assign(c, &at, *number);
    *index = at.index;
    done = done && (plain_number(p, at.old, number) || formula_number(c, p, at.old, number));
    release(&at);
    return done;
}

static bool fill_hole(const call *c, int64_t which, int64_t *number) {
    PyObject *value = c->holes ? PyList_GetItem(c->holes, (Py_ssize_t)which) : NULL;
    if (!value) return false;
    *number = PyLong_AsLongLong(value);
    return *number != -1 || !PyErr_Occurred();
}

static inline bool serve(call *c, const prepared *p, int64_t *stack, int64_t *result) {
    sh_machine machine = {0, 0, 0};
    sh_known known;
    known.mask = 0;
    for (;;) {
        const sh_instruction *request = sh_run(p->program->code, &machine, stack, &known);
        int op = request->op;
        int64_t which = request->arg, number = machine.accumulator;
        bool done;
        if (op == OP_RETURN) {
            *result = number;
            return true;
        } else if (op == OP_HOLE) {
            done = fill_hole(c, which, &number);
        } else if (op != OP_LOAD && (op != OP_STORE || (p->flags & SH_READONLY))) {
            done = false;
        } else if (p->references[which].subscript) {
            done = serve_element(c, p, request, &stack[p->program->stack_size + which], &number);
            known.mask = 0;
        } else if (op == OP_LOAD) {
            done = load_scalar(c, p, which, &known, &number);
        } else {
            done = store_scalar(c, p, which, &known, number);
        }
        if (!done) return false;
        machine.accumulator = number;
    }
}

static bool run(call *c, const prepared *p, int64_t *result) {
    if ((c->work_left -= p->cost) < 0) return false;
    /* After the stack comes the index of each element that has been read. */
    int32_t stack_size = p->program->stack_size, size = stack_size + p->index_count;
    int64_t small[SMALL_STACK];
    int64_t *stack = size <= SMALL_STACK ? small : malloc((size_t)size * sizeof(int64_t));
    if (!stack) return out_of_memory();
    for (int32_t i = stack_size; i < size; i++) stack[i] = -1;
    bool done = serve(c, p, stack, result);
    if (stack != small) free(stack);
    return done;
}

/* ---- The Python functions ---- */

/* evaluate(variables[, holes]) -> int or None */
static PyObject *evaluate(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    if (count < 1 || (!PyDict_CheckExact(args[0]) && args[0] != Py_None)) return Py_NewRef(Py_None);
    const prepared *p = PyCapsule_GetPointer(self, NULL);
    call c;
    c.variables = args[0] == Py_None ? PyDict_New() : Py_NewRef(args[0]);
    if (!c.variables) return NULL;
    c.holes = count > 1 ? args[1] : NULL;
    c.work_left = p->max_work, c.depth = 0;
    c.changes = c.first_changes, c.change_count = 0, c.change_capacity = SMALL_JOURNAL;

    int64_t number;
    PyObject *result = run(&c, p, &number) ? PyLong_FromLongLong(number) : NULL;
    if (!result) take_back_changes(&c);
    for (size_t i = 0; i < c.change_count; i++) release(&c.changes[i]);
    if (c.changes != c.first_changes) free(c.changes);
    Py_DECREF(c.variables);
    return result || PyErr_Occurred() ? result : Py_NewRef(Py_None);
}

static void free_prepared(PyObject *capsule) {
    prepared *p = PyCapsule_GetPointer(capsule, NULL);
    for (int32_t i = 0; i < p->program->reference_count; i++) {
        Py_XDECREF(p->references[i].name);
        Py_XDECREF(p->references[i].subscript);
    }
    Py_DECREF(p->values);
    Py_DECREF(p->subscripts);
    sh_free(p->program);
    free(p);
}

static bool name_references(prepared *p, const char *text) {
    for (int32_t i = 0; i < p->program->reference_count; i++) {
        sh_reference span = p->program->references[i];
        reference *to = &p->references[i];
        to->name = PyUnicode_FromStringAndSize(text + span.start, span.name_end - span.start);
        if (!to->name) return false;
        if (span.name_end == span.end) continue;
        p->index_count = i + 1;
        int32_t start = span.name_end + 1;
        to->subscript = PyUnicode_FromStringAndSize(text + start, span.end - 1 - start);
        if (!to->subscript) return false;
    }
    return true;
}

/* A failure is the driver's to report, and so are an empty subscript and one to be expanded. */
static bool suits_quick_path(const sh_program *program, const char *text) {
    for (int32_t i = 0; i < program->reference_count; i++) {
        sh_reference span = program->references[i];
        if (span.end - span.name_end == 2) return false;
        for (int32_t at = span.name_end; at < span.end; at++) {
            if (strchr("$`\"'\\", text[at])) return false;
        }
    }
    return program->code[program->code_count - 1].op == OP_RETURN;
}

/* prepare(ascii_text, flags, max_work, values, subscripts) -> evaluate, or None */
static PyObject *prepare(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    static PyMethodDef definition = SH_FASTCALL("evaluate", evaluate);
    (void)self, (void)count;
    Py_ssize_t length;
    const char *text = PyUnicode_AsUTF8AndSize(args[0], &length);
    if (!text) return NULL;
    int flags = (int)PyLong_AsLong(args[1]);
    int64_t max_work = PyLong_AsLongLong(args[2]);

    sh_program *program = sh_compile(text, (int32_t)length, flags, 0);
    if (!program) return PyErr_NoMemory();
    if (!suits_quick_path(program, text)) {
        sh_free(program);
        return Py_NewRef(Py_None);
    }
    size_t references_size = (size_t)program->reference_count * sizeof(reference);
    prepared *p = malloc(sizeof(prepared) + references_size);
    PyObject *capsule = p ? PyCapsule_New(p, NULL, free_prepared) : PyErr_NoMemory();
    if (!capsule) {
        sh_free(program);
        free(p);
        return NULL;
    }
    p->program = program, p->flags = flags, p->index_count = 0;
    p->values = Py_NewRef(args[3]), p->subscripts = Py_NewRef(args[4]);
    p->cost = length + SH_EVALUATION_COST, p->max_work = max_work;
    memset(p->references, 0, references_size);
    bool is_named = name_references(p, text);
    PyObject *function = is_named ? PyCFunction_NewEx(&definition, capsule, NULL) : NULL;
    Py_DECREF(capsule);
    return function;
}

/* cffi passes no Python objects, so the functions are handed over in a list given by its id(). */
void sh_export_quick(intptr_t list_address) {
    static PyMethodDef definitions[] = {
        SH_FASTCALL("prepare", prepare),
    };
    for (size_t i = 0; i < sizeof definitions / sizeof *definitions; i++) {
        PyObject *function = PyCFunction_NewEx(&definitions[i], NULL, NULL);
        bool exported = function && PyList_Append((PyObject *)list_address, function) == 0;
        Py_XDECREF(function);
        if (!exported) break;
    }
    PyErr_Clear(); /* without them, everything still works */
}

#endif
