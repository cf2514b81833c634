/* For any CPU, in plain C: a vector is one number. The tile is in memory, and the compiler
 * vectorises the loops as it can. */
#include "tiles.h"

#define KERNEL sh_kernel_portable
#define TARGET
#define LANES 1
#define VECTORS 128
#define HAS_SMALL_CONVERSIONS

/* No round of a loop reads what another writes. */
#if defined(__GNUC__) && !defined(__clang__)
#define UNROLLED _Pragma("GCC ivdep") _Pragma("GCC unroll 4")
#elif defined(_MSC_VER) && !defined(__clang__)
#define UNROLLED __pragma(loop(ivdep))
#else
#define UNROLLED
#endif

#define SIGNED(value) sh_wrap(value)
#define MASK(comparison) (0 - (lanes)(comparison)) /* all ones where it holds */
#define WIDENED(from) ((lanes)(int64_t)*(from))

typedef uint64_t lanes, unaligned_lanes;
typedef double reals;

/* These two give their argument. They keep a compiler from running out of vector registers. */
static inline lanes held(lanes value) { return value; }
static inline const void *in_memory(const void *values) { return values; }

static inline lanes broadcast(int64_t number) { return (lanes)number; }
static inline bool any(lanes value) { return value != 0; }
static inline uint64_t all_bits(lanes value) { return value; } /* of all its lanes */
static inline lanes where_zero(lanes value) { return 0 - (((value - 1) & ~value) >> 63); }

#if defined(__x86_64__) || defined(_M_X64)
#include <emmintrin.h>

#define HAS_MASK_PACKING
static inline __m128i four_truths(const lanes *from) {
    const __m128i *pairs = (const void *)from;
    return _mm_packs_epi32(_mm_loadu_si128(pairs), _mm_loadu_si128(pairs + 1));
}

static inline void store_mask(uint8_t *to, const lanes *truths) {
    for (size_t row = 0; row < VECTORS; row += 16) {
        const lanes *from = truths + row;
        __m128i first = _mm_packs_epi32(four_truths(from), four_truths(from + 4));
        __m128i second = _mm_packs_epi32(four_truths(from + 8), four_truths(from + 12));
        _mm_storeu_si128((void *)(to + row), _mm_packs_epi16(first, second));
    }
}

/* SSE2 cannot compare int64, but it can subtract them. */
#define HAS_NO_COMPARISONS
static inline lanes where_negative(lanes value) { return 0 - (value >> 63); }
static inline lanes where_equal(lanes a, lanes b) { return where_zero(a ^ b); }
static inline lanes where_below(lanes a, lanes b) { return where_negative(a | (a - b)); }
static inline lanes where_above(lanes a, lanes b) { return where_negative(~a & (b - a)); }

static inline lanes where_less(lanes a, lanes b) {
    return where_negative((a - b) ^ ((a ^ b) & ((a - b) ^ a)));
}
#else
static inline void store_bytes(uint8_t *to, lanes value) { *to = (uint8_t)value; }
#endif

static inline lanes choose(lanes mask, lanes chosen, lanes other) {
    return other ^ ((chosen ^ other) & mask);
}

static inline lanes gathered(const int64_t *values, lanes index) { return (lanes)values[index]; }
static inline void stream(int64_t *to, lanes value) { *to = SIGNED(value); }

static inline lanes shift_right(lanes a, lanes count) {
    lanes sign = (lanes)1 << 63 >> count;
    return (a >> count ^ sign) - sign;
}

/* These two need to hold only below 2**51, unless HAS_WIDE_CONVERSIONS is defined. */
static inline reals to_reals(lanes value) { return (reals)SIGNED(value); }
static inline lanes truncated(reals value) { return (lanes)(int64_t)value; }

/* Even SSE2 converts vectors of int32. */
static inline lanes small_quotient(lanes a, lanes b) {
    return (uint32_t)(int32_t)((double)(int32_t)a / (double)(int32_t)b);
}

#include "kernel.h"
