"""What each operator computes, as bash does on x86-64."""

from __future__ import annotations

import operator
from collections.abc import Callable

from ..._int64 import MAX, MIN, wrap
from .. import codes


def divide(a: int, b: int) -> int:
    return a // b if (a < 0) is (b < 0) else -(-a // b)


def remainder(a: int, b: int) -> int:
    return a % b if (a < 0) is (b < 0) else -(-a % b)


def power(base: int, exponent: int) -> int:
    if exponent < 0:
        raise ArithmeticError
    return pow(base, exponent, 1 << 64)


# The machine wraps each result. An operator that has none raises ArithmeticError.
BINARY: dict[int, Callable[[int, int], int]] = {
    codes.OP_POWER: power,
    codes.OP_DIVIDE: divide,
    codes.OP_REMAINDER: remainder,
    codes.OP_MULTIPLY: operator.mul,
    codes.OP_ADD: operator.add,
    codes.OP_SUBTRACT: operator.sub,
    codes.OP_SHIFT_LEFT: lambda a, b: a << (b & 63),
    codes.OP_SHIFT_RIGHT: lambda a, b: a >> (b & 63),
    codes.OP_LESS: lambda a, b: 1 if a < b else 0,
    codes.OP_LESS_EQUAL: lambda a, b: 1 if a <= b else 0,
    codes.OP_GREATER: lambda a, b: 1 if a > b else 0,
    codes.OP_GREATER_EQUAL: lambda a, b: 1 if a >= b else 0,
    codes.OP_EQUAL: lambda a, b: 1 if a == b else 0,
    codes.OP_NOT_EQUAL: lambda a, b: 1 if a != b else 0,
    codes.OP_AND: operator.and_,
    codes.OP_XOR: operator.xor,
    codes.OP_OR: operator.or_,
}

MAY_OVERFLOW = {codes.OP_NEGATE, *range(codes.OP_POWER, codes.OP_SHIFT_RIGHT + 1)} - {
    codes.OP_REMAINDER
}


def negate(a: int) -> int:
    return wrap(-a)


def overflows(op: int, a: int, b: int) -> bool:
    """Whether the true result of `a op b`, or of `op b`, lies outside int64."""
    if op == codes.OP_NEGATE:
        return b == MIN
    if op == codes.OP_POWER:
        return abs(a) > 1 and b > 0 and (b > 63 or not MIN <= a**b <= MAX)
    if op == codes.OP_DIVIDE:
        return a == MIN and b == -1
    if op in (codes.OP_SHIFT_LEFT, codes.OP_SHIFT_RIGHT) and not 0 <= b <= 63:
        return True
    return not MIN <= BINARY[op](a, b) <= MAX
