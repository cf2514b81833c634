"""Finds the parts of a `${ }`, without reading the words inside them.

braces: "${" ("#" | "!")? name ("[" subscript "]")? (operator operands)? "}"
"""

from __future__ import annotations

import re

from .._texts import NAME
from .nodes import DEFAULT_OPERATORS, UNKNOWN_TRANSFORM
from .scanner import Scanner

Span = tuple[int, int]

_NAME = rf"(?a){NAME}|[0-9]+|[-@*#?$!]"
_OPERATOR = r":?[-=?+]|:|##?|%%?|/[/#%]?|\^\^?|,,?|~~?|@(?:[QEPAKakUuL]\Z)?"


class Braces:
    __slots__ = ("name", "operands", "operator", "prefix", "subscript")

    def __init__(self, prefix: str, name: str) -> None:
        self.prefix, self.name = prefix, name
        self.subscript: Span | None = None
        self.operator = ""
        self.operands: list[Span] = []


def _prefix(text: str, at: int, close: int) -> str:
    sign = text[at : at + 1]
    if sign not in ("#", "!") or not (match := re.compile(_NAME).match(text, at + 1, close)):
        return ""
    # In ${#-1} and ${!:-1} the sign is itself the parameter.
    is_special = not match[0].isalnum() and not match[0].isidentifier()
    is_prefix = not is_special or match.end() == close or (sign == "!" and match[0] in "#?@*")
    return sign if is_prefix else ""


def _takes(braces: Braces, operator: str, is_last_character: bool) -> bool:
    if braces.prefix == "#":
        return False
    parameter = braces.prefix + braces.name
    if parameter in ("#", "?", "-", "!@", "!#") and operator[0] in "^,~":
        return False
    return not (parameter == "#" and is_last_character)  # ${#%} is read as the length of $%


def _offset_end(scanner: Scanner, at: int, end: int) -> int:
    """The colon before the length, which is not that of a conditional: ${x:a?1:2:3}."""
    conditionals = 0
    while (at := scanner.find("?:(", at, end)) < end:
        if scanner.text[at] == "(":
            at = min(scanner.end(at) or end, end)
            continue
        conditionals += 1 if scanner.text[at] == "?" else -1
        if conditionals < 0:
            break
        at += 1
    return at


def _operands(scanner: Scanner, operator: str, at: int, end: int) -> list[Span]:
    if operator[0] == "@":
        return []
    if operator in DEFAULT_OPERATORS:
        return [(at, end)]
    split = end
    if operator == ":":
        split = _offset_end(scanner, at, end)
    elif operator[0] == "/":
        # In ${x///y} the pattern is a slash.
        starts_with_slash = operator == "//" and scanner.text.startswith("/", at)
        split = scanner.find("/", at + 1 if starts_with_slash else at, end)
    return [(at, split), (split + 1, end)] if split < end else [(at, end)]


def read_braces(scanner: Scanner, start: int, close: int, *, is_closed: bool) -> Braces | None:
    """For the `${` at `start`, whose inside ends at `close`. None if it is malformed."""
    text = scanner.text
    prefix = _prefix(text, start + 2, close)
    if not (match := re.compile(_NAME).match(text, start + 2 + len(prefix), close)):
        return None
    braces, at = Braces(prefix, match[0]), match.end()
    if braces.name.isidentifier() and text.startswith("[", at, close):
        after = scanner.end(at)
        if not after or after > close or after == at + 2:
            return None
        braces.subscript, at = (at + 1, after - 1), after
    if prefix == "!" and braces.name != "@" and at + 1 == close and text[at] in "*@":
        if not braces.name.isidentifier():
            return None
        braces.operator, at = text[at], close
    if at == close:
        return braces
    match = re.compile(_OPERATOR).match(text, at, close)
    if not match or not _takes(braces, match[0], at + 1 == close):
        return None
    braces.operator = UNKNOWN_TRANSFORM if match[0] == "@" else match[0]
    if is_closed:
        braces.operands = _operands(scanner, braces.operator, match.end(), close)
    return braces
