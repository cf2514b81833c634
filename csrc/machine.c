#include "machine.h"

const sh_instruction *sh_resume(const sh_program *program, sh_machine *machine, int64_t *stack) {
    static const sh_known nothing = {0};
    return sh_run(program->code, machine, stack, &nothing);
}
