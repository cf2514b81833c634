"""Reads the notes of a traced program, which follow each node's code."""

from __future__ import annotations

from .._engine import codes
from .._engine.interface import Program
from .._engine.python.compiler import BINARY_PRECEDENCE
from .._engine.python.lexer import OPERATORS

_OPERAND_COUNTS = {
    codes.NODE_PREFIX_STEP: 1,
    codes.NODE_POSTFIX_STEP: 1,
    codes.NODE_UNARY: 1,
    codes.NODE_GROUP: 1,
    codes.NODE_BINARY: 2,
    codes.NODE_ASSIGNMENT: 2,
    codes.NODE_CONDITIONAL: 3,
}


class Note:
    """A node from `start` to `end`, whose own token is at `at`. A literal has its `number`."""

    __slots__ = ("at", "end", "kind", "number", "operands", "start", "token")

    def __init__(self, kind: int, token: str, at: int, end: int, operands: list[Note]) -> None:
        self.kind, self.token, self.at, self.operands = kind, token, at, operands
        self.start: int = min(at, operands[0].start) if operands else at
        self.end: int = max(end, operands[-1].end) if operands else end
        self.number = 0

    @property
    def op(self) -> int:
        """Of an operator, or of the one inside `+=` or `++`. 0 for `=`."""
        is_step = self.kind in (codes.NODE_PREFIX_STEP, codes.NODE_POSTFIX_STEP)
        return OPERATORS[self.token[0] if is_step else self.token][1]

    @property
    def precedence(self) -> int | None:
        return BINARY_PRECEDENCE[self.op] if self.kind == codes.NODE_BINARY else None


def _token(kind: int, text: str, start: int, end: int) -> str:
    if kind == codes.NODE_CALL:
        return text[start : text.index("(", start)].rstrip()
    return "(" if kind == codes.NODE_GROUP else text[start:end]


def read_notes(program: Program, text: str) -> list[Note]:
    """Each comes after its operands, so unless the text has a fault, the last is the whole."""
    notes: list[Note] = []
    unused: list[Note] = []
    number = 0
    for op, arg, at, kind in program.code:
        if op == codes.OP_CONST:
            number = arg
        elif op == codes.OP_NOTE:
            count = number if kind == codes.NODE_CALL else _OPERAND_COUNTS.get(kind, 0)
            operands = [unused.pop() for _ in range(count)][::-1]
            note = Note(kind, _token(kind, text, at, arg), at, arg, operands)
            note.number = number
            notes.append(note)
            unused.append(note)
    return notes
