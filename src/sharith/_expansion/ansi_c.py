"""The escapes of `$'...'`."""

from __future__ import annotations

import re

from .characters import is_printable

_ESCAPE = r"""(?sx) \\(?:
    ([0-7]{1,3})
    | x(\{[0-9a-fA-F]*\}? | [0-9a-fA-F]{1,2})
    | (u[0-9a-fA-F]{1,4} | U[0-9a-fA-F]{1,8})
    | c(\\\\|.)
    | (.)
)"""
_SIMPLE = dict(zip("abeEfnrtv\\'\"?", "\a\b\x1b\x1b\f\n\r\t\v\\'\"?", strict=True))
_LETTERS = {_SIMPLE[letter]: letter for letter in "abEfnrtv\\'"}


def _byte(number: int) -> str:
    """Past ASCII it is a raw byte, as surrogateescape spells it."""
    return bytes([number & 255]).decode("ascii", "surrogateescape")


def _bytes_of(char: str) -> bytes:
    is_raw_byte = "\udc80" <= char <= "\udcff"
    return char.encode("utf-8", "surrogateescape" if is_raw_byte else "surrogatepass")


def _character(match: re.Match[str]) -> str:
    octal, hexadecimal, unicode, control, simple = match.groups()
    if simple:
        return _SIMPLE.get(simple, match[0])
    if control:
        first, *rest = _bytes_of(control[0])
        return "\x7f" if control == "?" else chr(first & 31) + "".join(map(_byte, rest))
    if unicode:
        code = int(unicode[1:], 16)
        return chr(code) if code <= 0x10FFFF else ""
    return _byte(int(octal, 8) if octal else int(hexadecimal.strip("{}")[-2:] or "0", 16))


def decode(body: str) -> str:
    text = re.sub(_ESCAPE, _character, body).partition("\0")[0]
    try:
        return text.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text


def escaped(char: str) -> str:
    """The character as bash writes it in `$'...'`."""
    if char in _LETTERS:
        return "\\" + _LETTERS[char]
    if is_printable(char):
        return char
    return "".join(f"\\{byte:03o}" for byte in _bytes_of(char))


def single_quoted(text: str) -> str:
    return "'" + text.replace("'", "'\\''") + "'"
