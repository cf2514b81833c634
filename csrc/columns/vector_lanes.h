/* The part of kernel_portable.c that GCC's and Clang's vectors give at any width. */
#include <immintrin.h>
#include <string.h>

typedef uint64_t lanes __attribute__((vector_size(8 * LANES)));
typedef int64_t signed_lanes __attribute__((vector_size(8 * LANES)));
typedef double reals __attribute__((vector_size(8 * LANES)));
typedef uint8_t byte_lanes __attribute__((vector_size(LANES)));

#define UNROLLED _Pragma("GCC unroll 16")
#define SIGNED(value) ((signed_lanes)(value))
#define MASK(comparison) ((lanes)(comparison))
#define CHOOSE(comparison, chosen, other) choose(MASK(comparison), chosen, other)
#define STORE_BYTES(to, value) store_bytes(to, value)

/* Of the ways to write this, both compilers turn a list of the items into one instruction. */
#define FOUR_ITEMS(from) (from)[0], (from)[1], (from)[2], (from)[3]
#if LANES == 4
#define WIDENED(from) ((lanes)(signed_lanes){FOUR_ITEMS(from)})
#else
#define WIDENED(from) ((lanes)(signed_lanes){FOUR_ITEMS(from), FOUR_ITEMS((from) + 4)})
#endif

static inline TARGET lanes broadcast(int64_t number) { return (lanes){0} + (uint64_t)number; }
static inline TARGET void end_streaming(void) { _mm_sfence(); }

static inline TARGET lanes shift_right(lanes a, lanes count) {
    return (lanes)(SIGNED(a) >> SIGNED(count));
}

static inline TARGET lanes choose(lanes mask, lanes chosen, lanes other) {
    return (chosen & mask) | (other & ~mask);
}

static inline TARGET uint64_t all_bits(lanes value) {
    uint64_t bits = 0;
    UNROLLED for (int lane = 0; lane < LANES; lane++) bits |= value[lane];
    return bits;
}

static inline TARGET void store_bytes(uint8_t *to, lanes value) {
    byte_lanes bytes = __builtin_convertvector(value, byte_lanes);
    memcpy(to, &bytes, sizeof bytes);
}
