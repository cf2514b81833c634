"""Runs a program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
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
    OP_STORE,
    OP_TRUTH,
)
from ..interface import Instruction, Writes
from .arithmetic import BINARY, negate, overflows
from .compiler import WIDTH, Compiler

_FIRST_IMMEDIATE = OP_POWER + OP_IMMEDIATE
_BY_OP = {**BINARY, **{op + OP_IMMEDIATE: apply for op, apply in BINARY.items()}}
_OPERATORS: list[Any] = [_BY_OP.get(op) for op in range(max(_BY_OP) + 1)]  # quicker than a dict


class Program:
    __slots__ = ("_code", "calls", "references", "size")

    new_stack = list

    def __init__(self, text: str, flags: int, calls_end: int = 0) -> None:
        compiler = Compiler(text, flags, calls_end)
        self._code = code = tuple(compiler.code)
        self.references = references = tuple(compiler.references)
        self.calls: Sequence[tuple[str, int]] = ()
        if calls_end:
            called = [(arg, at) for op, arg, at, _ in self.instructions() if op == OP_CALL]
            self.calls = [(references[arg][0], at) for arg, at in called]
        # Python shares the small ints, and so the places in a short text.
        field_size = 9 if len(text) <= 256 else 24
        text_size = len(text) * (2 if text.isascii() else 8)
        self.size = 200 + text_size + field_size * len(code) + 115 * len(references)

    @property
    def code(self) -> list[Instruction]:
        return list(self.instructions())

    @property
    def last(self) -> Any:
        return self._code[-WIDTH:]

    def instructions(self) -> Iterator[Instruction]:
        fields = iter(self._code)
        return zip(fields, fields, fields, fields, strict=False)

    def take(self, stack: list[int], count: int) -> list[int]:
        first = len(stack) - count
        arguments = stack[first:]
        del stack[first:]
        return arguments

    def resume(
        self,
        stack: list[int],
        following: int,
        accumulator: int,
        known: dict[int, int],
        writes: Writes = None,
    ) -> tuple[Any, int, int]:
        code = self._code
        while True:
            op, arg = code[following], code[following + 1]
            following += WIDTH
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
            elif op == OP_STORE and writes is not None and arg in known:
                known[arg] = accumulator
                writes.append((self.references[arg][0], accumulator))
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
                    following = arg * WIDTH
            elif op == OP_OR_ELSE:
                if accumulator:
                    following, accumulator = arg * WIDTH, 1
                else:
                    accumulator = stack.pop()
            elif op == OP_BRANCH:
                if not accumulator:
                    following = arg * WIDTH
                accumulator = stack.pop()
            elif op == OP_JUMP:
                following = arg * WIDTH
            elif op == OP_DROP:
                accumulator = stack.pop()
            elif op == OP_NOT:
                accumulator = 0 if accumulator else 1
            elif op == OP_NEGATE:
                accumulator = negate(accumulator)
            elif op == OP_INVERT:
                accumulator = ~accumulator
            elif op == OP_CHECK and overflows(code[following - 1], stack[-1], accumulator):
                break
        return code[following - WIDTH : following], following, accumulator
