"""Turns a graph into the steps that csrc/columns/columns.h describes."""

from __future__ import annotations

from .._engine import codes
from .._engine.interface import Step
from .._engine.steps import (
    STEP_CONSTANT,
    STEP_FINISH,
    STEP_LOAD,
    STEP_REQUIRE,
    STEP_SAVE,
    STEP_SUBTRACT_FROM,
)
from .graph import CONSTANT, Graph

# For each operator that has one, the operator that takes its operands the other way round.
_MIRRORS = {
    codes.OP_SUBTRACT: STEP_SUBTRACT_FROM,
    codes.OP_LESS: codes.OP_GREATER,
    codes.OP_GREATER: codes.OP_LESS,
    codes.OP_LESS_EQUAL: codes.OP_GREATER_EQUAL,
    codes.OP_GREATER_EQUAL: codes.OP_LESS_EQUAL,
    **{op: op for op in (codes.OP_MULTIPLY, codes.OP_ADD, codes.OP_EQUAL, codes.OP_NOT_EQUAL)},
    **{op: op for op in (codes.OP_AND, codes.OP_XOR, codes.OP_OR)},
}


def _wanted(graph: Graph, result: int) -> list[int]:
    """The values that the result and the checks depend on, in order."""
    wanted = {result}
    for index in reversed(range(len(graph.values))):
        value = graph.values[index]
        if index in wanted or value.op == STEP_REQUIRE:
            wanted.update((index, value.left, value.right))
    return sorted(wanted - {-1})


def _steps_on_values(graph: Graph, order: list[int], result: int) -> list[Step]:
    """Steps whose operands are still values. Each value is saved, whether it need be or not."""
    steps: list[Step] = []
    held = -1
    for index in order:
        op, left, right, detail = graph.values[index]
        if op == STEP_REQUIRE:
            steps.append((op, 0, right))
        elif op not in (CONSTANT, STEP_LOAD):
            if held == right and op in _MIRRORS:
                op, left, right = _MIRRORS[op], right, left
            if held != left:
                steps.append((STEP_LOAD, 0, left))
            steps += [(op, detail, right), (STEP_SAVE, 0, index)]
            held = index
    return steps if held == result else [*steps, (STEP_LOAD, 0, result)]


def plan_steps(graph: Graph, result: int) -> tuple[list[Step], list[str], int]:
    """The steps, the names of their inputs, and the number of slots."""
    order = _wanted(graph, result)
    inputs = [index for index in order if graph.values[index].op == STEP_LOAD]
    slots = {index: slot for slot, index in enumerate(inputs, 1)}
    slot_count = len(slots) + 1
    free: list[int] = []
    # Backwards, a value takes a slot at its last use and gives it up where it is saved.
    steps: list[Step] = [(STEP_FINISH, 0, 0)]
    for op, detail, operand in reversed(_steps_on_values(graph, order, result)):
        if (number := graph.number(operand)) is not None:
            steps.append((op + STEP_CONSTANT, detail, number))
        elif op != STEP_SAVE:
            if operand not in slots:
                slots[operand] = free.pop() if free else slot_count
                slot_count = max(slot_count, slots[operand] + 1)
            steps.append((op, detail, slots[operand]))
        elif operand in slots:
            free.append(slots.pop(operand))
            steps.append((op, detail, free[-1]))
    names = [graph.inputs[graph.values[index].detail] for index in inputs]
    return steps[::-1], names, slot_count
