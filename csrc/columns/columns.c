/* Binds a plan to its columns, and picks the kernel. */
#include <stdlib.h>

#include "tiles.h"

#ifdef SH_HAS_VECTOR_KERNELS
static sh_kernel *const KERNELS[] = {sh_kernel_portable, sh_kernel_avx2, sh_kernel_avx512};

int sh_best_level(void) {
    if (__builtin_cpu_supports("avx512dq")) return LEVEL_AVX512;
    return __builtin_cpu_supports("avx2") ? LEVEL_AVX2 : LEVEL_PORTABLE;
}
#else
static sh_kernel *const KERNELS[] = {sh_kernel_portable};

int sh_best_level(void) { return LEVEL_PORTABLE; }
#endif

void sh_apply_slowly(const sh_bound_step *step, size_t row, int64_t *values, size_t count) {
    int op = step->op % STEP_CONSTANT;
    const int64_t *tile = op == step->op ? step->slot + (row & step->row_mask) : NULL;
    for (size_t i = 0; i < count; i++) {
        int64_t a = values[i], b = tile ? tile[i] : step->constant;
        if (op == OP_DIVIDE) values[i] = b ? sh_divide(a, b) : 0;
        else if (op == OP_POWER) values[i] = b < 0 ? 0 : sh_power(a, b);
        else values[i] = !sh_overflows(step->detail, a, b);
    }
}

static sh_bound_step bind(const sh_plan *plan, sh_step step, int64_t **columns, int64_t *tiles) {
    sh_bound_step bound = {step.op, step.detail, tiles, 0, step.operand, 0};
    if (step.op >= STEP_CONSTANT) {
        /* The margin outweighs three roundings, so a whole quotient is never missed from below. */
        if (step.operand) bound.inverse = 1 / (double)step.operand * (1 + 0x1p-50);
    } else if (step.operand < plan->column_count) {
        bound.slot = columns[step.operand], bound.row_mask = SIZE_MAX;
    } else {
        bound.slot = tiles + (step.operand - plan->column_count) * SH_LARGEST_TILE;
    }
    return bound;
}

static size_t bytes_to_cache_line(const void *address) {
    return (size_t)((0 - (uintptr_t)address) % SH_CACHE_LINE);
}

int64_t sh_run_plan(const sh_plan *plan, int64_t **columns, int64_t rows, int level) {
    size_t step_count = (size_t)plan->step_count;
    size_t tile_count = (size_t)(plan->slot_count - plan->column_count);
    sh_bound_step *steps = malloc(step_count * sizeof(sh_bound_step) + SH_CACHE_LINE +
                                  tile_count * SH_LARGEST_TILE * sizeof(int64_t));
    if (!steps) return -1;
    char *after = (char *)(steps + step_count);
    int64_t *tiles = (int64_t *)(after + bytes_to_cache_line(after));
    for (size_t i = 0; i < step_count; i++) steps[i] = bind(plan, plan->steps[i], columns, tiles);

    /* A vector that straddles two cache lines costs double, and columns tend to start alike. */
    size_t end = (size_t)rows, head = bytes_to_cache_line(columns[0]) / sizeof(int64_t);
    size_t row = sh_kernel_one_row(steps, 0, head < end ? head : end);
    row = KERNELS[level](steps, row, end);
    row = sh_kernel_one_row(steps, row, end);
    free(steps);
    return (int64_t)row;
}
