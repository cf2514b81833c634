"""What `explain` gives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._display import escape, shorten
from .._errors import ArithError

_SHOWN_LINES = 200  # of each part
_SHOWN_CHARACTERS = 200  # at each end of a line


class Step(NamedTuple):
    text: str
    value: int
    depth: int


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """How a text got its value. ``str()`` of it is for people, and its wording may change.

    ``steps`` have a ``text``, a ``value`` and a ``depth``, which is above 0 inside a value, a
    subscript or an expansion. ``changes`` maps each name assigned to its value before and after.
    One of ``value`` and ``error`` is None, and so is what an error kept from being known.
    """

    text: str
    expanded: str | None
    grouping: str | None
    steps: tuple[Step, ...]
    skipped: tuple[str, ...]
    changes: Mapping[str, tuple[Any, int | str]]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    value: int | None
    error: ArithError | None

    def _lines(self) -> Iterator[str]:
        """All but the error."""
        changes = [
            f"{name}: {'unset' if old is None else repr(old)} -> {new!r}"
            for name, (old, new) in self.changes.items()
        ]
        parts = {
            "text": [self.text],
            "expanded": [] if self.expanded in (None, self.text) else [self.expanded or "(empty)"],
            "grouping": [self.grouping] if self.grouping else [],
            "steps": [f"{'  ' * min(depth, 20)}{text} -> {n}" for text, n, depth in self.steps],
            "skipped": self.skipped,
            "changed": changes,
            "warning": self.warnings,
            "note": self.notes,
            "value": [] if self.value is None else [str(self.value)],
        }
        for label, lines in parts.items():
            half = _SHOWN_LINES // 2
            if len(lines) > _SHOWN_LINES:
                lines = [*lines[:half], f"... {len(lines) - 2 * half:,} more", *lines[-half:]]
            for number, line in enumerate(lines):
                heading = "" if number else label + ":"
                yield heading.ljust(10) + escape(shorten(line, _SHOWN_CHARACTERS))

    def __str__(self) -> str:
        error = [f"{'error:':<10}{self.error.render()}"] if self.error else []
        return "\n".join([*self._lines(), *error])
