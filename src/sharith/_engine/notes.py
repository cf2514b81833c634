"""Reads the notes of a traced program, which follow each node's code."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._anchors import Link, hold
from . import codes
from .interface import Program
from .python.compiler import BINARY_PRECEDENCE
from .python.lexer import OPERATORS

_OPERAND_COUNTS = {
    codes.NODE_PREFIX_STEP: 1,
    codes.NODE_POSTFIX_STEP: 1,
    codes.NODE_UNARY: 1,
    codes.NODE_GROUP: 1,
    codes.NODE_BINARY: 2,
    codes.NODE_ASSIGNMENT: 2,
    codes.NODE_CONDITIONAL: 3,
}
_PRECEDENCE = {
    token: BINARY_PRECEDENCE[op] for token, (_, op) in OPERATORS.items() if op in BINARY_PRECEDENCE
}


class Note(Link):
    """A node from `start` to `end`, whose own token is at `at`.

    A literal has its `number`, and a binary operator its `precedence`.
    """

    __slots__ = ("at", "end", "kind", "number", "operands", "precedence", "start", "token")

    def __init__(
        self, kind: int, token: str, at: int, end: int, operands: Sequence[Note], number: int
    ) -> None:
        self.kind, self.token, self.at = kind, token, at
        self.operands, self.number = operands, number
        self.precedence = _PRECEDENCE[token] if kind == codes.NODE_BINARY else None
        self.start: int = operands[0].start if operands and operands[0].start < at else at
        self.end: int = operands[-1].end if operands and operands[-1].end > end else end
        if operands:
            hold(self, operands)


def ungrouped(note: Note) -> Note:
    while note.kind == codes.NODE_GROUP and note.operands:
        note = note.operands[0]
    return note


def function_name(text: str, start: int) -> str:
    return text[start : text.index("(", start)].rstrip()


def stream_notes(program: Program, text: str) -> Iterator[Note]:
    """Each comes after its operands, so unless the text has a fault, the last is the whole."""
    unused: list[Note] = []
    number = 0
    for op, arg, at, kind in program.instructions():
        if op == codes.OP_CONST:
            number = arg
        elif op == codes.OP_NOTE:
            if kind == codes.NODE_CALL:
                count, token = number, function_name(text, at)
            else:
                count = _OPERAND_COUNTS.get(kind, 0)
                token = "(" if kind == codes.NODE_GROUP else text[at:arg]
            operands: Sequence[Note] = ()
            if count:
                operands = unused[-count:]
                del unused[-count:]
            note = Note(kind, token, at, arg, operands, number)
            unused.append(note)
            yield note


def read_notes(program: Program, text: str) -> list[Note]:
    return list(stream_notes(program, text))
