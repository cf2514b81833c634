"""Shell patterns (`*`, `?`, `[...]`), matched in time proportional to text times pattern.

All the positions that the pattern could have reached advance together, as the bits of an int, so
there is no backtracking.
"""

from __future__ import annotations

import re

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

_CLASSES: dict[str, Callable[[str], bool]] = {
    "alnum": str.isalnum,
    "alpha": str.isalpha,
    "ascii": str.isascii,
    "blank": lambda char: char in " \t",
    "cntrl": lambda char: char < " " or "\x7f" <= char <= "\x9f",
    "digit": lambda char: "0" <= char <= "9",
    "graph": lambda char: char.isprintable() and char != " ",
    "lower": str.islower,
    "print": str.isprintable,
    "punct": lambda char: char.isprintable() and not char.isalnum() and char != " ",
    "space": lambda char: char.isspace() and char not in "\x1c\x1d\x1e\x1f\x85\xa0\u2007\u202f",
    "upper": str.isupper,
    "word": lambda char: char.isalnum() or char == "_",
    "xdigit": lambda char: char in "0123456789abcdefABCDEF",
}
_LEAST_MATCH_COST = 4  # even an empty element takes time
_MEMBER = r"(\[[.=].[.=]\]|\\.|.)"
_next_member = re.compile(rf"\[:(\w*):\]|{_MEMBER}(?:-(?!\]){_MEMBER})?", re.DOTALL).match


class CharacterSet:
    """`[...]`, or with no members and negated, `?`."""

    def __init__(self, negated: bool) -> None:
        self.negated = negated
        self.ranges: list[tuple[str, str]] = []
        self.classes: list[Callable[[str], bool]] = []

    def __contains__(self, char: str) -> bool:
        listed = any(low <= char <= high for low, high in self.ranges)
        return self.negated != (listed or any(test(char) for test in self.classes))


def _character(member: str) -> str:
    return member[2] if len(member) == 5 else member[-1]


def parse_set(pattern: str, at: int) -> tuple[CharacterSet, int] | None:
    """The set whose `[` is just before `at`, and its end. None if it is never closed."""
    members = CharacterSet(negated=pattern.startswith(("!", "^"), at))
    first = at = at + members.negated
    while match := _next_member(pattern, at):
        if pattern[at] == "]" and at > first:
            return members, at + 1
        name, low, high = match.groups()
        if low:
            members.ranges.append((_character(low), _character(high or low)))
        elif name in _CLASSES:
            members.classes.append(_CLASSES[name])
        at = match.end()
    return None


class _Automaton:
    """Bit n of a state says that the first n items have matched. None is a star."""

    def __init__(
        self, items: Iterable[str | CharacterSet | None], size: int, spend: Callable[[int], None]
    ) -> None:
        self.size, self.spend = size, spend
        self.stars = 0
        self.literals: dict[str, int] = {}
        self.sets: list[tuple[CharacterSet, int]] = []
        self.masks: dict[str, int] = {}
        bit = 1
        for item in items:
            if item is None:
                self.stars |= bit
                continue
            bit <<= 1
            if isinstance(item, str):
                self.literals[item] = self.literals.get(item, 0) | bit
            else:
                self.sets.append((item, bit))
        self.accept = bit

    def mask(self, char: str) -> int:
        self.spend(4 * self.size if self.sets else 1)
        mask = self.literals.get(char, 0) | sum(
            bit for members, bit in self.sets if char in members
        )
        self.masks[char] = mask
        return mask

    def lengths(self, text: str, start: int = 0, restart: bool = False) -> Iterator[int]:
        """Each end of a match that begins at `start` or, with `restart`, anywhere after it."""
        masks, stars, accept = self.masks, self.stars, self.accept
        state = 1
        if accept == 1:
            yield start
        for at in range(start, len(text)):
            char = text[at]
            state = (
                state << 1 & (masks[char] if char in masks else self.mask(char))
                | state & stars
                | restart
            )
            if state & accept:
                yield at + 1
            elif not state:
                return


class Pattern:
    def __init__(self, pattern: str, spend: Callable[[int], None]) -> None:
        self._spend = spend
        self._size = len(pattern)
        # A state is an int with a bit for each item, so a long pattern makes each step dearer.
        self._step_cost = 1 + self._size // 512
        spend(self._size * (4 + self._step_cost))
        self._items: list[str | CharacterSet | None] = []
        at = 0
        while at < len(pattern):
            item: str | CharacterSet | None = pattern[at]
            at += 1
            if item == "\\" and at < len(pattern):
                item, at = pattern[at], at + 1
            elif item == "*":
                item = None
            elif item == "?":
                item = CharacterSet(negated=True)
            elif item == "[":
                if parsed := parse_set(pattern, at):
                    item, at = parsed
                else:
                    spend(4 * (len(pattern) - at))
            self._items.append(item)
        self._forward = _Automaton(self._items, self._size, spend)
        self._backward = _Automaton(reversed(self._items), self._size, spend)

    def _match(self, automaton: _Automaton, text: str, longest: bool) -> int | None:
        self._spend(max(len(text) * self._step_cost, _LEAST_MATCH_COST))
        lengths = automaton.lengths(text)
        return max(lengths, default=None) if longest else next(lengths, None)

    def prefix(self, text: str, longest: bool = True) -> int | None:
        """The length of the prefix that matches."""
        return self._match(self._forward, text, longest)

    def suffix(self, text: str, longest: bool = True) -> int | None:
        """The length of the suffix that matches."""
        return self._match(self._backward, text[::-1], longest)

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        """The longest match at the leftmost place, then the next one after it, and so on."""
        self._spend(max(3 * len(text) * self._step_cost, 2 * _LEAST_MATCH_COST))
        distances = list(self._backward.lengths(text[::-1], restart=True))
        end = 0
        for distance in reversed(distances):
            start = len(text) - distance
            if start >= end and (distance or not text):
                self._spend(4)
                end = max(self._forward.lengths(text, start))
                yield start, end
