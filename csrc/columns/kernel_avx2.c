#include "tiles.h"
#ifdef SH_HAS_VECTOR_KERNELS

#define KERNEL sh_kernel_avx2
#define TARGET __attribute__((target("avx2")))
#define LANES 4
#define VECTORS 8 /* of 16 registers */
#include "vector_lanes.h"

static inline TARGET bool any(lanes value) {
    return !_mm256_testz_si256((__m256i)value, (__m256i)value);
}

static inline TARGET void stream(int64_t *to, lanes value) {
    _mm256_stream_si256((__m256i *)to, (__m256i)value);
}

/* AVX2 cannot convert int64, but near this double the low bits count in ones. */
#define PIVOT 0x1.8p52
#define PIVOT_BITS 0x4338000000000000u

static inline TARGET reals to_reals(lanes value) { return (reals)(value + PIVOT_BITS) - PIVOT; }

static inline TARGET lanes truncated(reals value) {
    return (lanes)(_mm256_round_pd(value, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC) + PIVOT) -
           PIVOT_BITS;
}

#include "kernel.h"
#endif
