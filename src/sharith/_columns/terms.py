"""The parts of a graph."""

from __future__ import annotations

from typing import NamedTuple

from .._engine import codes, steps

# The terms that no step computes.
LITERAL = -1  # `detail` is the number
PARAMETER = -2  # `detail` is the place in Graph.parameters
COLUMN = -3  # `detail` is the place in Graph.columns

NO_TERM = -1
ZERO, ONE = 0, 1  # the first terms of every graph


class Term(NamedTuple):
    """What a step computes from earlier terms: `left` is its accumulator, `right` its operand."""

    op: int
    left: int = NO_TERM
    right: int = NO_TERM
    third: int = NO_TERM
    detail: int = 0

    @property
    def literal(self) -> int | None:
        return self.detail if self.op == LITERAL else None


# For each operation that has one, the operation that takes its operands the other way round.
MIRRORS = {
    codes.OP_SUBTRACT: steps.STEP_SUBTRACT_FROM,
    codes.OP_LESS: codes.OP_GREATER,
    codes.OP_GREATER: codes.OP_LESS,
    codes.OP_LESS_EQUAL: codes.OP_GREATER_EQUAL,
    codes.OP_GREATER_EQUAL: codes.OP_LESS_EQUAL,
    steps.STEP_TAKE_IF: steps.STEP_TAKE_UNLESS,
    **{op: op for op in (codes.OP_MULTIPLY, codes.OP_ADD, codes.OP_EQUAL, codes.OP_NOT_EQUAL)},
    **{op: op for op in (codes.OP_AND, codes.OP_XOR, codes.OP_OR)},
    **{op: op for op in (steps.STEP_MULTIPLY_NARROW, steps.STEP_MINIMUM, steps.STEP_MAXIMUM)},
}
