"""What `explain` gives."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from .._errors.classes import ArithError
from .._errors.display import escape, safe_repr, shorten

_SHOWN_LINES = 200  # of each part
_SHOWN_CHARACTERS = 200  # at each end of a line


class Step(NamedTuple):
    """Pickled explanations have this name in them."""

    text: str
    value: int
    depth: int


def _step_line(step: Step) -> str:
    return f"{'  ' * min(step.depth, 20)}{step.text} -> {step.value}"


def _change_line(change: tuple[str, tuple[Any, int | str]]) -> str:
    name, (old, new) = change
    return f"{name}: {'unset' if old is None else safe_repr(old)} -> {new!r}"


def _part(label: str, items: Sequence[Any], line_of: Callable[[Any], str] = str) -> Iterator[str]:
    if len(items) <= _SHOWN_LINES:
        lines = list(map(line_of, items))
    else:
        half = _SHOWN_LINES // 2
        gap = f"... {len(items) - 2 * half:,} more"
        lines = [*map(line_of, items[:half]), gap, *map(line_of, items[-half:])]
    for number, line in enumerate(lines):
        heading = "" if number else label + ":"
        yield heading.ljust(10) + escape(shorten(line, _SHOWN_CHARACTERS))


@dataclass(frozen=True, kw_only=True, repr=False)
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

    def __repr__(self) -> str:
        shown = {each.name: safe_repr(getattr(self, each.name)) for each in fields(self)}
        changes = [
            f"{name!r}: ({safe_repr(old)}, {new!r})" for name, (old, new) in self.changes.items()
        ]
        shown["changes"] = f"{{{', '.join(changes)}}}"
        return f"Explanation({', '.join(f'{name}={text}' for name, text in shown.items())})"

    def __str__(self) -> str:
        error = [f"{'error:':<10}{self.error.render()}"] if self.error else []
        return "\n".join([*lines_of(self), *error])


def lines_of(explanation: Explanation) -> Iterator[str]:
    """All but the error."""
    yield from _part("text", [explanation.text])
    if explanation.expanded not in (None, explanation.text):
        yield from _part("expanded", [explanation.expanded or "(empty)"])
    yield from _part("grouping", [explanation.grouping] if explanation.grouping else [])
    yield from _part("steps", explanation.steps, _step_line)
    yield from _part("skipped", explanation.skipped)
    yield from _part("changed", list(explanation.changes.items()), _change_line)
    yield from _part("warning", explanation.warnings)
    yield from _part("note", explanation.notes)
    yield from _part("value", [] if explanation.value is None else [explanation.value])
