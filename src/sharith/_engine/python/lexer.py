"""Text to tokens."""

from __future__ import annotations

import functools
import re

from ..._int64 import DIGITS, wrap
from .. import codes

Token = tuple[int, int, int, int, int]
"""kind, op, start, end, value"""

END = 0  # starts where the last token did, as bash's error token does
FAULT = 1  # `op` is the fault
NUMBER = 2
HOLE = 3
NAME = 4  # `value` is where the name ends and its subscript starts
CALL = 5  # `name(`, and `value` is where the name ends
PREFIX_STEP = 6  # ++ or -- before a name
POSTFIX_STEP = 7  # ++ or -- after a name
UNARY = 8  # ! and ~
BINARY = 9  # + and - among them
ASSIGN = 10
UPDATE = 11  # += and the like
OPEN = 12
CLOSE = 13
QUESTION = 14
COLON = 15
DEFAULTED = 16  # `${name[subscript]:-1}` in a strict rule, and `value` is where the name ends
LAST_KINDS = END, FAULT

_UPDATABLE = {
    "*": codes.OP_MULTIPLY,
    "/": codes.OP_DIVIDE,
    "%": codes.OP_REMAINDER,
    "+": codes.OP_ADD,
    "-": codes.OP_SUBTRACT,
    "<<": codes.OP_SHIFT_LEFT,
    ">>": codes.OP_SHIFT_RIGHT,
    "&": codes.OP_AND,
    "^": codes.OP_XOR,
    "|": codes.OP_OR,
}
_POSIX_OPERATORS = {
    **{symbol: (BINARY, op) for symbol, op in _UPDATABLE.items()},
    **{symbol + "=": (UPDATE, op) for symbol, op in _UPDATABLE.items()},
    "<": (BINARY, codes.OP_LESS),
    "<=": (BINARY, codes.OP_LESS_EQUAL),
    ">": (BINARY, codes.OP_GREATER),
    ">=": (BINARY, codes.OP_GREATER_EQUAL),
    "==": (BINARY, codes.OP_EQUAL),
    "!=": (BINARY, codes.OP_NOT_EQUAL),
    "&&": (BINARY, codes.OP_AND_THEN),
    "||": (BINARY, codes.OP_OR_ELSE),
    "!": (UNARY, codes.OP_NOT),
    "~": (UNARY, codes.OP_INVERT),
    "=": (ASSIGN, 0),
    "(": (OPEN, 0),
    ")": (CLOSE, 0),
    "?": (QUESTION, 0),
    ":": (COLON, 0),
}
OPERATORS = {**_POSIX_OPERATORS, "**": (BINARY, codes.OP_POWER), ",": (BINARY, codes.OP_DROP)}
_POSIX_FAULTS = {
    "**": codes.FAULT_POSIX_POWER,
    ",": codes.FAULT_POSIX_COMMA,
    "++": codes.FAULT_POSIX_STEP,
    "--": codes.FAULT_POSIX_STEP,
}

# A literal takes every character that could be a digit before it is checked: 1e3, 10L.
_TOKEN = r"(?a)[0-9][\w@#]*|\w+\[?|<<=?|>>=?|\*\*|\+\+|--|&&|\|\||[-+*/%&^|<>=!]=|[^ \t\n]"
_name_follows = re.compile(r"[ \t\n]*[A-Za-z_]").match
_parenthesis_follows = re.compile(r"[ \t\n]*\(").match
_DIGITS_THAT_FIT = 18
_NEVER = 10**9  # a place past any text
_NAME_STARTS = frozenset("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_")


@functools.cache
def _token_pattern() -> re.Pattern[str]:
    """With the C core, few programs need it."""
    return re.compile(_TOKEN)


def parse_number(literal: str, flags: int) -> tuple[int, int]:
    """A fault, and the value."""
    base, value, wrapped = 10, 0, False
    has_base = literal[0] == "0"
    if has_base:
        base = 16 if literal[1:2] in ("x", "X") else 8
        literal = literal[2:] if base == 16 else literal
        if not literal and flags & codes.POSIX:
            return codes.FAULT_POSIX_BARE_HEX, 0
    for at, char in enumerate(literal):
        if char == "#":
            if flags & codes.POSIX:
                return codes.FAULT_POSIX_BASE, 0
            if has_base:
                return codes.FAULT_INVALID_NUMBER, 0
            if not 2 <= value <= 64:
                return codes.FAULT_INVALID_BASE, 0
            if literal[at + 1 : at + 2] in ("", "#"):
                return codes.FAULT_INVALID_CONSTANT, 0
            base, value, has_base = value, 0, True
            continue
        digit = DIGITS.index(char.lower() if base <= 36 else char)
        if digit >= base:
            return codes.FAULT_DIGIT_TOO_GREAT, 0
        value = value * base + digit
        # 2**63 itself passes: the compiler accepts it after a minus sign.
        if value > 1 << 63:
            value, wrapped = value % (1 << 64), True
    if wrapped and flags & codes.CHECKED:
        return codes.FAULT_LITERAL_OVERFLOW, 0
    return codes.FAULT_NONE, wrap(value)


def _subscript_end(text: str, at: int) -> int:
    """Just past the `]` that matches the `[` at `at`, or 0.

    Quoted brackets do not count, nor do those inside ${ } or $( ).
    """
    brackets = inner = 0
    quote = inner_open = ""
    while at < len(text):
        char = text[at]
        at += 1
        if char == "\\" and quote != "'":
            at += 1
        elif quote:
            if char == quote:
                quote = ""
        elif char in "'\"`":
            quote = char
        elif inner:
            inner += (char == inner_open) - (char == (")" if inner_open == "(" else "}"))
        elif char == "$" and text.startswith(("(", "{"), at):
            inner_open, inner, at = text[at], 1, at + 1
        else:
            brackets += (char == "[") - (char == "]")
            if not brackets:
                return at
    return 0


def _read_element(text: str, start: int, name_end: int, flags: int) -> Token:
    if flags & codes.POSIX:
        return FAULT, codes.FAULT_POSIX_ARRAY, start, len(text), 0
    end = _subscript_end(text, name_end)
    if not end:
        return FAULT, codes.FAULT_BAD_SUBSCRIPT, start, len(text), 0
    return NAME, 0, start, end, name_end


def read_defaulted(text: str, start: int) -> Token | None:
    """If `${name:-1}` or `${name[subscript]:-1}` starts there."""
    name = re.compile(r"\$\{[A-Za-z_]\w*", re.ASCII).match(text, start)
    if not name:
        return None
    end = _subscript_end(text, name.end()) if text.startswith("[", name.end()) else name.end()
    default = end and re.compile(r":-[-+]?[0-9][\w@#]*\}", re.ASCII).match(text, end)
    return (DEFAULTED, 0, start, default.end(), name.end()) if default else None


def _read_doubled_sign(text: str, start: int, previous: int) -> Token:
    """++ and -- are two signs unless a name is beside them: 1++2, --5, x+++y."""
    op = _UPDATABLE[text[start]]
    if previous == NAME:
        return POSTFIX_STEP, op, start, start + 2, 0
    if _name_follows(text, start + 2):
        return PREFIX_STEP, op, start, start + 2, 0
    return BINARY, op, start, start + 1, 0


def _read_call(text: str, start: int, name_end: int, flags: int, previous: int) -> Token:
    """A plain name, unless a parenthesis follows."""
    parenthesis = _parenthesis_follows(text, name_end)
    if not parenthesis or previous == PREFIX_STEP:
        return NAME, 0, start, name_end, name_end
    if flags & codes.POSIX:
        return FAULT, codes.FAULT_POSIX_CALL, start, len(text), 0
    return CALL, 0, start, parenthesis.end(), name_end


def _read_hole(text: str, start: int, at: int, flags: int) -> Token | None:
    hole = ord(text[at]) - codes.FIRST_HOLE if at < len(text) else -1
    if flags & codes.HOLES and 0 <= hole < codes.MAX_HOLES:
        return HOLE, 0, start, at + 1, hole
    return None


def _read_other(text: str, word: str, start: int, flags: int, previous: int) -> Token:
    is_base_ten = word == "10#" and not flags & codes.POSIX
    if hole := _read_hole(text, start, start + 3 if is_base_ten else start, flags):
        return hole
    if word == "$" and flags & codes.STRICT and (token := read_defaulted(text, start)):
        if flags & codes.POSIX and text[token[4]] == "[":
            return FAULT, codes.FAULT_POSIX_ARRAY, start, len(text), 0
        return token
    if "0" <= word[0] <= "9":
        fault, value = parse_number(word, flags)
        return FAULT if fault else NUMBER, fault, start, start + len(word), value
    if flags & codes.POSIX and word in _POSIX_FAULTS:
        return FAULT, _POSIX_FAULTS[word], start, len(text), 0
    if word in ("++", "--"):
        return _read_doubled_sign(text, start, previous)
    after_operand = previous in (NUMBER, HOLE, NAME, POSTFIX_STEP)
    fault = codes.FAULT_INVALID_OPERATOR if after_operand else codes.FAULT_OPERAND_EXPECTED
    return FAULT, fault, start, len(text), 0


def tokenize(
    text: str, flags: int, calls_end: int = 0, start: int = 0, pause: int = _NEVER
) -> list[Token]:
    """The tokens up to an end or a fault, or up to the first operator that ends past `pause`."""
    operators = _POSIX_OPERATORS if flags & codes.POSIX else OPERATORS
    tokens: list[Token] = []
    resume_at, start, end = start, len(text), 0
    while resume_at >= 0:
        matches, resume_at = _token_pattern().finditer(text, resume_at), -1
        for match in matches:
            word, last_end = match[0], end
            start, end = match.span()
            if start == last_end:
                start = last_end  # one int for both saves a long text a fifth of its memory
            if word in operators:
                kind, op = operators[word]
                tokens.append((kind, op, start, end, 0))
                if end > pause:
                    return tokens
                continue
            if word[0] in _NAME_STARTS:
                if word[-1] == "[":
                    token = _read_element(text, start, end - 1, flags)
                elif start < calls_end:
                    token = _read_call(text, start, end, flags, tokens[-1][0] if tokens else END)
                else:
                    tokens.append((NAME, 0, start, end, end))
                    continue
            elif word[0] in "123456789" and end - start <= _DIGITS_THAT_FIT and word.isdigit():
                tokens.append((NUMBER, 0, start, end, int(word)))
                continue
            else:
                token = _read_other(text, word, start, flags, tokens[-1][0] if tokens else END)
            if token[0] == FAULT:
                # Bash checks the token after a name before it evaluates the name: `v @`.
                while tokens and tokens[-1][0] == NAME:
                    tokens.pop()
                return [*tokens, token]
            tokens.append(token)
            if token[3] != end:
                resume_at = token[3]
                break
    tokens.append((END, 0, start, len(text), 0))
    return tokens
