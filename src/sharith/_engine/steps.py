"""What a plan for columns consists of. csrc/columns/columns.h says what each part means."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from . import codes

# ORDER STEP
STEP_LOAD = 40
STEP_SUBTRACT_FROM = 41
STEP_MULTIPLY_NARROW = 42
STEP_MINIMUM = 43
STEP_MAXIMUM = 44
STEP_FIELD = 45
STEP_TAKE_IF = 46
STEP_TAKE_UNLESS = 47
STEP_ADD_PRODUCT = 48
STEP_SUBTRACT_PRODUCT = 49
STEP_ADD_FIELD = 50
STEP_OR_FIELD = 51
STEP_FITS = 52
STEP_CHECK = 53
STEP_REQUIRE = 54
STEP_WIDEN = 55
STEP_LOOK_UP = 56
STEP_STATE = 57
STEP_FINISH = 58
STEP_NUMBER = 64

# The steps that can do a second operation, with `third`.
MULTIPLICATIONS = (codes.OP_MULTIPLY, STEP_MULTIPLY_NARROW)
COMPARISONS = range(codes.OP_LESS, codes.OP_NOT_EQUAL + 1)  # ORDER OP

STATE_PLAIN = 0
STATE_WARNS = 1
STATE_RAISES = 2
STATE_FAILS = 3
STATE_MISSING = 4

TYPES = {"i8": 0, "u8": 0, "i4": 1, "u4": 2, "i2": 3, "u2": 4, "i1": 5, "u1": 6, "b1": 6}
"""The sh_type of each format, which is NumPy's kind and item size."""


class PlanStep(NamedTuple):
    op: int
    detail: int = 0
    loaded: int = 0
    operand: int = 0
    third: int = 0
    saved: int = 0


class Blueprint(NamedTuple):
    """A plan before an engine takes it. Its numbers are the parameters, and then the literals."""

    steps: tuple[PlanStep, ...]
    columns: tuple[tuple[str, str], ...]  # the name and the format of each, the result first
    parameters: tuple[str, ...]  # the names of the numbers that each run gives anew
    literals: tuple[int, ...]
    slot_count: int
    array_count: int


class ArrayLayout(NamedTuple):
    """An sh_array, in NumPy arrays.

    `values` and `states` both have two places past the elements. Or else all the elements are
    plain, `values` has just those, and `states` has just the two.
    """

    indexes: Any
    values: Any
    states: Any
    plain_count: int
    end: int

    @property
    def element_count(self) -> int:
        return self.plain_count if len(self.states) == 2 else len(self.values) - 2


class Plan(Protocol):
    binding: tuple[Callable[..., Any], Callable[..., Any]] | None
    """`fill` and `fill_arrow` of _plan.pyi, with their level."""
    temporary_columns: int
    """How many arrays as long as a block it holds while it runs."""

    def run(
        self, columns: tuple[Any, ...], parameters: tuple[int, ...], arrays: tuple[ArrayLayout, ...]
    ) -> tuple[int, Sequence[bool]]:
        """Fills the first column from the others, up to the first failing row.

        It gives that row, and for each array whether an element has warned.
        """
