"""What the rest of the library may ask of an engine."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol

Instruction = tuple[int, int, int, int]
"""op, arg, at, detail"""

Reference = tuple[str, str | None]
"""A name and its subscript."""

Writes = list[tuple[str, int]] | None


class Program(Protocol):
    @property
    def code(self) -> Sequence[Instruction]: ...

    @property
    def last(self) -> Instruction: ...

    @property
    def references(self) -> Sequence[Reference]: ...

    @property
    def calls(self) -> Sequence[tuple[str, int]]:
        """The name of each function that it calls, and where that starts."""

    @property
    def size(self) -> int:
        """About the most bytes that it takes, with its text."""

    def instructions(self) -> Iterator[Instruction]:
        """The code, without a copy of all of it."""

    def new_stack(self) -> Any: ...

    def resume(
        self,
        stack: Any,
        following: int,
        accumulator: int,
        known: dict[int, int],
        writes: Writes = None,
    ) -> tuple[Instruction, int, int]:
        """Runs to the next request or failure: gives that, the place after it, and the accumulator.

        `known` has the variables that the caller has already fetched: loading one is no request.
        It has the number of a hole under `~hole`. With `writes`, nor is storing to one: that
        changes `known`, and is added there.
        """

    def take(self, stack: Any, count: int) -> list[int]:
        """Pops the arguments of a call."""


Compile = Callable[[str, int, int], Program]
"""text, flags, and the place before which `name(` is a call"""
