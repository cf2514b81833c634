"""The C core behind the engine interface."""

from __future__ import annotations

from ._core import ffi, lib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .interface import Instruction, Prepare, Reference, Resume

_MACHINE = ffi.typeof("sh_machine *")
_STACK = ffi.typeof("int64_t[]")


def _one_byte_a_character(text: str) -> bytes:
    """Every character beyond ASCII is illegal, so one illegal byte can stand for them all."""
    if not text.isascii():
        text = "".join([char if char < "\x7f" else "\x7f" for char in text])
    return text.encode("ascii")


def _unpack(instruction: Any) -> Instruction:
    return instruction.op, instruction.arg, instruction.at, instruction.detail


class Program:
    __slots__ = ("_program", "references")

    def __init__(self, text: str, flags: int, calls_end: int = 0) -> None:
        program = lib.sh_compile(_one_byte_a_character(text), len(text), flags, calls_end)
        if not program:
            raise MemoryError
        self._program = ffi.gc(program, lib.sh_free)
        self.references: list[Reference] = []
        for span in program.references[0 : program.reference_count]:
            name_end, end = span.name_end, span.end
            subscript = text[name_end + 1 : end - 1] if name_end < end else None
            self.references.append((text[span.start : name_end], subscript))

    @property
    def code(self) -> list[Instruction]:
        return [_unpack(each) for each in self._program.code[0 : self._program.code_count]]

    @property
    def last(self) -> Instruction:
        return _unpack(self._program.code[self._program.code_count - 1])

    def start(self) -> Resume:
        program = self._program
        machine = ffi.new(_MACHINE)
        stack = ffi.new(_STACK, program.stack_size)
        run = lib.sh_resume

        def resume(accumulator: int) -> tuple[Instruction, int]:
            machine.accumulator = accumulator
            stop = run(program, machine, stack)
            return (stop.op, stop.arg, stop.at, stop.detail), machine.accumulator

        return resume


def _import_quick_paths() -> list[Any]:
    """The entry to csrc/quick.c, which PyPy's build leaves out."""
    exported: list[Any] = []
    lib.sh_export_quick(id(exported))
    return exported or [lambda *arguments: None]


prepare: Prepare
(prepare,) = _import_quick_paths()
