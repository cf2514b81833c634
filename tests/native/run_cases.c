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

/* the plan's three counts, rows, steps, and each input */
static void run_plan(void) {
    sh_plan plan;
    plan.step_count = (int32_t)next();
    plan.column_count = (int32_t)next();
    plan.slot_count = (int32_t)next();
    int64_t rows = next();
    plan.steps = allocate(plan.step_count, sizeof(sh_step));
    for (sh_step *step = plan.steps; step < plan.steps + plan.step_count; step++) {
        step->op = (int32_t)next(), step->detail = (int32_t)next(), step->operand = next();
    }
    int64_t **columns = allocate(plan.column_count, sizeof(int64_t *));
    for (int32_t i = 0; i < plan.column_count; i++) {
        columns[i] = allocate(rows, sizeof(int64_t));
        for (int64_t row = 0; i && row < rows; row++) columns[i][row] = next();
    }
    int64_t done = sh_run_plan(&plan, columns, rows, sh_best_level());
    for (int64_t row = 0; row < done; row++) printf(" %" PRId64, columns[0][row]);
    for (int32_t i = 0; i < plan.column_count; i++) free(columns[i]);
    free(columns), free(plan.steps);
}

int main(void) {
    for (int64_t kind; (kind = next()) != 0; putchar('\n')) {
        if (kind == 1) run_text();
        else run_plan();
    }
    return 0;
}
