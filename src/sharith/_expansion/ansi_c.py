"""The escapes of `$'...'`."""

from __future__ import annotations

import re

_ESCAPE = re.compile(
    r"\\(?:([0-7]{1,3})|(x[0-9a-fA-F]{1,2}|u[0-9a-fA-F]{1,4}|U[0-9a-fA-F]{1,8})|c(\\\\|.)|(.))",
    re.DOTALL,
)
_SIMPLE = dict(zip("abeEfnrtv\\'\"?", "\a\b\x1b\x1b\f\n\r\t\v\\'\"?", strict=True))


def _character(match: re.Match[str]) -> str:
    octal, hexadecimal, control, simple = match.groups()
    if simple:
        return _SIMPLE.get(simple, match[0])
    if control:
        return "\x7f" if control == "?" else chr(ord(control[0]) & 31)
    code = int(octal, 8) & 255 if octal else int(hexadecimal[1:], 16)
    if code > 127 and (octal or hexadecimal[0] == "x"):
        return chr(0xDC00 + code)  # a raw byte, as surrogateescape spells it
    return chr(code) if code <= 0x10FFFF else ""


def decode(body: str) -> str:
    text = _ESCAPE.sub(_character, body).partition("\0")[0]
    try:
        return text.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text
