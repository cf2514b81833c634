/* The machine's loop, in a header so that the evaluator can inline it. */
#ifndef SHARITH_MACHINE_H
#define SHARITH_MACHINE_H
#include "arithmetic.h"

/* Among the first so many references of a program, no plain name stands twice. */
#define SH_SHARED_REFERENCES 32

/* Variables that the caller has already fetched: loading one is no request. */
typedef struct {
    uint32_t mask;
    int64_t values[SH_SHARED_REFERENCES];
} sh_known;

static inline bool sh_is_known(const sh_known *known, int64_t reference) {
    return reference < SH_SHARED_REFERENCES && (known->mask >> reference & 1);
}

#define SH_BINARY_CASES(opcode, defined, result) \
    case opcode: {                               \
        int64_t a = *--top, b = accumulator;     \
        if (!(defined)) break;                   \
        accumulator = result;                    \
        continue;                                \
    }                                            \
    case opcode + OP_IMMEDIATE: {                \
        int64_t a = accumulator, b = now->arg;   \
        if (!(defined)) break;                   \
        accumulator = result;                    \
        continue;                                \
    }

/* sh_resume, with known variables. Within the switch, `break` stops the machine. */
static inline const sh_instruction *sh_run(const sh_instruction *code, sh_machine *machine,
                                           int64_t *stack, const sh_known *known) {
    const sh_instruction *next = code + machine->next;
    int64_t accumulator = machine->accumulator, *top = stack + machine->depth;
    for (;;) {
        const sh_instruction *now = next++;
        switch (now->op) {
            SH_BINARY_OPERATORS(SH_BINARY_CASES)
        case OP_LOAD:
            *top++ = accumulator;
            if (!sh_is_known(known, now->arg)) break;
            accumulator = known->values[now->arg];
            continue;
        case OP_HOLE: *top++ = accumulator; break;
        case OP_CONST: *top++ = accumulator, accumulator = now->arg; continue;
        case OP_DROP: accumulator = *--top; continue;
        case OP_JUMP: next = code + now->arg; continue;
        case OP_BRANCH:
            if (!accumulator) next = code + now->arg;
            accumulator = *--top;
            continue;
        case OP_AND_THEN:
            if (!accumulator) next = code + now->arg;
            else accumulator = *--top;
            continue;
        case OP_OR_ELSE:
            if (accumulator) next = code + now->arg, accumulator = 1;
            else accumulator = *--top;
            continue;
        case OP_CHECK:
            if (sh_overflows(now->detail, top[-1], accumulator)) break;
            continue;
        case OP_TRUTH: accumulator = accumulator != 0; continue;
        case OP_NOT: accumulator = !accumulator; continue;
        case OP_NEGATE: accumulator = sh_negate(accumulator); continue;
        case OP_INVERT: accumulator = ~accumulator; continue;
        default: break;
        }
        machine->accumulator = accumulator;
        machine->next = (int32_t)(next - code);
        machine->depth = (int32_t)(top - stack);
        return now;
    }
}

#endif
