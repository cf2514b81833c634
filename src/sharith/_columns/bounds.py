"""What is known of a term's values before any row is read. It spares checks and wide products."""

from __future__ import annotations

from typing import NamedTuple

from .._engine import codes, steps
from .._engine.python.arithmetic import BINARY
from .._int64 import MAX, MIN


class Bounds(NamedTuple):
    """They hold in every row, also in one that fails or does not use the term."""

    low: int
    high: int

    def within(self, other: Bounds) -> bool:
        return other.low <= self.low and self.high <= other.high

    def has(self, number: int) -> bool:
        return self.low <= number <= self.high

    def joined(self, other: Bounds) -> Bounds:
        return Bounds(min(self.low, other.low), max(self.high, other.high))

    @property
    def magnitude(self) -> int:
        return max(-self.low, self.high)


ANY = Bounds(MIN, MAX)
TRUTH = Bounds(0, 1)
NARROW = Bounds(0, 2**32 - 1)
SHIFT_COUNT = Bounds(0, 63)
_TOO_WIDE = Bounds(MIN - 1, MAX + 1)


def of_format(format: str) -> Bounds:
    """As the kernel reads a column: a bool may be any byte, and a uint64 wraps."""
    bits = 8 * int(format[1])
    if format[0] == "i" or bits == 64:
        return Bounds(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
    return Bounds(0, 2**bits - 1)


def _at_corners(op: int, a: Bounds, b: Bounds) -> Bounds:
    results = [BINARY[op](left, right) for left in a for right in b]
    return Bounds(min(results), max(results))


def _unwrapped(op: int, a: Bounds, b: Bounds) -> Bounds:
    """Of the true result of an operator that may overflow."""
    if op == codes.OP_POWER:
        if b.high > 63:
            return _TOO_WIDE
        largest: int = max(a.magnitude, 1) ** max(b.high, 0)
        return Bounds(0 if a.low >= 0 else -largest, largest)
    if op == codes.OP_DIVIDE and b.low <= 0:
        return Bounds(0 if a.low >= 0 and b.low == 0 else -a.magnitude, a.magnitude)
    if op in (codes.OP_SHIFT_LEFT, codes.OP_SHIFT_RIGHT) and not b.within(SHIFT_COUNT):
        return _TOO_WIDE
    return _at_corners(op, a, b)


def may_overflow(op: int, a: Bounds, b: Bounds) -> bool:
    if op == codes.OP_DIVIDE:
        return a.has(MIN) and b.has(-1)
    return not _unwrapped(op, a, b).within(ANY)


def _of_bits(op: int, a: Bounds, b: Bounds) -> Bounds:
    if op == codes.OP_AND and (a.low >= 0 or b.low >= 0):
        return Bounds(0, min(each.high for each in (a, b) if each.low >= 0))
    both = a.joined(b)
    limit = 1 << max(both.high, ~both.low).bit_length()
    return Bounds(0 if both.low >= 0 else -limit, limit - 1)


def of_result(op: int, a: Bounds, b: Bounds) -> Bounds:
    if op in steps.COMPARISONS:
        return TRUTH
    if op in (codes.OP_AND, codes.OP_XOR, codes.OP_OR):
        return _of_bits(op, a, b)
    if op == steps.STEP_MINIMUM:
        return Bounds(min(a.low, b.low), min(a.high, b.high))
    if op == steps.STEP_MAXIMUM:
        return Bounds(max(a.low, b.low), max(a.high, b.high))
    if op == codes.OP_REMAINDER:
        largest = max(b.magnitude - 1, 0)
        return Bounds(max(min(a.low, 0), -largest), min(max(a.high, 0), largest))
    bounds = _unwrapped(op, a, b)
    return bounds if bounds.within(ANY) else ANY
