/* The kernel's longer operations, each on a whole tile. All are inlined, so that a vector kernel's
 * accumulator stays in registers. */
#include <string.h>

#define TILE (LANES * VECTORS)
#define EACH UNROLLED for (size_t i = 0; i < VECTORS; i++)
#define TRUTH(comparison) (MASK(comparison) & 1)

#if defined(SH_IS_FOR_DEBUGGING)
#define INLINED static __attribute__((noinline, unused)) TARGET
#elif defined(__GNUC__)
#define INLINED static inline __attribute__((always_inline)) TARGET
#else /* forced, it makes each of MSVC's links take minutes */
#define INLINED static inline
#endif

INLINED lanes load(const void *from, size_t vector) {
    return ((const unaligned_lanes *)from)[vector];
}

INLINED void store(void *to, size_t vector, lanes value) {
    ((unaligned_lanes *)to)[vector] = value;
}

/* The functions take the accumulator as `from`, and give its new values in `to`. These are the
 * same place, or lie apart. In a struct, the pointers would keep GCC from using registers. */

typedef struct {
    bool is_number; /* known wherever this is inlined */
    int64_t number;
    const void *values;
} operand;

INLINED lanes vector_of(operand right, size_t vector) {
    return right.is_number ? broadcast(right.number) : load(right.values, vector);
}

#ifndef HAS_NARROW_PRODUCTS
/* Narrow is from 0 up to 2**32. In the first only `b` is, and in the second both are. */
INLINED lanes multiply_by_narrow(lanes a, lanes b) { return a * b; }
INLINED lanes multiply_narrow(lanes a, lanes b) { return a * b; }
#endif

#ifndef HAS_MASK_PACKING
INLINED void store_mask(uint8_t *to, const lanes *truths) {
    EACH store_bytes(to + i * LANES, truths[i]);
}
#endif

INLINED void widen(lanes *to, const void *column, int type) {
    switch (type) {
    case TYPE_INT32: EACH to[i] = WIDENED((const int32_t *)column + i * LANES); break;
    case TYPE_UINT32: EACH to[i] = WIDENED((const uint32_t *)column + i * LANES); break;
    case TYPE_INT16: EACH to[i] = WIDENED((const int16_t *)column + i * LANES); break;
    case TYPE_UINT16: EACH to[i] = WIDENED((const uint16_t *)column + i * LANES); break;
    case TYPE_INT8: EACH to[i] = WIDENED((const int8_t *)column + i * LANES); break;
    case TYPE_UINT8: EACH to[i] = WIDENED((const uint8_t *)column + i * LANES); break;
    default: EACH to[i] = load(column, i);
    }
}

INLINED bool spread(int64_t number, lanes *to) {
    EACH to[i] = held(broadcast(number));
    return true;
}

INLINED bool are_plain(const sh_array *array, const lanes *indexes) {
    lanes last = broadcast(array->plain_count - 1), signs = broadcast(0);
    EACH signs = held(signs | held(indexes[i]) | (last - indexes[i]));
    return !any(signs >> 63);
}

INLINED bool look_up(const sh_array *array, const lanes *from, lanes *to) {
    lanes indexes[VECTORS]; /* another thread could change a column once it has been checked */
    EACH indexes[i] = held(from[i]);
    if (!are_plain(array, indexes)) return false;
    const int64_t *values = array->values;
    EACH to[i] = held(gathered(values, indexes[i]));
    return true;
}

INLINED bool has_no_zero(operand right) {
    if (right.is_number) return right.number != 0;
    lanes signs = broadcast(0); /* only 0 turns negative when it is counted down */
    EACH signs = held(signs | ((vector_of(right, i) - 1) & ~vector_of(right, i)));
    return !any(signs >> 63);
}

INLINED bool raise_to_power(const lanes *from, lanes *to, operand right) {
    if (!right.is_number || right.number < 1) return false;
    unaligned_lanes bases[VECTORS];
    EACH bases[i] = to[i] = held(from[i]);
    int64_t bit = 1;
    while (bit <= right.number / 2) bit *= 2;
    while (bit /= 2) {
        EACH to[i] = held(to[i] * to[i]);
        if (right.number & bit) EACH to[i] = held(to[i] * load(in_memory(bases), i));
    }
    return true;
}

/* Sizes. A tile whose values are all small takes a shorter way than the general one. */

/* All the values' bits. If none is negative, none is larger than this. */
INLINED lanes bits_of_a(const lanes *from) {
    lanes bits = broadcast(0);
    EACH bits = held(bits | held(from[i]));
    return bits;
}

INLINED lanes bits_of_b(operand right) {
    if (right.is_number) return broadcast(right.number);
    lanes bits = broadcast(0);
    EACH bits = held(bits | vector_of(right, i));
    return bits;
}

/* Its highest bit is the least n for which the value is from -2**n up to 2**n. */
INLINED lanes magnitude(lanes value) { return value ^ (value + value); }

INLINED lanes magnitudes_of_a(const lanes *from) {
    lanes bits = broadcast(0);
    EACH bits = held(bits | magnitude(held(from[i])));
    return bits;
}

INLINED lanes magnitudes_of_b(operand right) {
    if (right.is_number) return magnitude(broadcast(right.number));
    lanes bits = broadcast(0);
    EACH bits = held(bits | magnitude(load(in_memory(right.values), i)));
    return bits;
}

/* Whether `a op b` fits int64 for all values that are no farther from 0 than these bounds. */
INLINED bool bounds_fit(int op, uint64_t a, uint64_t b) {
    if ((a | b) > INT64_MAX) return false;
    if (op == OP_MULTIPLY) return (double)(int64_t)a * (double)(int64_t)b < 0x1.fffp62;
    return !sh_overflows(op == OP_SUBTRACT ? OP_ADD : op, (int64_t)a, (int64_t)b);
}

/* It may miss a close case. */
INLINED bool surely_fits(int op, const lanes *from, operand right) {
    lanes a_bits = bits_of_a(from), b_bits = bits_of_b(right);
    if ((op == OP_ADD || op == OP_SUBTRACT) && !any((a_bits | b_bits) >> 62)) return true;
    uint64_t a = all_bits(a_bits), b = all_bits(b_bits);
    if (a > INT64_MAX) a = all_bits(magnitudes_of_a(from));
    if (b > INT64_MAX) {
        if (op == OP_SHIFT_LEFT || op == OP_SHIFT_RIGHT) return false;
        b = all_bits(magnitudes_of_b(right));
    }
    return bounds_fit(op, a, b);
}
