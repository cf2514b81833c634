"""Runs a program."""

from __future__ import annotations

from ..._int64 import MAX, MIN, wrap
from ..codes import (
    OP_AND_THEN,
    OP_BRANCH,
    OP_CHECK,
    OP_CONST,
    OP_DROP,
    OP_HOLE,
    OP_IMMEDIATE,
    OP_INVERT,
    OP_JUMP,
    OP_LOAD,
    OP_NEGATE,
    OP_NOT,
    OP_NOTE,
    OP_OR_ELSE,
    OP_POWER,
    OP_TRUTH,
)
from .arithmetic import BINARY, negate, overflows
from .compiler import Compiler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..interface import Instruction, Resume

_FIRST_IMMEDIATE = OP_POWER + OP_IMMEDIATE
_OPERATORS = {**BINARY, **{op + OP_IMMEDIATE: apply for op, apply in BINARY.items()}}


def run(
    code: list[Instruction],
    following: int,
    accumulator: int,
    stack: list[int],
    known: dict[int, int],
) -> tuple[int, int]:
    """Runs to the next request or failed operation: gives the place after it, and the accumulator.

    `known` has the variables that the caller has already fetched: loading one is no request.
    """
    while True:
        op, arg, _, detail = code[following]
        following += 1
        if op >= OP_POWER:
            try:
                if op >= _FIRST_IMMEDIATE:
                    accumulator = _OPERATORS[op](accumulator, arg)
                else:
                    accumulator = _OPERATORS[op](stack.pop(), accumulator)
            except ArithmeticError:
                break
            # Comparing with small numbers first is quicker.
            if not -0x3FFF_FFFF <= accumulator <= 0x3FFF_FFFF and not MIN <= accumulator <= MAX:
                accumulator = wrap(accumulator)
        elif op == OP_LOAD:
            stack.append(accumulator)
            if arg not in known:
                break
            accumulator = known[arg]
        elif op <= OP_NOTE:
            if op == OP_HOLE:
                stack.append(accumulator)
            break
        elif op == OP_CONST:
            stack.append(accumulator)
            accumulator = arg
        elif op == OP_TRUTH:
            accumulator = 1 if accumulator else 0
        elif op == OP_AND_THEN:
            if accumulator:
                accumulator = stack.pop()
            else:
                following = arg
        elif op == OP_OR_ELSE:
            if accumulator:
                following, accumulator = arg, 1
            else:
                accumulator = stack.pop()
        elif op == OP_BRANCH:
            if not accumulator:
                following = arg
            accumulator = stack.pop()
        elif op == OP_JUMP:
            following = arg
        elif op == OP_DROP:
            accumulator = stack.pop()
        elif op == OP_NOT:
            accumulator = 0 if accumulator else 1
        elif op == OP_NEGATE:
            accumulator = negate(accumulator)
        elif op == OP_INVERT:
            accumulator = ~accumulator
        elif op == OP_CHECK and overflows(detail, stack[-1], accumulator):
            break
    return following, accumulator


class Program:
    __slots__ = ("code", "last", "references")

    def __init__(self, text: str, flags: int, calls_end: int = 0) -> None:
        compiler = Compiler(text, flags, calls_end)
        self.code = compiler.code
        self.last = compiler.code[-1]
        self.references = compiler.references

    def start(self) -> Resume:
        code, following = self.code, 0
        stack: list[int] = []

        def resume(accumulator: int) -> tuple[Instruction, int]:
            nonlocal following
            following, accumulator = run(code, following, accumulator, stack, {})
            return code[following - 1], accumulator

        return resume
