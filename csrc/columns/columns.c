/* Picks the kernel, and cuts a block of rows into tiles for it. */
#include <stdlib.h>
#include <string.h>

#include "tiles.h"

/* A result this long would only push the inputs out of the cache. */
enum { STREAMED_ROWS = 1 << 19 };

#ifdef SH_HAS_VECTOR_KERNELS
static const sh_kernel *const KERNELS[] = {&sh_kernel_portable, &sh_kernel_avx2, &sh_kernel_avx512};

int sh_best_level(void) {
#ifndef __APPLE__ /* before macOS 12.2, a signal can corrupt the mask registers */
    if (__builtin_cpu_supports("avx512dq")) return LEVEL_AVX512;
#endif
    return __builtin_cpu_supports("avx2") ? LEVEL_AVX2 : LEVEL_PORTABLE;
}
#else
static const sh_kernel *const KERNELS[] = {&sh_kernel_portable};

int sh_best_level(void) { return LEVEL_PORTABLE; }
#endif

int sh_type_size(int type) {
    static const int SIZES[] = {
        [TYPE_INT64] = 8,  [TYPE_INT32] = 4, [TYPE_UINT32] = 4, [TYPE_INT16] = 2,
        [TYPE_UINT16] = 2, [TYPE_INT8] = 1,  [TYPE_UINT8] = 1,
    };
    return SIZES[type];
}

static sh_divisor divisor_of(int64_t number) {
    /* The margin outweighs three roundings, so a whole quotient is never just missed. */
    sh_divisor divisor = {1 / (double)(number ? number : 1) * (1 + 0x1p-50), 0, 31};
    if (0 < number && number <= INT32_MAX) {
        /* With 2**shift at least 2**31 times the number, rounding up errs by less than 1/number. */
        while (((int64_t)1 << (divisor.shift - 31)) < number) divisor.shift++;
        divisor.factor = (uint32_t)(((int64_t)1 << divisor.shift) / number + 1);
    }
    return divisor;
}

static void prepare_divisors(const sh_job *job) {
    for (int32_t i = 0; i < job->plan->step_count; i++) {
        const sh_step *step = &job->plan->steps[i];
        int op = step->op - STEP_NUMBER;
        if (op == OP_DIVIDE || op == OP_REMAINDER) {
            job->divisors[step->operand] = divisor_of(job->numbers[step->operand]);
        }
    }
}

typedef struct {
    sh_job job;
    const sh_kernel *kernel;
    void **columns;
    char *spare_tiles; /* one of int64 for each slot */
} runner;

static char *spare_tile(const runner *r, int32_t slot) {
    return r->spare_tiles + (size_t)slot * r->kernel->tile_rows * sizeof(int64_t);
}

static size_t item_size(const runner *r, int32_t column) {
    return (size_t)sh_type_size(r->job.plan->types[column]);
}

static char *address_of(const runner *r, int32_t column, size_t row) {
    return (char *)r->columns[column] + row * item_size(r, column);
}

/* Runs less than a tile in a copy, which repeats of its rows fill. Gives the row where it stops. */
static size_t run_part_of_a_tile(runner *r, size_t row, size_t end) {
    if (row == end) return row;
    for (int32_t column = 1; column < r->job.plan->column_count; column++) {
        char *tile = r->job.slots[column] = spare_tile(r, column);
        size_t filled = (end - row) * item_size(r, column), size = r->job.tile_sizes[column];
        memcpy(tile, address_of(r, column, row), filled);
        for (; filled < size; filled *= 2) {
            memcpy(tile + filled, tile, filled < size - filled ? filled : size - filled);
        }
    }
    r->job.slots[0] = spare_tile(r, 0);
    r->job.streams = false;
    size_t done = r->kernel->run(&r->job, 1);
    if (done > end - row) done = end - row;
    memcpy(address_of(r, 0, row), spare_tile(r, 0), done * item_size(r, 0));
    return row + done;
}

static size_t bytes_to_cache_line(const void *address) {
    return (size_t)((0 - (uintptr_t)address) % SH_CACHE_LINE);
}

static size_t run_whole_tiles(runner *r, size_t row, size_t end) {
    for (int32_t column = 0; column < r->job.plan->column_count; column++) {
        r->job.slots[column] = address_of(r, column, row);
    }
    r->job.streams = end >= STREAMED_ROWS && r->job.plan->types[0] == TYPE_INT64 &&
                     !bytes_to_cache_line(r->job.slots[0]);
    return row + r->kernel->run(&r->job, (end - row) / r->kernel->tile_rows);
}

/* A vector that straddles two cache lines costs double, and columns tend to start alike. */
static size_t rows_before_alignment(const runner *r) {
    for (int32_t column = 0; column < r->job.plan->column_count; column++) {
        if (r->job.plan->types[column] == TYPE_INT64) {
            return bytes_to_cache_line(r->columns[column]) / sizeof(int64_t);
        }
    }
    return 0;
}

static size_t run_rows(runner *r, size_t end) {
    size_t tile_rows = r->kernel->tile_rows;
    size_t head = end >= 8 * tile_rows ? rows_before_alignment(r) : 0;
    size_t tail = end - (end - head) % tile_rows;
    size_t row = run_part_of_a_tile(r, 0, head);
    if (row == head) row = run_whole_tiles(r, head, tail);
    if (row == tail) row = run_part_of_a_tile(r, tail, end);
    return row;
}

int64_t sh_run_plan(const sh_plan *plan, const sh_block *block, int level) {
    runner r = {{plan, block->numbers, block->arrays, NULL, NULL, NULL, false},
                KERNELS[level], block->columns, NULL};
    size_t tile_rows = r.kernel->tile_rows, slot_count = (size_t)plan->slot_count;
    size_t slot_size = tile_rows * sizeof(int64_t) + sizeof(char *) + sizeof(size_t);
    size_t divisors_size = (size_t)plan->number_count * sizeof(sh_divisor);
    char *memory = malloc(SH_CACHE_LINE + slot_count * slot_size + divisors_size);
    if (!memory) return -1;
    r.spare_tiles = memory + bytes_to_cache_line(memory);
    r.job.divisors = (void *)spare_tile(&r, plan->slot_count);
    r.job.slots = (void *)(r.job.divisors + plan->number_count);
    r.job.tile_sizes = (void *)(r.job.slots + slot_count);
    for (int32_t slot = 0; slot < plan->slot_count; slot++) {
        if (slot < plan->column_count) r.job.tile_sizes[slot] = tile_rows * item_size(&r, slot);
        else r.job.slots[slot] = spare_tile(&r, slot);
    }
    prepare_divisors(&r.job);
    size_t done = run_rows(&r, (size_t)block->rows);
    free(memory);
    return (int64_t)done;
}
