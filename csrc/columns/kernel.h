/* The kernel: an interpreter whose accumulator is a whole tile, held in vector registers.
 *
 * Each kernel_*.c includes it once, after it has defined:
 *   KERNEL, TARGET   the function's name, and its attributes
 *   LANES, VECTORS   a tile is VECTORS values of the type `lanes`, each of LANES unsigned numbers
 *   what kernel_portable.c defines besides */
#include <string.h>

#define TILE (LANES * VECTORS)
#define EACH UNROLLED for (size_t i = 0; i < VECTORS; i++)
#define TRUTH(comparison) (MASK(comparison) & 1)

/* Below 2**49, a quotient of doubles truncates to the true one, even by `inverse`. */
#define NARROW_BITS 49

static inline TARGET lanes load(const int64_t *from) {
    lanes value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline TARGET void store(int64_t *to, lanes value) { memcpy(to, &value, sizeof value); }

static inline TARGET void prefetch_tile(uintptr_t address) {
    UNROLLED for (size_t at = 0; at < TILE * sizeof(int64_t); at += SH_CACHE_LINE) {
        PREFETCH(address + at);
    }
}

/* Has a bit above `bits` unless the value is from -2**bits up to 2**bits. */
static inline TARGET lanes excess(lanes value, int bits) { return value + ((uint64_t)1 << bits); }
static inline TARGET bool within(lanes excesses, int bits) { return !any(excesses >> (bits + 1)); }

static inline TARGET reals divisor(lanes b) { return to_reals(b | TRUTH(b == 0)); }

#ifdef HAS_WIDE_CONVERSIONS
/* Any dividend: an estimate that errs toward 0 leaves a narrow remainder to divide. */
static inline TARGET lanes wide_quotient(lanes a, lanes b) {
    lanes estimate = truncated(to_reals(a) / divisor(b) * (1 - 0x1p-49));
    return estimate + truncated(to_reals(a - estimate * b) / divisor(b));
}
#define WIDE_DIVISION(B) EACH acc[i] = wide_quotient(acc[i], B)
#else
#define WIDE_DIVISION(B) goto slowly
#endif

#define BINARY_CASE(op, B, result)   \
    case op:                         \
        EACH {                       \
            lanes a = acc[i], b = B; \
            acc[i] = result;         \
        }                            \
        continue;

/* B is the operand's vector i, and QUOTIENT that of acc[i] / B in doubles. */
#define CASES(form, B, QUOTIENT)                                                 \
    BINARY_CASE(form + OP_MULTIPLY, B, a * b)                                    \
    BINARY_CASE(form + OP_ADD, B, a + b)                                         \
    BINARY_CASE(form + OP_SUBTRACT, B, a - b)                                    \
    BINARY_CASE(form + OP_SHIFT_LEFT, B, a << (b & 63))                          \
    BINARY_CASE(form + OP_SHIFT_RIGHT, B, shift_right(a, b & 63))                \
    BINARY_CASE(form + OP_LESS, B, TRUTH(SIGNED(a) < SIGNED(b)))                 \
    BINARY_CASE(form + OP_LESS_EQUAL, B, TRUTH(SIGNED(a) <= SIGNED(b)))          \
    BINARY_CASE(form + OP_GREATER, B, TRUTH(SIGNED(a) > SIGNED(b)))              \
    BINARY_CASE(form + OP_GREATER_EQUAL, B, TRUTH(SIGNED(a) >= SIGNED(b)))       \
    BINARY_CASE(form + OP_EQUAL, B, TRUTH(a == b))                               \
    BINARY_CASE(form + OP_NOT_EQUAL, B, TRUTH(a != b))                           \
    BINARY_CASE(form + OP_AND, B, a & b)                                         \
    BINARY_CASE(form + OP_XOR, B, a ^ b)                                         \
    BINARY_CASE(form + OP_OR, B, a | b)                                          \
    BINARY_CASE(form + STEP_KEEP, B, a & MASK(b != 0))                           \
    BINARY_CASE(form + STEP_SUBTRACT_FROM, B, b - a)                             \
    case form + STEP_LOAD: EACH acc[i] = B; continue;                            \
    case form + STEP_REQUIRE:                                                    \
        EACH left |= MASK(B == 0);                                               \
        if (any(left)) return row;                                               \
        continue;                                                                \
    case form + OP_DIVIDE:                                                       \
        EACH left |= excess(acc[i], NARROW_BITS);                                \
        EACH right |= excess(B, NARROW_BITS - 1);                                \
        if (!within(right, NARROW_BITS - 1)) goto slowly;                        \
        if (within(left, NARROW_BITS)) EACH acc[i] = truncated(QUOTIENT);        \
        else WIDE_DIVISION(B);                                                   \
        continue;                                                                \
    case form + STEP_FITS:                                                       \
        if (step->detail < OP_DIVIDE || step->detail > OP_SUBTRACT) goto slowly; \
        bits = step->detail == OP_MULTIPLY ? 31 : 61;                            \
        EACH left |= excess(acc[i], bits) | excess(B, bits);                     \
        if (!within(left, bits)) goto slowly;                                    \
        EACH acc[i] = broadcast(1);                                              \
        continue;

/* Gives `row` if the tile there fails, and else the row after it. */
static inline TARGET size_t run_tile(const sh_bound_step *step, size_t row) {
    lanes acc[VECTORS];
    EACH acc[i] = broadcast(0);
    for (;; step++) {
        int64_t *tile = step->slot + (row & step->row_mask);
        lanes left = broadcast(0), right = left;
        int bits;
        if (step->prefetched) prefetch_tile(step->prefetched + row * sizeof *tile);
        switch (step->op) {
            CASES(0, load(tile + i * LANES), to_reals(acc[i]) / divisor(load(tile + i * LANES)))
            CASES((int)STEP_CONSTANT, broadcast(step->constant), to_reals(acc[i]) * step->inverse)
        case STEP_SAVE: EACH store(tile + i * LANES, acc[i]); continue;
        case STEP_FINISH: EACH store(tile + i * LANES, acc[i]); return row + TILE;
        case STEP_STREAM: EACH stream(tile + i * LANES, acc[i]); return row + TILE;
        default:
        slowly: {
            int64_t values[TILE];
            EACH store(values + i * LANES, acc[i]);
            sh_apply_slowly(step, row, values, TILE);
            EACH acc[i] = load(values + i * LANES);
        }
        }
    }
}

TARGET size_t KERNEL(const sh_bound_step *steps, size_t row, size_t end) {
    while (end - row >= TILE && run_tile(steps, row) != row) row += TILE;
    end_streaming();
    return row;
}
