/* What columns.c shares with the kernels. A tile is the rows that a kernel handles at once. */
#ifndef SHARITH_TILES_H
#define SHARITH_TILES_H
#include <stddef.h>

#include "../arithmetic.h"
#include "columns.h"

/* GCC cannot align the stack for these vectors on Windows, and MSVC has no vector operators. */
#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
#define SH_HAS_VECTOR_KERNELS
#endif

enum {
    SH_LARGEST_TILE = 128, /* a multiple of every kernel's tile */
    SH_CACHE_LINE = 64
};

/* STEP_FINISH into an aligned column, past the cache. */
enum { STEP_STREAM = STEP_FITS + 1 };

/* A step that knows its operand: the tile at slot + (row & row_mask), or else the constant. */
typedef struct {
    int32_t op, detail;
    int64_t *slot;
    size_t row_mask;
    int64_t constant;
    double inverse; /* a little more than 1 / constant */
    uintptr_t prefetched; /* where some column has row 0 of a later tile, or 0 */
} sh_bound_step;

/* Runs whole tiles from `row` on, and gives the row where a failing or partial tile starts. */
typedef size_t sh_kernel(const sh_bound_step *steps, size_t row, size_t end);
sh_kernel sh_kernel_portable, sh_kernel_avx2, sh_kernel_avx512;

/* Does a division, a power or STEP_FITS on `count` values, one at a time. */
void sh_apply_slowly(const sh_bound_step *step, size_t row, int64_t *values, size_t count);

#endif
