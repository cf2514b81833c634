/* Recognises a closed list of common expansions, as _expansion/parser.py would read them.
 *
 * A text with anything else, or with any doubt, is marked for the Python evaluator. */
#include "program.h"

#include <string.h>

enum { MAX_NESTING = 4, MAX_OPEN_BRACKETS = 32, MAX_LOOK_BACK = 1000, LONGEST_WITH_EDITS = 1000 };
enum { SHORTCUT_SIZE = 1500, WILDCARD_SHORTCUT_SIZE = 14000 }; /* in bytes, at most */

/* What the functions give in place of a position. With FAILURE an exception is set. */
enum { UNKNOWN = -1, FAILURE = -2 };

typedef struct {
    module_state *state;
    program *word;
    const char *text;
    int nesting;
    bool is_kept, is_long;
} scanner;

static int32_t scan(const scanner *s, bool is_operand);

static char char_at(const scanner *s, int32_t at) { return at < s->word->length ? s->text[at] : 0; }
static bool is_one_of(char c, const char *set) { return c && strchr(set, c); }
static bool is_digit(char c) { return c >= '0' && c <= '9'; }
static bool is_posix(const scanner *s) { return s->word->flags & SH_POSIX; }

/* The first of the `wanted` characters that is inside no pair of brackets or quotes. */
static int32_t find(const scanner *s, int32_t at, const char *wanted) {
    char closers[MAX_OPEN_BRACKETS];
    int depth = 0;
    bool in_quotes = false;
    for (; at < s->word->length; at++) {
        char c = s->text[at];
        if (in_quotes && is_one_of(c, "()?:")) break;
        if (!depth && is_one_of(c, wanted)) return in_quotes ? UNKNOWN : at;
        if (c == '"') {
            in_quotes = !in_quotes;
        } else if (c == '\\') {
            at++;
        } else if (is_one_of(c, "([{")) {
            if (depth == MAX_OPEN_BRACKETS) break;
            closers[depth++] = c == '(' ? ')' : c == '[' ? ']' : '}';
        } else if (is_one_of(c, ")]}") && (!depth || closers[--depth] != c)) {
            break;
        }
    }
    return UNKNOWN;
}

/* Makes the text from `start` up to `end` a word of its own, and gives `end`. */
static int32_t scan_inner(const scanner *s, int32_t start, int32_t end, bool is_operand,
                          program **inner) {
    if (end < 0 || s->nesting == MAX_NESTING) return UNKNOWN;
    PyObject *text = PyUnicode_Substring(s->word->text, start, end);
    *inner = text ? new_program(s->state, text, s->word->flags) : NULL;
    Py_XDECREF(text);
    if (!*inner) return FAILURE;
    scanner within = {s->state, *inner, s->text + start, s->nesting + 1, s->is_kept, s->is_long};
    int32_t scanned = scan(&within, is_operand);
    s->word->size += (*inner)->size;
    return scanned < 0 ? scanned : end;
}

/* parameter: name | digit, or with braces also digits */
static int32_t scan_parameter(const scanner *s, int32_t start, bool in_braces, expansion *e) {
    char c = char_at(s, start);
    int32_t end = start + 1;
    if (c >= '1' && c <= '9') {
        e->origin = FROM_ARGUMENT;
        e->argument = c - '0';
        for (; in_braces && is_digit(char_at(s, end)) && end - start < 9; end++) {
            e->argument = e->argument * 10 + (s->text[end] - '0');
        }
        return end;
    }
    if (starts_name(c)) {
        e->origin = FROM_VARIABLE;
        while (starts_name(char_at(s, end)) || is_digit(char_at(s, end))) end++;
    } else if (is_one_of(c, "#?$!-0") && (!in_braces || char_at(s, end) == '}')) {
        e->origin = c == '#' ? FROM_COUNT : FROM_SPECIAL;
    } else {
        return UNKNOWN;
    }
    e->name = shared_name(s->state, s->text + start, end - start);
    s->word->size += 72 + (size_t)(end - start);
    return e->name ? end : FAILURE;
}

/* `at` is the `[`. */
static int32_t scan_subscript(const scanner *s, int32_t at, expansion *e) {
    int32_t close = find(s, at + 1, "]");
    if (close <= at + 1 || is_posix(s)) return UNKNOWN;
    if (close == at + 2 && is_one_of(s->text[at + 1], "@*")) {
        if (e->operation != GIVE_LENGTH) return UNKNOWN;
        e->operation = GIVE_ELEMENT_COUNT;
        return close + 1;
    }
    close = scan_inner(s, at + 1, close, false, &e->subscript);
    return close < 0 ? close : close + 1;
}

/* `at` is the first colon. This and the next two give the place of the `}`. */
static int32_t scan_substring(const scanner *s, int32_t at, expansion *e) {
    int32_t split = find(s, at + 1, ":}");
    if (split < 0 || is_posix(s) || char_at(s, at + 1) == '}') return UNKNOWN;
    for (int32_t i = at + 1; i < split; i++) {
        if (is_one_of(s->text[i], "?:")) return UNKNOWN;
    }
    e->operation = GIVE_SUBSTRING;
    if (!(e->detail = PyUnicode_Substring(s->word->text, e->start + 2, at))) return FAILURE;
    split = scan_inner(s, at + 1, split, false, &e->operands[0]);
    if (split < 0 || s->text[split] == '}') return split;
    return scan_inner(s, split + 1, find(s, split + 1, "}"), false, &e->operands[1]);
}

static int32_t scan_default(const scanner *s, int32_t at, expansion *e) {
    char sign = s->text[at];
    e->operation = sign == '-' ? GIVE_DEFAULT : sign == '+' ? GIVE_ALTERNATIVE : GIVE_VALUE_OR_ACT;
    int32_t close = find(s, at + 1, "}");
    /* POSIX mode refuses an extension even in a word that is not used, and Python looks for one. */
    for (int32_t i = at + 1; is_posix(s) && i < close; i++) {
        if (s->text[i] == '$' && s->text[i + 1] == '(') return UNKNOWN;
    }
    return scan_inner(s, at + 1, close, true, &e->operands[0]);
}

/* Inside brackets, quotes or another expansion, a quote may mean something else. */
static bool may_have_quotes(const scanner *s, const expansion *e) {
    if (s->nesting > 0 || e->in_subscript) return false;
    return e->start <= MAX_LOOK_BACK && !memchr(s->text, '"', (size_t)e->start);
}

/* Python's parser reads the operands, and gives a function that applies them. */
static int32_t scan_edit(const scanner *s, int32_t at, expansion *e) {
    if (s->is_long) return UNKNOWN; /* Python has the parsing paid for before it starts */
    bool has_wildcard = false;
    for (; char_at(s, at) != '}'; at++) {
        char c = char_at(s, at);
        bool is_dollar_quote = c == '$' && char_at(s, at + 1) == '\'';
        if (!c || c == '`' || (c == '$' && !is_dollar_quote)) return UNKNOWN;
        if (is_one_of(c, "\"'") && !may_have_quotes(s, e)) return UNKNOWN;
        if (c == '\\' && char_at(s, ++at) == '\n') return UNKNOWN;
        has_wildcard |= is_one_of(c, "[?*");
        s->word->has_dollar_quotes |= is_dollar_quote;
    }
    e->operation = GIVE_EDITED;
    e->detail =
        PyObject_CallFunction(s->state->helpers[HELP_shortcut], "Ni",
                              PyUnicode_Substring(s->word->text, e->start, at + 1), s->word->flags);
    s->word->size += has_wildcard ? WILDCARD_SHORTCUT_SIZE : SHORTCUT_SIZE;
    return !e->detail ? FAILURE : e->detail == Py_None ? UNKNOWN : at;
}

/* braces: "${" "#"? parameter ("[" subscript "]")? (operator operands)? "}" */
static int32_t scan_braces(const scanner *s, int32_t at, expansion *e) {
    if (char_at(s, at) == '#' && char_at(s, at + 1) != '}') {
        e->operation = GIVE_LENGTH;
        at++;
    }
    at = scan_parameter(s, at, true, e);
    if (at >= 0 && e->origin == FROM_VARIABLE && char_at(s, at) == '[') {
        at = scan_subscript(s, at, e);
    }
    if (at < 0) return at;
    char c = char_at(s, at);
    if (c == '}') return at + 1;
    if (e->operation != GIVE_VALUE) return UNKNOWN;
    e->has_colon = c == ':';
    if (is_one_of(char_at(s, at + e->has_colon), "-+=?"))
        at = scan_default(s, at + e->has_colon, e);
    else if (c == ':') at = scan_substring(s, at, e);
    else if (is_one_of(c, "#%/^,")) at = scan_edit(s, at, e);
    else return UNKNOWN;
    return at < 0 ? at : at + 1;
}

/* expansion: "$" parameter | braces | "$((" word "))" | "$[" word "]" */
static int32_t scan_expansion(const scanner *s, int32_t at, expansion *e) {
    if (char_at(s, at + 1) == '{') return scan_braces(s, at + 2, e);
    if (char_at(s, at + 1) == '[' && !is_posix(s)) {
        e->origin = FROM_ARITHMETIC;
        int32_t close = scan_inner(s, at + 2, find(s, at + 2, "]"), false, &e->operands[0]);
        return close < 0 ? close : close + 1;
    }
    if (char_at(s, at + 1) != '(') return scan_parameter(s, at + 1, false, e);
    if (char_at(s, at + 2) != '(') return UNKNOWN;
    int32_t close = find(s, at + 3, ")");
    if (close < 0 || char_at(s, close + 1) != ')') return UNKNOWN;
    e->origin = FROM_ARITHMETIC;
    close = scan_inner(s, at + 3, close, false, &e->operands[0]);
    return close < 0 ? close : close + 2;
}

/* Where the scan stands among brackets and double quotes, which have to nest simply. */
typedef struct {
    int32_t depth, quote_depth;
    bool in_quotes, has_tilde, has_single_quotes;
} place;

static bool take_literal(const scanner *s, place *now, char c) {
    if (c == '"') {
        if (is_posix(s) || (now->in_quotes && now->depth != now->quote_depth)) return false;
        now->in_quotes = !now->in_quotes;
        now->quote_depth = now->depth;
    } else if (c == '[') {
        if (is_posix(s) || (now->in_quotes && now->quote_depth > 0)) return false;
        s->word->has_escapes |= now->depth++ > 0;
    } else if (c == ']') {
        if (now->depth-- == (now->in_quotes ? now->quote_depth : 0)) return false;
    } else if (c == '~') {
        now->has_tilde = true;
        s->word->has_escapes |= now->depth > 0;
    }
    bool is_hole = c >= SH_FIRST_HOLE && c < SH_FIRST_HOLE + SH_MAX_HOLES;
    return !is_hole && c != '\\' && c != '\'' && c != '`' && c != '{' && c != '}';
}

/* Just past the quote that ends a plain key, as in m['a b'], or 0. */
static int32_t single_quoted_end(const scanner *s, const place *now, int32_t at) {
    if (s->text[at] != '\'' || now->depth == 0 || now->in_quotes) return 0;
    for (at++; char_at(s, at) >= ' ' && !is_one_of(s->text[at], "[](){}$`~\\\""); at++) {
        if (s->text[at] == '\'') return at + 1;
    }
    return 0;
}

/* Writes the skeleton, and gives its length. */
static int32_t scan_parts(const scanner *s, bool is_operand, char *skeleton) {
    program *word = s->word;
    place now = {0, 0, false, false, false};
    int32_t length = 0;
    for (int32_t at = 0; at < word->length;) {
        char c = s->text[at];
        int32_t quoted_end = single_quoted_end(s, &now, at);
        if (quoted_end) {
            while (++at < quoted_end - 1) skeleton[length++] = s->text[at];
            at = quoted_end;
            now.has_single_quotes = true;
            continue;
        }
        if (c != '$') {
            if ((is_operand && is_one_of(c, "[]~")) || !take_literal(s, &now, c)) return UNKNOWN;
            /* An operand loses its quotes first, so that a name goes on past one: "$x"y. */
            char next = char_at(s, at + 1);
            bool may_join = next == '"' || starts_name(next) || is_digit(next);
            if (is_operand && c == '"' && word->expansion_count && may_join) return UNKNOWN;
            if (c != '"') skeleton[length++] = c;
            at++;
            continue;
        }
        int32_t hole =
            word->expansion_count < SH_MAX_HOLES ? word->expansion_count : SH_MAX_HOLES - 1;
        expansion *e = &word->expansions[word->expansion_count++];
        *e = (expansion){.start = at, .hole_at = length, .in_subscript = now.depth > 0};
        if ((at = e->end = scan_expansion(s, at, e)) < 0) return at;
        skeleton[length++] = (char)(SH_FIRST_HOLE + hole);
    }
    /* Without an expansion, it depends on a tilde whether bash unquotes and escapes subscripts. */
    bool depends_on_tilde = now.has_single_quotes || (now.has_tilde && word->has_escapes);
    bool is_doubtful = !word->expansion_count && depends_on_tilde;
    return now.depth || now.in_quotes || is_doubtful ? UNKNOWN : length;
}

/* An operand is the word of ${x:-word}, which is only expanded. */
static int32_t scan(const scanner *s, bool is_operand) {
    program *word = s->word;
    size_t dollars = 0;
    for (int32_t at = 0; at < word->length; at++) dollars += s->text[at] == '$';
    if (dollars && !(word->expansions = malloc(dollars * sizeof(expansion)))) {
        PyErr_NoMemory();
        return FAILURE;
    }
    char short_skeleton[128];
    bool is_short = (size_t)word->length <= sizeof short_skeleton;
    char *skeleton = is_short ? short_skeleton : malloc((size_t)word->length);
    if (!skeleton) {
        PyErr_NoMemory();
        return FAILURE;
    }
    word->is_word = true;
    word->size += dollars * sizeof(expansion) + 72 + (size_t)word->length;
    int32_t length = word->skeleton_length = scan_parts(s, is_operand, skeleton);
    if (length >= 0) {
        word->skeleton = PyUnicode_FromStringAndSize(skeleton, length);
        bool done = word->skeleton &&
                    (is_operand || compile_skeleton(s->state, word, skeleton, s->is_kept));
        if (!done) length = FAILURE;
    }
    if (!is_short) free(skeleton);
    return length;
}

bool scan_word(module_state *state, program *p, const char *text, bool is_kept) {
    bool is_long = p->length > LONGEST_WITH_EDITS;
    int32_t scanned = scan(&(scanner){state, p, text, 0, is_kept, is_long}, false);
    p->is_for_python = scanned == UNKNOWN;
    return scanned != FAILURE;
}
