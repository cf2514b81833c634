/* Runs the C core without Python, for other CPUs. support/core_cases.py writes the input, and
 * holds the output against the Python engine. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "columns/columns.h"
#include "sharith.h"

static int64_t next(void) {
    int64_t number;
    if (scanf("%" SCNd64, &number) != 1) exit(2);
    return number;
}

static void *allocate(int64_t count, size_t size) {
    void *block = calloc((size_t)count + 1, size);
    if (!block) exit(3);
    return block;
}

static void print_instruction(const sh_instruction *at) {
    printf(" %d %" PRId64 " %" PRId32 " %d", at->op, at->arg, at->at, at->detail);
}

/* flags, length, characters, and the four values that answer the requests in turn */
static void run_text(void) {
    int flags = (int)next();
    int32_t length = (int32_t)next();
    char *text = allocate(length, 1);
    for (int32_t i = 0; i < length; i++) text[i] = (char)next();
    int64_t values[4];
    for (int i = 0; i < 4; i++) values[i] = next();
    sh_program *program = sh_compile(text, length, flags, flags & SH_CALLS ? length : 0);
    if (!program) exit(3);
    for (int32_t i = 0; i < program->code_count; i++) print_instruction(&program->code[i]);
    int64_t *stack = allocate(program->stack_size, sizeof(int64_t));
    sh_machine machine = {0, 0, 0};
    for (int loads = 0;;) {
        const sh_instruction *stop = sh_resume(program, &machine, stack);
        print_instruction(stop);
        if (stop->op == OP_LOAD || stop->op == OP_HOLE) machine.accumulator = values[loads++ % 4];
        else if (stop->op == OP_CALL) machine.depth -= (int32_t)machine.accumulator;
        else if (stop->op == OP_FAIL || stop->op > OP_NOTE) break;
        printf(" %" PRId64, machine.accumulator);
        if (stop->op == OP_RETURN) break;
    }
    free(stack), free(text), sh_free(program);
}

static int64_t *next_numbers(int64_t count) {
    int64_t *numbers = allocate(count, sizeof(int64_t));
    for (int64_t i = 0; i < count; i++) numbers[i] = next();
    return numbers;
}

static void *next_column(int type, int64_t rows) {
    int size = sh_type_size(type);
    void *column = allocate(rows, (size_t)size);
    for (int64_t row = 0; row < rows; row++) {
        if (size == 8) ((int64_t *)column)[row] = next();
        else if (size == 4) ((uint32_t *)column)[row] = (uint32_t)next();
        else if (size == 2) ((uint16_t *)column)[row] = (uint16_t)next();
        else ((uint8_t *)column)[row] = (uint8_t)next();
    }
    return column;
}

/* count, plain_count, end, whether it has indexes, those, values and states */
static sh_array next_array(void) {
    sh_array array = {0};
    array.count = next();
    array.plain_count = next();
    array.end = (uint64_t)next();
    array.indexes = next() ? next_numbers(array.count) : NULL;
    array.values = next_numbers(array.count);
    array.states = next_column(TYPE_UINT8, array.count - array.plain_count + 2);
    return array;
}

/* its five counts, its steps and its types */
static sh_plan next_plan(void) {
    sh_plan plan;
    plan.step_count = (int32_t)next();
    plan.column_count = (int32_t)next();
    plan.slot_count = (int32_t)next();
    plan.number_count = (int32_t)next();
    plan.array_count = (int32_t)next();
    plan.steps = next_column(TYPE_INT32, plan.step_count * (int64_t)(sizeof(sh_step) / 4));
    plan.types = next_column(TYPE_INT32, plan.column_count);
    if (!sh_plan_is_valid(&plan)) exit(4);
    return plan;
}

/* the plan, rows, numbers, arrays and each column */
static void run_plan(void) {
    sh_plan plan = next_plan();
    int64_t rows = next(), *numbers = next_numbers(plan.number_count);
    sh_array *arrays = allocate(plan.array_count, sizeof(sh_array));
    for (int32_t i = 0; i < plan.array_count; i++) arrays[i] = next_array();
    void **columns = allocate(plan.column_count, sizeof(void *));
    columns[0] = allocate(rows, (size_t)sh_type_size(plan.types[0]));
    for (int32_t i = 1; i < plan.column_count; i++) columns[i] = next_column(plan.types[i], rows);

    int64_t done = sh_run_plan(&plan, &(sh_block){columns, numbers, arrays, rows}, sh_best_level());
    for (int64_t row = 0; row < done; row++) {
        if (plan.types[0] == TYPE_INT64) printf(" %" PRId64, ((int64_t *)columns[0])[row]);
        else printf(" %d", ((uint8_t *)columns[0])[row]);
    }
    for (int32_t i = 0; i < plan.array_count; i++) {
        if (done == rows) printf(" %d", arrays[i].warned);
        free((void *)arrays[i].indexes), free((void *)arrays[i].values);
        free((void *)arrays[i].states);
    }
    for (int32_t i = 0; i < plan.column_count; i++) free(columns[i]);
    free(columns), free(arrays), free(numbers), free(plan.steps), free(plan.types);
}

int main(void) {
    for (int64_t kind; (kind = next()) != 0; putchar('\n')) {
        if (kind == 1) run_text();
        else run_plan();
    }
    return 0;
}
