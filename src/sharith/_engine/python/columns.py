"""Runs a plan over a block of rows, with one NumPy operation a step."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._int64 import MIN
from .. import codes, steps
from ..interface import QuickColumns, Step
from .arithmetic import overflows

Operation = Callable[[Any, Any], Any]


def _divide(a: Any, b: Any) -> Any:
    magnitude = np.abs(a).view(np.uint64) // np.abs(b | (b == 0)).view(np.uint64)
    sign = (a ^ b) >> 63
    return (magnitude.view(np.int64) ^ sign) - sign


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
    steps.STEP_KEEP: lambda a, b: a * (b != 0),
    steps.STEP_SUBTRACT_FROM: lambda a, b: b - a,
    codes.OP_POWER: lambda a, b: np.power(a.view(np.uint64), b.view(np.uint64)).view(np.int64),
    codes.OP_DIVIDE: _divide,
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


class Plan:
    def __init__(self, steps: Sequence[Step], column_count: int, slot_count: int) -> None:
        self._steps = steps
        self.temporary_columns = slot_count - column_count + 6  # a step may make several

    def run(self, columns: Sequence[Any]) -> int:
        slots = dict(enumerate(columns))
        done = len(columns[0])
        a: Any = None
        for op, detail, operand in self._steps[:-1]:
            if op == steps.STEP_SAVE:
                slots[operand] = a
                continue
            # An array of one number wraps silently, where a NumPy scalar would warn.
            b = slots[operand] if op < steps.STEP_CONSTANT else np.array([operand], np.int64)
            op %= steps.STEP_CONSTANT
            if op != steps.STEP_REQUIRE:
                operation = _FITS[detail] if op == steps.STEP_FITS else _OPERATIONS[op]
                a = operation(a, b).astype(np.int64, copy=False)
            elif not b.all():
                done = min(done, int((b == 0).argmax()))
        columns[0][:done] = a[:done]
        return done

    def quick(self, names: tuple[str, ...], most_rows: int) -> QuickColumns:
        return lambda table, out: None  # beside NumPy's own cost, there is little to save
