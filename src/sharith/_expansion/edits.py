"""The pattern operators of `${...}`, on text that has already been expanded."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from .._errors.faults import check_length
from . import characters
from .pattern_items import Budget, without_quoted
from .patterns import Pattern, has_group

Edit = Callable[[str], str]

PATTERN_QUOTING = {ord(char): "\\" + char for char in "\\*?[]!^-#%()|+@"}
REPLACEMENT_QUOTING = {ord(char): "\\" + char for char in "\\&"}

_CASES = {"^": characters.upper, ",": characters.lower, "~": characters.other_case}


def _trim(text: str, operator: str, pattern: Pattern) -> str:
    longest = len(operator) == 2
    if operator[0] == "#":
        return text[pattern.prefix(text, longest) :]
    return text[: len(text) - (pattern.suffix(text, longest) or 0)]


def _change_case(text: str, operator: str, pattern: Pattern) -> str:
    count = len(text) if len(operator) == 2 else 1
    change = _CASES[operator[0]]
    distinct = set(text[:count])
    changes = {ord(char): change(char) for char in distinct if pattern.matches(char)}
    return text[:count].translate(changes) + text[count:]


def split_at_ampersands(replacement: str) -> list[str]:
    """An unquoted `&` stands for the match."""
    pieces: list[list[str]] = [[]]
    for piece in re.split(r"(\\[\\&]|&)", replacement):
        if piece == "&":
            pieces.append([])
        else:
            pieces[-1].append(piece[1] if piece in ("\\\\", "\\&") else piece)
    return ["".join(each) for each in pieces]


def _spans(text: str, operator: str, pattern: Pattern) -> Iterable[tuple[int, int]]:
    if operator == "/#":
        length = pattern.prefix(text)
        return [] if length is None else [(0, length)]
    if operator == "/%":
        length = pattern.suffix(text)
        return [] if length is None else [(len(text) - length, len(text))]
    return islice(pattern.spans(text), None if operator == "//" else 1)


def _replace(text: str, spans: Iterable[tuple[int, int]], around_match: list[str]) -> str:
    around_nothing = "".join(around_match)  # once, as joining takes time even where it gives none
    fixed_size = len(around_nothing)
    pieces, size, done = [], 0, 0
    for start, end in spans:
        size += start - done + fixed_size + (end - start) * (len(around_match) - 1)
        check_length(size, "the expanded text")
        replacement = text[start:end].join(around_match) if end > start else around_nothing
        pieces += [text[done:start], replacement]
        done = end
    check_length(size + len(text) - done, "the expanded text")
    return "".join(pieces) + text[done:]


class _FirstTest:
    """Bash replaces nothing unless the whole text matches the pattern with stars around it.

    That can fail where there is a match. The first star is peculiar before a group, and opens one
    before `(`. A last backslash quotes the other, and `*\\*` passes for having both already.
    """

    def __init__(self, operator: str, pattern_text: str, extglob: bool, budget: Budget) -> None:
        starts_with_group = extglob and pattern_text.startswith("*(")
        starts_with_star = pattern_text.startswith("*") and not starts_with_group
        ending = pattern_text if starts_with_star else without_quoted(pattern_text)
        ends_with_star = ending.endswith("*")
        before, after = "" if starts_with_star else "*", "" if ends_with_star else "*"
        self._for_any_text = Pattern(before + pattern_text + after, extglob, budget)
        self._for_ascii = self._for_any_text
        if operator == "/#" and pattern_text.isascii():
            self._for_ascii = Pattern(pattern_text + after, extglob, budget)
        elif operator == "/%" and pattern_text.isascii():
            self._for_ascii = Pattern(before + pattern_text, extglob, budget)
        self._tries_empty_text = operator == "/%" or pattern_text.startswith("*")

    def passes(self, text: str) -> bool:
        pattern = self._for_ascii if text.isascii() else self._for_any_text
        return (text != "" or self._tries_empty_text) and pattern.matches(text)

    def while_rest_passes(
        self, text: str, spans: Iterable[tuple[int, int]]
    ) -> Iterator[tuple[int, int]]:
        """For `//`, bash tests what is left of the text again after each match."""
        passing = self._for_any_text.suffix_starts(text)
        for start, end in spans:
            yield start, end
            if max(end, start + 1) not in passing:  # it steps over a character after an empty match
                return


def _replacer(
    operator: str, pattern_text: str, replacement: str, extglob: bool, budget: Budget
) -> Edit:
    is_extended = extglob and has_group(pattern_text)
    opens_group = extglob and pattern_text.startswith("(")
    needs_test = is_extended or opens_group or pattern_text.endswith(("\\", "\\*"))
    pattern = Pattern(pattern_text, extglob, budget)
    first_test = None
    if needs_test:
        first_test = _FirstTest(operator, pattern_text, extglob, budget)
    around_match = split_at_ampersands(replacement)

    def replace(text: str) -> str:
        budget.spend(len(around_match))
        if first_test and not first_test.passes(text):
            return text
        spans = _spans(text, operator, pattern)
        if first_test and operator == "//":
            spans = first_test.while_rest_passes(text, spans)
        return _replace(text, spans, around_match)

    return replace


def editor(
    operator: str, pattern_text: str, replacement: str, extglob: bool, budget: Budget
) -> Edit:
    if operator[0] in _CASES:
        pattern = Pattern(pattern_text or "?", True, budget)  # here bash always allows groups
        return lambda text: _change_case(text, operator, pattern)
    if operator == "/" and pattern_text.startswith(("#", "%")):
        # An anchor also counts where an expansion gave it.
        operator, pattern_text = operator + pattern_text[0], pattern_text[1:]
    if not pattern_text and operator not in ("/#", "/%"):
        return lambda text: text
    if pattern_text == "\\" and operator[0] == "/":  # it quotes nothing, so no match can start
        return lambda text: text
    if operator[0] == "/":
        return _replacer(operator, pattern_text, replacement, extglob, budget)
    pattern = Pattern(pattern_text, extglob, budget)
    return lambda text: _trim(text, operator, pattern)
