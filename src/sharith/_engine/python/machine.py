"""Runs a program."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..._int64 import MAX, MIN, wrap
from ..codes import (
    OP_AND_THEN,
    OP_BRANCH,
    OP_CALL,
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
from ..interface import Instruction
from .arithmetic import BINARY, negate, overflows
from .compiler import Compiler

_FIRST_IMMEDIATE = OP_POWER + OP_IMMEDIATE
_BY_OP = {**BINARY, **{op + OP_IMMEDIATE: apply for op, apply in BINARY.items()}}
_OPERATORS: list[Any] = [_BY_OP.get(op) for op in range(max(_BY_OP) + 1)]  # quicker than a dict


class Program:
    __slots__ = ("calls", "code", "last", "references", "size")

    new_stack = list

    def __init__(self, text: str, flags: int, calls_end: int = 0) -> None:
        compiler = Compiler(text, flags, calls_end)
        self.code = code = tuple(compiler.code)
        self.last = code[-1]
        self.references = references = tuple(compiler.references)
        self.calls: Sequence[tuple[str, int]] = ()
        if calls_end:
            self.calls = [(references[arg][0], at) for op, arg, at, _ in code if op == OP_CALL]
        # Python shares the small ints, and so the places in a short text.
        instruction_size = 88 if len(text) <= 256 else 150
        text_size = len(text) * (2 if text.isascii() else 8)
        self.size = 250 + text_size + instruction_size * len(code) + 115 * len(references)

    def instructions(self) -> Iterator[Instruction]:
        return iter(self.code)

    def take(self, stack: list[int], count: int) -> list[int]:
        first = len(stack) - count
        arguments = stack[first:]
        del stack[first:]
        return arguments

    def resume(
        self, stack: list[int], following: int, accumulator: int, known: Mapping[int, int]
    ) -> tuple[Instruction, int, int]:
        code = self.code
        while True:
            op, arg, _, detail = instruction = code[following]
            following += 1
            if op >= OP_POWER:  # ORDER OP
                try:
                    if op >= _FIRST_IMMEDIATE:
                        accumulator = _OPERATORS[op](accumulator, arg)
                    else:
                        accumulator = _OPERATORS[op](stack.pop(), accumulator)
                except ArithmeticError:
                    break
                # Comparing with small numbers first is quicker.
                if accumulator > 0x3FFF_FFFF or accumulator < -0x3FFF_FFFF:
                    accumulator = accumulator if MIN <= accumulator <= MAX else wrap(accumulator)
            elif op == OP_LOAD:
                stack.append(accumulator)
                if arg not in known:
                    break
                accumulator = known[arg]
            elif op <= OP_NOTE:
                if op != OP_HOLE:
                    break
                stack.append(accumulator)
                if ~arg not in known:
                    break
                accumulator = known[~arg]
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
        return instruction, following, accumulator
