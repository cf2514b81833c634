"""Finds the operands of an operator, so that a fix can be made of the author's own text."""

from __future__ import annotations

from typing import NamedTuple

from ..._engine.codes import STRICT
from ..._engine.python import compiler, lexer
from .scene import is_valid

_LONGEST_TEXT = 5000  # a longer one gets its hint without the fix
_OPERAND_ENDS = (lexer.NUMBER, lexer.NAME, lexer.DEFAULTED, lexer.POSTFIX_STEP, lexer.CLOSE)
_PRECEDENCE = {
    lexer.ASSIGN: compiler.ASSIGNMENT,
    lexer.UPDATE: compiler.ASSIGNMENT,
    lexer.QUESTION: compiler.CONDITIONAL,
    lexer.COLON: compiler.CONDITIONAL,
}


class Operator(NamedTuple):
    start: int
    end: int
    precedence: int


class Operation(NamedTuple):
    """`inner` has the operators of both operands that stand outside parentheses."""

    start: int
    operator: Operator
    end: int
    inner: list[Operator]


def _innermost_span(text: str, at: int) -> tuple[int, int]:
    """Of the subscript that holds the place, or else of the whole text."""
    for kind, _, _, end, name_end in lexer.tokenize(text, STRICT):
        if kind == lexer.NAME and name_end < at < end:
            return name_end + 1, end - 1
    return 0, len(text)


def _operators_around(text: str, first: int, at: int) -> list[Operator]:
    """Those in the innermost parentheses around the place, which are the first and the last."""
    levels = [[Operator(first, first, compiler.BRACKET)]]
    previous = lexer.END
    for kind, op, start, end, _ in lexer.tokenize(text, STRICT, len(text), first):
        if kind in (lexer.OPEN, lexer.CALL):
            levels.append([Operator(start, end, compiler.BRACKET)])
        elif kind == lexer.CLOSE:
            level = levels.pop()
            if level[0].end <= at < start:
                return [*level, Operator(start, end, compiler.BRACKET)]
        elif kind in _PRECEDENCE:
            levels[-1].append(Operator(start, end, _PRECEDENCE[kind]))
        elif kind == lexer.BINARY and previous in _OPERAND_ENDS:
            levels[-1].append(Operator(start, end, compiler.BINARY_PRECEDENCE[op]))
        previous = kind
    return [*levels[0], Operator(len(text), len(text), compiler.BRACKET)]


def operation_at(text: str, at: int, loosest: int | None = None) -> Operation | None:
    """For the binary operator at that place. With `loosest`, it takes in all as tight as that."""
    if len(text) > _LONGEST_TEXT:
        return None
    first, last = _innermost_span(text, at)
    if not is_valid(text[first:last], allows_calls=True, flags=STRICT):
        return None
    operators = _operators_around(text[:last], first, at)
    found = [each for each in operators[1:-1] if each.start <= at < each.end]
    if not found:
        return None
    (operator,) = found
    left, right = operator.precedence, operator.precedence + 1
    if operator.precedence == compiler.ASSIGNMENT:
        left, right = compiler.UNARY, compiler.CONDITIONAL + 1
    if loosest is not None:
        left = right = loosest
    start = max(each.end for each in operators if each < operator and each.precedence < left)
    end = min(each.start for each in operators if each > operator and each.precedence < right)
    inner = [each for each in operators if start < each.start < end and each != operator]
    return Operation(start, operator, end, inner)
