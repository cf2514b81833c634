"""Tokens to a program, in one pass and without recursion.

Bash evaluates while it parses, so `x=5, 1+` assigns and then fails. A program does the same: it
holds the code up to the first fault, and then OP_FAIL.
"""

from __future__ import annotations

from ..._int64 import MIN
from .. import codes
from ..interface import Reference
from . import lexer
from .arithmetic import MAY_OVERFLOW

BRACKET = 0  # `(`, `name(` and `?` wait for their partner
COMMA, ASSIGNMENT, CONDITIONAL, LOGICAL_OR, LOGICAL_AND, BIT_OR, BIT_XOR, BIT_AND = range(1, 9)
EQUALITY, ORDER, SHIFT, SUM, PRODUCT, POWER, UNARY = range(9, 16)
COMPARISONS = (EQUALITY, ORDER)

BINARY_PRECEDENCE = {
    codes.OP_DROP: COMMA,
    codes.OP_OR_ELSE: LOGICAL_OR,
    codes.OP_AND_THEN: LOGICAL_AND,
    codes.OP_OR: BIT_OR,
    codes.OP_XOR: BIT_XOR,
    codes.OP_AND: BIT_AND,
    codes.OP_EQUAL: EQUALITY,
    codes.OP_NOT_EQUAL: EQUALITY,
    codes.OP_LESS: ORDER,
    codes.OP_LESS_EQUAL: ORDER,
    codes.OP_GREATER: ORDER,
    codes.OP_GREATER_EQUAL: ORDER,
    codes.OP_SHIFT_LEFT: SHIFT,
    codes.OP_SHIFT_RIGHT: SHIFT,
    codes.OP_ADD: SUM,
    codes.OP_SUBTRACT: SUM,
    codes.OP_MULTIPLY: PRODUCT,
    codes.OP_DIVIDE: PRODUCT,
    codes.OP_REMAINDER: PRODUCT,
    codes.OP_POWER: POWER,
}

FINISHED, EXPECT_OPERAND, EXPECT_OPERATOR = range(3)
KIND, OP, START, END, VALUE = range(5)
_BATCH = 10_000  # characters of a long text, whose tokens take far more memory than its code
WIDTH = 4  # of an instruction in the code. A tuple for each would take three times the memory


class Compiler:
    """Compiles on creation, into `code` and `references`."""

    __slots__ = (
        "checked",
        "code",
        "landing",
        "numbers",
        "position",
        "references",
        "text",
        "tokens",
        "traced",
        "waiting",
    )

    def __init__(self, text: str, flags: int, calls_end: int = 0) -> None:
        self.text = text
        self.checked = flags & codes.CHECKED
        self.traced = flags & codes.TRACED
        self.tokens = lexer.tokenize(text, flags, calls_end, 0, _BATCH)
        self.position = 0
        # The operators that wait for their right operand, above a bracket with no token. Each is
        # its precedence, its token's position, its link and its nesting. The link is the jump to
        # land, the reference to assign, or a call's arguments so far.
        self.waiting = [(BRACKET, -1, 0, 0)]
        self.code: list[int] = []
        self.references: list[Reference] = []
        self.numbers: dict[str, int] = {}
        self.landing = 0  # where the latest jump landed
        if self.tokens[-1][KIND] not in lexer.LAST_KINDS:
            self.compile_long_text(flags, calls_end)
        elif self.tokens[0][KIND] != lexer.END:
            state = EXPECT_OPERAND
            while state:
                state = self.operand() if state == EXPECT_OPERAND else self.operator()
        elif flags & codes.POSIX:
            self.fail(codes.FAULT_POSIX_EMPTY)
        else:
            self.emit(codes.OP_RETURN)  # the accumulator starts as 0

    def compile_long_text(self, flags: int, calls_end: int) -> None:
        """Reads its tokens a batch at a time, and lets go of those that are done with."""
        state, tokens, kept_from = EXPECT_OPERAND, self.tokens, 0
        while state:
            # A batch ends in an operator, past which no step has to look.
            if self.position < len(tokens):
                state = self.operand() if state == EXPECT_OPERAND else self.operator()
                continue
            needed = {symbol - back for _, symbol, _, _ in self.waiting for back in (0, 1)}
            done = range(kept_from, self.position - 2)
            for place in set(done) - needed:
                tokens[place] = tokens[-1]
            kept_from += len(done)
            start = tokens.pop()[START]
            tokens += lexer.tokenize(self.text, flags, calls_end, start, start + _BATCH)
        tokens.clear()

    def emit(self, op: int, arg: int = 0, at: int = 0, detail: int = 0) -> int:
        self.code += op, arg, at, detail
        return len(self.code) - WIDTH

    def note(self, node: int, first: int, last: int) -> None:
        if self.traced:
            self.emit(codes.OP_NOTE, self.tokens[last][END], self.tokens[first][START], node)

    def land(self, jump: int) -> None:
        self.landing = len(self.code)
        self.code[jump + 1] = self.landing // WIDTH

    def fail(self, fault: int, end: int | None = None) -> int:
        """A skipped arm is still parsed, so every open jump lands on the failure."""
        for precedence, symbol, link, _ in self.waiting[1:]:
            if self.tokens[symbol][KIND] == lexer.QUESTION or precedence in (
                LOGICAL_OR,
                LOGICAL_AND,
            ):
                self.land(link)
        end = len(self.text) if end is None else end
        self.emit(codes.OP_FAIL, end, self.tokens[self.position][START], fault)
        return FINISHED

    def emit_unary(self, op: int, at: int) -> None:
        if self.checked and op in MAY_OVERFLOW:
            self.emit(codes.OP_CHECK, 0, at, op)
        self.emit(op, 0, at)

    def emit_binary(self, op: int, symbol: int, at: int) -> None:
        code = self.code
        # In `x + (c ? 1 : 2)` the last constant is not the whole operand.
        is_constant = code[-WIDTH] == codes.OP_CONST and self.landing != len(code)
        is_safe = is_constant and op == codes.OP_DIVIDE  # a checked literal is never -1
        if self.checked and op in MAY_OVERFLOW and not is_safe:
            self.emit(codes.OP_CHECK, 0, self.tokens[symbol][START], op)
            is_constant = False
        if is_constant:
            code[-WIDTH], code[-2] = op + codes.OP_IMMEDIATE, at
        else:
            code += op, 0, at, 0

    def reference_to(self, token: lexer.Token) -> int:
        _, _, start, end, name_end = token
        name = self.text[start:name_end]
        number = len(self.references)
        if name_end < end:
            # Each element keeps its own reference, under which its index is remembered.
            self.references.append((name, self.text[name_end + 1 : end - 1]))
        elif name in self.numbers:
            return self.numbers[name]
        else:
            self.numbers[name] = number
            self.references.append((name, None))
        return number

    def push(self, precedence: int, link: int = 0) -> int:
        """Consumes the current token, an operator, and makes it wait."""
        groups_left = LOGICAL_OR <= precedence < POWER or precedence == COMMA
        nesting = self.waiting[-1][3] + (not groups_left)
        self.waiting.append((precedence, self.position, link, nesting))
        if nesting > codes.MAX_NESTING:
            return self.fail(codes.FAULT_TOO_DEEP)
        self.position += 1
        return EXPECT_OPERAND

    def divisor_start(self, symbol: int) -> int:
        """Bash's error token keeps a newline that comes before the divisor."""
        at = self.tokens[symbol][END]
        while self.text[at] in " \t":
            at += 1
        return at

    def reduce(self, lowest: int) -> None:
        """Emits the waiting operators that bind at least as tightly as `lowest`."""
        waiting, tokens = self.waiting, self.tokens
        while waiting[-1][0] >= lowest:
            precedence, symbol, link, _ = waiting.pop()
            op, node = tokens[symbol][OP], codes.NODE_BINARY
            if LOGICAL_AND < precedence < UNARY:
                # Bash blames the divisor for `/` and `%`, and otherwise the last token read.
                if precedence == PRODUCT:
                    self.emit_binary(op, symbol, self.divisor_start(symbol))
                else:
                    self.emit_binary(op, symbol, tokens[self.position][START])
            elif precedence == UNARY:
                node = codes.NODE_UNARY
                if op != codes.OP_ADD:
                    op = codes.OP_NEGATE if op == codes.OP_SUBTRACT else op
                    self.emit_unary(op, tokens[symbol][START])
            elif precedence == ASSIGNMENT:
                node = codes.NODE_ASSIGNMENT
                if tokens[symbol][KIND] == lexer.UPDATE:
                    self.emit_binary(op, symbol, tokens[self.position][START])
                self.emit(codes.OP_STORE, link, tokens[symbol - 1][START])
            elif precedence == CONDITIONAL:
                node = codes.NODE_CONDITIONAL
                self.land(link)
            elif precedence != COMMA:
                self.emit(codes.OP_TRUTH)
                self.land(link)
            if self.traced:
                self.note(node, symbol, symbol)

    def number(self, token: lexer.Token) -> int:
        self.code += codes.OP_CONST, token[VALUE], token[START], 0
        if self.traced:
            self.note(codes.NODE_NUMBER, self.position, self.position)
        if self.checked and token[VALUE] == MIN:
            # 2**63 fits only as -9223372036854775808, and has already wrapped to that.
            precedence, sign, _, _ = self.waiting[-1]
            if precedence != UNARY or self.tokens[sign][OP] != codes.OP_SUBTRACT:
                return self.fail(codes.FAULT_LITERAL_OVERFLOW, token[END])
            self.note(codes.NODE_UNARY, sign, sign)
            self.waiting.pop()
        self.position += 1
        return EXPECT_OPERATOR

    def step(self, name: int, step: int) -> int:
        """step: ("++" | "--") name | name ("++" | "--")"""
        tokens = self.tokens
        reference, op = self.reference_to(tokens[name]), tokens[step][OP]
        self.note(codes.NODE_TARGET, name, name)
        self.emit(codes.OP_LOAD, reference, tokens[name][START])
        self.emit(codes.OP_CONST, 1)
        self.emit_binary(op, step, tokens[step][START])
        self.emit(codes.OP_STORE, reference, tokens[name][START])
        if name < step:
            self.emit(codes.OP_ADD + codes.OP_IMMEDIATE, -1 if op == codes.OP_ADD else 1)
        self.note(codes.NODE_POSTFIX_STEP if name < step else codes.NODE_PREFIX_STEP, step, step)
        self.position += 2
        if tokens[self.position][KIND] != lexer.POSTFIX_STEP:
            return EXPECT_OPERATOR
        increments = tokens[self.position][OP] == codes.OP_ADD
        return self.fail(
            codes.FAULT_INCREMENT_LVALUE if increments else codes.FAULT_DECREMENT_LVALUE
        )

    def name(self, token: lexer.Token) -> int:
        """variable: name | name ("=" | "+=" | ...) assignment | step"""
        name = self.position
        following = self.tokens[name + 1][KIND]
        if following == lexer.POSTFIX_STEP:
            return self.step(name, name + 1)
        reference = self.reference_to(token)
        assigned = lexer.ASSIGN <= following <= lexer.UPDATE and self.waiting[-1][0] <= ASSIGNMENT
        # A name before `=` is not read, even where it cannot be assigned: 1/x=3 divides by 0.
        if following != lexer.ASSIGN:
            self.code += codes.OP_LOAD, reference, token[START], 0
        elif not assigned:
            self.emit(codes.OP_CONST)
        if self.traced:
            self.note(
                codes.NODE_TARGET if following == lexer.ASSIGN else codes.NODE_VARIABLE, name, name
            )
        self.position += 1
        return self.push(ASSIGNMENT, reference) if assigned else EXPECT_OPERATOR

    def defaulted(self, token: lexer.Token) -> int:
        """Whoever serves the machine reads the default from the text."""
        _, _, start, end, name_end = token
        name = lexer.NAME, 0, start + len("${"), self.text.rindex(":", start, end), name_end
        self.emit(codes.OP_LOAD, self.reference_to(name), name[START], 1)
        self.note(codes.NODE_VARIABLE, self.position, self.position)
        self.position += 1
        return EXPECT_OPERATOR

    def finish_call(self, call: int, argument_count: int) -> int:
        """Consumes the `)` of a call whose arguments have been compiled."""
        _, _, start, _, name_end = self.tokens[call]
        self.emit(codes.OP_CONST, argument_count)
        name = lexer.NAME, 0, start, name_end, name_end
        self.emit(codes.OP_CALL, self.reference_to(name), start)
        self.note(codes.NODE_CALL, call, self.position)
        self.position += 1
        return EXPECT_OPERATOR

    def call(self) -> int:
        """call: name "(" (assignment ("," assignment)*)? ")" """
        if self.tokens[self.position + 1][KIND] != lexer.CLOSE:
            return self.push(BRACKET, 1)
        self.position += 1
        return self.finish_call(self.position - 1, 0)

    def operand(self) -> int:
        """operand: number | variable | call | sign operand | "(" expression ")" """
        token = self.tokens[self.position]
        kind = token[KIND]
        if kind == lexer.NAME:
            return self.name(token)
        if kind == lexer.NUMBER:
            return self.number(token)
        if kind == lexer.OPEN:
            return self.push(BRACKET)
        if kind == lexer.UNARY or (kind == lexer.BINARY and BINARY_PRECEDENCE[token[OP]] == SUM):
            return self.push(UNARY)
        if kind == lexer.FAULT:
            return self.fail(token[OP], token[END])
        if kind == lexer.CALL:
            return self.call()
        if kind == lexer.DEFAULTED:
            return self.defaulted(token)
        if kind == lexer.HOLE:
            self.emit(codes.OP_HOLE, token[VALUE], token[START])
            self.position += 1
            return EXPECT_OPERATOR
        if kind == lexer.PREFIX_STEP:
            if self.tokens[self.position + 1][KIND] == lexer.NAME:
                return self.step(self.position + 1, self.position)
            self.position += 1  # a fault has taken the name's place
            return EXPECT_OPERAND
        precedence, symbol, _, _ = self.waiting[-1]
        in_conditional = symbol >= 0 and self.tokens[symbol][KIND] == lexer.QUESTION
        arm_is_empty = kind == lexer.END or (kind == lexer.COLON and precedence == BRACKET)
        if in_conditional and arm_is_empty:
            return self.fail(codes.FAULT_EXPRESSION_EXPECTED)
        return self.fail(codes.FAULT_OPERAND_EXPECTED)

    def closer(self, token: lexer.Token) -> int:
        """A token that cannot continue the expression has to close the innermost bracket."""
        kind = token[KIND]
        # Bash evaluates a name as soon as it reads it, even a stray one: `1 v`, `++x v=1`.
        if kind == lexer.NAME and (
            self.tokens[self.position + 1][KIND] != lexer.ASSIGN
            or self.tokens[self.position - 2][KIND] == lexer.PREFIX_STEP
        ):
            self.emit(codes.OP_LOAD, self.reference_to(token), token[START])
            self.emit(codes.OP_DROP)
        self.reduce(COMMA)
        _, opener, link, nesting = self.waiting[-1]
        if opener < 0:
            if kind != lexer.END:
                return self.fail(codes.FAULT_TRAILING_TOKEN)
            self.emit(codes.OP_RETURN)
            return FINISHED
        if self.tokens[opener][KIND] != lexer.QUESTION:
            if kind != lexer.CLOSE:
                return self.fail(codes.FAULT_MISSING_PARENTHESIS)
            self.waiting.pop()
            if self.tokens[opener][KIND] == lexer.CALL:
                return self.finish_call(opener, link)
            self.note(codes.NODE_GROUP, opener, self.position)
            self.position += 1
            return EXPECT_OPERATOR
        if kind != lexer.COLON:
            return self.fail(codes.FAULT_COLON_EXPECTED)
        past_last_arm = self.emit(codes.OP_JUMP)
        self.land(link)
        self.waiting[-1] = (CONDITIONAL, opener, past_last_arm, nesting)
        self.position += 1
        return EXPECT_OPERAND

    def operator(self) -> int:
        """expression: operand (binary operand | "?" expression ":" operand)*"""
        token = self.tokens[self.position]
        kind = token[KIND]
        if kind == lexer.BINARY:
            precedence = BINARY_PRECEDENCE[token[OP]]
            if self.waiting[-1][0] >= precedence:
                self.reduce(precedence + (precedence == POWER))  # ** groups to the right
            if precedence == COMMA and self.tokens[self.waiting[-1][1]][KIND] == lexer.CALL:
                _, call, argument_count, nesting = self.waiting.pop()
                self.waiting.append((BRACKET, call, argument_count + 1, nesting))
                self.position += 1
                return EXPECT_OPERAND
            # The comma and the logical operators act between their operands.
            return self.push(precedence, self.emit(token[OP]) if precedence <= LOGICAL_AND else 0)
        if kind == lexer.QUESTION:
            self.reduce(LOGICAL_OR)
            return self.push(BRACKET, self.emit(codes.OP_BRANCH))
        if kind in (lexer.ASSIGN, lexer.UPDATE):
            self.reduce(CONDITIONAL)
            return self.fail(codes.FAULT_NOT_A_VARIABLE)
        if kind == lexer.FAULT:
            return self.fail(token[OP], token[END])
        return self.closer(token)
