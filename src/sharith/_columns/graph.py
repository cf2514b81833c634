"""A rule as a graph of terms, with no jumps: each row computes both arms, and keeps one."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._engine import codes, steps
from .._engine.python.arithmetic import BINARY
from .._int64 import wrap
from . import bounds
from .bounds import Bounds
from .fusion import Fuser
from .terms import COLUMN, LITERAL, MIRRORS, NO_TERM, ONE, PARAMETER, ZERO, Term

_FOLDS: dict[int, Callable[[int, int], int]] = {
    **BINARY,
    codes.OP_POWER: lambda a, b: BINARY[codes.OP_POWER](a, b) if b >= 0 else 0,
    codes.OP_DIVIDE: lambda a, b: BINARY[codes.OP_DIVIDE](a, b or 1),
    codes.OP_REMAINDER: lambda a, b: BINARY[codes.OP_REMAINDER](a, b or 1),
    steps.STEP_MINIMUM: min,
    steps.STEP_MAXIMUM: max,
}

# The right operand that leaves the left one as it is.
_IDENTITIES = {
    **dict.fromkeys([codes.OP_ADD, codes.OP_SUBTRACT, codes.OP_XOR, codes.OP_OR], 0),
    **dict.fromkeys([codes.OP_SHIFT_LEFT, codes.OP_SHIFT_RIGHT], 0),
    **dict.fromkeys([codes.OP_MULTIPLY, codes.OP_DIVIDE, codes.OP_POWER], 1),
}

_STATES = Bounds(steps.STATE_PLAIN, steps.STATE_MISSING)

VALID = "!"
"""After the name of a column, it names the one that is 0 where that has a null, and else 1."""


class GraphTooLargeError(Exception):
    pass


class Graph:
    """Terms are known by their index. Equal ones are shared, and constant ones worked out.

    `active` is always a term that is not 0 in the rows that get to the place in question.
    """

    def __init__(self, text_length: int) -> None:
        self.terms: list[Term] = []
        self.columns: list[tuple[str, str]] = []  # the name and the format of each
        self.parameters: list[str] = []
        self.arrays: list[str] = []
        self._bounds: list[Bounds] = []
        self._indexes: dict[Term, int] = {}
        self._varying: set[int] = set()  # the terms that depend on a column
        self._validities: dict[str, int] = {}
        self._fuser = Fuser(self.terms, self._bounds)
        # Only assignments inside deep branches can take more, as each level merges them all.
        self._operations_left: float = 200_000 + 24 * text_length
        self.literal(0)
        self.literal(1)

    def _add(self, term: Term, known: Bounds = bounds.ANY) -> int:
        index = self._indexes.setdefault(term, len(self.terms))
        if index == len(self.terms):
            self.terms.append(term)
            self._bounds.append(known)
            if term.op == COLUMN or not self._varying.isdisjoint(term[1:4]):
                self._varying.add(index)
        return index

    def _spend(self) -> None:
        self._operations_left -= 1
        if self._operations_left < 0:
            raise GraphTooLargeError

    def lift_limit(self) -> None:
        """What is added to a whole rule is no larger than that."""
        self._operations_left = math.inf

    def varies(self, index: int) -> bool:
        return index in self._varying

    def may_be_zero(self, index: int) -> bool:
        return self._bounds[index].has(0)

    # Where values come from

    def literal(self, number: int) -> int:
        return self._add(Term(LITERAL, detail=number), Bounds(number, number))

    def parameter(self, name: str) -> int:
        self.parameters.append(name)
        return self._add(Term(PARAMETER, detail=len(self.parameters) - 1))

    def column(self, name: str, format: str) -> int:
        self.columns.append((name, format))
        column = self._add(Term(COLUMN, detail=len(self.columns) - 1))
        if format in ("i8", "u8"):
            return column
        widened = self._add(Term(steps.STEP_WIDEN, right=column), bounds.of_format(format))
        return self.truth(widened) if format == "b1" else widened

    def validity(self, name: str) -> int:
        if name not in self._validities:
            self.columns.append((name + VALID, "b1"))
            column = self._add(Term(COLUMN, detail=len(self.columns) - 1))
            self._validities[name] = self._add(Term(steps.STEP_WIDEN, right=column), bounds.TRUTH)
        return self._validities[name]

    def array(self, name: str) -> int:
        """Gives no term, but what `look_up` knows the array by."""
        self.arrays.append(name)
        return len(self.arrays) - 1

    def state(self, array: int, index: int) -> int:
        return self._add(Term(steps.STEP_STATE, index, detail=array), _STATES)

    def look_up(self, array: int, index: int, active: int) -> int:
        """An active row fails, or warns, as the state of its element says."""
        return self._add(Term(steps.STEP_LOOK_UP, index, NO_TERM, self._where(active), array))

    # Operations

    def apply(self, op: int, left: int, right: int) -> int:
        self._spend()
        a, b = self.terms[left].literal, self.terms[right].literal
        if a is not None and b is not None:
            return self.literal(wrap(_FOLDS[op](a, b)))
        if a is not None and MIRRORS.get(op) == op:
            left, right, b = right, left, a
        if b is not None and _IDENTITIES.get(op) == b:
            return left
        known = bounds.of_result(op, self._bounds[left], self._bounds[right])
        if known.low == known.high:
            return self.literal(known.low)
        return self._add(self._fuser.cheapest(op, left, right), known)

    def is_truth(self, index: int) -> bool:
        return self._bounds[index].within(bounds.TRUTH)

    def truth(self, index: int) -> int:
        if self.is_truth(index):
            return index
        if not self.may_be_zero(index):
            return ONE
        return self.apply(codes.OP_NOT_EQUAL, index, ZERO)

    def is_zero(self, index: int) -> int:
        return self.apply(codes.OP_EQUAL, index, ZERO)

    def is_not_negative(self, index: int) -> int:
        if self._bounds[index].low >= 0:
            return ONE
        return self.apply(codes.OP_GREATER_EQUAL, index, ZERO)

    def fits(self, op: int, left: int, right: int) -> int:
        """0 where the operator overflows, and else 1."""
        if not bounds.may_overflow(op, self._bounds[left], self._bounds[right]):
            return ONE
        if MIRRORS.get(op) == op and self.terms[left].op == LITERAL:
            left, right = right, left
        return self._add(Term(steps.STEP_FITS, left, right, detail=op), bounds.TRUTH)

    def choose(self, condition: int, chosen: int, other: int) -> int:
        self._spend()
        if chosen == other or not self.may_be_zero(condition):
            return chosen
        if condition == ZERO:
            return other
        if other == ZERO and self.is_truth(condition) and self.is_truth(chosen):
            if chosen == ONE:
                return condition
            return self.apply(codes.OP_AND, condition, chosen)
        known = self._bounds[chosen].joined(self._bounds[other])
        return self._add(Term(steps.STEP_TAKE_IF, other, chosen, condition), known)

    def both(self, first: int, second: int) -> int:
        """Not 0 where neither is."""
        return first if second == ONE else self.choose(first, second, ZERO)

    # Where rows fail

    def _where(self, active: int) -> int:
        return active if self.may_be_zero(active) else NO_TERM

    def require(self, condition: int, active: int) -> None:
        """An active row fails where the condition is 0."""
        term = self.terms[condition]
        if term.op == steps.STEP_FITS and active != ZERO:
            self._add(term._replace(op=steps.STEP_CHECK, third=self._where(active)))
        elif self.may_be_zero(holds := self.choose(active, condition, ONE)):
            self._add(Term(steps.STEP_REQUIRE, right=holds))
