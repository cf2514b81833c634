"""What a rule asks of its inputs."""

from __future__ import annotations

from typing import NamedTuple


class KeyedLookUp(NamedTuple):
    """One whose subscript is no arithmetic: a literal key or index, or `$key_name`."""

    array: str
    subscript: str
    key_name: str  # empty for a literal
    default: int | None

    @property
    def text(self) -> str:
        element = f"{self.array}[{self.subscript}]"
        return element if self.default is None else f"${{{element}:-{self.default}}}"


class Needs:
    """Each name comes with its first place in the text."""

    def __init__(self, dicts: frozenset[str]) -> None:
        self.dicts = dicts  # the names that are taken for associative arrays
        self.values: dict[str, int] = {}  # the names that may be read before they are assigned
        self.keys: dict[str, int] = {}  # those that a subscript expands
        self.undefaulted: set[str] = set()  # those of both kinds that are read without a default
        self.arrays: dict[str, int] = {}  # those that have a subscript
        self.inverted: dict[str, int] = {}  # those that a ~ applies to
        self.assigned: dict[str, int] = {}
        # The graph's arrays, in order: a name with None, or the text of a look-up by key.
        self.look_ups: dict[str, KeyedLookUp | None] = {}
        self.literal_look_ups: dict[KeyedLookUp, int] = {}
        self.texts: list[tuple[int, str]] = []  # the rule and its indexes, each with its start
        self.look_up_count = 0
        self.most_work = 0  # in one row, if no array has to be searched for its end
        self.work_varies = False  # from row to row
