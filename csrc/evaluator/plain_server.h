/* Serves the machine inline, for as long as a dict holds plain numbers and none of the caller's
 * code runs. It declines anything else, and looking at the dict again then does no harm. */
#ifndef SHARITH_PLAIN_SERVER_H
#define SHARITH_PLAIN_SERVER_H
#include "program.h"

#include "machine.h"

typedef struct {
    const reference *references;
    PyObject *dict, *declared; /* either may be NULL */
    const value *holes;
    bool is_writable, takes_bools;
    uint32_t known; /* a bit for each reference whose number is at hand */
    int64_t numbers[SH_SHARED_REFERENCES];
} plain_server;

static inline void start_plain_server(plain_server *server, const program *p, PyObject *dict,
                                      PyObject *declared, bool is_writable) {
    server->references = p->references;
    server->dict = dict;
    server->declared = declared;
    server->holes = NULL;
    server->is_writable = is_writable;
    server->takes_bools = p->takes_bools;
    server->known = 0;
}

static inline bool is_known(const plain_server *server, int64_t which) {
    return which < SH_SHARED_REFERENCES && (server->known >> which & 1);
}

static inline void remember(plain_server *server, int64_t which, int64_t number) {
    if (which >= SH_SHARED_REFERENCES) return;
    server->known |= (uint32_t)1 << which;
    server->numbers[which] = number;
}

/* What the dict holds under a name that has no subscript and no attributes, or else NULL. */
static SH_ALWAYS_INLINE PyObject *plain_item(const plain_server *server, int64_t which) {
    const reference *to = &server->references[which];
    if (!server->dict || to->subscript) return NULL;
    if (server->declared && PyDict_Contains(server->declared, to->name)) return NULL;
    PyObject *item = dict_item(server->dict, to->name);
    if (!item) PyErr_Clear(); /* the long way meets it again */
    return item;
}

static SH_ALWAYS_INLINE bool plain_number(PyObject *item, bool takes_bools, int64_t *number) {
    if (PyLong_CheckExact(item) || (PyBool_Check(item) && takes_bools)) {
        int overflow;
        *number = PyLong_AsLongLongAndOverflow(item, &overflow);
        return !overflow;
    }
    int64_t parsed; /* so that the caller's number can stay in a register */
    if (!PyUnicode_CheckExact(item) || !text_is_decimal(item, &parsed)) return false;
    *number = parsed;
    return true;
}

static SH_ALWAYS_INLINE bool load_plainly(plain_server *server, int64_t which,
                                          int64_t *accumulator) {
    if (is_known(server, which)) {
        *accumulator = server->numbers[which];
        return true;
    }
    PyObject *item = plain_item(server, which);
    if (!item) return false;
    int64_t number;
    bool is_number = plain_number(item, server->takes_bools, &number);
    Py_DECREF(item);
    if (is_number) remember(server, which, *accumulator = number);
    return is_number;
}

static inline bool store_plainly(plain_server *server, int64_t which, int64_t number) {
    if (!server->is_writable) return false;
    if (!is_known(server, which)) {
        PyObject *old = plain_item(server, which);
        bool is_scalar = old && (PyLong_CheckExact(old) || PyUnicode_CheckExact(old));
        Py_XDECREF(old);
        if (!is_scalar) return false;
    }
    PyObject *item = PyLong_FromLongLong(number);
    bool done = item && PyDict_SetItem(server->dict, server->references[which].name, item) == 0;
    Py_XDECREF(item);
    if (done) remember(server, which, number);
    else PyErr_Clear();
    return done;
}

static SH_ALWAYS_INLINE bool serve_plainly(void *context, int op, int64_t arg,
                                           int64_t *accumulator) {
    plain_server *server = context;
    if (op == OP_LOAD) return load_plainly(server, arg, accumulator);
    if (op == OP_STORE) return store_plainly(server, arg, *accumulator);
    if (server->holes) *accumulator = server->holes[arg].number;
    return server->holes != NULL;
}

#endif
