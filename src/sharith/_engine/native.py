"""The C core behind the engine interface."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ._core import ffi, lib
from .codes import OP_CALL, OP_HOLE, OP_LOAD, OP_STORE
from .interface import Instruction, Reference, Writes

_MACHINE = ffi.typeof("sh_machine *")
_STACK = ffi.typeof("int64_t[]")


def _one_byte_a_character(text: str) -> bytes:
    """Every character beyond ASCII is illegal, so one illegal byte can stand for them all."""
    if not text.isascii():
        text = "".join([char if char < "\x7f" else "\x7f" for char in text])
    return text.encode("ascii")


def _compiled(text: str, flags: int, calls_end: int) -> Any:
    """`map` makes both calls with no Python code between, where Ctrl-C would lose the program."""
    encoded = _one_byte_a_character(text)
    programs = map(lib.sh_compile_to_keep, [encoded], [len(text)], [flags], [calls_end])
    return next(map(ffi.gc, programs, [lib.sh_free]))


def _unpack(instruction: Any) -> Instruction:
    return instruction.op, instruction.arg, instruction.at, instruction.detail


class Program:
    __slots__ = ("_calls", "_program", "references", "size")

    def __init__(self, text: str, flags: int, calls_end: int = 0) -> None:
        self._program = program = _compiled(text, flags, calls_end)
        if not program:
            raise MemoryError
        self._calls: list[tuple[str, int]] | None = None
        text_size = len(text) * (2 if text.isascii() else 8)
        self.size = 300 + text_size + lib.sh_size(program) + 130 * program.reference_count
        self.references: list[Reference] = []
        for span in program.references[0 : program.reference_count]:
            name_end, end = span.name_end, span.end
            subscript = text[name_end + 1 : end - 1] if name_end < end else None
            self.references.append((text[span.start : name_end], subscript))

    @property
    def code(self) -> list[Instruction]:
        return list(self.instructions())

    def instructions(self) -> Iterator[Instruction]:
        for each in self._program.code[0 : self._program.code_count]:
            yield each.op, each.arg, each.at, each.detail

    @property
    def last(self) -> Instruction:
        return _unpack(self._program.code[self._program.code_count - 1])

    @property
    def calls(self) -> list[tuple[str, int]]:
        if self._calls is None:
            called = [(arg, at) for op, arg, at, _ in self.code if op == OP_CALL]
            self._calls = [(self.references[arg][0], at) for arg, at in called]
        return self._calls

    def new_stack(self) -> tuple[Any, Any]:
        return ffi.new(_MACHINE), ffi.new(_STACK, self._program.stack_size)

    def resume(
        self,
        stack: tuple[Any, Any],
        following: int,
        accumulator: int,
        known: dict[int, int],
        writes: Writes = None,
    ) -> tuple[Instruction, int, int]:
        """The machine keeps its own place, so `following` only passes through."""
        machine, values = stack
        while True:
            machine.accumulator = accumulator
            stop = lib.sh_resume(self._program, machine, values)
            op, arg = stop.op, stop.arg
            if op == OP_STORE and writes is not None and arg in known:
                known[arg] = accumulator = machine.accumulator
                writes.append((self.references[arg][0], accumulator))
                continue
            wanted = arg if op == OP_LOAD else ~arg if op == OP_HOLE else None
            if wanted is None or wanted not in known:
                return (op, arg, stop.at, stop.detail), following, machine.accumulator
            accumulator = known[wanted]

    def take(self, stack: tuple[Any, Any], count: int) -> list[int]:
        machine, values = stack
        machine.depth -= count
        return list(values[machine.depth : machine.depth + count])
