"""Keeps what an expansion has put into a nested subscript from being read as syntax.

Bash expands all of `a[m[$k]]` at once, and only then turns to the index `m[...]`. So that comes
with a cover: the same text, with NULs over what expansions gave. Its brackets are the author's.
"""

import re
from collections.abc import Iterator

from .._errors.frames import SUBSCRIPT_QUOTING, Frame

IN_QUOTES = str.maketrans("[]$`", "\1\2\0\0")
"""For a cover. A bracket in quotes pairs only with another that is, and a $ there is data."""

_CLOSERS = {"[": "]", "\1": "\2"}


def _outermost_subscripts(cover: str) -> Iterator[slice]:
    opener, depth, start = "", 0, 0
    for bracket in re.finditer("[][\1\2]", cover):
        if not depth and bracket[0] in _CLOSERS:
            opener, start = bracket[0], bracket.end()
        if bracket[0] == opener:
            depth += 1
        elif depth and bracket[0] == _CLOSERS[opener]:
            depth -= 1
            if not depth:
                yield slice(start, bracket.start())


def _would_be_misread(text: str, cover: str) -> bool:
    has_other_brackets = any(text.count(char) != cover.count(char) for char in "[]")
    return "\0" in cover and (has_other_brackets or any(char in text for char in "$`\\'\""))


def _with_backslashes(copy: str, text: str, spans: list[slice]) -> str:
    """`copy` is as long as `text`, and gets a backslash wherever that does."""
    pieces, done = [], 0
    for span in spans:
        pieces.append(copy[done : span.start])
        for char, original in zip(copy[span], text[span], strict=True):
            pieces.append("\\" + char if ord(original) in SUBSCRIPT_QUOTING else char)
        done = span.stop
    return "".join(pieces) + copy[done:]


def protect_subscripts(index: Frame, cover: str) -> int:
    """Escapes them in the frame, as the outermost ones are. It counts the backslashes."""
    text = index.text
    spans = [
        each for each in _outermost_subscripts(cover) if _would_be_misread(text[each], cover[each])
    ]
    if spans:
        index.text = _with_backslashes(text, text, spans)
        index.cover = _with_backslashes(cover, text, spans)
        index.own_text = index.own_text and _with_backslashes(index.own_text, text, spans)
        index.subscripts = {text[span].translate(SUBSCRIPT_QUOTING) for span in spans}
    return len(index.text) - len(text)
