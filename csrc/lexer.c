#include "lexer.h"

#include <string.h>

#include "arithmetic.h"

typedef struct {
    const char *text;
    int32_t length;
    int flags;
    int32_t calls_end;
} lexer;

static char char_at(const lexer *lex, int32_t at) { return at < lex->length ? lex->text[at] : 0; }
static bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\n'; }
static bool is_digit(char c) { return c >= '0' && c <= '9'; }
static bool starts_name(char c) { return ((c | 32) >= 'a' && (c | 32) <= 'z') || c == '_'; }
static bool in_name(char c) { return starts_name(c) || is_digit(c); }

static int32_t skip_blanks(const lexer *lex, int32_t at) {
    while (is_blank(char_at(lex, at))) at++;
    return at;
}

static bool is_hole(const lexer *lex, char c) {
    return (lex->flags & SH_HOLES) && c >= SH_FIRST_HOLE && c < SH_FIRST_HOLE + SH_MAX_HOLES;
}

static void classify(sh_token *token, int kind, int op, int32_t end) {
    token->kind = (uint8_t)kind;
    token->op = (uint8_t)op;
    token->end = end;
}

static uint64_t digit_value(char c, uint64_t base) {
    if (is_digit(c)) return (uint64_t)(c - '0');
    if (c == '@') return 62;
    if (c == '_') return 63;
    if (c >= 'a') return (uint64_t)(c - 'a' + 10);
    return (uint64_t)(c - 'A' + (base <= 36 ? 10 : 36));
}

/* Gives the token its value, or returns a fault. */
static int parse_number(const lexer *lex, sh_token *token) {
    const char *c = lex->text + token->start, *end = lex->text + token->end;
    bool posix = lex->flags & SH_POSIX, has_base = *c == '0', wrapped = false;
    uint64_t base = 10, value = 0;
    if (has_base) {
        base = ++c < end && (*c | 32) == 'x' ? 16 : 8;
        if (base == 16 && ++c == end && posix) return FAULT_POSIX_BARE_HEX;
    }
    for (; c < end; c++) {
        if (*c == '#') {
            if (posix) return FAULT_POSIX_BASE;
            if (has_base) return FAULT_INVALID_NUMBER;
            if (value < 2 || value > 64) return FAULT_INVALID_BASE;
            if (c + 1 == end || c[1] == '#') return FAULT_INVALID_CONSTANT;
            base = value, value = 0, has_base = true;
            continue;
        }
        uint64_t digit = digit_value(*c, base);
        if (digit >= base) return FAULT_DIGIT_TOO_GREAT;
        if (value >> 56 && value > ((uint64_t)INT64_MAX + 1 - digit) / base) wrapped = true;
        value = value * base + digit;
    }
    token->value = sh_wrap(value);
    /* 2**63 itself passes: the compiler accepts it after a minus sign. */
    return wrapped && (lex->flags & SH_CHECKED) ? FAULT_LITERAL_OVERFLOW : FAULT_NONE;
}

static void read_hole(const lexer *lex, sh_token *token, int32_t at) {
    token->value = lex->text[at] - SH_FIRST_HOLE;
    classify(token, TOKEN_HOLE, 0, at + 1);
}

/* A literal takes every character that could be a digit before it is checked: 1e3, 10L. */
static int32_t literal_end(const lexer *lex, int32_t at) {
    for (char c; in_name(c = char_at(lex, at)) || c == '@' || c == '#';) at++;
    return at;
}

static void read_number(const lexer *lex, sh_token *token) {
    int32_t end = token->end = literal_end(lex, token->start);
    bool is_base_ten = end - token->start == 3 && memcmp(lex->text + token->start, "10#", 3) == 0;
    if (is_base_ten && is_hole(lex, char_at(lex, end)) && !(lex->flags & SH_POSIX)) {
        read_hole(lex, token, end);
        return;
    }
    int fault = parse_number(lex, token);
    classify(token, fault ? TOKEN_FAULT : TOKEN_NUMBER, fault, end);
}

/* Just past the `]` that matches the `[` at `at`, or 0. Quoted brackets do not count, nor do
 * those inside ${ } or $( ). */
static int32_t subscript_end(const lexer *lex, int32_t at) {
    int32_t brackets = 0, inner = 0;
    char quote = 0, inner_open = 0;
    for (; at < lex->length; at++) {
        char c = lex->text[at], next = char_at(lex, at + 1);
        if (c == '\\' && quote != '\'') {
            at++;
        } else if (quote) {
            if (c == quote) quote = 0;
        } else if (c == '\'' || c == '"' || c == '`') {
            quote = c;
        } else if (inner) {
            inner += (c == inner_open) - (c == (inner_open == '(' ? ')' : '}'));
        } else if (c == '$' && (next == '(' || next == '{')) {
            inner_open = next, inner = 1, at++;
        } else if ((brackets += (c == '[') - (c == ']')) == 0) {
            return at + 1;
        }
    }
    return 0;
}

static bool starts_call(const lexer *lex, const sh_token *name, int previous) {
    return name->start < lex->calls_end && previous != TOKEN_PREFIX_STEP &&
           char_at(lex, skip_blanks(lex, (int32_t)name->value)) == '(';
}

static void read_name(const lexer *lex, sh_token *token, int previous) {
    int32_t end = token->start;
    while (in_name(char_at(lex, end))) end++;
    token->value = end;
    if (starts_call(lex, token, previous)) {
        if (lex->flags & SH_POSIX) classify(token, TOKEN_FAULT, FAULT_POSIX_CALL, lex->length);
        else classify(token, TOKEN_CALL, 0, skip_blanks(lex, end) + 1);
    } else if (char_at(lex, end) != '[') {
        classify(token, TOKEN_NAME, 0, end);
    } else if (lex->flags & SH_POSIX) {
        classify(token, TOKEN_FAULT, FAULT_POSIX_ARRAY, lex->length);
    } else if ((end = subscript_end(lex, end)) != 0) {
        classify(token, TOKEN_NAME, 0, end);
    } else {
        classify(token, TOKEN_FAULT, FAULT_BAD_SUBSCRIPT, lex->length);
    }
}

/* The operator `op`, which ends at `end`, or its assigning form if `=` follows. */
static void read_updatable(const lexer *lex, sh_token *token, int op, int32_t end) {
    bool assigns = char_at(lex, end) == '=';
    classify(token, assigns ? TOKEN_UPDATE : TOKEN_BINARY, op, end + assigns);
}

/* ++ and -- are two signs unless a name is beside them: 1++2, --5, x+++y. */
static void read_doubled_sign(const lexer *lex, sh_token *token, int op, int previous) {
    int32_t end = token->start + 2;
    if (lex->flags & SH_POSIX) {
        classify(token, TOKEN_FAULT, FAULT_POSIX_STEP, lex->length);
    } else if (previous == TOKEN_NAME) {
        classify(token, TOKEN_POSTFIX_STEP, op, end);
    } else if (starts_name(char_at(lex, skip_blanks(lex, end)))) {
        classify(token, TOKEN_PREFIX_STEP, op, end);
    } else {
        classify(token, TOKEN_BINARY, op, end - 1);
    }
}

static void read_extension(const lexer *lex, sh_token *token, int op, int32_t end, int fault) {
    if (lex->flags & SH_POSIX) classify(token, TOKEN_FAULT, fault, lex->length);
    else classify(token, TOKEN_BINARY, op, end);
}

/* Whether `${name:-1}` or `${name[subscript]:-1}` starts there. */
static bool read_defaulted(const lexer *lex, sh_token *token) {
    int32_t at = token->start + 2;
    if (char_at(lex, at - 1) != '{' || !starts_name(char_at(lex, at))) return false;
    while (in_name(char_at(lex, at))) at++;
    token->value = at;
    bool is_element = char_at(lex, at) == '[';
    if (is_element) at = subscript_end(lex, at);
    if (!at || char_at(lex, at) != ':' || char_at(lex, at + 1) != '-') return false;
    at += 2;
    if (char_at(lex, at) == '-' || char_at(lex, at) == '+') at++;
    if (!is_digit(char_at(lex, at))) return false;
    at = literal_end(lex, at);
    if (char_at(lex, at) != '}') return false;
    if (is_element && (lex->flags & SH_POSIX)) {
        classify(token, TOKEN_FAULT, FAULT_POSIX_ARRAY, lex->length);
    } else {
        classify(token, TOKEN_DEFAULTED, 0, at + 1);
    }
    return true;
}

static void read_other(const lexer *lex, sh_token *token, int previous) {
    if (is_hole(lex, lex->text[token->start])) {
        read_hole(lex, token, token->start);
        return;
    }
    bool may_be_default = (lex->flags & SH_STRICT) && lex->text[token->start] == '$';
    if (may_be_default && read_defaulted(lex, token)) return;
    bool after_operand = previous == TOKEN_NUMBER || previous == TOKEN_HOLE ||
                         previous == TOKEN_NAME || previous == TOKEN_POSTFIX_STEP;
    int fault = after_operand ? FAULT_INVALID_OPERATOR : FAULT_OPERAND_EXPECTED;
    classify(token, TOKEN_FAULT, fault, lex->length);
}

static void read_operator(const lexer *lex, sh_token *token, int previous) {
    int32_t one = token->start + 1, two = token->start + 2;
    char c = lex->text[token->start], next = char_at(lex, one);
    switch (c) {
    case '(': classify(token, TOKEN_OPEN, 0, one); break;
    case ')': classify(token, TOKEN_CLOSE, 0, one); break;
    case '?': classify(token, TOKEN_QUESTION, 0, one); break;
    case ':': classify(token, TOKEN_COLON, 0, one); break;
    case '~': classify(token, TOKEN_UNARY, OP_INVERT, one); break;
    case ',': read_extension(lex, token, OP_DROP, one, FAULT_POSIX_COMMA); break;
    case '/': read_updatable(lex, token, OP_DIVIDE, one); break;
    case '%': read_updatable(lex, token, OP_REMAINDER, one); break;
    case '^': read_updatable(lex, token, OP_XOR, one); break;
    case '!':
        if (next == '=') classify(token, TOKEN_BINARY, OP_NOT_EQUAL, two);
        else classify(token, TOKEN_UNARY, OP_NOT, one);
        break;
    case '=':
        if (next == '=') classify(token, TOKEN_BINARY, OP_EQUAL, two);
        else classify(token, TOKEN_ASSIGN, 0, one);
        break;
    case '*':
        if (next == c) read_extension(lex, token, OP_POWER, two, FAULT_POSIX_POWER);
        else read_updatable(lex, token, OP_MULTIPLY, one);
        break;
    case '+':
    case '-':
        if (next == c) read_doubled_sign(lex, token, c == '+' ? OP_ADD : OP_SUBTRACT, previous);
        else read_updatable(lex, token, c == '+' ? OP_ADD : OP_SUBTRACT, one);
        break;
    case '&':
    case '|':
        if (next == c) classify(token, TOKEN_BINARY, c == '&' ? OP_AND_THEN : OP_OR_ELSE, two);
        else read_updatable(lex, token, c == '&' ? OP_AND : OP_OR, one);
        break;
    case '<':
        if (next == c) read_updatable(lex, token, OP_SHIFT_LEFT, two);
        else if (next == '=') classify(token, TOKEN_BINARY, OP_LESS_EQUAL, two);
        else classify(token, TOKEN_BINARY, OP_LESS, one);
        break;
    case '>':
        if (next == c) read_updatable(lex, token, OP_SHIFT_RIGHT, two);
        else if (next == '=') classify(token, TOKEN_BINARY, OP_GREATER_EQUAL, two);
        else classify(token, TOKEN_BINARY, OP_GREATER, one);
        break;
    default: read_other(lex, token, previous);
    }
}

int32_t sh_tokenize(const char *text, int32_t length, int flags, int32_t calls_end,
                    sh_token *tokens) {
    const lexer lex = {text, length, flags, calls_end};
    int32_t count = 0;
    int previous = TOKEN_END;
    for (int32_t at = skip_blanks(&lex, 0); at < length; count++) {
        sh_token *token = &tokens[count];
        token->start = at;
        if (is_digit(text[at])) read_number(&lex, token);
        else if (starts_name(text[at])) read_name(&lex, token, previous);
        else read_operator(&lex, token, previous);
        if (token->kind == TOKEN_FAULT) {
            /* Bash checks the token after a name before it evaluates the name: `v @`. */
            while (count && tokens[count - 1].kind == TOKEN_NAME) count--;
            tokens[count] = *token;
            return count + 1;
        }
        previous = token->kind;
        at = skip_blanks(&lex, token->end);
    }
    tokens[count].start = count ? tokens[count - 1].start : length;
    classify(&tokens[count], TOKEN_END, 0, length);
    return count + 1;
}
