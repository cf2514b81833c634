"""The pattern operators of `${...}`, on text that has already been expanded."""

from __future__ import annotations

import re
from itertools import islice

from .._faults import check_length
from .patterns import Pattern

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

PATTERN_QUOTING = {ord(char): "\\" + char for char in "\\*?[]!^-#%"}
REPLACEMENT_QUOTING = {ord(char): "\\" + char for char in "\\&"}

_CASES: dict[str, Callable[[str], str]] = {"^": str.upper, ",": str.lower, "~": str.swapcase}


def _trim(text: str, operator: str, pattern: Pattern) -> str:
    longest = len(operator) == 2
    if operator[0] == "#":
        return text[pattern.prefix(text, longest) :]
    return text[: len(text) - (pattern.suffix(text, longest) or 0)]


def _change_case(text: str, operator: str, pattern: Pattern) -> str:
    count = len(text) if len(operator) == 2 else 1
    changes = {}
    for char in set(text[:count]):
        changed = _CASES[operator[0]](char)
        if len(changed) == 1 and pattern.prefix(char) == 1:  # bash leaves ß, which would be SS
            changes[ord(char)] = changed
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


def _replace(text: str, operator: str, pattern: Pattern, around_match: list[str]) -> str:
    spans: Iterable[tuple[int, int]]
    if operator == "/#":
        length = pattern.prefix(text)
        spans = [] if length is None else [(0, length)]
    elif operator == "/%":
        length = pattern.suffix(text)
        spans = [] if length is None else [(len(text) - length, len(text))]
    else:
        spans = islice(pattern.spans(text), None if operator == "//" else 1)
    fixed_size = sum(map(len, around_match))
    pieces, size, done = [], 0, 0
    for start, end in spans:
        size += start - done + fixed_size + (end - start) * (len(around_match) - 1)
        check_length(size, "the expanded text")
        pieces += [text[done:start], text[start:end].join(around_match)]
        done = end
    check_length(size + len(text) - done, "the expanded text")
    return "".join(pieces) + text[done:]


def editor(
    operator: str, pattern_text: str, replacement: str, spend: Callable[[int], None]
) -> Callable[[str], str]:
    if operator[0] in _CASES:
        pattern = Pattern(pattern_text or "?", spend)
        return lambda text: _change_case(text, operator, pattern)
    if operator == "/" and pattern_text.startswith(("#", "%")):
        # An anchor also counts where an expansion gave it.
        operator, pattern_text = operator + pattern_text[0], pattern_text[1:]
    if not pattern_text and operator not in ("/#", "/%"):
        return lambda text: text
    pattern = Pattern(pattern_text, spend)
    if operator[0] != "/":
        return lambda text: _trim(text, operator, pattern)
    around_match = split_at_ampersands(replacement)

    def replace(text: str) -> str:
        spend(len(around_match))
        return _replace(text, operator, pattern, around_match)

    return replace
