/* The part of kernel_portable.c that GCC's and Clang's vectors give at any width. */
#include <immintrin.h>

#define UNROLLED _Pragma("GCC unroll 16")
#define PREFETCH(address) __builtin_prefetch((void *)(address))
#define SIGNED(value) ((signed_lanes)(value))
#define MASK(comparison) ((lanes)(comparison))

typedef uint64_t lanes __attribute__((vector_size(8 * LANES)));
typedef int64_t signed_lanes __attribute__((vector_size(8 * LANES)));
typedef double reals __attribute__((vector_size(8 * LANES)));

static inline TARGET lanes broadcast(int64_t number) { return (lanes){0} + (uint64_t)number; }
static inline TARGET void end_streaming(void) { _mm_sfence(); }

static inline TARGET lanes shift_right(lanes a, lanes count) {
    return (lanes)(SIGNED(a) >> SIGNED(count));
}
