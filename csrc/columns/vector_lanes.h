/* The part of kernel_portable.c that GCC's and Clang's vectors give at any width. */
#include <immintrin.h>
#include <string.h>

typedef uint64_t lanes __attribute__((vector_size(8 * LANES)));
typedef uint64_t unaligned_lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t signed_lanes __attribute__((vector_size(8 * LANES)));
typedef double reals __attribute__((vector_size(8 * LANES)));
typedef uint8_t byte_lanes __attribute__((vector_size(LANES)));

#ifdef SH_IS_FOR_DEBUGGING
#define UNROLLED
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif

#define SIGNED(value) ((signed_lanes)(value))
#define MASK(comparison) ((lanes)(comparison))

/* A vector of item(from, lane). */
#define FOUR(item, from, n) item(from, n), item(from, n + 1), item(from, n + 2), item(from, n + 3)
#if LANES == 4
#define VECTOR_OF(item, from) ((lanes)(signed_lanes){FOUR(item, from, 0)})
#else
#define VECTOR_OF(item, from) ((lanes)(signed_lanes){FOUR(item, from, 0), FOUR(item, from, 4)})
#endif

/* Of the ways to write this, both compilers turn a list of the items into one instruction. */
#define ITEM(from, lane) (from)[lane]
#define WIDENED(from) VECTOR_OF(ITEM, from)

/* Left alone, GCC computes parts of several steps before it knows which one is next, and keeps
 * what it has loaded. Either pushes the accumulator out of the registers. */
static inline TARGET lanes held(lanes value) {
    __asm__ volatile("" : "+v"(value));
    return value;
}

static inline const void *in_memory(const void *values) {
    __asm__ volatile("" : "+r"(values));
    return values;
}

static inline TARGET lanes broadcast(int64_t number) { return (lanes){0} + (uint64_t)number; }
static inline TARGET lanes where_zero(lanes value) { return MASK(value == 0); }
static inline TARGET void end_streaming(void) { _mm_sfence(); }

static inline TARGET uint64_t all_bits(lanes value) {
    uint64_t bits = 0;
    UNROLLED for (int lane = 0; lane < LANES; lane++) bits |= value[lane];
    return bits;
}

static inline TARGET lanes choose(lanes mask, lanes chosen, lanes other) {
    return (chosen & mask) | (other & ~mask);
}

static inline TARGET lanes shift_right(lanes a, lanes count) {
    return (lanes)(SIGNED(a) >> SIGNED(count));
}

/* On many CPUs, the instruction for this is slower than a load for each lane. So is taking the
 * indexes out of a register. */
static inline TARGET lanes gathered(const int64_t *values, lanes indexes) {
    volatile lanes stored = indexes;
    const volatile uint64_t *places = (const volatile uint64_t *)&stored;
#define PLACED_ITEM(from, lane) from[places[lane]]
    return VECTOR_OF(PLACED_ITEM, values);
}

static inline TARGET void store_bytes(uint8_t *to, lanes value) {
    byte_lanes bytes = __builtin_convertvector(value, byte_lanes);
    memcpy(to, &bytes, sizeof bytes);
}
