/* What each operator computes, as bash does on x86-64, without undefined behaviour. */
#ifndef SHARITH_ARITHMETIC_H
#define SHARITH_ARITHMETIC_H
#include <stdbool.h>

#include "sharith.h"

/* A plain cast is implementation-defined. Compilers turn this into no code at all. */
static inline int64_t sh_wrap(uint64_t bits) {
    return bits <= INT64_MAX ? (int64_t)bits : -(int64_t)~bits - 1;
}

static inline int64_t sh_negate(int64_t a) { return sh_wrap(0 - (uint64_t)a); }
static inline int64_t sh_add(int64_t a, int64_t b) { return sh_wrap((uint64_t)a + (uint64_t)b); }

static inline int64_t sh_subtract(int64_t a, int64_t b) {
    return sh_wrap((uint64_t)a - (uint64_t)b);
}

static inline int64_t sh_multiply(int64_t a, int64_t b) {
    return sh_wrap((uint64_t)a * (uint64_t)b);
}

/* The divisor is not 0. INT64_MIN / -1 would raise SIGFPE, so -1 never reaches the CPU. */
static inline int64_t sh_divide(int64_t a, int64_t b) { return b == -1 ? sh_negate(a) : a / b; }
static inline int64_t sh_remainder(int64_t a, int64_t b) { return b == -1 ? 0 : a % b; }

static inline int64_t sh_shift_left(int64_t a, int64_t count) {
    return sh_wrap((uint64_t)a << (count & 63));
}

static inline int64_t sh_shift_right(int64_t a, int64_t count) {
    return a < 0 ? ~(~a >> (count & 63)) : a >> (count & 63);
}

/* The exponent is not negative. */
static inline int64_t sh_power(int64_t base, int64_t exponent) {
    int64_t result = 1;
    for (; exponent; exponent >>= 1, base = sh_multiply(base, base)) {
        if (exponent & 1) result = sh_multiply(result, base);
    }
    return result;
}

/* X(opcode, when it has a result, the result), for the operands a and b. */
#define SH_BINARY_OPERATORS(X)                    \
    X(OP_POWER, b >= 0, sh_power(a, b))           \
    X(OP_DIVIDE, b != 0, sh_divide(a, b))         \
    X(OP_REMAINDER, b != 0, sh_remainder(a, b))   \
    X(OP_MULTIPLY, true, sh_multiply(a, b))       \
    X(OP_ADD, true, sh_add(a, b))                 \
    X(OP_SUBTRACT, true, sh_subtract(a, b))       \
    X(OP_SHIFT_LEFT, true, sh_shift_left(a, b))   \
    X(OP_SHIFT_RIGHT, true, sh_shift_right(a, b)) \
    X(OP_LESS, true, a < b)                       \
    X(OP_LESS_EQUAL, true, a <= b)                \
    X(OP_GREATER, true, a > b)                    \
    X(OP_GREATER_EQUAL, true, a >= b)             \
    X(OP_EQUAL, true, a == b)                     \
    X(OP_NOT_EQUAL, true, a != b)                 \
    X(OP_AND, true, a & b)                        \
    X(OP_XOR, true, a ^ b)                        \
    X(OP_OR, true, a | b)

static inline bool sh_product_overflows(int64_t a, int64_t b) {
    if (a >= INT32_MIN && a <= INT32_MAX && b >= INT32_MIN && b <= INT32_MAX) return false;
    if (b == 0 || b == -1) return b == -1 && a == INT64_MIN;
    return sh_multiply(a, b) / b != a;
}

static inline bool sh_power_overflows(int64_t base, int64_t exponent) {
    if (base >= -1 && base <= 1) return false;
    /* The result at least doubles, so this ends within 64 rounds. */
    for (int64_t result = 1; exponent > 0; exponent--, result *= base) {
        if (sh_product_overflows(result, base)) return true;
    }
    return false;
}

/* Whether the true result of `a op b`, or of `op b`, lies outside int64. */
static inline bool sh_overflows(int op, int64_t a, int64_t b) {
    switch (op) {
    case OP_NEGATE: return b == INT64_MIN;
    case OP_POWER: return sh_power_overflows(a, b);
    case OP_DIVIDE: return a == INT64_MIN && b == -1;
    case OP_MULTIPLY: return sh_product_overflows(a, b);
    case OP_ADD: return b < 0 ? a < INT64_MIN - b : a > INT64_MAX - b;
    case OP_SUBTRACT: return b < 0 ? a > INT64_MAX + b : a < INT64_MIN + b;
    case OP_SHIFT_LEFT: return b < 0 || b > 63 || sh_shift_right(sh_shift_left(a, b), b) != a;
    default: /* OP_SHIFT_RIGHT */ return b < 0 || b > 63;
    }
}

/* ORDER OP */
static inline bool sh_may_overflow(int op) {
    return op == OP_NEGATE || (op >= OP_POWER && op <= OP_SHIFT_RIGHT && op != OP_REMAINDER);
}

#endif
