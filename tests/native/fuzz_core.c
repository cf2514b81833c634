/* libFuzzer's entry to the C core. The first byte picks a text or a plan, and the flags. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "columns/columns.h"
#include "sharith.h"

enum { ROWS = 140, INPUTS = 3, SLOTS = INPUTS + 2, MAX_STEPS = 8 };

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

/* Any step that the core calls valid, but for one that promises something of its operands. */
static sh_step step_from(const uint8_t *data, int32_t index) {
    sh_step step = {data[0] & 127, data[1] % 64, data[2] % SLOTS, data[3] % SLOTS, data[4] % SLOTS,
                    data[5] % SLOTS};
    if (step.op >= STEP_NUMBER) step.operand = index;
    int op = step.op % STEP_NUMBER;
    if (op == STEP_MULTIPLY_NARROW || op == STEP_ADD_FIELD) step.op += OP_MULTIPLY - op;
    return step;
}

/* The first byte picks the narrow column's type. Every level has to give the same rows. */
static void fuzz_plan(const uint8_t *data, size_t size) {
    enum { STEP_BYTES = 6 + sizeof(int64_t) };
    static const int64_t INDEXES[] = {1, 70, INT64_MAX}, ELEMENTS[] = {5, -6, INT64_MIN};
    static const uint8_t STATES[] = {[2] = STATE_FAILS, [4] = STATE_WARNS};
    if (!size--) return;
    int32_t types[] = {TYPE_INT64, TYPE_INT64, TYPE_INT64, *data++ % (TYPE_UINT8 + 1)};
    /* The one temporary slot is written before anything reads it. */
    sh_step steps[MAX_STEPS + 1] = {{STEP_LOAD, 0, 0, 1, 0, SLOTS - 1}};
    sh_plan plan = {steps, types, 1, 1 + INPUTS, SLOTS, MAX_STEPS, 2};
    int64_t numbers[MAX_STEPS] = {0}, memory[1 + INPUTS][ROWS] = {{0}};
    for (; size >= STEP_BYTES && plan.step_count < MAX_STEPS; size -= STEP_BYTES) {
        int32_t index = plan.step_count;
        memcpy(&numbers[index], data + 6, sizeof(int64_t));
        for (int row = 0; row < ROWS; row++) memory[1 + index % INPUTS][row] = numbers[index] ^ row;
        steps[index] = step_from(data, index);
        steps[index + 1] = (sh_step){.op = STEP_FINISH};
        plan.step_count = index + 2;
        plan.step_count = sh_plan_is_valid(&plan) ? index + 1 : index;
        data += STEP_BYTES;
    }
    steps[plan.step_count++] = (sh_step){.op = STEP_FINISH};
    int64_t first[ROWS], first_done = 0;
    for (int level = 0; level <= sh_best_level(); level++) {
        void *columns[] = {memory[0], memory[1], memory[2], memory[3]};
        sh_array arrays[] = {{NULL, ELEMENTS, STATES + 2, 3, 2, 3, 0},
                             {INDEXES, ELEMENTS, STATES, 3, 0, (uint64_t)INT64_MAX + 1, 0}};
        memset(memory[0], 0, sizeof memory[0]);
        int64_t done = sh_run_plan(&plan, &(sh_block){columns, numbers, arrays, ROWS}, level);
        if (level == 0) first_done = done, memcpy(first, memory[0], sizeof first);
        assert(done == first_done && memcmp(first, memory[0], sizeof first) == 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size && data[0] & 128) fuzz_plan(data + 1, size - 1);
    else if (size) fuzz_text((const char *)data + 1, (int32_t)size - 1, data[0] & 31);
    return 0;
}
