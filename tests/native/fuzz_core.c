/* libFuzzer's entry to the C core. The first byte picks a text or a plan, and the flags. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "columns/columns.h"
#include "sharith.h"

enum { ROWS = 140, INPUTS = 2, MAX_STEPS = 8 };

static const int64_t VALUES[] = {0, 1, -1, 63, INT64_MIN, INT64_MAX, 3037000500};

/* Each block has just the size that is promised, so that the sanitizer sees any step past it. */
static void fuzz_text(const char *text, int32_t length, int flags) {
    sh_program *program = sh_compile(text, length, flags & 15, flags & 16 ? length : 0);
    int last = program->code[program->code_count - 1].op;
    assert(last == OP_RETURN || last == OP_FAIL);
    for (int32_t i = 0; i < program->reference_count; i++) {
        sh_reference span = program->references[i];
        assert(0 <= span.start && span.start < span.name_end && span.name_end <= span.end);
        assert(span.end <= length);
    }
    int64_t *stack = malloc((size_t)program->stack_size * sizeof(int64_t));
    sh_machine machine = {0, 0, 0};
    for (;;) {
        int32_t before = machine.next;
        const sh_instruction *stop = sh_resume(program, &machine, stack);
        assert(before < machine.next && machine.next <= program->code_count);
        assert(0 <= stop->at && stop->at <= length);
        if (stop->op == OP_LOAD || stop->op == OP_STORE || stop->op == OP_CALL) {
            assert(stop->arg < program->reference_count);
        }
        if (stop->op == OP_LOAD) machine.accumulator = VALUES[(unsigned char)text[stop->at] % 7];
        if (stop->op == OP_CALL) machine.depth -= (int32_t)machine.accumulator;
        assert(machine.depth >= 0);
        if (stop->op <= OP_FAIL || stop->op > OP_NOTE) break;
    }
    free(stack);
    sh_free(program);
}

/* Two bytes and a number a step. Every level has to give the same rows. */
static void fuzz_plan(const uint8_t *data, size_t size) {
    static const int32_t OTHERS[] = {STEP_LOAD, STEP_REQUIRE, STEP_KEEP, STEP_SUBTRACT_FROM};
    sh_step steps[MAX_STEPS + 1];
    int64_t memory[1 + INPUTS][ROWS] = {{0}}, first[ROWS], first_done = 0;
    int32_t count = 0;
    for (; size >= 10 && count < MAX_STEPS; data += 10, size -= 10) {
        int32_t op = OP_POWER + data[0] % 22, detail = OP_POWER + data[1] % 8;
        if (op == OP_REMAINDER || detail == OP_REMAINDER) continue;
        if (op > OP_OR) op = op == OP_OR + 5 ? STEP_FITS : OTHERS[op - OP_OR - 1];
        int64_t number;
        memcpy(&number, data + 2, sizeof number);
        int input = 1 + count % INPUTS;
        for (int row = 0; row < ROWS; row++) memory[input][row] = number ^ row;
        steps[count++] = data[1] & 128 ? (sh_step){op + STEP_CONSTANT, detail, number}
                                       : (sh_step){op, detail, input};
    }
    /* What a zero divisor gives is left open, so only plans without one can be compared. */
    for (int32_t i = 0; i < count; i++) {
        int64_t operand = steps[i].operand;
        if (steps[i].op == OP_DIVIDE && (uint64_t)memory[operand][0] < 256) return;
        if (steps[i].op == OP_DIVIDE + STEP_CONSTANT && operand == 0) return;
    }
    steps[count++] = (sh_step){STEP_FINISH, 0, 0};
    sh_plan plan = {steps, count, 1 + INPUTS, 1 + INPUTS};
    for (int level = 0; level <= sh_best_level(); level++) {
        int64_t *columns[] = {memory[0], memory[1], memory[2]};
        int64_t done = sh_run_plan(&plan, columns, ROWS, level);
        if (level == 0) first_done = done, memcpy(first, memory[0], sizeof first);
        assert(done == first_done && memcmp(first, memory[0], sizeof first) == 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size && data[0] & 128) fuzz_plan(data + 1, size - 1);
    else if (size) fuzz_text((const char *)data + 1, (int32_t)size - 1, data[0] & 31);
    return 0;
}
