"""What a character is in a UTF-8 locale: its classes, and its other case."""

from __future__ import annotations

from collections.abc import Callable
from unicodedata import category

_NOT_PRINTABLE = ("Cc", "Cn", "Cs", "Zl", "Zp")
_NO_BREAK_SPACES = "\xa0\u2007\u202f"


def is_printable(char: str) -> bool:
    return category(char) not in _NOT_PRINTABLE


def _is_alphanumeric(char: str) -> bool:
    return char.isalpha() or category(char) in ("Nd", "Nl")


def _is_digit(char: str) -> bool:
    return "0" <= char <= "9"


def _is_blank(char: str) -> bool:
    return char == "\t" or (category(char) == "Zs" and char not in _NO_BREAK_SPACES)


def _is_visible(char: str) -> bool:
    return is_printable(char) and not _is_blank(char)


POSIX_CLASSES: dict[str, Callable[[str], bool]] = {
    "alnum": _is_alphanumeric,
    "alpha": lambda char: _is_alphanumeric(char) and not _is_digit(char),
    "blank": _is_blank,
    "cntrl": lambda char: category(char) in ("Cc", "Zl", "Zp"),
    "digit": _is_digit,
    "graph": _is_visible,
    "lower": str.islower,
    "print": is_printable,
    "punct": lambda char: _is_visible(char) and not _is_alphanumeric(char),
    "space": lambda char: _is_blank(char) or char in "\n\v\f\r\u2028\u2029",
    "upper": str.isupper,
    "xdigit": lambda char: char in "0123456789abcdefABCDEF",
}
CLASSES = POSIX_CLASSES | {
    "ascii": str.isascii,
    "word": lambda char: _is_alphanumeric(char) or char == "_",
}


# In bash one character always becomes one, where Python's methods may give several.


def upper(char: str) -> str:
    for changed in (char.upper(), char.title()):
        if len(changed) == 1:
            return changed
    return char


def lower(char: str) -> str:
    return char.lower()[0]


def other_case(char: str) -> str:
    return lower(char) if lower(char) != char else upper(char)
