/* The steps, or the rare cases of them, that take one row at a time. */
#include "tiles.h"

static bool holds(const int64_t *condition, size_t row) { return !condition || condition[row]; }

/* The place in `values` and `states` for an index. */
static inline size_t place_of(const sh_array *array, int64_t index) {
    size_t count = (size_t)array->count;
    if (index < 0) index = sh_wrap((uint64_t)index + array->end);
    if (index < 0) return count + 1;
    if (!array->indexes) return index < array->count ? (size_t)index : count;
    size_t low = 0;
    for (size_t left = count; left > 1; left -= left / 2) {
        if (array->indexes[low + left / 2] <= index) low += left / 2;
    }
    return count && array->indexes[low] == index ? low : count;
}

/* The usual case: looks up rows for as long as they are plain elements of an array without gaps. */
static size_t look_up_plain(const sh_array *array, int64_t *values, size_t rows) {
    const int64_t *elements = array->values;
    const uint8_t *states = array->states;
    uint64_t count = array->indexes ? 0 : (uint64_t)array->count;
    for (size_t row = 0; row < rows; row++) {
        uint64_t index = (uint64_t)values[row];
        if (index >= count || states[index] != STATE_PLAIN) return row;
        values[row] = elements[index];
    }
    return rows;
}

static size_t look_up(sh_array *array, const int64_t *condition, int64_t *values, size_t rows) {
    for (size_t row = look_up_plain(array, values, rows); row < rows; row++) {
        size_t place = place_of(array, values[row]);
        values[row] = array->values[place];
        if (array->states[place] != STATE_PLAIN && holds(condition, row)) {
            if (array->states[place] == STATE_FAILS) return row;
            array->warned = 1;
        }
    }
    return rows;
}

size_t sh_step_by_row(const sh_job *job, const sh_step *step, int64_t *values, size_t rows) {
    const int64_t *condition = step->condition ? (void *)job->slots[step->condition] : NULL;
    if (step->op == STEP_LOOK_UP) {
        return look_up(&job->arrays[step->detail], condition, values, rows);
    }
    bool is_number = step->op >= STEP_NUMBER;
    const int64_t *b = is_number ? &job->numbers[step->operand] : (void *)job->slots[step->operand];
    size_t stride = is_number ? 0 : 1, row = 0;
    switch (step->op % STEP_NUMBER) {
    case OP_DIVIDE:
        for (; row < rows; row++, b += stride) values[row] = sh_divide(values[row], *b ? *b : 1);
        break;
    case OP_REMAINDER:
        for (; row < rows; row++, b += stride) values[row] = sh_remainder(values[row], *b ? *b : 1);
        break;
    case OP_POWER:
        for (; row < rows; row++, b += stride) values[row] = *b < 0 ? 0 : sh_power(values[row], *b);
        break;
    case STEP_CHECK:
        for (; row < rows; row++, b += stride) {
            if (holds(condition, row) && sh_overflows(step->detail, values[row], *b)) break;
        }
        break;
    default: /* STEP_REQUIRE */
        while (row < rows && b[row * stride]) row++;
    }
    return row;
}

void sh_finish_by_row(const sh_job *job, const int64_t *values, size_t rows) {
    for (size_t row = 0; row < rows; row++) {
        if (job->plan->types[0] == TYPE_INT64) ((int64_t *)(void *)job->slots[0])[row] = values[row];
        else job->slots[0][row] = (char)(values[row] & 1);
    }
}
