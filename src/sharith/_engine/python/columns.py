"""Runs a plan over a block of rows, with one NumPy operation a step."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._int64 import MIN, wrap
from .. import codes, steps
from ..steps import ArrayLayout, Blueprint, PlanStep
from .arithmetic import overflows

Operation = Callable[[Any, Any], Any]


def _nonzero(b: Any) -> Any:
    return b | (b == 0)


def _divide(a: Any, b: Any) -> Any:
    magnitude = np.abs(a).view(np.uint64) // np.abs(_nonzero(b)).view(np.uint64)
    sign = (a ^ b) >> 63
    return (magnitude.view(np.int64) ^ sign) - sign


def _power(a: Any, b: Any) -> Any:
    return np.power(a.view(np.uint64), b.view(np.uint64)).view(np.int64) * (b >= 0)


@functools.cache
def _largest_bases(sign: int) -> Any:
    """For each exponent up to 64, the base of that sign farthest from 0 whose power fits."""

    def largest(exponent: int) -> int:
        def fails(base: int) -> bool:
            return overflows(codes.OP_POWER, sign * base, exponent)

        return sign * (bisect.bisect_left(range(2**32), True, key=fails) - 1)

    return np.array([largest(exponent) for exponent in range(65)], np.int64)


def _power_fits(a: Any, b: Any) -> Any:
    exponent = np.clip(b, 0, 64)
    return (b < 2) | ((a >= _largest_bases(-1)[exponent]) & (a <= _largest_bases(1)[exponent]))


def _quotient_fits(a: Any, b: Any) -> Any:
    return (a != MIN) | (b != -1)


def _is_count(b: Any) -> Any:
    return b & 63 == b


_FITS: dict[int, Operation] = {
    codes.OP_POWER: _power_fits,
    codes.OP_DIVIDE: _quotient_fits,
    codes.OP_MULTIPLY: lambda a, b: (b == 0) | ((_divide(a * b, b) == a) & _quotient_fits(a, b)),
    codes.OP_ADD: lambda a, b: (a ^ (a + b)) & (b ^ (a + b)) >= 0,
    codes.OP_SUBTRACT: lambda a, b: (a ^ b) & (a ^ (a - b)) >= 0,
    codes.OP_SHIFT_LEFT: lambda a, b: _is_count(b) & (a << (b & 63) >> (b & 63) == a),
    codes.OP_SHIFT_RIGHT: lambda a, b: _is_count(b),
}

_OPERATIONS: dict[int, Operation] = {
    steps.STEP_LOAD: lambda a, b: b,
    steps.STEP_WIDEN: lambda a, b: b,
    steps.STEP_SUBTRACT_FROM: lambda a, b: b - a,
    steps.STEP_MULTIPLY_NARROW: np.multiply,
    steps.STEP_MINIMUM: np.minimum,
    steps.STEP_MAXIMUM: np.maximum,
    codes.OP_POWER: _power,
    codes.OP_DIVIDE: _divide,
    codes.OP_REMAINDER: lambda a, b: a - _divide(a, b) * _nonzero(b),
    codes.OP_MULTIPLY: np.multiply,
    codes.OP_ADD: np.add,
    codes.OP_SUBTRACT: np.subtract,
    codes.OP_SHIFT_LEFT: lambda a, b: a << (b & 63),
    codes.OP_SHIFT_RIGHT: lambda a, b: a >> (b & 63),
    codes.OP_LESS: np.less,
    codes.OP_LESS_EQUAL: np.less_equal,
    codes.OP_GREATER: np.greater,
    codes.OP_GREATER_EQUAL: np.greater_equal,
    codes.OP_EQUAL: np.equal,
    codes.OP_NOT_EQUAL: np.not_equal,
    codes.OP_AND: np.bitwise_and,
    codes.OP_XOR: np.bitwise_xor,
    codes.OP_OR: np.bitwise_or,
}


_OPERATIONS_ON_THREE: dict[int, Callable[[Any, Any, Any], Any]] = {
    steps.STEP_TAKE_IF: lambda a, b, c: a ^ (a ^ b) * (c != 0),
    steps.STEP_TAKE_UNLESS: lambda a, b, c: a ^ (a ^ b) * (c == 0),
    steps.STEP_ADD_PRODUCT: lambda a, b, c: a + c * b,
    steps.STEP_SUBTRACT_PRODUCT: lambda a, b, c: a - c * b,
    steps.STEP_ADD_FIELD: lambda a, b, c: a + c * b,
    steps.STEP_OR_FIELD: lambda a, b, c: a | c << (b & 63),
}


def _field(values: Any, detail: int) -> Any:
    dropped, lowest = divmod(detail, 64)
    bits = values.view(np.uint64)
    if lowest:
        bits = bits >> np.uint64(lowest)
    if dropped:
        bits = bits & np.uint64(2 ** (64 - dropped) - 1)
    return bits.view(np.int64)


def _places(array: ArrayLayout, index: Any) -> Any:
    count = array.element_count
    index = index + (index >> 63 & np.array([wrap(array.end)], np.int64))
    beyond = count + (index < 0)
    if array.indexes is None or not count:
        return np.where(index.view(np.uint64) < count, index, beyond)
    nearest = np.minimum(np.searchsorted(array.indexes, index), count - 1)
    return np.where(array.indexes[nearest] == index, nearest, beyond)


def elements_at(array: ArrayLayout, index: Any) -> tuple[Any, Any]:
    """Their values and their states."""
    places, count = _places(array, index), array.element_count
    values = array.values.take(places, mode="clip") * (places < count)
    if len(array.states) > 2:
        return values, array.states[places]
    beyond = array.states.take(places - count, mode="clip")
    return values, np.where(places < count, steps.STATE_PLAIN, beyond)


class _Run:
    """A number is an array of one, which wraps silently where a NumPy scalar would warn."""

    def __init__(self, columns: Sequence[Any], numbers: Any, arrays: Sequence[ArrayLayout]) -> None:
        self.slots = {slot: _signed(column) for slot, column in enumerate(columns)}
        self.numbers, self.arrays = numbers, arrays
        self.good_rows = len(columns[0])
        self.warned = [False] * len(arrays)

    def _fail_where(self, fails: Any) -> None:
        if fails.any():
            self.good_rows = min(self.good_rows, int(fails.argmax()))

    def _look_up(self, which: int, index: Any, condition: Any) -> Any:
        array = self.arrays[which]
        if index.view(np.uint64).max() < array.plain_count:
            return array.values[index]
        values, states = elements_at(array, index)
        if states.any():
            self._fail_where((states > steps.STATE_WARNS) & condition)
            self.warned[which] |= bool(((states == steps.STATE_WARNS) & condition).any())
        return values

    def apply(self, step: PlanStep, a: Any) -> Any:
        op = step.op % steps.STEP_NUMBER
        b = self.slots[step.operand] if op == step.op else self.numbers[step.operand, None]
        c = self.slots[step.third] if step.third else None
        if op in _OPERATIONS:
            a = _OPERATIONS[op](a, b).astype(np.int64, copy=False)
            if c is None:
                return a
            return a + c if op in steps.MULTIPLICATIONS else a * c
        if op in _OPERATIONS_ON_THREE:
            return _OPERATIONS_ON_THREE[op](a, b, _field(c, step.detail))
        if op == steps.STEP_FIELD:
            return _field(a, step.detail) & b
        if op == steps.STEP_FITS:
            return _FITS[step.detail](a, b).astype(np.int64)
        if op == steps.STEP_STATE:
            return elements_at(self.arrays[step.detail], a)[1].astype(np.int64)
        condition = True if c is None else c != 0
        if op == steps.STEP_LOOK_UP:
            return self._look_up(step.detail, a, condition)
        if op == steps.STEP_CHECK:
            self._fail_where(~_FITS[step.detail](a, b) & condition)
        elif op == steps.STEP_REQUIRE:
            self._fail_where(b == 0)
        return a


def _signed(column: Any) -> Any:
    return column.view(np.int64) if column.dtype == np.uint64 else column


class NumpyPlan:
    binding: Any = None  # beside NumPy's own cost, there is little to save

    def __init__(self, blueprint: Blueprint) -> None:
        self._steps, self._literals = blueprint.steps, blueprint.literals
        made_by_one_step = 6
        self.temporary_columns = blueprint.slot_count - len(blueprint.columns) + made_by_one_step

    def run(
        self, columns: tuple[Any, ...], parameters: tuple[int, ...], arrays: tuple[ArrayLayout, ...]
    ) -> tuple[int, Sequence[bool]]:
        run = _Run(columns, np.array(parameters + self._literals, np.int64), arrays)
        accumulator: Any = None
        for step in self._steps:
            if step.loaded:
                accumulator = run.slots[step.loaded]
            accumulator = run.apply(step, accumulator)
            if step.saved:
                run.slots[step.saved] = accumulator
        columns[0][: run.good_rows] = accumulator[: run.good_rows]
        return run.good_rows, run.warned
