#include "tiles.h"
#ifdef SH_HAS_VECTOR_KERNELS

#define KERNEL sh_kernel_avx512
#define TARGET __attribute__((target("avx512f,avx512dq")))
#define LANES 8
#define VECTORS 16 /* of 32 registers */
#define HAS_WIDE_CONVERSIONS
#include "vector_lanes.h"

static inline TARGET bool any(lanes value) {
    return _mm512_test_epi64_mask((__m512i)value, (__m512i)value);
}

static inline TARGET void stream(int64_t *to, lanes value) {
    _mm512_stream_si512((__m512i *)to, (__m512i)value);
}

static inline TARGET reals to_reals(lanes value) { return _mm512_cvtepi64_pd((__m512i)value); }
static inline TARGET lanes truncated(reals value) { return (lanes)_mm512_cvttpd_epi64(value); }

#include "kernel.h"
#endif
