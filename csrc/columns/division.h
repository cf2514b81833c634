/* Division of a whole tile. Below 2**49, a quotient of doubles truncates to the true one, even by
 * a divisor's `inverse`. */
#include "operations.h"

#ifndef HAS_SMALL_CONVERSIONS
/* Of numbers from 0 up to 2**31. */
INLINED lanes small_quotient(lanes a, lanes b) { return truncated(to_reals(a) / to_reals(b)); }
#endif

#ifdef HAS_WIDE_CONVERSIONS
/* Any dividend: an estimate that errs toward 0 leaves a remainder below 2**49 to divide. */
INLINED lanes wide_quotient(lanes a, lanes b) {
    lanes estimate = truncated(to_reals(a) / to_reals(b) * (1 - 0x1p-49));
    return estimate + truncated(to_reals(a - estimate * b) / to_reals(b));
}
#endif

INLINED lanes multiply_wide(lanes a, lanes b) { return a * b; }

#define DIVIDE(divisor, quotient, multiply)                                   \
    EACH {                                                                    \
        lanes a = held(from[i]), b = vector_of(right, i);                     \
        b = divisor;                                                          \
        to[i] = held(gives_remainder ? a - multiply(quotient, b) : quotient); \
    }                                                                         \
    return true

INLINED bool divide_by_number(const lanes *from, lanes *to, operand right,
                              const sh_divisor *divisor, bool gives_remainder) {
    if (divisor->factor && !any(bits_of_a(from) >> 31)) {
        lanes factor = broadcast(divisor->factor), shift = held(broadcast(divisor->shift));
        DIVIDE(b, multiply_narrow(a, factor) >> shift, multiply_narrow);
    }
    if (!right.number || any(magnitudes_of_b(right) >> 49)) return false;
    if (!any(magnitudes_of_a(from) >> 50)) {
        double inverse = divisor->inverse;
        if (gives_remainder && divisor->factor) {
            DIVIDE(b, truncated(to_reals(a) * inverse), multiply_by_narrow);
        }
        DIVIDE(b, truncated(to_reals(a) * inverse), multiply_wide);
    }
#ifdef HAS_WIDE_CONVERSIONS
    DIVIDE(b, wide_quotient(a, b), multiply_wide);
#else
    return false;
#endif
}

INLINED bool divide(const lanes *from, lanes *to, operand right,
                    const sh_divisor *divisor, bool gives_remainder) {
    if (right.is_number) return divide_by_number(from, to, right, divisor, gives_remainder);
    bool is_small = !any((bits_of_a(from) | bits_of_b(right)) >> 31);
    right.values = in_memory(right.values);
    if (is_small) {
        DIVIDE(b + ((b - 1) >> 63), small_quotient(a, b), multiply_narrow);
    }
    if (any(magnitudes_of_b(right) >> 49)) return false;
    if (!any(magnitudes_of_a(from) >> 50)) {
        DIVIDE(b | TRUTH(b == 0), truncated(to_reals(a) / to_reals(b)), multiply_wide);
    }
#ifdef HAS_WIDE_CONVERSIONS
    DIVIDE(b | TRUTH(b == 0), wide_quotient(a, b), multiply_wide);
#else
    return false;
#endif
}
