/* Runs programs. These files call each other as the language nests: an expansion holds arithmetic,
 * which holds a subscript, which holds an expansion. */
#ifndef SHARITH_EVALUATOR_H
#define SHARITH_EVALUATOR_H
#include "variables.h"

/* A function has either answered with a number, or opened a frame that will. */
typedef enum { FAILED, ANSWERED, OPENED } outcome;

static inline outcome answered(bool done) { return done ? ANSWERED : FAILED; }

/* For a text that the caller's own has led to. */
static inline int program_flags(const call *c, bool may_call) {
    int flags = c->flags & (SH_CHECKED | SH_POSIX | SH_EXTGLOB | SH_BASH_5_3);
    return may_call ? flags | (c->flags & SH_CALLS) : flags;
}

static inline const reference *requested(const frame *f) {
    return &f->program->references[f->request->arg];
}

static inline PyObject *served_name(const frame *f) {
    return f->target ? f->target : requested(f)->name;
}

/* Of a strict rule, or else NULL. */
static inline const lookup *requested_lookup(const frame *f) {
    return f->program->lookups ? &f->program->lookups[f->request->arg] : NULL;
}

/* frames.c */
outcome open_frame(call *c, program *p, const source *from);
void close_frame(call *c);
bool check_depth(call *c);
bool holds_any(PyObject *text, const char *wanted);
bool has_its_functions(const call *c, const program *p);
bool holes_stand_alone(const program *p, const filling *with, bool is_subscript);
bool evaluate_in_python(call *c, PyObject *text, const source *from, int64_t *number);
outcome open_filled(call *c, program *p, const source *from, int64_t *number);
outcome open_text(call *c, PyObject *text, const source *from, int64_t *number);

/* functions.c */
typedef enum { ONLY_BUILTINS, ALL_GOOD, MAY_BE_BAD } call_kinds;
bool apply_builtin(const module_state *state, PyObject *function, const int64_t *arguments,
                   int64_t count, int64_t *result);
call_kinds kinds_of_calls(module_state *state, const program *p, PyObject *functions);

/* rules.c */
enum { RULE_WORK_PER_CHARACTER = 250 }; /* the most that one which it finishes would have cost */
bool try_rule(module_state *state, const program *p, PyObject *dict, PyObject *functions,
              int64_t *number);

/* subscripts.c */
bool has_odd_subscript(const frame *f, const reference *to, bool *has);
outcome open_subscript(call *c, frame *f, const reference *to, key *at);

/* evaluator.c */
bool run_frames(call *c, int64_t *number);
bool resume_given(call *c, program *p, const sh_machine *machine, const int64_t *stack,
                  int64_t *number);
bool evaluate_given(call *c, program *p, int64_t *number);

static inline bool finish(call *c, outcome started, int64_t *number) {
    return started == ANSWERED || (started == OPENED && run_frames(c, number));
}

/* words.c */
bool expand_word(call *c, const program *word, value *result);
bool evaluate_word(call *c, program *word, source from, int64_t *number);
bool evaluate_index(call *c, const program *word, program *index, source from, int64_t *number);
bool key_of_word(call *c, program *word, PyObject *array, array_kind kind, key *at);

/* assignment.c and templates.c, which none of the above calls */
bool assign_scalar(call *c, PyObject *name, PyObject *object, bool append);
PyObject *fill_document(call *c, PyObject *text);
PyObject *fill_envsubst(call *c, PyObject *text, PyObject *kind);

#endif
