"""What the rest of the library may ask of an engine."""

from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

Instruction = tuple[int, int, int, int]
"""op, arg, at, detail"""

Reference = tuple[str, str | None]
"""A name and its subscript."""

Resume = Callable[[int], tuple[Instruction, int]]
"""Takes the accumulator and runs the machine until it stops: gives where, and the accumulator."""


class Program(Protocol):
    @property
    def code(self) -> Sequence[Instruction]: ...

    @property
    def last(self) -> Instruction: ...

    @property
    def references(self) -> Sequence[Reference]: ...

    def start(self) -> Resume: ...


class Quick(Protocol):
    """Evaluates over a plain dict, or changes nothing and gives None."""

    def __call__(self, variables: object, holes: list[int] = ..., /) -> int | None: ...


Compile = Callable[[str, int], Program]
"""text, flags"""

Prepare = Callable[[str, int, int, Mapping[str, Quick], Mapping[str, Quick]], Quick | None]
"""ASCII text, flags, max_work, and the caches that serve values and subscripts"""
