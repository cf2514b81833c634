"""Turns a graph into the steps that csrc/columns/columns.h describes."""

from __future__ import annotations

from collections import Counter

from .._engine import codes, steps
from .._engine.steps import Blueprint, PlanStep
from .graph import VALID, Graph
from .terms import COLUMN, LITERAL, MIRRORS, NO_TERM, PARAMETER, Term

_CHECKS = (steps.STEP_REQUIRE, steps.STEP_CHECK)  # they leave the accumulator as it is
_MAY_FAIL = (*_CHECKS, steps.STEP_LOOK_UP)


def _count_uses(graph: Graph, result: int, finds_failures: bool) -> Counter[int]:
    """Of the terms that the result, and perhaps the failures, depend on."""
    uses = Counter([result])
    for index in reversed(range(len(graph.terms))):
        term = graph.terms[index]
        if finds_failures and term.op in _MAY_FAIL:
            uses[index] += 1
        if index in uses:
            for used in term.left, term.right, term.third:
                uses[used] += 1
    del uses[NO_TERM]
    return uses


class _Schedule:
    """Steps that still have terms in place of slots, and that save all they compute."""

    def __init__(self, graph: Graph, uses: Counter[int]) -> None:
        self.steps: list[PlanStep] = []
        self._graph, self._uses = graph, uses
        self._held = NO_TERM  # by the accumulator

    def _is_number(self, index: int) -> bool:
        return index != NO_TERM and self._graph.terms[index].op in (LITERAL, PARAMETER)

    def _spread(self, number: int) -> None:
        """Puts a number in each row of the accumulator, and of a slot."""
        op = steps.STEP_LOAD + steps.STEP_NUMBER
        self.steps.append(PlanStep(op, 0, NO_TERM, number, NO_TERM, number))
        self._held = number

    def _joins_last_step(self, op: int, left: int, right: int) -> bool:
        """Whether that step can also do `left op right`, with `right` as its third value."""
        if not self.steps or self._uses[left] != 1 or self._is_number(right):
            return False
        last = self.steps[-1]
        if last.saved != left or last.third != NO_TERM:
            return False
        last_op = last.op % steps.STEP_NUMBER
        if op == codes.OP_ADD:
            return last_op in steps.MULTIPLICATIONS
        return op == codes.OP_AND and last_op in steps.COMPARISONS and self._graph.is_truth(right)

    def add(self, index: int, term: Term) -> None:
        op, left, right, third, detail = term
        if self._is_number(third):
            self._spread(third)
        can_swap = op in MIRRORS and left != self._held
        if can_swap and (right == self._held or self._is_number(left)):
            op, left, right = MIRRORS[op], right, left
        if self._joins_last_step(op, left, right):
            self.steps[-1] = self.steps[-1]._replace(third=right, saved=index)
            self._held = index
            return
        if self._is_number(left) and left != self._held:
            self._spread(left)
        loaded = NO_TERM if left == self._held else left
        saved = NO_TERM if op in _CHECKS else index
        if op not in _CHECKS:
            self._held = index
        elif left != NO_TERM:
            self._held = left
        if self._is_number(right):
            op += steps.STEP_NUMBER
        self.steps.append(PlanStep(op, detail, loaded, right, third, saved))


class _Places:
    """Gives terms their slots and numbers. It takes the steps backwards: a term gets a slot at its
    last use, and gives it up where it is saved."""

    def __init__(self, graph: Graph, columns: list[int]) -> None:
        self.slot_count = len(columns) + 1
        self.literals: dict[int, int] = {}  # to their indexes
        self._graph = graph
        self._column_slots = {column: slot for slot, column in enumerate(columns, 1)}
        self._slots: dict[int, int] = {}
        self._free: list[int] = []

    def _number(self, index: int) -> int:
        term = self._graph.terms[index]
        if term.op == PARAMETER:
            return term.detail
        next_index = len(self._graph.parameters) + len(self.literals)
        return self.literals.setdefault(term.detail, next_index)

    def _read(self, index: int) -> int:
        if index == NO_TERM:
            return 0
        term = self._graph.terms[index]
        if term.op == COLUMN:
            return self._column_slots[term.detail]
        if index not in self._slots:
            if not self._free:
                self._free.append(self.slot_count)
                self.slot_count += 1
            self._slots[index] = self._free.pop()
        return self._slots[index]

    def place(self, step: PlanStep) -> PlanStep:
        saved = self._slots.pop(step.saved, 0)
        if saved:
            self._free.append(saved)
        is_number = step.op >= steps.STEP_NUMBER
        operand = self._number(step.operand) if is_number else self._read(step.operand)
        loaded, third = self._read(step.loaded), self._read(step.third)
        return PlanStep(step.op, step.detail, loaded, operand, third, saved)


def blueprint_of(graph: Graph, result: int, result_format: str, finds_failures: bool) -> Blueprint:
    uses = _count_uses(graph, result, finds_failures)
    schedule = _Schedule(graph, uses)
    for index in sorted(uses):
        if graph.terms[index].op not in (LITERAL, PARAMETER, COLUMN):
            schedule.add(index, graph.terms[index])
    schedule.add(NO_TERM, Term(steps.STEP_FINISH, result))
    used = {graph.terms[index].detail for index in uses if graph.terms[index].op == COLUMN}
    # An input stays even if it is not used, so that the quick route checks it.
    columns = [
        place
        for place, (name, _) in enumerate(graph.columns)
        if place in used or not name.endswith(VALID)
    ]
    places = _Places(graph, columns)
    backwards = [places.place(step) for step in reversed(schedule.steps)]
    return Blueprint(
        steps=tuple(reversed(backwards)),
        columns=(("", result_format), *[graph.columns[place] for place in columns]),
        parameters=tuple(graph.parameters),
        literals=tuple(places.literals),
        slot_count=places.slot_count,
        array_count=len(graph.arrays),
    )
