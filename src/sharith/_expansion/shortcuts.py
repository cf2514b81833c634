"""Edits that are prepared once, because their operands are short and constant.

They are for ASCII values. Where the pattern is plain text, one set or a run such as `+(0)`, the
methods of str give what edits.py gives, ten times as fast.
"""

from __future__ import annotations

import re

from .._engine import codes
from .._errors.faults import check_length
from .edits import PATTERN_QUOTING, REPLACEMENT_QUOTING, Edit, editor, split_at_ampersands
from .nodes import Parameter, Shortcut, constant_text
from .pattern_items import ANY, CharacterSet, Prepaid, parse_set
from .patterns import has_group

_MAX_OPERAND = 40
_MAX_MATCHED_VALUE = 64
_LITERAL = r"(?s)(?:[^\\*?[]|\\.)+"
_RUN = r"(?s)[*+]\((\\.|[^()|]|\[[^()|]+\])\)"
_CASES: dict[str, Edit] = {"^^": str.upper, ",,": str.lower, "~~": str.swapcase}


class _Table(dict[int, str]):
    """For str.translate: members of a set become `inside`, and others `outside` or themselves."""

    def __init__(self, members: CharacterSet, inside: str, outside: str | None) -> None:
        self.members, self.inside, self.outside = members, inside, outside

    def __missing__(self, code: int) -> str:
        char = chr(code)
        self[code] = self.inside if char in self.members else self.outside or char
        return self[code]


def _one_set(pattern: str) -> CharacterSet | None:
    if pattern == "?":
        return ANY
    parsed = parse_set(pattern, 1) if pattern.startswith("[") else None
    return parsed[0] if parsed and parsed[1] == len(pattern) else None


def _searched(pattern: str) -> tuple[str, Edit] | None:
    """What to look for, and how to turn a text into one of equal length in which to look."""
    if re.fullmatch(_LITERAL, pattern):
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


def _strip(operator: str, pattern: str, replacement: str) -> Edit | None:
    """For a run of one character or set that is taken from one end, as in ${t##+(0)}."""
    match = re.fullmatch(_RUN, pattern)
    if not match or replacement or not (searched := _searched(match[1])):
        return None
    needle, marked = searched
    if operator in ("##", "/#"):
        return lambda text: text[len(text) - len(marked(text).lstrip(needle)) :]
    if operator in ("%%", "/%"):
        return lambda text: text[: len(marked(text).rstrip(needle))]
    return None


def _by_matcher(operator: str, pattern: str, replacement: str) -> Shortcut:
    """It keeps what the matcher has learnt, which is most of the work on a short value."""
    edit = editor(operator, pattern, replacement, False, Prepaid())
    return Shortcut(edit, 1 + len(pattern) + len(replacement), _MAX_MATCHED_VALUE)


def _new_shortcut(node: Parameter, flags: int) -> Shortcut | None:
    operator, operands = node.operator, node.operands
    if operator in _CASES and not operands[0].parts:
        return Shortcut(_CASES[operator], character_cost=0)  # the result pays
    if operator[0] not in "#%/" or any(word.end - word.start > _MAX_OPERAND for word in operands):
        return None
    pattern = constant_text(operands[0], PATTERN_QUOTING)
    replacement = constant_text(operands[1], REPLACEMENT_QUOTING) if len(operands) > 1 else ""
    if pattern is None or replacement is None or "[" in replacement:  # see nested_subscripts.py
        return None
    is_trim = operator[0] != "/"
    as_tried = pattern if is_trim else "*" + pattern  # a replacement implies a first star
    if flags & codes.EXTGLOB and has_group(as_tried):
        edit = _strip(operator, pattern, replacement)
        return Shortcut(edit) if edit else None
    edit = _trim(operator, pattern) if is_trim else _replacement(operator, pattern, replacement)
    if edit:
        return Shortcut(edit)
    if flags & codes.POSIX or not any(wildcard in pattern for wildcard in "[?*"):
        return None
    return _by_matcher(operator, pattern, replacement)


def shortcut_for(node: Parameter, flags: int) -> Shortcut | None:
    """Making one takes longer than parsing, so it waits until it has been paid for."""
    if node.shortcut is None:
        node.shortcut = (bool(node.operands) and _new_shortcut(node, flags)) or False
    return node.shortcut or None
