/* The kernel: an interpreter whose accumulator is a whole tile, held in vector registers.
 *
 * Each kernel_*.c includes it once, after it has defined:
 *   KERNEL, TARGET   the kernel's name, and the attributes of its functions
 *   LANES, VECTORS   a tile is VECTORS values of the type `lanes`, each of LANES unsigned numbers
 *   what kernel_portable.c defines besides */
#include "operations.h"

enum { PREFETCHED_TILES = 384 / TILE };

#define COMPUTE(result)                             \
    EACH {                                          \
        lanes a = acc[i], b = operand_at(operand, i); \
        acc[i] = result;                            \
    }                                               \
    return true

#define CONDITION load(job->slots[step->condition], i)

/* Does a step that takes an operand. Where it gives false, the step has to be done row by row. */
INLINED bool apply(const sh_job *job, const sh_step *step, int op, lanes *acc, tile operand) {
    switch (op) {
    case OP_POWER: return raise_to_power(acc, operand);
    case OP_DIVIDE: return divide(acc, operand, &job->divisors[operand.is_number ? step->operand : 0], false);
    case OP_REMAINDER: return divide(acc, operand, &job->divisors[operand.is_number ? step->operand : 0], true);
    case OP_MULTIPLY:
        if (operand.is_number && (uint64_t)operand.number <= UINT32_MAX) {
            COMPUTE(multiply_by_narrow(a, b));
        }
        COMPUTE(a * b);
    case OP_ADD: COMPUTE(a + b);
    case OP_SUBTRACT: COMPUTE(a - b);
    case OP_SHIFT_LEFT: COMPUTE(a << (b & 63));
    case OP_SHIFT_RIGHT: COMPUTE(shift_right(a, b & 63));
    case OP_LESS: COMPUTE(TRUTH(SIGNED(a) < SIGNED(b)));
    case OP_LESS_EQUAL: COMPUTE(TRUTH(SIGNED(a) <= SIGNED(b)));
    case OP_GREATER: COMPUTE(TRUTH(SIGNED(a) > SIGNED(b)));
    case OP_GREATER_EQUAL: COMPUTE(TRUTH(SIGNED(a) >= SIGNED(b)));
    case OP_EQUAL: COMPUTE(TRUTH(a == b));
    case OP_NOT_EQUAL: COMPUTE(TRUTH(a != b));
    case OP_AND: COMPUTE(a & b);
    case OP_XOR: COMPUTE(a ^ b);
    case OP_OR: COMPUTE(a | b);
    case STEP_LOAD: EACH acc[i] = operand_at(operand, i); return true;
    case STEP_SUBTRACT_FROM: COMPUTE(b - a);
    case STEP_MULTIPLY_NARROW: COMPUTE(multiply_narrow(a, b));
    case STEP_MINIMUM: COMPUTE(CHOOSE(SIGNED(a) > SIGNED(b), b, a));
    case STEP_MAXIMUM: COMPUTE(CHOOSE(SIGNED(a) > SIGNED(b), a, b));
    case STEP_FIELD: COMPUTE(a >> broadcast(step->detail) & b);
    case STEP_TAKE_IF: COMPUTE(CHOOSE(CONDITION == 0, a, b));
    case STEP_TAKE_UNLESS: COMPUTE(CHOOSE(CONDITION == 0, b, a));
    case STEP_CHECK: return surely_fits(step->detail, acc, operand);
    case STEP_REQUIRE: return has_no_zero(operand);
    case STEP_WIDEN: widen(acc, job->slots[step->operand], job->plan->types[step->operand]); return true;
    default: return false;
    }
}

INLINED void finish(const sh_job *job, const lanes *acc, char *result) {
    if (job->streams) EACH stream((int64_t *)(void *)result + i * LANES, acc[i]);
    else if (job->plan->types[0] == TYPE_INT64) EACH store(result, i, acc[i]);
    else store_mask((uint8_t *)result, acc);
}

/* Gives the number of rows before the first that fails. The others are computed all the same. */
INLINED size_t run_tile(const sh_job *job) {
    char *const *slots = job->slots;
    size_t good_rows = TILE;
    int64_t values[TILE];
    lanes acc[VECTORS];
    EACH acc[i] = broadcast(0);
    for (const sh_step *step = job->plan->steps;; step++) {
        if (step->loaded) {
            const char *loaded = slots[step->loaded];
            EACH acc[i] = load(loaded, i);
        }
        int op = step->op;
        if (op == STEP_FINISH) break;
        bool is_done = op >= STEP_NUMBER
            ? apply(job, step, op - STEP_NUMBER, acc, (tile){true, job->numbers[step->operand], NULL})
            : apply(job, step, op, acc, (tile){false, 0, slots[step->operand]});
        if (!is_done) {
            EACH store(values, i, acc[i]);
            good_rows = sh_step_by_row(job, step, values, good_rows);
            EACH acc[i] = load(values, i);
        }
        if (step->saved) {
            char *saved = slots[step->saved];
            EACH store(saved, i, acc[i]);
        }
    }
    if (good_rows == TILE) {
        finish(job, acc, slots[0]);
    } else {
        EACH store(values, i, acc[i]);
        sh_finish_by_row(job, values, good_rows);
    }
    return good_rows;
}

/* The CPU reads too little ahead while it computes. */
INLINED void move_on(const sh_job *job) {
    for (int32_t column = 0; column < job->plan->column_count; column++) {
        size_t size = job->tile_sizes[column];
        job->slots[column] += size;
#ifndef NOPF
        if (!column && job->streams) continue;
        uintptr_t ahead = (uintptr_t)job->slots[column] + PREFETCHED_TILES * size;
        for (size_t at = 0; at < size; at += SH_CACHE_LINE) PREFETCH(ahead + at);
#endif
    }
}

static TARGET size_t run_tiles(const sh_job *shared_job, size_t tiles) {
    size_t done = 0;
    const sh_job *job = shared_job;
    for (; tiles; tiles--) {
        size_t good_rows = run_tile(job);
        done += good_rows;
        if (good_rows < TILE) break;
        move_on(job);
    }
    end_streaming();
    return done;
}

const sh_kernel KERNEL = {run_tiles, TILE};
