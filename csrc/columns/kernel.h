/* The kernel: an interpreter whose accumulator is a whole tile.
 *
 * Each kernel_*.c includes it once, after it has defined:
 *   KERNEL, TARGET   the kernel's name, and the attributes of its functions
 *   LANES, VECTORS   a tile is VECTORS values of the type `lanes`, each of LANES unsigned numbers
 *   what kernel_portable.c defines besides */
#include "division.h"

#define COMPUTE(value)                                        \
    {                                                         \
        EACH {                                                \
            lanes a = held(from[i]), b = vector_of(right, i); \
            to[i] = held(value);                              \
        }                                                     \
        return true;                                          \
    }

#define WITH_THIRD(value)                            \
    {                                                \
        const char *third = job->slots[step->third]; \
        COMPUTE(value)                               \
    }

#define THIRD load(third, i)

/* Gives `a op scaled(field, b)`. The lowest field of a column needs no shift. */
#define WITH_FIELD(op, scaled)                                              \
    {                                                                       \
        lanes mask = broadcast(sh_wrap(UINT64_MAX >> (step->detail >> 6))); \
        if (!(step->detail & 63)) WITH_THIRD(a op scaled(THIRD & mask, b))  \
        lanes lowest = held(broadcast(step->detail & 63));                  \
        WITH_THIRD(a op scaled(THIRD >> lowest & mask, b))                  \
    }

#define SHIFTED(field, count) ((field) << ((count) & 63))

#define MULTIPLY(product) \
    if (step->third) WITH_THIRD((product) + THIRD) else COMPUTE(product)

#define COMPARE(mask) if (step->third) WITH_THIRD((mask) & THIRD) else COMPUTE((mask) & 1)

#ifdef HAS_NO_COMPARISONS
/* Against a number that is not negative, the sign of a difference takes less mending. */
#define ORDER(mask, simpler_mask)                   \
    if (has_number && right.number >= 0) {          \
        COMPARE(simpler_mask)                       \
    }                                               \
    COMPARE(mask)
#else
#define ORDER(mask, simpler_mask) COMPARE(mask)
INLINED lanes where_less(lanes a, lanes b) { return MASK(SIGNED(a) < SIGNED(b)); }
INLINED lanes where_equal(lanes a, lanes b) { return MASK(a == b); }
#endif

/* Does a step, whose `op` and `has_number` are known wherever this is inlined. Where it gives
 * false, the step has to be done row by row. */
INLINED bool apply(const sh_job *job, const sh_step *step, int op, bool has_number,
                   const lanes *from, lanes *to) {
    operand right = {has_number, 0, NULL};
    if (has_number) right.number = job->numbers[step->operand];
    else right.values = job->slots[step->operand];
    const sh_divisor *divisor = has_number ? &job->divisors[step->operand] : NULL;
    bool is_narrow = has_number && (uint64_t)right.number <= UINT32_MAX;
    switch (op) {
    case OP_POWER: return raise_to_power(from, to, right);
    case OP_DIVIDE: return divide(from, to, right, divisor, false);
    case OP_REMAINDER: return divide(from, to, right, divisor, true);
    case OP_MULTIPLY:
        if (is_narrow) {
            MULTIPLY(multiply_by_narrow(a, b))
        }
        MULTIPLY(a * b)
    case OP_ADD: COMPUTE(a + b)
    case OP_SUBTRACT: COMPUTE(a - b)
    case OP_SHIFT_LEFT: COMPUTE(a << (b & 63))
    case OP_SHIFT_RIGHT: COMPUTE(shift_right(a, b & 63))
    case OP_LESS: ORDER(where_less(a, b), where_below(a, b))
    case OP_LESS_EQUAL: ORDER(~where_less(b, a), ~where_above(a, b))
    case OP_GREATER: ORDER(where_less(b, a), where_above(a, b))
    case OP_GREATER_EQUAL: ORDER(~where_less(a, b), ~where_below(a, b))
    case OP_EQUAL: COMPARE(where_equal(a, b))
    case OP_NOT_EQUAL: COMPARE(~where_equal(a, b))
    case OP_AND: COMPUTE(a & b)
    case OP_XOR: COMPUTE(a ^ b)
    case OP_OR: COMPUTE(a | b)
    case STEP_LOAD: EACH to[i] = vector_of(right, i); return true;
    case STEP_SUBTRACT_FROM: COMPUTE(b - a)
    case STEP_MULTIPLY_NARROW: MULTIPLY(multiply_narrow(a, b))
    case STEP_MINIMUM: COMPUTE(choose(MASK(SIGNED(a) > SIGNED(b)), b, a))
    case STEP_MAXIMUM: COMPUTE(choose(MASK(SIGNED(a) > SIGNED(b)), a, b))
    case STEP_FIELD: {
        lanes lowest = held(broadcast(step->detail));
        COMPUTE(a >> lowest & b)
    }
    case STEP_TAKE_IF: WITH_THIRD(choose(where_zero(THIRD), a, b))
    case STEP_TAKE_UNLESS: WITH_THIRD(choose(where_zero(THIRD), b, a))
    case STEP_ADD_PRODUCT:
        if (is_narrow) WITH_THIRD(a + multiply_by_narrow(THIRD, b))
        WITH_THIRD(a + THIRD * b)
    case STEP_SUBTRACT_PRODUCT:
        if (is_narrow) WITH_THIRD(a - multiply_by_narrow(THIRD, b))
        WITH_THIRD(a - THIRD * b)
    case STEP_ADD_FIELD: WITH_FIELD(+, multiply_narrow)
    case STEP_OR_FIELD: WITH_FIELD(|, SHIFTED)
    case STEP_FITS: return surely_fits(step->detail, from, right) && spread(1, to);
    case STEP_CHECK: return surely_fits(step->detail, from, right);
    case STEP_REQUIRE: return has_no_zero(right);
    case STEP_WIDEN:
        widen(to, job->slots[step->operand], job->plan->types[step->operand]);
        return true;
    case STEP_LOOK_UP: return look_up(&job->arrays[step->detail], from, to);
    case STEP_STATE: return are_plain(&job->arrays[step->detail], from) && spread(STATE_PLAIN, to);
    default: return false;
    }
}

INLINED void finish(const sh_job *job, const lanes *a) {
    void *result = job->slots[0];
    if (job->streams) EACH stream((int64_t *)result + i * LANES, a[i]);
    else if (job->plan->types[0] == TYPE_INT64) EACH store(result, i, a[i]);
    else store_mask(result, a);
}

#if LANES == 1
#include "loop_in_memory.h"
#else
#include "loop_in_registers.h"
#endif

const sh_kernel KERNEL = {run_tiles, TILE};
