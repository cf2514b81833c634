"""Keeps what an expansion has put into a subscript from being read as syntax.

Bash expands all of `a[m[$k]]` at once, and only then turns to the index `m[...]`. So that comes
with a cover: the same text, with NULs over what expansions gave. Its brackets are the author's.
The cover also shows the subscripts that only expansion puts together, as in `"m["$k"]"`.
"""

import re
from collections.abc import Callable, Iterator

from .._errors.frames import ESCAPED_IN_SUBSCRIPT, SUBSCRIPT_QUOTING, Frame
from .._texts import NAME

SET_APART = str.maketrans("[]$`", "\1\2\0\0")
"""For a cover. A bracket in a subscript's quotes, or from a replacement, pairs only with another
that is, and a $ there is data."""

ESCAPED_OPENER, ESCAPED_CLOSER = "\3", "\4"
"""In a cover, the brackets of a subscript that has its backslashes already."""

WITHOUT_MARKS = str.maketrans("\0\1\2\3\4", "?????")
"""For the author's own text, in which those characters mean none of this."""

_CLOSERS = {"[": "]", "\1": "\2", ESCAPED_OPENER: ESCAPED_CLOSER}


def _outermost_subscripts(cover: str) -> Iterator[slice]:
    opener, depth, start = "", 0, 0
    for bracket in re.finditer("[][\1-\4]", cover):
        if not depth and bracket[0] in _CLOSERS:
            opener, start = bracket[0], bracket.end()
        if bracket[0] == opener:
            depth += 1
        elif depth and bracket[0] == _CLOSERS[opener]:
            depth -= 1
            if not depth and opener != ESCAPED_OPENER:
                yield slice(start, bracket.start())


def _would_be_misread(text: str, cover: str) -> bool:
    has_other_brackets = any(text.count(char) != cover.count(char) for char in "[]")
    return "\0" in cover and (has_other_brackets or any(char in text for char in "$`\\'\""))


def with_backslashes(copy: str, text: str) -> str:
    """`copy` is as long as the subscript `text`, and gets a backslash wherever that does."""
    pieces, done = [], 0
    for special in re.finditer(f"[{re.escape(ESCAPED_IN_SUBSCRIPT)}]", text):
        pieces.append(copy[done : special.start()])
        done = special.start()
    return "\\".join([*pieces, copy[done:]])


def _escaped_in(copy: str, text: str, spans: list[slice]) -> str:
    pieces, done = [], 0
    for span in spans:
        pieces += [copy[done : span.start], with_backslashes(copy[span], text[span])]
        done = span.stop
    return "".join(pieces) + copy[done:]


def _escape(frame: Frame, cover: str, spans: list[slice]) -> None:
    text = frame.text
    if spans:
        frame.text = _escaped_in(text, text, spans)
        frame.cover = _escaped_in(cover, text, spans)
        frame.own_text = frame.own_text and _escaped_in(frame.own_text, text, spans)
        escaped = {text[span].translate(SUBSCRIPT_QUOTING) for span in spans}
        frame.subscripts = {*frame.subscripts, *escaped}
        frame.parts = None  # which lack the backslashes


def _misread_subscripts(text: str, cover: str) -> list[slice]:
    spans = _outermost_subscripts(cover)
    return [span for span in spans if _would_be_misread(text[span], cover[span])]


def protect_subscripts(index: Frame, cover: str) -> None:
    """Escapes them in the frame, as the outermost ones are."""
    _escape(index, cover, _misread_subscripts(index.text, cover))


def protect_assembled(frame: Frame, cover: str, is_associative: Callable[[str], bool]) -> None:
    """The same for subscripts that expansion has put together.

    Bash protects those from a replacement. The others stay as in bash, unless they hold a key.
    """
    elements = re.compile(rf"(?<!\w)({NAME})\[", re.ASCII).finditer
    spans, done = [], 0
    for span in _misread_subscripts(frame.text, cover):
        arrays = {
            each[1]
            for each in elements(frame.text, done, span.stop)
            if each.end() >= span.start and cover[each.end() - 1] in _CLOSERS
        }
        if cover[span.start - 1] != "[" or any(map(is_associative, sorted(arrays))):
            spans.append(span)
        done = span.stop
    _escape(frame, cover, spans)


def replaced_cover(
    result: str, replacement: str, own: list[bool], redo: Callable[[str], str]
) -> str:
    """For the result of `${x/a/m[$k]}`. `own` tells of each bracket whether it is the author's.

    `redo` gives the result for another replacement. With the author's brackets blanked out, it
    differs just where they have gone.
    """
    is_own = iter(own)
    blanked = re.sub("[][]", lambda bracket: " " if next(is_own) else bracket[0], replacement)
    pairs = zip(result, redo(blanked), strict=True)
    return "".join("\0" if old == new else old for old, new in pairs).translate(SET_APART)
