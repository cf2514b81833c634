#include "machine.h"

static bool serve_nothing(void *context, int op, int64_t arg, int64_t *accumulator) {
    (void)context, (void)op, (void)arg, (void)accumulator;
    return false;
}

const sh_instruction *sh_resume(const sh_program *program, sh_machine *machine, int64_t *stack) {
    return sh_run(program->code, machine, stack, serve_nothing, NULL);
}
