"""Edits whose pattern is plain text or one set, as the methods of str.

They are for ASCII values, and give what edits.py gives, ten times as fast.
"""

from __future__ import annotations

import re
from collections.abc import Callable

from .._engine import codes
from .._faults import check_length
from .edits import PATTERN_QUOTING, REPLACEMENT_QUOTING, split_at_ampersands
from .nodes import Parameter, Quoted, Word
from .patterns import CharacterSet, parse_set

Edit = Callable[[str], str]

_MAX_OPERAND = 40
_is_literal = re.compile(r"(?:[^\\*?[]|\\.)+", re.DOTALL).fullmatch
_CASES: dict[str, Edit] = {"^^": str.upper, ",,": str.lower, "~~": str.swapcase}


class _Table(dict[int, str]):
    """For str.translate: members of a set become `inside`, and others `outside` or themselves."""

    def __init__(self, members: CharacterSet, inside: str, outside: str | None) -> None:
        self.members, self.inside, self.outside = members, inside, outside

    def __missing__(self, code: int) -> str:
        char = chr(code)
        self[code] = self.inside if char in self.members else self.outside or char
        return self[code]


def _constant(word: Word, quoting: dict[int, str]) -> str | None:
    """What the word expands to, if that is known now."""
    text = ""
    for part in word.parts:
        if isinstance(part, str):
            text += part
        elif isinstance(part, Quoted) and (inner := _constant(part, {})) is not None:
            text += inner.translate(quoting)
        else:
            return None
    return text


def _one_set(pattern: str) -> CharacterSet | None:
    if pattern == "?":
        return CharacterSet(negated=True)
    parsed = parse_set(pattern, 1) if pattern.startswith("[") else None
    return parsed[0] if parsed and parsed[1] == len(pattern) else None


def _searched(pattern: str) -> tuple[str, Edit] | None:
    """What to look for, and how to turn a text into one of equal length in which to look."""
    if _is_literal(pattern):
        return re.sub(r"(?s)\\(.)", r"\1", pattern), str
    if members := _one_set(pattern):
        marks = _Table(members, "1", "0")
        return "1", lambda text: text.translate(marks)
    return None


def _trim(operator: str, pattern: str) -> Edit | None:
    from_start = operator[0] == "#"
    has_star = pattern.startswith("*") if from_start else pattern.endswith("*")
    if has_star:
        pattern = pattern[1:] if from_start else pattern[:-1]
    if not (searched := _searched(pattern)):
        return None
    needle, marked = searched
    width = len(needle)
    find = str.find if operator in ("#", "%%") else str.rfind

    def without_prefix(text: str) -> str:
        return text[width:] if marked(text).startswith(needle) else text

    def without_suffix(text: str) -> str:
        return text[:-width] if marked(text).endswith(needle) else text

    def after(text: str) -> str:
        at = find(marked(text), needle)
        return text if at < 0 else text[at + width :]

    def before(text: str) -> str:
        at = find(marked(text), needle)
        return text if at < 0 else text[:at]

    if has_star:
        return after if from_start else before
    return without_prefix if from_start else without_suffix


def _replacement(operator: str, pattern: str, replacement: str) -> Edit | None:
    new, *after_matches = split_at_ampersands(replacement)
    if after_matches or (operator == "/" and pattern.startswith(("#", "%"))):
        return None
    if not (searched := _searched(pattern)):
        return None
    needle, marked = searched
    width = len(needle)
    members = _one_set(pattern)
    table = _Table(members, new, None) if members else None

    def replace_all(text: str) -> str:
        if len(new) > width:
            growth = marked(text).count(needle) * (len(new) - width)
            check_length(len(text) + growth, "the expanded text")
        return text.replace(needle, new) if table is None else text.translate(table)

    def replace_one(text: str) -> str:
        if operator == "/#":
            at = 0 if marked(text).startswith(needle) else -1
        elif operator == "/%":
            at = len(text) - width if marked(text).endswith(needle) else -1
        else:
            at = marked(text).find(needle)
        return text if at < 0 else text[:at] + new + text[at + width :]

    return replace_all if operator == "//" else replace_one


def shortcut_for(node: Parameter, flags: int) -> Edit | None:
    operator, operands = node.operator, node.operands
    if operator in _CASES and not operands[0].parts:
        return _CASES[operator]
    if operator[0] not in "#%/" or any(word.end - word.start > _MAX_OPERAND for word in operands):
        return None
    pattern = _constant(operands[0], PATTERN_QUOTING)
    if pattern is None or (flags & codes.EXTGLOB and "(" in pattern):
        return None
    if operator[0] != "/":
        return _trim(operator, pattern)
    replacement = _constant(operands[1], REPLACEMENT_QUOTING) if len(operands) > 1 else ""
    return None if replacement is None else _replacement(operator, pattern, replacement)
