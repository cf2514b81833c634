/* The portable kernel's loop. Its accumulator is in memory, so loading and saving copy nothing:
 * they only choose where a step reads and writes. */

INLINED bool try_step(const sh_job *job, const sh_step *step, const lanes *a, lanes *result) {
    if (step->op < STEP_NUMBER) {
        return apply(job, step, step->op, false, a, result);
    }
    return apply(job, step, step->op - STEP_NUMBER, true, a, result);
}

static size_t run_tiles(const sh_job *job, size_t tiles) {
    lanes scratch[VECTORS] = {0};
    size_t done = 0, good_rows = TILE;
    for (; tiles; tiles--, done += TILE) {
        const lanes *a = scratch;
        for (const sh_step *step = job->plan->steps;; step++) {
            if (step->loaded) a = (void *)job->slots[step->loaded];
            if (step->op == STEP_FINISH) break;
            lanes *result = step->saved ? (void *)job->slots[step->saved] : scratch;
            if (!try_step(job, step, a, result)) {
                good_rows = sh_step_by_row(job, step, (const void *)a, (void *)result, good_rows);
            }
            if (!sh_only_checks(step)) a = result;
        }
        if (good_rows < TILE) return done + sh_finish_by_row(job, (const void *)a, good_rows);
        finish(job, a);
        for (int32_t column = 0; column < job->plan->column_count; column++) {
            job->slots[column] += job->tile_sizes[column];
        }
    }
    return done;
}
