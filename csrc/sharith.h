/* The core's interface: compile text to a program, then run the program.
 *
 * cffi reads this file too, skipping the lines that start with '#', so it holds
 * plain declarations only. Every enum is mirrored in _engine/codes.py. */
#ifndef SHARITH_H
#define SHARITH_H
#include <stddef.h>
#include <stdint.h>

enum sh_flag {
    SH_CHECKED = 1,  /* overflow is a fault */
    SH_POSIX = 2,    /* bash's extensions are faults */
    SH_HOLES = 4,    /* the bytes from SH_FIRST_HOLE on stand for numbers given later */
    SH_TRACED = 8,   /* an OP_NOTE follows the code of each node of the syntax tree */
    /* The rest concern whoever serves the machine. */
    SH_NOUNSET = 16,
    SH_READONLY = 32,
    SH_EXPANDED = 64,
    SH_EXTGLOB = 128,
    SH_STRICT = 256, /* which also lets `${name:-1}` be an operand */
    SH_BASH_5_3 = 512,
    SH_CALLS = 1024, /* the caller has given functions */
    SH_LITERAL_KEYS = 2048,
    SH_IN_TEMPLATE = 4096, /* whose hints advise no command */
    SH_OWN_BUDGET = 8192   /* the caller has given max_work, which then never grows */
};

enum sh_constant {
    SH_MAX_NESTING = 1024,
    SH_FIRST_HOLE = 14, /* control characters, which are otherwise illegal */
    SH_MAX_HOLES = 18
};

/* The machine has an accumulator above a stack. "Push" saves the accumulator first.
 * ORDER OP: the requests end at OP_NOTE, and the binary operators run from OP_POWER to OP_OR. */
enum sh_op {
    /* Requests: the machine stops, and its caller acts. */
    OP_RETURN,
    OP_FAIL,  /* fault `detail`, in the text from `at` to `arg` */
    OP_LOAD,  /* push the value of reference `arg`. With `detail`, the text has a default */
    OP_STORE, /* assign the accumulator to reference `arg` */
    OP_HOLE,  /* push the number that fills hole `arg` */
    OP_CALL,  /* the accumulator counts the arguments of function `arg`: pop them, and answer */
    OP_NOTE,  /* node `detail`, whose token runs from `at` to `arg`, is complete */

    OP_CONST,
    OP_DROP,
    OP_JUMP,
    OP_BRANCH,   /* pop, and jump if that was 0 */
    OP_AND_THEN, /* jump if 0, else pop */
    OP_OR_ELSE,  /* become 1 and jump if not 0, else pop */
    OP_CHECK,    /* stop if the next instruction, `detail`, would overflow */

    OP_TRUTH, OP_NOT, OP_NEGATE, OP_INVERT,

    /* These stop the machine when they have no result: 1/0, 1%0, 2**-1. */
    OP_POWER, OP_DIVIDE, OP_REMAINDER,
    OP_MULTIPLY, OP_ADD, OP_SUBTRACT, OP_SHIFT_LEFT, OP_SHIFT_RIGHT,
    OP_LESS, OP_LESS_EQUAL, OP_GREATER, OP_GREATER_EQUAL, OP_EQUAL, OP_NOT_EQUAL,
    OP_AND, OP_XOR, OP_OR,

    OP_IMMEDIATE = 32 /* added to a binary operator whose right operand is `arg` */
};

enum sh_fault {
    FAULT_NONE,
    FAULT_OPERAND_EXPECTED,
    FAULT_INVALID_OPERATOR,
    FAULT_TRAILING_TOKEN,
    FAULT_MISSING_PARENTHESIS,
    FAULT_EXPRESSION_EXPECTED,
    FAULT_COLON_EXPECTED,
    FAULT_NOT_A_VARIABLE,
    FAULT_INCREMENT_LVALUE,
    FAULT_DECREMENT_LVALUE,
    FAULT_BAD_SUBSCRIPT,
    FAULT_DIGIT_TOO_GREAT,
    FAULT_INVALID_BASE,
    FAULT_INVALID_CONSTANT,
    FAULT_INVALID_NUMBER,
    FAULT_LITERAL_OVERFLOW,
    FAULT_TOO_DEEP,
    FAULT_POSIX_POWER,
    FAULT_POSIX_STEP,
    FAULT_POSIX_COMMA,
    FAULT_POSIX_BASE,
    FAULT_POSIX_BARE_HEX,
    FAULT_POSIX_ARRAY,
    FAULT_POSIX_EMPTY,
    FAULT_POSIX_CALL
};

enum sh_node {
    NODE_NUMBER,
    NODE_VARIABLE,
    NODE_TARGET, /* a variable that is assigned, and is no operand */
    NODE_PREFIX_STEP,
    NODE_POSTFIX_STEP,
    NODE_UNARY,
    NODE_BINARY,
    NODE_CONDITIONAL,
    NODE_ASSIGNMENT,
    NODE_GROUP,
    NODE_CALL
};

typedef struct {
    int64_t arg;
    int32_t at; /* where bash's error token starts, should this instruction fail */
    uint16_t op;
    uint16_t detail;
} sh_instruction;

/* The name of a variable or a function, with a subscript in brackets if name_end < end. */
typedef struct {
    int32_t start, name_end, end;
} sh_reference;

/* Immutable, so threads may share it. Its last instruction is OP_RETURN or OP_FAIL. */
typedef struct {
    sh_instruction *code;
    sh_reference *references;
    int32_t code_count, reference_count, stack_size;
} sh_program;

/* Starts as all zeros. */
typedef struct {
    int64_t accumulator;
    int32_t next, depth;
} sh_machine;

/* `text` has one byte a character, and at most a few million. `name(` is a call only where it
 * starts before `calls_end`. NULL means out of memory. */
sh_program *sh_compile(const char *text, int32_t length, int flags, int32_t calls_end);
void sh_free(sh_program *program);

/* As sh_compile, but slower, as it moves the program into a block of just sh_size bytes. */
sh_program *sh_compile_to_keep(const char *text, int32_t length, int flags, int32_t calls_end);
size_t sh_size(const sh_program *program);

/* Runs to the next request or failed operation, and returns that instruction. The answer to
 * a request that pushes goes into the accumulator. `stack` has stack_size places. */
const sh_instruction *sh_resume(const sh_program *program, sh_machine *machine, int64_t *stack);

#endif
