/* The steps, or the rare cases of them, that take one row at a time. */
#include "tiles.h"

/* The place in `values` and `states` for an index. */
static size_t place_of(const sh_array *array, int64_t index) {
    size_t count = (size_t)array->count;
    if (index < 0) index = sh_wrap((uint64_t)index + array->end);
    size_t beyond = count + (index < 0);
    if (!array->indexes) return (uint64_t)index < count ? (size_t)index : beyond;
    size_t low = 0;
    for (size_t left = count; left > 1; left -= left / 2) {
        if (array->indexes[low + left / 2] <= index) low += left / 2;
    }
    return count && array->indexes[low] == index ? low : beyond;
}

/* With no branch, which rows in no order would mislead. STATE_PLAIN is 0. */
static int state_at(const sh_array *array, size_t place) {
    size_t first = (size_t)array->plain_count, if_later = 0 - (size_t)(place >= first);
    return (int)(array->states[(place - first) & if_later] & if_later);
}

static size_t look_up(sh_array *array, const int64_t *a, const int64_t *c, int64_t *result,
                      size_t rows) {
    const sh_array fixed = *array; /* which no store to `result` can change */
    for (size_t row = 0; row < rows; row++) {
        size_t place = place_of(&fixed, a[row]);
        int state = state_at(&fixed, place);
        if (state != STATE_PLAIN && (!c || c[row])) {
            if (state != STATE_WARNS) return row;
            array->warned = 1;
        }
        result[row] = place < (size_t)fixed.count ? fixed.values[place] : 0;
    }
    return rows;
}

static size_t look_up_states(sh_array array, const int64_t *a, int64_t *result, size_t rows) {
    for (size_t row = 0; row < rows; row++) {
        result[row] = state_at(&array, place_of(&array, a[row]));
    }
    return rows;
}

static int64_t nonzero(int64_t divisor) { return divisor ? divisor : 1; }
static int64_t power(int64_t a, int64_t b) { return b < 0 ? 0 : sh_power(a, b); }

size_t sh_step_by_row(const sh_job *job, const sh_step *step, const int64_t *a, int64_t *result,
                      size_t rows) {
    const int64_t *c = step->third ? (void *)job->slots[step->third] : NULL;
    if (step->op == STEP_LOOK_UP) return look_up(&job->arrays[step->detail], a, c, result, rows);
    if (step->op == STEP_STATE) return look_up_states(job->arrays[step->detail], a, result, rows);
    bool is_number = step->op >= STEP_NUMBER;
    const int64_t *b = is_number ? &job->numbers[step->operand] : (void *)job->slots[step->operand];
    size_t stride = is_number ? 0 : 1, row = 0;
    switch (step->op % STEP_NUMBER) {
    case OP_DIVIDE:
        for (; row < rows; row++) result[row] = sh_divide(a[row], nonzero(b[row * stride]));
        break;
    case OP_REMAINDER:
        for (; row < rows; row++) result[row] = sh_remainder(a[row], nonzero(b[row * stride]));
        break;
    case OP_POWER:
        for (; row < rows; row++) result[row] = power(a[row], b[row * stride]);
        break;
    case STEP_FITS:
        for (; row < rows; row++) {
            result[row] = !sh_overflows(step->detail, a[row], b[row * stride]);
        }
        break;
    case STEP_CHECK:
        for (; row < rows; row++) {
            if ((!c || c[row]) && sh_overflows(step->detail, a[row], b[row * stride])) break;
        }
        break;
    default: /* STEP_REQUIRE */
        while (row < rows && b[row * stride]) row++;
    }
    return row;
}

size_t sh_finish_by_row(const sh_job *job, const int64_t *a, size_t rows) {
    void *result = job->slots[0];
    for (size_t row = 0; row < rows; row++) {
        if (job->plan->types[0] == TYPE_INT64) ((int64_t *)result)[row] = a[row];
        else ((uint8_t *)result)[row] = (uint8_t)a[row];
    }
    return rows;
}
