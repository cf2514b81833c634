"""A rule as a graph of terms, with no jumps: each row computes both arms, and keeps one."""

from __future__ import annotations

from collections.abc import Callable

from .._engine import codes, steps
from .._engine.python.arithmetic import BINARY
from .._int64 import wrap
from . import bounds
from .bounds import Bounds
from .fusion import Fuser
from .terms import COLUMN, LITERAL, MIRRORS, NO_TERM, PARAMETER, Term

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

_STATES = Bounds(steps.STATE_PLAIN, steps.STATE_RAISES)


class GraphTooLargeError(Exception):
    pass


class Graph:
    """Terms are known by their index. Equal ones are shared, and constant ones worked out.

    `active` is always a term that is not 0 in the rows that get to the place in question. With
    `gives_nulls`, a row that its own values would fail is left out of `valid` instead.
    """

    def __init__(self, text_length: int, gives_nulls: bool = False) -> None:
        self.terms: list[Term] = []
        self.columns: list[tuple[str, str]] = []  # the name and the format of each
        self.parameters: list[str] = []
        self.arrays: list[str] = []
        self._bounds: list[Bounds] = []
        self._indexes: dict[Term, int] = {}
        self._fuser = Fuser(self.terms, self._bounds)
        # Only assignments inside deep branches can take more, as each level merges them all.
        self._operations_left = 200_000 + 8 * text_length
        self.zero, self.one = self.literal(0), self.literal(1)
        self.valid = self.one  # 1 in the rows that are not null so far, and else 0
        self._gives_nulls = gives_nulls

    def _add(self, term: Term, known: Bounds = bounds.ANY) -> int:
        index = self._indexes.setdefault(term, len(self.terms))
        if index == len(self.terms):
            self.terms.append(term)
            self._bounds.append(known)
        return index

    def _spend(self) -> None:
        self._operations_left -= 1
        if self._operations_left < 0:
            raise GraphTooLargeError

    # Where values come from

    def literal(self, number: int) -> int:
        return self._add(Term(LITERAL, detail=number), Bounds(number, number))

    def number(self, index: int) -> int | None:
        term = self.terms[index]
        return term.detail if term.op == LITERAL else None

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

    def array(self, name: str) -> int:
        """Gives no term, but what `look_up` knows the array by."""
        self.arrays.append(name)
        return len(self.arrays) - 1

    def look_up(self, array: int, index: int, active: int, may_fail: bool) -> int:
        if self._gives_nulls and may_fail:
            state = self._add(Term(steps.STEP_STATE, index, detail=array), _STATES)
            self.require(
                self.apply(codes.OP_NOT_EQUAL, state, self.literal(steps.STATE_FAILS)), active
            )
        active = self.both(active, self.valid)
        if active == self.zero:
            return self.zero
        return self._add(Term(steps.STEP_LOOK_UP, index, NO_TERM, self._where(active), array))

    # Operations

    def apply(self, op: int, left: int, right: int) -> int:
        self._spend()
        a, b = self.number(left), self.number(right)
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
        if not self._bounds[index].has(0):
            return self.one
        return self.apply(codes.OP_NOT_EQUAL, index, self.zero)

    def is_zero(self, index: int) -> int:
        return self.apply(codes.OP_EQUAL, index, self.zero)

    def choose(self, condition: int, chosen: int, other: int) -> int:
        self._spend()
        if chosen == other or not self._bounds[condition].has(0):
            return chosen
        if condition == self.zero:
            return other
        if other == self.zero and self.is_truth(condition) and self.is_truth(chosen):
            if chosen == self.one:
                return condition
            return self.apply(codes.OP_AND, condition, chosen)
        known = self._bounds[chosen].joined(self._bounds[other])
        return self._add(Term(steps.STEP_TAKE_IF, other, chosen, condition), known)

    def both(self, first: int, second: int) -> int:
        """Not 0 where neither is."""
        return first if second == self.one else self.choose(first, second, self.zero)

    # Where rows fail

    def _where(self, active: int) -> int:
        return active if self._bounds[active].has(0) else NO_TERM

    def require(self, condition: int, active: int) -> None:
        """An active row fails, or is null, where the condition is 0."""
        if not self._gives_nulls:
            self._fail_unless(condition, active)
        elif self._bounds[condition].has(0):
            self.valid = self.both(self.valid, self.choose(active, self.truth(condition), self.one))

    def _fail_unless(self, condition: int, active: int) -> None:
        if self._bounds[condition].has(0):
            holds = self.choose(active, condition, self.one)
            if self._bounds[holds].has(0):
                self._add(Term(steps.STEP_REQUIRE, right=holds))

    def fail(self, active: int) -> None:
        """For a fault of the rule, which no row may pass that is not null already."""
        self._fail_unless(self.zero, self.both(active, self.valid))

    def require_not_negative(self, index: int, active: int) -> None:
        if self._bounds[index].low < 0:
            self.require(self.apply(codes.OP_GREATER_EQUAL, index, self.zero), active)

    def check(self, op: int, left: int, right: int, active: int) -> None:
        """An active row fails, or is null, where the operator overflows."""
        if active != self.zero and bounds.may_overflow(op, self._bounds[left], self._bounds[right]):
            if MIRRORS.get(op) == op and self.number(left) is not None:
                left, right = right, left
            if self._gives_nulls:
                fits = self._add(Term(steps.STEP_FITS, left, right, detail=op), bounds.TRUTH)
                self.require(fits, active)
            else:
                self._add(Term(steps.STEP_CHECK, left, right, self._where(active), op))
