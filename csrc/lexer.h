/* Text to tokens. */
#ifndef SHARITH_LEXER_H
#define SHARITH_LEXER_H
#include "sharith.h"

enum sh_token_kind {
    TOKEN_END,   /* starts where the last token did, as bash's error token does */
    TOKEN_FAULT, /* `op` is the fault */
    TOKEN_NUMBER,
    TOKEN_HOLE,
    TOKEN_NAME,         /* `value` is where the name ends and its subscript starts */
    TOKEN_CALL,         /* `name(`, and `value` is where the name ends */
    TOKEN_PREFIX_STEP,  /* ++ or -- before a name */
    TOKEN_POSTFIX_STEP, /* ++ or -- after a name */
    TOKEN_UNARY,        /* ! and ~ */
    TOKEN_BINARY,       /* + and - among them */
    TOKEN_ASSIGN,
    TOKEN_UPDATE, /* += and the like */
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_QUESTION,
    TOKEN_COLON,
    TOKEN_DEFAULTED /* `${name[subscript]:-1}`, and `value` is where the name ends */
};

typedef struct {
    int64_t value;
    int32_t start, end;
    uint8_t kind, op;
} sh_token;

/* Fills `tokens`, which has length + 1 places, up to an end or a fault. Returns how many. */
int32_t sh_tokenize(const char *text, int32_t length, int flags, int32_t calls_end,
                    sh_token *tokens);

#endif
