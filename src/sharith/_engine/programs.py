"""The programs that the Python side has compiled."""

from __future__ import annotations

from collections.abc import Callable, Container

from .._int64 import MIN, parse_decimal
from . import codes, compile_program
from .cache import Cache
from .interface import Program

_COMPILER_FLAGS = codes.CHECKED | codes.POSIX | codes.HOLES | codes.TRACED | codes.STRICT

_programs: Cache[tuple[str, int, int], Program] = Cache(
    lambda key: compile_program(*key), lambda key, program: program.size
)


def new_program(text: str, flags: int, calls_end: int = 0) -> Program:
    """For a caller that keeps it in a cache of its own."""
    return compile_program(text, flags & _COMPILER_FLAGS, calls_end)


def _parse_digits(text: str) -> int | None:
    return int(text) if len(text) <= 18 and text.isascii() and text.isdigit() else None


def hole_after(before: str) -> tuple[Callable[[str], int | None], int]:
    """How a hole's text is read, and the least number that stands alone there."""
    if before.endswith("10#"):
        return _parse_digits, 0
    return parse_decimal, 0 if before.endswith("-") else MIN


def program_for(
    text: str, flags: int, functions: Container[str] | None = None, own_text: str | None = None
) -> Program:
    """A call has to name one of the `functions`, and to stand in `own_text` too.

    Anything else that looks like a call is the syntax error that it is in bash.
    """
    flags &= _COMPILER_FLAGS
    if not functions or not own_text:
        return _programs[text, flags, 0]
    program = _programs[text, flags, len(text)]
    refused = [
        at
        for name, at in program.calls
        if name not in functions or not own_text.startswith(text[at : text.index("(", at) + 1], at)
    ]
    return _programs[text, flags, min(refused)] if refused else program
