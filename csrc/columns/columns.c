/* Binds a plan to its columns, and picks the kernel. */
#include <stdlib.h>
#include <string.h>

#include "tiles.h"

enum {
    ROWS_AHEAD = 384,
    STREAMED_ROWS = 1 << 19 /* a result this long would only push the inputs out of the cache */
};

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

typedef struct {
    const sh_plan *plan;
    sh_kernel *kernel;
    int64_t **columns;
    sh_bound_step *steps;
    int64_t (*tiles)[SH_LARGEST_TILE]; /* one for each slot */
} job;

/* With `padded`, a tile stands in for each column. */
static void bind_steps(const job *j, bool padded) {
    for (int32_t i = 0; i < j->plan->step_count; i++) {
        sh_step step = j->plan->steps[i];
        sh_bound_step *bound = &j->steps[i];
        *bound = (sh_bound_step){step.op, step.detail, j->tiles[0], 0, step.operand, 0, 0};
        if (step.op - STEP_CONSTANT == OP_DIVIDE && step.operand) {
            /* The margin outweighs three roundings, so a whole quotient is never just missed. */
            bound->inverse = 1 / (double)step.operand * (1 + 0x1p-50);
        } else if (step.op < STEP_CONSTANT) {
            bool is_column = step.operand < j->plan->column_count;
            bound->slot = is_column && !padded ? j->columns[step.operand] : j->tiles[step.operand];
            bound->row_mask = is_column ? SIZE_MAX : 0;
        }
    }
}

/* The CPU does not read ahead while it computes, so the steps share out that duty. */
static void add_prefetches(const job *j, int32_t first_column) {
    int64_t count = j->plan->column_count - first_column;
    for (int64_t i = first_column; i < j->plan->column_count; i++) {
        sh_bound_step *bound = &j->steps[(i - first_column) * j->plan->step_count / count];
        bound->prefetched = (uintptr_t)j->columns[i] + ROWS_AHEAD * sizeof(int64_t);
    }
}

/* Runs up to a tile of rows in a copy, which the last of them fills. Gives whether none fails. */
static bool run_padded(const job *j, size_t row, size_t count) {
    for (int32_t slot = 1; slot < j->plan->column_count; slot++) {
        const int64_t *rows = j->columns[slot] + row;
        int64_t *tile = j->tiles[slot], last = rows[count - 1];
        memcpy(tile, rows, count * sizeof *tile);
        for (size_t i = count; i < SH_LARGEST_TILE; i++) tile[i] = last;
    }
    bind_steps(j, true);
    if (j->kernel(j->steps, 0, SH_LARGEST_TILE) != SH_LARGEST_TILE) return false;
    memcpy(j->columns[0] + row, j->tiles[0], count * sizeof(int64_t));
    return true;
}

static size_t bytes_to_cache_line(const void *address) {
    return (size_t)((0 - (uintptr_t)address) % SH_CACHE_LINE);
}

static size_t run_rows(const job *j, size_t end) {
    size_t row = 0;
    if (end >= SH_LARGEST_TILE) {
        /* A vector that straddles two cache lines costs double, and columns tend to start alike. */
        size_t head = bytes_to_cache_line(j->columns[0]) / sizeof(int64_t);
        if (head && run_padded(j, 0, head)) row = head;
        bind_steps(j, false);
        bool streams = end >= STREAMED_ROWS && row == head;
        if (streams) j->steps[j->plan->step_count - 1].op = STEP_STREAM;
        add_prefetches(j, streams ? 1 : 0);
        row = j->kernel(j->steps, row, end);
    }
    size_t count = end - row < SH_LARGEST_TILE ? end - row : SH_LARGEST_TILE;
    if (!count || run_padded(j, row, count)) return row + count;
    while (--count && run_padded(j, row, 1)) row++; /* to the row that fails */
    return row;
}

int64_t sh_run_plan(const sh_plan *plan, int64_t **columns, int64_t rows, int level) {
    job j = {plan, KERNELS[level], columns, NULL, NULL};
    size_t step_count = (size_t)plan->step_count, slot_count = (size_t)plan->slot_count;
    j.steps = malloc(step_count * sizeof *j.steps + SH_CACHE_LINE + slot_count * sizeof *j.tiles);
    if (!j.steps) return -1;
    char *after = (char *)(j.steps + step_count);
    j.tiles = (void *)(after + bytes_to_cache_line(after));
    size_t done = run_rows(&j, (size_t)rows);
    free(j.steps);
    return (int64_t)done;
}
