/* What the files in this folder share. A tile is the rows that a kernel handles at once. */
#ifndef SHARITH_TILES_H
#define SHARITH_TILES_H
#include <stddef.h>

#include "../arithmetic.h"
#include "columns.h"

/* Division goes through doubles, and is exact only if they round as written. */
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
    defined(_M_FP_FAST)
#error "sharith would divide wrongly with fast math: leave out -ffast-math, -Ofast and /fp:fast"
#endif

/* GCC cannot align the stack for these vectors on Windows, and MSVC has no vector operators. */
#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
#define SH_HAS_VECTOR_KERNELS
#endif

/* In such a build, kernels that are inlined and unrolled would take minutes to compile. */
#if defined(__GNUC__) && (!defined(__OPTIMIZE__) || defined(__SANITIZE_ADDRESS__))
#define SH_IS_FOR_DEBUGGING
#elif defined(__GNUC__) && defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(undefined_behavior_sanitizer)
#define SH_IS_FOR_DEBUGGING
#endif
#endif

_Static_assert((int)OP_OR < (int)STEP_LOAD, "a step's op is an operator or one of sh_step_op");

enum { SH_CACHE_LINE = 64 };

/* Whether the step leaves the accumulator as it is. */
static inline bool sh_only_checks(const sh_step *step) {
    return step->op % STEP_NUMBER == STEP_CHECK || step->op % STEP_NUMBER == STEP_REQUIRE;
}

/* A number as a divisor, worked out once for a run. */
typedef struct {
    double inverse; /* a little more than 1 / number */
    /* For a dividend from 0 up to 2**31, the quotient is dividend * factor >> shift. The factor is
     * 0 unless the number is positive and in that range too. */
    uint32_t factor, shift;
} sh_divisor;

typedef struct {
    const sh_plan *plan;
    const int64_t *numbers;
    sh_array *arrays;
    sh_divisor *divisors; /* by the number's index */
    char **slots;         /* where each has the current tile */
    size_t *tile_sizes;   /* of each column, in bytes */
    bool streams;         /* the result is aligned, and goes past the cache */
} sh_job;

typedef struct {
    /* Moves the columns' slots on with each tile. Gives the rows before the first that fails. */
    size_t (*run)(const sh_job *job, size_t tiles);
    size_t tile_rows;
} sh_kernel;

extern const sh_kernel sh_kernel_portable, sh_kernel_avx2, sh_kernel_avx512;

/* Does a step that the kernel has no vector code for, on the first `rows` values of `a`. Gives the
 * number of rows before the first that fails. */
size_t sh_step_by_row(const sh_job *job, const sh_step *step, const int64_t *a, int64_t *result,
                      size_t rows);

/* STEP_FINISH, for the first `rows` values. Gives `rows`. */
size_t sh_finish_by_row(const sh_job *job, const int64_t *a, size_t rows);

#endif
