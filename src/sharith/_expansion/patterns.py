"""Finds the prefixes, suffixes and stretches of a text that a shell pattern matches."""

from __future__ import annotations

from collections.abc import Iterator

from .._limits import PATTERN_COST, STEP_COST
from .group_automaton import GroupAutomaton
from .pattern_items import GROUP_OPENERS, Budget, extended_items, plain_items
from .plain_automaton import PlainAutomaton


def has_group(pattern: str) -> bool:
    """Whether extglob may give it another meaning."""
    return any(opener in pattern for opener in GROUP_OPENERS)


class Pattern:
    def __init__(self, pattern: str, extglob: bool, budget: Budget) -> None:
        self._budget = budget
        self._size = len(pattern)
        self._automata: dict[bool, PlainAutomaton | GroupAutomaton] = {}
        self.is_extended = extglob and has_group(pattern)
        # A plain state is an int with a bit for each item, so a long pattern makes a step dearer.
        self._character_cost = 1 + self._size // 2048
        budget.spend(PATTERN_COST + self._size * (STEP_COST + self._character_cost))
        self._items = (extended_items if self.is_extended else plain_items)(pattern, budget)

    def _automaton(self, *, is_backward: bool) -> PlainAutomaton | GroupAutomaton:
        if is_backward in self._automata:
            return self._automata[is_backward]
        automaton: PlainAutomaton | GroupAutomaton
        if self.is_extended:
            automaton = GroupAutomaton(self._items, is_backward, self._budget)
        else:
            items = reversed(self._items) if is_backward else self._items
            automaton = PlainAutomaton(items, self._size, self._budget)
        self._automata[is_backward] = automaton
        return automaton

    def _pay_to_read(self, text: str) -> None:
        self._budget.spend(STEP_COST + len(text) * self._character_cost)

    def _length(self, ends: Iterator[int], text: str, longest: bool) -> int | None:
        self._pay_to_read(text)
        return max(ends, default=None) if longest else next(ends, None)

    def prefix(self, text: str, longest: bool = True) -> int | None:
        """The length of the prefix that matches."""
        return self._length(self._automaton(is_backward=False).ends(text), text, longest)

    def suffix(self, text: str, longest: bool = True) -> int | None:
        """The length of the suffix that matches."""
        return self._length(self._automaton(is_backward=True).ends(text[::-1]), text, longest)

    def suffix_starts(self, text: str) -> set[int]:
        """Where each suffix that matches starts."""
        self._pay_to_read(text)
        return {len(text) - length for length in self._automaton(is_backward=True).ends(text[::-1])}

    def matches(self, text: str) -> bool:
        return self.prefix(text) == len(text)

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        """The longest match at the leftmost place, then the next one after it, and so on."""
        self._pay_to_read(text)
        distances = list(self._automaton(is_backward=True).ends(text[::-1], restart=True))
        end = 0
        for distance in reversed(distances):
            start = len(text) - distance
            if start >= end and (distance or not text):
                self._budget.spend(1)
                end = max(self._automaton(is_backward=False).ends(text, start))
                yield start, end
