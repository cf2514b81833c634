"""The way back from text that has lost its quotes or line continuations."""

from __future__ import annotations

from collections.abc import Sequence


def original_places(original: str, shortened: str) -> Sequence[int]:
    """For each character of `shortened`, its index in `original`."""
    if original == shortened:
        return range(len(original))
    places, at = [], 0
    for char in shortened:
        while original.startswith("\\\n", at):
            at += 2
        # What a quoted subscript decodes to may not stand in the original at all.
        found = original.find(char, at, at + 1000)
        at = at if found < 0 else found + 1
        places.append(max(at - 1, 0))
    return places
