/* The machine's loop, in a header so that the evaluator can inline it. */
#ifndef SHARITH_MACHINE_H
#define SHARITH_MACHINE_H
#include "arithmetic.h"

#if defined(__GNUC__)
#define SH_ALWAYS_INLINE inline __attribute__((always_inline))
#define SH_UNREACHABLE() __builtin_unreachable()
#elif defined(_MSC_VER)
#define SH_ALWAYS_INLINE __forceinline
#define SH_UNREACHABLE() __assume(0)
#else
#define SH_ALWAYS_INLINE inline
#define SH_UNREACHABLE() (void)0
#endif

/* Among the first so many references of a program, no plain name stands twice. */
#define SH_SHARED_REFERENCES 32

/* Serves a load, a store or a hole without stopping the machine, or gives false. */
typedef bool sh_server(void *context, int op, int64_t arg, int64_t *accumulator);

/* ORDER OP: from OP_DIVIDE to OP_SUBTRACT, operands of 32 bits cannot overflow. */
static inline bool sh_surely_fits(int op, int64_t a, int64_t b) {
    uint64_t half = (uint64_t)1 << 31;
    uint64_t excess = (((uint64_t)a + half) | ((uint64_t)b + half)) >> 32;
    return op >= OP_DIVIDE && op <= OP_SUBTRACT && !excess;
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

/* sh_resume, with a server. Within the switch, `break` stops the machine. */
static SH_ALWAYS_INLINE const sh_instruction *
sh_run(const sh_instruction *code, sh_machine *machine, int64_t *stack, sh_server *serve,
       void *context) {
    const sh_instruction *next = code + machine->next;
    int64_t accumulator = machine->accumulator, *top = stack + machine->depth;
    for (;;) {
        const sh_instruction *now = next++;
        switch (now->op) {
            SH_BINARY_OPERATORS(SH_BINARY_CASES)
        case OP_LOAD:
            *top++ = accumulator;
            if (serve(context, OP_LOAD, now->arg, &accumulator)) continue;
            break;
        case OP_HOLE:
            *top++ = accumulator;
            if (serve(context, OP_HOLE, now->arg, &accumulator)) continue;
            break;
        case OP_STORE:
            if (serve(context, OP_STORE, now->arg, &accumulator)) continue;
            break;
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
            if (sh_surely_fits(now->detail, top[-1], accumulator)) continue;
            if (sh_overflows(now->detail, top[-1], accumulator)) break;
            continue;
        case OP_TRUTH: accumulator = accumulator != 0; continue;
        case OP_NOT: accumulator = !accumulator; continue;
        case OP_NEGATE: accumulator = sh_negate(accumulator); continue;
        case OP_INVERT: accumulator = ~accumulator; continue;
        case OP_RETURN:
        case OP_FAIL:
        case OP_CALL:
        case OP_NOTE: break;
        default: SH_UNREACHABLE();
        }
        machine->accumulator = accumulator;
        machine->next = (int32_t)(next - code);
        machine->depth = (int32_t)(top - stack);
        return now;
    }
}

#endif
