"""Reads a shell pattern into items: characters, sets, stars, and the groups of extglob."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import takewhile
from typing import Protocol, TypeAlias

from .._anchors import Link, hold
from .characters import CLASSES, POSIX_CLASSES

GROUP_OPENERS = ("?(", "*(", "+(", "@(", "!(")
NOT_EMPTY = "not empty"  # a kind of group that no pattern can spell

_MEMBER = r"(\[[.=].[.=]\]|\\.|.)"
_MEMBER_OR_RANGE = rf"\[:(\w*):\]|{_MEMBER}(?:-(?!\]){_MEMBER})?"


class Budget(Protocol):
    def spend(self, work: int) -> None: ...


class Prepaid:
    """The budget of work whose price has been counted elsewhere."""

    def spend(self, work: int) -> None:
        pass


class CharacterSet:
    """`[...]`, or with no members and negated, `?`."""

    def __init__(self, negated: bool) -> None:
        self.negated = negated
        self.ranges: list[tuple[str, str]] = []
        self.classes: list[Callable[[str], bool]] = []
        self.extension: str | None = None  # something in it that POSIX lacks

    def __contains__(self, char: str) -> bool:
        listed = any(low <= char <= high for low, high in self.ranges)
        return self.negated != (listed or any(test(char) for test in self.classes))


class Star:
    """`*`"""


class Group(Link):
    """`kind` is the character before the parenthesis."""

    __slots__ = ("alternatives", "kind", "matches_empty")

    def __init__(self, kind: str, alternatives: list[list[Item]]) -> None:
        self.kind, self.alternatives = kind, alternatives
        hold(self, [item for items in alternatives for item in items if isinstance(item, Group)])
        has_empty = any(all(map(_matches_empty, items)) for items in alternatives)
        if kind == "!":
            self.matches_empty = not has_empty
        else:
            self.matches_empty = kind in ("?", "*") or (has_empty and kind != NOT_EMPTY)


Item: TypeAlias = str | CharacterSet | Star | Group

STAR = Star()
ANY = CharacterSet(negated=True)
NOTHING = CharacterSet(negated=False)


def _matches_empty(item: Item) -> bool:
    return item is STAR or (isinstance(item, Group) and item.matches_empty)


def _character(member: str) -> str:
    return member[2] if len(member) == 5 else member[-1]


def parse_set(pattern: str, at: int) -> tuple[CharacterSet, int] | None:
    """The set whose `[` is just before `at`, and its end. None if it is never closed."""
    members = CharacterSet(negated=pattern.startswith(("!", "^"), at))
    if pattern.startswith("^", at):
        members.extension = "[^ ]"
    first = at = at + members.negated
    next_member = re.compile(_MEMBER_OR_RANGE, re.DOTALL).match
    while match := next_member(pattern, at):
        if pattern[at] == "]" and at > first:
            return members, at + 1
        name, low, high = match.groups()
        if low:
            members.ranges.append((_character(low), _character(high or low)))
        elif name in CLASSES:
            members.classes.append(CLASSES[name])
        if not low and name not in POSIX_CLASSES:
            members.extension = f"the class {match[0]}"
        at = match.end()
    return None


def without_quoted(pattern: str) -> str:
    """With a plain character for each one that has a backslash."""
    return re.sub(r"(?s)\\.", "_", pattern)


def _single_item(pattern: str, at: int, budget: Budget) -> tuple[Item, int]:
    """Any item but a group, and its end."""
    char, end = pattern[at], at + 1
    if char == "\\" and end < len(pattern):
        return pattern[end], end + 1
    if char == "\\" and without_quoted(pattern[:at]).rstrip("?").endswith("*"):
        return NOTHING, end  # after a star, bash does not take a last backslash for itself
    if char == "*":
        return STAR, end
    if char == "?":
        return ANY, end
    if char == "[":
        if parsed := parse_set(pattern, end):
            return parsed
        budget.spend(len(pattern) - end)
    return char, end


def _kind(item: Item) -> str | None:
    return item.kind if isinstance(item, Group) else None


def _is_wildcard(item: Item) -> bool:
    """Whether bash reads it together with a star before it."""
    return item is ANY or _kind(item) in ("?", "*")


def _after_star(
    wildcards: list[Item], rest: list[Item], is_outermost: bool, rest_has_star: bool
) -> Group:
    """What bash matches for a star, `wildcards`, and `rest`, which starts with a group."""
    head = list(takewhile(lambda item: _kind(item) != "*", wildcards))
    tail = wildcards[len(head) :] + rest
    if rest_has_star and head == wildcards:
        return Group("@", [head + tail])  # the later star stands for both
    skipped: list[Item] = [ANY] * head.count(ANY)
    choices = [[*skipped, STAR, Group(NOT_EMPTY, [tail])]]
    if is_outermost and _kind(rest[0]) == "!":
        choices.append([ANY] * wildcards.count(ANY))
    # A `?( )` is also tried where the star begins, and the tail may then be empty.
    if (rest_has_star or "?" in map(_kind, wildcards)) and all(map(_matches_empty, tail)):
        choices.append(head)
    return Group("@", choices)


def _with_stars_as_in_bash(items: list[Item], is_outermost: bool) -> list[Item]:
    """Before `@(`, `+(` or `!(`, bash's star is not quite a star, even with wildcards between.

    It never takes the whole rest of the text, so `*@(|b)` does not match `a`. Before `!(` at the
    end of the text, it matches whatever follows, so `a*!(b)c` matches `a`.
    """
    rest: list[Item] = []  # last item first
    later_star = None
    for item in reversed(items):
        wildcards = list(takewhile(_is_wildcard, reversed(rest))) if item is STAR else []
        others = len(rest) - len(wildcards)
        if item is STAR and others and isinstance(rest[others - 1], Group):
            rest = rest[:others][::-1]
            later_star = _after_star(wildcards, rest, is_outermost, rest[0] is later_star)
            rest = [later_star]
        else:
            rest.append(item)
    return rest[::-1]


class _OpenGroup:
    def __init__(self, kind: str, start: int) -> None:
        self.kind, self.start = kind, start
        self.alternatives: list[list[Item]] = [[]]
        self.parentheses = 0  # plain ones that are open, within which a | is plain too

    def closed(self) -> Group:
        alternatives = [_with_stars_as_in_bash(each, False) for each in self.alternatives]
        return Group(self.kind, alternatives)


def plain_items(pattern: str, budget: Budget) -> list[Item]:
    items, at = [], 0
    while at < len(pattern):
        item, at = _single_item(pattern, at, budget)
        items.append(item)
    return items


def extended_items(pattern: str, budget: Budget) -> list[Item]:
    """As `plain_items`, under extglob."""
    whole = _OpenGroup("", 0)
    groups, at = [whole], 0
    while at < len(pattern):
        group, char = groups[-1], pattern[at]
        if pattern.startswith(GROUP_OPENERS, at):
            groups.append(_OpenGroup(char, at))
            at += 2
        elif char == "|" and group is not whole and not group.parentheses:
            group.alternatives.append([])
            at += 1
        elif char == ")" and group is not whole and not group.parentheses:
            groups.pop()
            groups[-1].alternatives[-1].append(group.closed())
            at += 1
        else:
            item, at = _single_item(pattern, at, budget)
            if char == "[" and item == "[" and group is not whole:
                break  # an open bracket hides the end of the group
            group.parentheses += (char == "(") - (char == ")")
            group.alternatives[-1].append(item)
    (items,) = whole.alternatives
    if len(groups) > 1:
        items += pattern[groups[1].start :]  # from a group that is never closed, all is plain text
    return _with_stars_as_in_bash(items, True)
