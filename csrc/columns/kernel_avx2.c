#include "tiles.h"
#ifdef SH_HAS_VECTOR_KERNELS

#define KERNEL sh_kernel_avx2
#define TARGET __attribute__((target("avx2")))
#define LANES 4
#define VECTORS 12 /* of 16 registers */
#define HAS_NARROW_PRODUCTS
#define HAS_MASK_PACKING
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

/* AVX2 cannot multiply int64 either: a whole product takes eight instructions. */
static inline TARGET lanes multiply_narrow(lanes a, lanes b) {
    return (lanes)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

static inline TARGET lanes multiply_by_narrow(lanes a, lanes b) {
    lanes of_upper_half = (lanes)_mm256_mullo_epi32((__m256i)a, (__m256i)(b << 32));
    return multiply_narrow(a, b) + of_upper_half;
}

/* Four vectors at a time. Packing works within each half of a vector, so pairs of rows come out
 * of the two halves in turn. */
static inline TARGET void store_mask(uint8_t *to, const lanes *acc) {
    UNROLLED for (size_t i = 0; i < VECTORS; i += 4) {
        __m256i first = _mm256_packus_epi32((__m256i)acc[i], (__m256i)acc[i + 1]);
        __m256i second = _mm256_packus_epi32((__m256i)acc[i + 2], (__m256i)acc[i + 3]);
        __m256i words = _mm256_packus_epi32(first, second);
        __m256i bytes = _mm256_packus_epi16(words, words);
        __m128i low = _mm256_castsi256_si128(bytes), high = _mm256_extracti128_si256(bytes, 1);
        _mm_storeu_si128((void *)(to + i * LANES), _mm_unpacklo_epi16(low, high));
    }
}

#include "kernel.h"
#endif
