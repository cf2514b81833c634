"""What is legal, but is seldom what its author meant."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .._engine import codes
from .._engine.python import compiler
from .._engine.python.arithmetic import MAY_OVERFLOW, overflows, remainder
from .._engine.python.lexer import parse_number
from .._int64 import MIN
from .._syntax.notes import Note

_COMPARISONS = (compiler.EQUALITY, compiler.ORDER)
_BITWISE = (compiler.BIT_AND, compiler.BIT_XOR, compiler.BIT_OR)
WRAPS = "does not fit in 64 bits, and wraps around to"


def of_literal(note: Note, variable: str | None) -> Iterator[str]:
    shown = f"{note.token}, in {variable}," if variable else note.token
    if re.fullmatch(r"0+[1-7][0-7]+", note.token):
        yield f"{shown} is octal for its leading 0, so it is {note.number}: 10# makes it decimal"
    if parse_number(note.token, codes.CHECKED)[0]:
        yield f"{shown} {WRAPS} {note.number}"


def of_grouping(note: Note, source: str) -> Iterator[str]:
    """`note` is a binary operator's."""
    left, inner = note.operands[0], {operand.precedence for operand in note.operands}
    if note.token == "^":
        yield f"in {source}, ^ is exclusive or: the power operator is **"
    elif note.token == "**" and left.kind == codes.NODE_UNARY and left.token == "-":
        yield f"in {source}, the minus sign binds before **: write -(a ** b) to negate the power"
    elif note.token == "," and left.kind == codes.NODE_NUMBER:
        yield f"in {source}, the comma drops what is before it: it is no decimal or thousands mark"
    elif note.precedence == compiler.SHIFT and compiler.SUM in inner:
        yield f"in {source}, + and - bind before {note.token}: add parentheses to shift first"
    elif note.precedence in _COMPARISONS and left.precedence == note.precedence:
        yield f"in {source}, the second comparison takes the 0 or 1 of the first: join them with &&"
    if note.precedence in _BITWISE and inner.intersection(_COMPARISONS):
        yield f"in {source}, the comparison binds before {note.token}: add parentheses"


def of_assignment(note: Note, source: str) -> Iterator[str]:
    value = note.operands[1]
    is_choice = value.kind == codes.NODE_CONDITIONAL or value.token in ("&&", "||")
    if note.token == "=" and is_choice and value.operands[0].kind == codes.NODE_NUMBER:
        yield f"in {source}, = assigns all that follows it: == compares"


def of_operation(op: int, a: int, b: int, step: str, value: int) -> Iterator[str]:
    if op in (codes.OP_SHIFT_LEFT, codes.OP_SHIFT_RIGHT) and b != b & 63:
        yield f"in {step}, the count is taken modulo 64, so it is {b & 63}"
    elif op in MAY_OVERFLOW and overflows(op, a, b):
        yield f"{step} {WRAPS} {value}"
    elif op == codes.OP_DIVIDE and remainder(a, b):
        yield f"{step} is truncated toward zero, to {value}, with remainder {remainder(a, b)}"
    elif op == codes.OP_REMAINDER and value < 0:
        yield f"{step} is negative, as a remainder takes the sign of the dividend"


def of_unary(note: Note, operand: int) -> Iterator[str]:
    if note.token == "~" and operand in (0, 1) and note.operands[0].kind != codes.NODE_NUMBER:
        yield f"~{operand} flips every bit, and is {~operand}, which is true: logical not is !"
    if note.token == "-" and operand == MIN and note.operands[0].kind != codes.NODE_NUMBER:
        yield f"-({MIN}) {WRAPS} {MIN}"
