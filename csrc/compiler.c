/* Tokens to a program, in one pass and without recursion.
 *
 * Bash evaluates while it parses, so `x=5, 1+` assigns and then fails. A program does the
 * same: it holds the code up to the first fault, and then OP_FAIL. */
#include <stdlib.h>
#include <string.h>

#include "lexer.h"
#include "machine.h"

enum precedence {
    BRACKET, /* `(`, `name(` and `?` wait for their partner */
    COMMA, ASSIGNMENT, CONDITIONAL, LOGICAL_OR, LOGICAL_AND, BIT_OR, BIT_XOR, BIT_AND,
    EQUALITY, ORDER, SHIFT, SUM, PRODUCT, POWER, UNARY
};

static const uint8_t BINARY_PRECEDENCE[OP_OR + 1] = {
    [OP_DROP] = COMMA,
    [OP_OR_ELSE] = LOGICAL_OR,
    [OP_AND_THEN] = LOGICAL_AND,
    [OP_OR] = BIT_OR,
    [OP_XOR] = BIT_XOR,
    [OP_AND] = BIT_AND,
    [OP_EQUAL] = EQUALITY, [OP_NOT_EQUAL] = EQUALITY,
    [OP_LESS] = ORDER, [OP_LESS_EQUAL] = ORDER, [OP_GREATER] = ORDER, [OP_GREATER_EQUAL] = ORDER,
    [OP_SHIFT_LEFT] = SHIFT, [OP_SHIFT_RIGHT] = SHIFT,
    [OP_ADD] = SUM, [OP_SUBTRACT] = SUM,
    [OP_MULTIPLY] = PRODUCT, [OP_DIVIDE] = PRODUCT, [OP_REMAINDER] = PRODUCT,
    [OP_POWER] = POWER,
};

/* An operator that waits for its right operand. */
typedef struct {
    const sh_token *token;
    int32_t link; /* the jump to land, the reference to assign, or a call's arguments so far */
    int32_t held; /* the most values on the stack for it and those below it */
    int16_t precedence;
    int16_t nesting;
} pending;

typedef struct {
    const char *text;
    int32_t length;
    int flags;
    const sh_token *first, *token;
    pending *top; /* the bottom one is a bracket with no token */
    sh_program *program;
    int32_t landing; /* where the latest jump landed */
} compiler;

typedef enum { EXPECT_OPERAND, EXPECT_OPERATOR, FINISHED } state;

static int32_t emit(compiler *c, int op, int64_t arg, int32_t at, int detail) {
    c->program->code[c->program->code_count] =
        (sh_instruction){arg, at, (uint16_t)op, (uint16_t)detail};
    return c->program->code_count++;
}

static void note(compiler *c, int node, const sh_token *first, const sh_token *last) {
    if (c->flags & SH_TRACED) emit(c, OP_NOTE, last->end, first->start, node);
}

static void land(compiler *c, int32_t jump) {
    c->program->code[jump].arg = c->landing = c->program->code_count;
}

/* A skipped arm is still parsed, so every open jump lands on the failure. */
static state fail_until(compiler *c, int fault, int32_t end) {
    for (; c->top->token; c->top--) {
        int precedence = c->top->precedence;
        if (c->top->token->kind == TOKEN_QUESTION || precedence == LOGICAL_OR ||
            precedence == LOGICAL_AND) {
            land(c, c->top->link);
        }
    }
    emit(c, OP_FAIL, end, c->token->start, fault);
    return FINISHED;
}

static state fail(compiler *c, int fault) { return fail_until(c, fault, c->length); }

static void emit_unary(compiler *c, int op, int32_t at) {
    if ((c->flags & SH_CHECKED) && sh_may_overflow(op)) emit(c, OP_CHECK, 0, at, op);
    emit(c, op, 0, at, 0);
}

static void emit_binary(compiler *c, int op, const sh_token *symbol, int32_t at) {
    sh_instruction *last = &c->program->code[c->program->code_count - 1];
    /* In `x + (c ? 1 : 2)` the last constant is not the whole operand. */
    bool is_constant = last->op == OP_CONST && c->landing != c->program->code_count;
    bool is_safe = is_constant && op == OP_DIVIDE; /* a checked literal is never -1 */
    if ((c->flags & SH_CHECKED) && sh_may_overflow(op) && !is_safe) {
        emit(c, OP_CHECK, 0, symbol->start, op);
        is_constant = false;
    }
    if (is_constant) {
        last->op = (uint16_t)(op + OP_IMMEDIATE);
        last->at = at;
    } else {
        emit(c, op, 0, at, 0);
    }
}

static int32_t reference_to(compiler *c, const sh_token *name) {
    sh_program *program = c->program;
    int32_t size = name->end - name->start;
    /* Each element keeps its own reference, under which its index is remembered. */
    if (name->value == name->end) {
        for (int32_t i = 0; i < program->reference_count && i < SH_SHARED_REFERENCES; i++) {
            const sh_reference *other = &program->references[i];
            const char *seen = c->text + other->start, *wanted = c->text + name->start;
            if (other->end - other->start == size && *seen == *wanted &&
                memcmp(seen, wanted, (size_t)size) == 0) {
                return i;
            }
        }
    }
    program->references[program->reference_count] =
        (sh_reference){name->start, (int32_t)name->value, name->end};
    return program->reference_count++;
}

/* Consumes the current token, which leaves one more value on the stack. */
static state hold_value(compiler *c) {
    int32_t stack_size = ++c->top->held + 2; /* for an operand and its step */
    if (stack_size > c->program->stack_size) c->program->stack_size = stack_size;
    c->token++;
    return EXPECT_OPERAND;
}

/* Consumes the current token, an operator, and makes it wait. */
static state push(compiler *c, int precedence, int32_t link) {
    bool groups_left = c->token->kind == TOKEN_BINARY && precedence < POWER;
    int nesting = c->top->nesting + !groups_left;
    c->top[1] = (pending){c->token, link, c->top->held, (int16_t)precedence, (int16_t)nesting};
    c->top++;
    return nesting > SH_MAX_NESTING ? fail(c, FAULT_TOO_DEEP) : hold_value(c);
}

/* Bash's error token keeps a newline that comes before the divisor. */
static int32_t divisor_start(const compiler *c, const sh_token *symbol) {
    int32_t at = symbol->end;
    while (c->text[at] == ' ' || c->text[at] == '\t') at++;
    return at;
}

/* Emits the waiting operators that bind at least as tightly as `lowest`. */
static void reduce(compiler *c, int lowest) {
    for (; c->top->precedence >= lowest; c->top--) {
        const sh_token *symbol = c->top->token;
        int op = symbol->op, node = NODE_BINARY;
        switch (c->top->precedence) {
        case UNARY:
            node = NODE_UNARY;
            if (op != OP_ADD) emit_unary(c, op == OP_SUBTRACT ? OP_NEGATE : op, symbol->start);
            break;
        case ASSIGNMENT:
            node = NODE_ASSIGNMENT;
            if (symbol->kind == TOKEN_UPDATE) emit_binary(c, op, symbol, c->token->start);
            emit(c, OP_STORE, c->top->link, symbol[-1].start, 0);
            break;
        case CONDITIONAL:
            node = NODE_CONDITIONAL;
            land(c, c->top->link);
            break;
        case LOGICAL_OR:
        case LOGICAL_AND:
            emit(c, OP_TRUTH, 0, 0, 0);
            land(c, c->top->link);
            break;
        case COMMA: break;
        /* Bash blames the divisor for `/` and `%`, and otherwise the last token read. */
        case PRODUCT: emit_binary(c, op, symbol, divisor_start(c, symbol)); break;
        default: emit_binary(c, op, symbol, c->token->start);
        }
        note(c, node, symbol, symbol);
    }
}

static state compile_number(compiler *c) {
    const sh_token *number = c->token;
    emit(c, OP_CONST, number->value, number->start, 0);
    note(c, NODE_NUMBER, number, number);
    if ((c->flags & SH_CHECKED) && number->value == INT64_MIN) {
        /* 2**63 fits only as -9223372036854775808, and has already wrapped to that. */
        if (c->top->precedence != UNARY || c->top->token->op != OP_SUBTRACT) {
            return fail_until(c, FAULT_LITERAL_OVERFLOW, number->end);
        }
        note(c, NODE_UNARY, c->top->token, c->top->token);
        c->top--;
    }
    c->token++;
    return EXPECT_OPERATOR;
}

/* step: ("++" | "--") name | name ("++" | "--") */
static state compile_step(compiler *c, const sh_token *name, const sh_token *step) {
    int32_t reference = reference_to(c, name);
    note(c, NODE_TARGET, name, name);
    emit(c, OP_LOAD, reference, name->start, 0);
    emit(c, OP_CONST, 1, 0, 0);
    emit_binary(c, step->op, step, step->start);
    emit(c, OP_STORE, reference, name->start, 0);
    if (name < step) emit(c, OP_ADD + OP_IMMEDIATE, step->op == OP_ADD ? -1 : 1, 0, 0);
    note(c, name < step ? NODE_POSTFIX_STEP : NODE_PREFIX_STEP, step, step);
    c->token += 2;
    if (c->token->kind != TOKEN_POSTFIX_STEP) return EXPECT_OPERATOR;
    return fail(c, c->token->op == OP_ADD ? FAULT_INCREMENT_LVALUE : FAULT_DECREMENT_LVALUE);
}

/* variable: name | name ("=" | "+=" | ...) assignment | step */
static state compile_name(compiler *c) {
    const sh_token *name = c->token;
    int next = name[1].kind;
    if (next == TOKEN_POSTFIX_STEP) return compile_step(c, name, name + 1);
    int32_t reference = reference_to(c, name);
    bool assigned =
        (next == TOKEN_ASSIGN || next == TOKEN_UPDATE) && c->top->precedence <= ASSIGNMENT;
    /* A name before `=` is not read, even where it cannot be assigned: 1/x=3 divides by 0. */
    if (next != TOKEN_ASSIGN) emit(c, OP_LOAD, reference, name->start, 0);
    else if (!assigned) emit(c, OP_CONST, 0, 0, 0);
    note(c, next == TOKEN_ASSIGN ? NODE_TARGET : NODE_VARIABLE, name, name);
    c->token++;
    return assigned ? push(c, ASSIGNMENT, reference) : EXPECT_OPERATOR;
}

/* Whoever serves the machine reads the default from the text. */
static state compile_defaulted(compiler *c) {
    const sh_token *whole = c->token++;
    sh_token name = {whole->value, whole->start + 2, whole->end - 1, TOKEN_NAME, 0};
    while (c->text[name.end] != ':') name.end--;
    emit(c, OP_LOAD, reference_to(c, &name), name.start, 1);
    note(c, NODE_VARIABLE, whole, whole);
    return EXPECT_OPERATOR;
}

/* Consumes the `)` of a call whose arguments have been compiled. */
static state finish_call(compiler *c, const sh_token *call, int32_t argument_count) {
    sh_token name = {call->value, call->start, (int32_t)call->value, TOKEN_NAME, 0};
    emit(c, OP_CONST, argument_count, 0, 0);
    emit(c, OP_CALL, reference_to(c, &name), call->start, 0);
    note(c, NODE_CALL, call, c->token);
    c->token++;
    return EXPECT_OPERATOR;
}

/* call: name "(" (assignment ("," assignment)*)? ")" */
static state compile_call(compiler *c) {
    if (c->token[1].kind != TOKEN_CLOSE) return push(c, BRACKET, 1);
    const sh_token *call = c->token++;
    return finish_call(c, call, 0);
}

/* operand: number | variable | call | ("+" | "-" | "!" | "~") operand | "(" expression ")" */
static state compile_operand(compiler *c) {
    const sh_token *token = c->token;
    switch (token->kind) {
    case TOKEN_NUMBER: return compile_number(c);
    case TOKEN_NAME: return compile_name(c);
    case TOKEN_CALL: return compile_call(c);
    case TOKEN_DEFAULTED: return compile_defaulted(c);
    case TOKEN_OPEN: return push(c, BRACKET, 0);
    case TOKEN_UNARY: return push(c, UNARY, 0);
    case TOKEN_FAULT: return fail_until(c, token->op, token->end);
    case TOKEN_HOLE:
        emit(c, OP_HOLE, token->value, token->start, 0);
        c->token++;
        return EXPECT_OPERATOR;
    case TOKEN_PREFIX_STEP:
        if (token[1].kind == TOKEN_NAME) return compile_step(c, token + 1, token);
        c->token++; /* a fault has taken the name's place */
        return EXPECT_OPERAND;
    case TOKEN_BINARY:
        if (token->op == OP_ADD || token->op == OP_SUBTRACT) return push(c, UNARY, 0);
        break;
    default: break;
    }
    bool in_conditional = c->top->token && c->top->token->kind == TOKEN_QUESTION;
    bool arm_is_empty = token->kind == TOKEN_END ||
                        (token->kind == TOKEN_COLON && c->top->precedence == BRACKET);
    if (in_conditional && arm_is_empty) return fail(c, FAULT_EXPRESSION_EXPECTED);
    return fail(c, FAULT_OPERAND_EXPECTED);
}

/* A token that cannot continue the expression has to close the innermost bracket. */
static state compile_closer(compiler *c) {
    const sh_token *token = c->token;
    /* Bash evaluates a name as soon as it reads it, even a stray one: `1 v`, `++x v=1`. */
    bool follows_step = token[-1].kind == TOKEN_NAME && token - 1 > c->first &&
                        token[-2].kind == TOKEN_PREFIX_STEP;
    if (token->kind == TOKEN_NAME && (token[1].kind != TOKEN_ASSIGN || follows_step)) {
        emit(c, OP_LOAD, reference_to(c, token), token->start, 0);
        emit(c, OP_DROP, 0, 0, 0);
    }
    reduce(c, COMMA);
    const sh_token *opener = c->top->token;
    if (!opener) {
        if (token->kind != TOKEN_END) return fail(c, FAULT_TRAILING_TOKEN);
        emit(c, OP_RETURN, 0, 0, 0);
        return FINISHED;
    }
    if (opener->kind != TOKEN_QUESTION) {
        if (token->kind != TOKEN_CLOSE) return fail(c, FAULT_MISSING_PARENTHESIS);
        if (opener->kind == TOKEN_CALL) {
            int32_t argument_count = c->top->link;
            c->top--;
            return finish_call(c, opener, argument_count);
        }
        note(c, NODE_GROUP, opener, token);
        c->top--, c->token++;
        return EXPECT_OPERATOR;
    }
    if (token->kind != TOKEN_COLON) return fail(c, FAULT_COLON_EXPECTED);
    int32_t past_last_arm = emit(c, OP_JUMP, 0, 0, 0);
    land(c, c->top->link);
    c->top->link = past_last_arm, c->top->precedence = CONDITIONAL;
    c->token++;
    return EXPECT_OPERAND;
}

/* expression: operand (binary operand | "?" expression ":" operand)* */
static state compile_operator(compiler *c) {
    const sh_token *token = c->token;
    switch (token->kind) {
    case TOKEN_BINARY: {
        int precedence = BINARY_PRECEDENCE[token->op];
        reduce(c, precedence + (precedence == POWER)); /* ** groups to the right */
        if (precedence == COMMA && c->top->token && c->top->token->kind == TOKEN_CALL) {
            c->top->link++;
            return hold_value(c);
        }
        /* The comma and the logical operators act between their operands. */
        return push(c, precedence, precedence <= LOGICAL_AND ? emit(c, token->op, 0, 0, 0) : 0);
    }
    case TOKEN_QUESTION:
        reduce(c, LOGICAL_OR);
        return push(c, BRACKET, emit(c, OP_BRANCH, 0, 0, 0));
    case TOKEN_ASSIGN:
    case TOKEN_UPDATE:
        reduce(c, CONDITIONAL);
        return fail(c, FAULT_NOT_A_VARIABLE);
    case TOKEN_FAULT: return fail_until(c, token->op, token->end);
    default: return compile_closer(c);
    }
}

static void compile_tokens(compiler *c) {
    *c->top = (pending){NULL, 0, 0, BRACKET, 0};
    if (c->token->kind != TOKEN_END) {
        for (state now = EXPECT_OPERAND; now != FINISHED;) {
            now = now == EXPECT_OPERAND ? compile_operand(c) : compile_operator(c);
        }
    } else if (c->flags & SH_POSIX) {
        fail(c, FAULT_POSIX_EMPTY);
    } else {
        emit(c, OP_RETURN, 0, 0, 0); /* the accumulator starts as 0 */
    }
}

typedef struct {
    sh_program program;
    sh_instruction code[]; /* and then the references */
} layout;

static size_t block_size(size_t instructions, size_t references) {
    return sizeof(layout) + instructions * sizeof(sh_instruction) +
           references * sizeof(sh_reference);
}

static sh_program *allocate_block(size_t instructions, size_t references) {
    layout *block = malloc(block_size(instructions, references));
    if (!block) return NULL;
    sh_reference *after_code = (sh_reference *)(block->code + instructions);
    block->program = (sh_program){block->code, after_code, 0, 0, 2};
    return &block->program;
}

size_t sh_size(const sh_program *program) {
    return block_size((size_t)program->code_count, (size_t)program->reference_count);
}

static sh_program *trim(sh_program *program) {
    size_t instructions = (size_t)program->code_count;
    size_t references = (size_t)program->reference_count;
    sh_program *trimmed = allocate_block(instructions, references);
    if (trimmed) {
        memcpy(trimmed->code, program->code, instructions * sizeof(sh_instruction));
        memcpy(trimmed->references, program->references, references * sizeof(sh_reference));
        trimmed->code_count = program->code_count;
        trimmed->reference_count = program->reference_count;
        trimmed->stack_size = program->stack_size;
    }
    free(program);
    return trimmed;
}

/* Large enough that the compiler never has to check for room. */
static sh_program *allocate_program(const sh_token *tokens, size_t token_count, int flags) {
    size_t names = 0;
    for (size_t i = 0; i < token_count; i++) {
        int kind = tokens[i].kind;
        names += kind == TOKEN_NAME || kind == TOKEN_CALL || kind == TOKEN_DEFAULTED;
    }
    /* `x++` makes the most code for its two tokens: 4 instructions, or 8 with checks and notes. */
    return allocate_block(token_count * (flags & (SH_CHECKED | SH_TRACED) ? 4 : 2), names);
}

sh_program *sh_compile(const char *text, int32_t length, int flags, int32_t calls_end) {
    enum { SHORT_TEXT = 128 };
    sh_token short_tokens[SHORT_TEXT], *tokens = short_tokens;
    pending short_waiting[SHORT_TEXT], *waiting = short_waiting;
    if (length >= SHORT_TEXT) {
        size_t most_tokens = (size_t)length + 1;
        tokens = malloc(most_tokens * (sizeof(sh_token) + sizeof(pending)));
        if (!tokens) return NULL;
        waiting = (pending *)(tokens + most_tokens);
    }
    int32_t token_count = sh_tokenize(text, length, flags, calls_end, tokens);
    sh_program *program = allocate_program(tokens, (size_t)token_count, flags);
    if (program) {
        compiler c = {text, length, flags, tokens, tokens, waiting, program, 0};
        compile_tokens(&c);
    }
    if (tokens != short_tokens) free(tokens);
    return program;
}

sh_program *sh_compile_to_keep(const char *text, int32_t length, int flags, int32_t calls_end) {
    sh_program *program = sh_compile(text, length, flags, calls_end);
    return program ? trim(program) : NULL;
}

void sh_free(sh_program *program) { free(program); }
