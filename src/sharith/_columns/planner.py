"""Turns a graph into the steps that csrc/columns/columns.h describes."""

from __future__ import annotations

from .._engine import steps
from .._engine.steps import Blueprint, PlanStep
from .graph import COLUMN, LITERAL, MIRRORS, NO_TERM, PARAMETER, Graph, Term

_CHECKS = (steps.STEP_REQUIRE, steps.STEP_CHECK)  # they leave the accumulator as it is
_MAY_FAIL = (*_CHECKS, steps.STEP_LOOK_UP)


def _wanted(graph: Graph, result: int) -> list[int]:
    """The terms that the result and the failures depend on, in order."""
    wanted = {result}
    for index in reversed(range(len(graph.terms))):
        term = graph.terms[index]
        if index in wanted or term.op in _MAY_FAIL:
            wanted.update((index, term.left, term.right, term.condition))
    return sorted(wanted - {NO_TERM})


class _Schedule:
    """Steps that still have terms in place of slots, and that save all they compute."""

    def __init__(self, graph: Graph) -> None:
        self.steps: list[PlanStep] = []
        self._terms = graph.terms
        self._held = NO_TERM  # by the accumulator

    def _is_number(self, index: int) -> bool:
        return index != NO_TERM and self._terms[index].op in (LITERAL, PARAMETER)

    def _spread(self, number: int) -> None:
        """Puts a number in each row of the accumulator, and of a slot."""
        op = steps.STEP_LOAD + steps.STEP_NUMBER
        self.steps.append(PlanStep(op, 0, NO_TERM, number, NO_TERM, number))
        self._held = number

    def add(self, index: int, term: Term) -> None:
        op, left, right, condition, detail = term
        if self._is_number(condition):
            self._spread(condition)
        can_swap = op in MIRRORS and left != self._held
        if can_swap and (right == self._held or self._is_number(left)):
            op, left, right = MIRRORS[op], right, left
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
        self.steps.append(PlanStep(op, detail, loaded, right, condition, saved))


class _Places:
    """Gives terms their slots and numbers. It takes the steps backwards: a term gets a slot at its
    last use, and gives it up where it is saved."""

    def __init__(self, graph: Graph) -> None:
        self.slot_count = len(graph.columns) + 1
        self.literals: dict[int, int] = {}  # to their indexes
        self._graph = graph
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
            return term.detail + 1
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
        loaded, condition = self._read(step.loaded), self._read(step.condition)
        return PlanStep(step.op, step.detail, loaded, operand, condition, saved)


def blueprint_of(graph: Graph, result: int, result_format: str) -> Blueprint:
    schedule = _Schedule(graph)
    for index in _wanted(graph, result):
        if graph.terms[index].op not in (LITERAL, PARAMETER, COLUMN):
            schedule.add(index, graph.terms[index])
    schedule.add(NO_TERM, Term(steps.STEP_FINISH, result))
    places = _Places(graph)
    backwards = [places.place(step) for step in reversed(schedule.steps)]
    return Blueprint(
        steps=tuple(reversed(backwards)),
        columns=(("", result_format), *graph.columns),
        parameters=tuple(graph.parameters),
        literals=tuple(places.literals),
        slot_count=places.slot_count,
        array_count=len(graph.arrays),
    )
