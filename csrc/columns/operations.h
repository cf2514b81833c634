/* The kernel's longer operations, each on a whole tile. `acc` is the accumulator's VECTORS values.
 * All are inlined, so that those stay in registers. */
#include <string.h>

#define TILE (LANES * VECTORS)
#define EACH UNROLLED for (size_t i = 0; i < VECTORS; i++)
#define TRUTH(comparison) (MASK(comparison) & 1)

#ifdef __GNUC__
#define INLINED static inline __attribute__((always_inline)) TARGET
#define PREFETCH(address) __builtin_prefetch((void *)(address))
#else
#define INLINED static __forceinline
#define PREFETCH(address) (void)(address)
#endif

INLINED lanes load(const void *from, size_t vector) {
    lanes value;
    memcpy(&value, (const char *)from + vector * sizeof value, sizeof value);
    return value;
}

INLINED void store(void *to, size_t vector, lanes value) {
    memcpy((char *)to + vector * sizeof value, &value, sizeof value);
}

/* An operand: the same number in each row, or else values. */
typedef struct {
    bool is_number;
    int64_t number;
    const void *values;
} tile;

INLINED lanes operand_at(tile operand, size_t vector) {
    return operand.is_number ? broadcast(operand.number) : load(operand.values, vector);
}

#ifndef HAS_NARROW_PRODUCTS
/* Narrow is from 0 up to 2**32. In the first only `b` is, and in the second both are. */
INLINED lanes multiply_by_narrow(lanes a, lanes b) { return a * b; }
INLINED lanes multiply_narrow(lanes a, lanes b) { return a * b; }
#endif

#ifndef HAS_MASK_PACKING
INLINED void store_mask(uint8_t *to, const lanes *acc) { EACH STORE_BYTES(to + i * LANES, acc[i]); }
#endif

INLINED void widen(lanes *acc, const void *column, int type) {
    switch (type) {
    case TYPE_INT32: EACH acc[i] = WIDENED((const int32_t *)column + i * LANES); break;
    case TYPE_UINT32: EACH acc[i] = WIDENED((const uint32_t *)column + i * LANES); break;
    case TYPE_INT16: EACH acc[i] = WIDENED((const int16_t *)column + i * LANES); break;
    case TYPE_UINT16: EACH acc[i] = WIDENED((const uint16_t *)column + i * LANES); break;
    case TYPE_INT8: EACH acc[i] = WIDENED((const int8_t *)column + i * LANES); break;
    case TYPE_UINT8: EACH acc[i] = WIDENED((const uint8_t *)column + i * LANES); break;
    default: EACH acc[i] = load(column, i);
    }
}

INLINED bool has_no_zero(tile operand) {
    if (operand.is_number) return operand.number != 0;
    lanes zeros = broadcast(0);
    EACH zeros |= MASK(operand_at(operand, i) == 0);
    return !any(zeros);
}

INLINED bool raise_to_power(lanes *acc, tile exponent) {
    if (!exponent.is_number || exponent.number < 1) return false;
    lanes bases[VECTORS];
    EACH bases[i] = acc[i];
    int64_t bit = 1;
    while (bit <= exponent.number / 2) bit *= 2;
    while (bit /= 2) {
        EACH acc[i] *= acc[i];
        if (exponent.number & bit) EACH acc[i] *= bases[i];
    }
    return true;
}

/* Sizes. A tile whose values are all small takes a shorter way than the general one. */

/* All the values' bits. If none is negative, none is larger than this. */
INLINED lanes accumulator_bits(const lanes *acc) {
    lanes bits = broadcast(0);
    EACH bits |= acc[i];
    return bits;
}

INLINED lanes operand_bits(tile operand) {
    if (operand.is_number) return broadcast(operand.number);
    lanes bits = broadcast(0);
    EACH bits |= operand_at(operand, i);
    return bits;
}

/* At least as far from 0 as the value, as an unsigned number, and less than four times as far. */
INLINED lanes magnitude(lanes value) { return value ^ value << 1; }

INLINED lanes accumulator_magnitudes(const lanes *acc) {
    lanes bits = broadcast(0);
    EACH bits |= magnitude(acc[i]);
    return bits;
}

INLINED lanes operand_magnitudes(tile operand) {
    if (operand.is_number) return magnitude(broadcast(operand.number));
    lanes bits = broadcast(0);
    EACH bits |= magnitude(operand_at(operand, i));
    return bits;
}

/* Whether `a op b` fits int64 for all values up to these bounds. It may miss a close case. */
INLINED bool bounds_fit(int op, uint64_t a, uint64_t b) {
    if ((a | b) > INT64_MAX) return false;
    if (op == OP_MULTIPLY) return (double)(int64_t)a * (double)(int64_t)b < 0x1.fffp62;
    return !sh_overflows(op == OP_SUBTRACT ? OP_ADD : op, (int64_t)a, (int64_t)b);
}

INLINED bool surely_fits(int op, const lanes *acc, tile operand) {
    lanes left = accumulator_bits(acc), right = operand_bits(operand);
    if (op == OP_ADD || op == OP_SUBTRACT) {
        if (!any((left | right) >> 62)) return true;
    }
    uint64_t a = all_bits(left), b = all_bits(right);
    if (a > INT64_MAX) a = all_bits(accumulator_magnitudes(acc));
    if (b > INT64_MAX) {
        if (op == OP_SHIFT_LEFT || op == OP_SHIFT_RIGHT) return false;
        b = all_bits(operand_magnitudes(operand));
    }
    return bounds_fit(op, a, b);
}

/* Division. Below 2**49, a quotient of doubles truncates to the true one, even by `inverse`. */

INLINED lanes nonzero(lanes b) { return b | TRUTH(b == 0); }

INLINED lanes quotient_of_doubles(lanes a, lanes b, tile operand, const sh_divisor *divisor) {
    return truncated(operand.is_number ? to_reals(a) * divisor->inverse : to_reals(a) / to_reals(b));
}

#ifdef HAS_WIDE_CONVERSIONS
/* Any dividend: an estimate that errs toward 0 leaves a small remainder to divide. */
INLINED lanes wide_quotient(lanes a, lanes b) {
    lanes estimate = truncated(to_reals(a) / to_reals(b) * (1 - 0x1p-49));
    return estimate + truncated(to_reals(a - estimate * b) / to_reals(b));
}
#endif

#define DIVIDE(quotient, multiply)                            \
    EACH {                                                    \
        lanes a = acc[i], b = nonzero(operand_at(operand, i)); \
        lanes whole = quotient;                               \
        acc[i] = gives_remainder ? a - multiply(whole, b) : whole; \
    }                                                         \
    return true

INLINED lanes multiply_wide(lanes a, lanes b) { return a * b; }

INLINED bool divide(lanes *acc, tile operand, const sh_divisor *divisor, bool gives_remainder) {
    if (!any((accumulator_bits(acc) | operand_bits(operand)) >> 31)) {
        if (!operand.is_number) {
            DIVIDE(quotient_of_doubles(a, b, operand, divisor), multiply_narrow);
        } else if (divisor->factor) {
            lanes factor = broadcast(divisor->factor), shift = broadcast(divisor->shift);
            DIVIDE(multiply_narrow(a, factor) >> shift, multiply_narrow);
        }
    }
    if (any(operand_magnitudes(operand) >> 49)) return false;
    if (!any(accumulator_magnitudes(acc) >> 50)) {
        DIVIDE(quotient_of_doubles(a, b, operand, divisor), multiply_wide);
    }
#ifdef HAS_WIDE_CONVERSIONS
    DIVIDE(wide_quotient(a, b), multiply_wide);
#else
    return false;
#endif
}
