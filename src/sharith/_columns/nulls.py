"""Where a value is not null, by SQL's rules.

A null's term holds any number. That does no harm, as whatever depends on it is null too.
"""

from __future__ import annotations

from typing import NamedTuple

from .._engine import codes
from .graph import Graph
from .terms import ONE, ZERO


class Validity(NamedTuple):
    """The rows in which none of the `columns` has a null, and the term `rest` is 1.

    They are kept apart because the columns' own marks can be combined outside the kernel.
    """

    columns: frozenset[str] = frozenset()
    rest: int = ONE


ALWAYS = Validity()


class Value(NamedTuple):
    term: int
    valid: Validity = ALWAYS
    as_filter: Value | None = None  # a simpler one that is valid and not 0 in the same rows


class Nulls:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def both(self, first: Validity, second: Validity) -> Validity:
        if first == ALWAYS or second == ALWAYS:
            return second if first == ALWAYS else first
        return Validity(first.columns | second.columns, self._graph.both(first.rest, second.rest))

    def term(self, valid: Validity, besides: frozenset[str] = frozenset()) -> int:
        """1 where it holds, and else 0. It leaves out the columns in `besides`."""
        graph, term = self._graph, ONE
        for name in sorted(valid.columns - besides):
            term = graph.both(term, graph.validity(name))
        return graph.both(term, valid.rest)

    def choose(self, tested: Value, chosen: Value, other: Value) -> Value:
        graph, shared = self._graph, chosen.valid.columns & other.valid.columns
        besides = shared | tested.valid.columns
        rest = graph.choose(
            tested.term, self.term(chosen.valid, besides), self.term(other.valid, besides)
        )
        valid = self.both(tested.valid, Validity(shared, rest))
        return Value(graph.choose(tested.term, chosen.term, other.term), valid)

    def _joined(self, left: Value, right: Value, left_decides: int, right_decides: int) -> Validity:
        """An operand of && or || that decides the result makes up for a null in the other."""
        graph = self._graph
        shared = left.valid.columns & right.valid.columns
        has_left, has_right = self.term(left.valid, shared), self.term(right.valid, shared)
        with_left = graph.choose(left_decides, ONE, has_right)
        return Validity(
            shared, graph.choose(has_left, with_left, graph.both(has_right, right_decides))
        )

    def conjunction(self, left: Value, right: Value) -> Value:
        """`right` is 0 or 1."""
        graph = self._graph
        term = graph.choose(left.term, right.term, ZERO)
        if left.valid == ALWAYS and right.valid == ALWAYS:
            return Value(term)
        valid = self._joined(left, right, graph.is_zero(left.term), graph.is_zero(right.term))
        left, right = left.as_filter or left, right.as_filter or right
        are_true = graph.both(left.term, graph.truth(right.term))
        return Value(term, valid, Value(are_true, self.both(left.valid, right.valid)))

    def is_true(self, value: Value, besides: frozenset[str] = frozenset()) -> int:
        value = value.as_filter or value
        return self._graph.both(self._graph.truth(value.term), self.term(value.valid, besides))

    def disjunction(self, left: Value, right: Value) -> Value:
        """`right` is 0 or 1."""
        graph = self._graph
        if left.valid == ALWAYS and right.valid == ALWAYS:
            return Value(graph.apply(codes.OP_OR, right.term, graph.truth(left.term)))
        shared = (left.as_filter or left).valid.columns & (right.as_filter or right).valid.columns
        is_true = graph.apply(codes.OP_OR, self.is_true(right, shared), self.is_true(left, shared))
        term = graph.apply(codes.OP_OR, right.term, graph.truth(left.term))
        valid = self._joined(left, right, left.term, right.term)
        return Value(term, valid, Value(is_true, Validity(shared)))


class Stack:
    """The values that wait for an operator, and the conditions of the open branches."""

    def __init__(self, nulls: Nulls) -> None:
        self._nulls = nulls
        self._values: list[Value] = []
        self._validities = [ALWAYS]  # of the values below each place, all together

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, place: int) -> Value:
        return self._values[place]

    def push(self, value: Value) -> None:
        self._values.append(value)
        self._validities.append(self._nulls.both(self._validities[-1], value.valid))

    def pop(self) -> Value:
        self._validities.pop()
        return self._values.pop()

    def validity(self, without: int = 0) -> Validity:
        """Of all the values but so many at the top."""
        return self._validities[-1 - without]
