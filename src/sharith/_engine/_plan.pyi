from typing import Any

from .steps import ArrayLayout, PlanStep

BEST_LEVEL: int

class Plan:
    def __new__(
        cls,
        steps: tuple[PlanStep, ...],
        columns: tuple[tuple[str, str, int], ...],  # a name, NumPy's kind, and an sh_type
        parameters: tuple[str, ...],
        literals: tuple[int, ...],
        slot_count: int,
        array_count: int,
        array_type: type,
    ) -> Plan: ...
    def run(
        self,
        level: int,
        columns: tuple[Any, ...],
        parameters: tuple[int, ...],
        arrays: tuple[ArrayLayout, ...],
        /,
    ) -> tuple[int, tuple[bool, ...]]: ...
    def fill(
        self,
        level: int,
        most_rows: int,
        columns: object,
        out: object,
        variables: object,
        arrays: tuple[ArrayLayout, ...],
        /,
    ) -> Any:
        """For plain dicts of arrays and ints. It gives None unless all goes well."""

    def fill_arrow(
        self,
        level: int,
        streams: tuple[object, ...],
        treatments: bytes,
        parameters: tuple[object, ...],
        arrays: tuple[ArrayLayout, ...],
        /,
    ) -> tuple[object, object] | None:
        """From a capsule for each column, to the capsules of a schema and an array.

        `treatments` has an sh_nulls for each. It gives None unless all goes well.
        """
