/* The vector kernels' loop. Their accumulator stays in registers, so a step takes only a few
 * cycles. Each ends with a jump of its own to the next one, which is quicker than a switch. */

enum { ROWS_AHEAD = 384 };

INLINED void prefetch_tile(const char *current, size_t item_size) {
    uintptr_t ahead = (uintptr_t)current + ROWS_AHEAD * item_size;
    UNROLLED for (size_t at = 0; at < TILE * item_size; at += SH_CACHE_LINE) {
        __builtin_prefetch((void *)(ahead + at));
    }
}

/* Goes on to the next tile. The CPU reads too little ahead while it computes. */
INLINED void move_on(const sh_job *job) {
    job->slots[0] += job->tile_sizes[0];
    if (!job->streams && job->tile_sizes[0] == TILE * 8) prefetch_tile(job->slots[0], 8);
    for (int32_t column = 1; column < job->plan->column_count; column++) {
        size_t size = job->tile_sizes[column];
        const char *tile = job->slots[column] += size;
        if (size == TILE * 8) prefetch_tile(tile, 8);
        else if (size == TILE * 4) prefetch_tile(tile, 4);
    }
}

/* X(label, op, whether its operand is a number), for each step but STEP_FINISH */
#define BOTH(X, op) X(op, op, false) X(op##_BY_NUMBER, op, true)
#define STEPS(X)                                                                             \
    BOTH(X, OP_POWER) BOTH(X, OP_DIVIDE) BOTH(X, OP_REMAINDER) BOTH(X, OP_MULTIPLY)          \
    BOTH(X, OP_ADD) BOTH(X, OP_SUBTRACT) BOTH(X, OP_SHIFT_LEFT) BOTH(X, OP_SHIFT_RIGHT)      \
    BOTH(X, OP_LESS) BOTH(X, OP_LESS_EQUAL) BOTH(X, OP_GREATER) BOTH(X, OP_GREATER_EQUAL)    \
    BOTH(X, OP_EQUAL) BOTH(X, OP_NOT_EQUAL) BOTH(X, OP_AND) BOTH(X, OP_XOR) BOTH(X, OP_OR)   \
    BOTH(X, STEP_LOAD) BOTH(X, STEP_SUBTRACT_FROM) BOTH(X, STEP_MULTIPLY_NARROW)             \
    BOTH(X, STEP_MINIMUM) BOTH(X, STEP_MAXIMUM) BOTH(X, STEP_FIELD)                          \
    BOTH(X, STEP_TAKE_IF) BOTH(X, STEP_TAKE_UNLESS)                                          \
    BOTH(X, STEP_ADD_PRODUCT) BOTH(X, STEP_SUBTRACT_PRODUCT)                                 \
    BOTH(X, STEP_ADD_FIELD) BOTH(X, STEP_OR_FIELD) BOTH(X, STEP_CHECK) BOTH(X, STEP_REQUIRE) \
    BOTH(X, STEP_FITS) X(STEP_WIDEN, STEP_WIDEN, false)                                      \
    X(STEP_LOOK_UP, STEP_LOOK_UP, false) X(STEP_STATE, STEP_STATE, false)

#define PLAIN_START(label, op, has_number) [op + has_number * STEP_NUMBER] = &&do_##label,
#define LOADING_START(label, op, has_number) [op + has_number * STEP_NUMBER] = &&load_for_##label,

#define START_STEP                                    \
    if (step->loaded) goto *loading_starts[step->op]; \
    goto *plain_starts[step->op];

#define END_STEP                                             \
    if (step->saved) store_tile(job->slots[step->saved], a); \
    step++;                                                  \
    START_STEP

#define CODE(label, op, has_number)                                       \
    load_for_##label: load_tile(a, job->slots[step->loaded]);             \
    do_##label: if (!apply(job, step, op, has_number, a, a)) goto by_row; \
    END_STEP

INLINED void load_tile(lanes *a, const void *from) { EACH a[i] = load(from, i); }
INLINED void store_tile(void *to, const lanes *a) { EACH store(to, i, a[i]); }

static TARGET size_t run_tiles(const sh_job *shared_job, size_t tiles) {
    static const void *const plain_starts[] = {STEPS(PLAIN_START) [STEP_FINISH] = &&do_finish};
    static const void *const loading_starts[] = {
        STEPS(LOADING_START) [STEP_FINISH] = &&load_for_finish,
    };
    const sh_job own_job = *shared_job, *job = &own_job; /* which no store can change */
    const sh_step *step = job->plan->steps;
    size_t done = 0, good_rows = TILE;
    int64_t spilled[TILE];
    lanes a[VECTORS];
    EACH a[i] = broadcast(0);
    if (!tiles) return 0;
    START_STEP

    STEPS(CODE)

by_row:
    store_tile(spilled, a);
    good_rows = sh_step_by_row(shared_job, step, spilled, spilled, good_rows);
    load_tile(a, spilled);
    END_STEP

load_for_finish:
    load_tile(a, job->slots[step->loaded]);
do_finish:
    if (good_rows < TILE) {
        store_tile(spilled, a);
        done += sh_finish_by_row(shared_job, spilled, good_rows);
    } else {
        finish(job, a);
        move_on(job);
        done += TILE;
        step = job->plan->steps;
        if (--tiles) {
            START_STEP
        }
    }
    end_streaming();
    return done;
}
