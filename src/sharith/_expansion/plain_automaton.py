"""Matches a pattern without groups, in time proportional to text times pattern.

All the positions that the pattern could have reached advance together, as the bits of an int, so
there is no backtracking.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .pattern_items import STAR, Budget, CharacterSet, Item


class PlainAutomaton:
    """Bit n of a state says that the first n items, not counting stars, have matched."""

    def __init__(self, items: Iterable[Item], size: int, budget: Budget) -> None:
        self._size, self._budget = size, budget
        self._stars = 0
        self._literals: dict[str, int] = {}
        self._sets: list[tuple[CharacterSet, int]] = []
        self._masks: dict[str, int] = {}
        bit = 1
        for item in items:
            if item is STAR:
                self._stars |= bit
                continue
            bit <<= 1
            if isinstance(item, CharacterSet):
                self._sets.append((item, bit))
            elif isinstance(item, str):
                self._literals[item] = self._literals.get(item, 0) | bit
        self._accept = bit

    def _mask(self, char: str) -> int:
        """The items that the character matches."""
        self._budget.spend(self._size if self._sets else 1)
        in_sets = sum(bit for members, bit in self._sets if char in members)
        self._masks[char] = self._literals.get(char, 0) | in_sets
        return self._masks[char]

    def ends(self, text: str, start: int = 0, restart: bool = False) -> Iterator[int]:
        """Each end of a match that begins at `start` or, with `restart`, anywhere after it."""
        masks, stars, accept = self._masks, self._stars, self._accept
        state = 1
        if accept == 1:
            yield start
        for at in range(start, len(text)):
            char = text[at]
            mask = masks[char] if char in masks else self._mask(char)
            state = ((state << 1) & mask) | (state & stars) | restart
            if state & accept:
                yield at + 1
            elif not state:
                return
