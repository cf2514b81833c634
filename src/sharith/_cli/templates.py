"""--expand: fills in a file, and keeps its encoding and line ends."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from .._errors import ArithError, ExpansionError, UnboundVariableError, check_length
from .._expansion import words
from .._expansion.nodes import Fault, Node, Word
from .._expansion.places import original_places
from .._runtime.driver import Call
from .._tasks import finish
from .reading import TextFile, UnreadableError

_FOREIGN_BYTE = "[\udc80-\udcff]"
_CONVERT = "convert it to UTF-8, as iconv does"


class TemplateError(Exception):
    def __init__(self, error: ArithError, line: int) -> None:
        self.error, self.line = error, line


def _failing_line(text: str, word: Word, results: dict[Node, Any]) -> int:
    unfinished = (part for part in word.parts if isinstance(part, Node) and part not in results)
    part = next(unfinished, None)
    if part is None:
        return 1
    at = part.at if isinstance(part, Fault) else part.start
    return text.count("\n", 0, original_places(text, word.text)[at]) + 1


def _check_encoding(file: TextFile, text: str) -> None:
    if "\0" in text:
        raise UnreadableError(f"{file.name}: has NULs, like UTF-16 without a byte order mark")
    # In Shift JIS, Big5 and GBK, a character's second byte can be that of a backslash or backtick.
    if match := re.search(_FOREIGN_BYTE + r"[\\`]", text):
        line = text.count("\n", 0, match.start()) + 1
        raise UnreadableError(f"{file.name}: line {line}: its encoding is unclear: {_CONVERT}")


def _check_insertions(file: TextFile, text: str, insertions: Iterable[str]) -> None:
    if re.search(_FOREIGN_BYTE, text) and re.search("[^\0-\x7f\udc80-\udcff]", "".join(insertions)):
        raise UnreadableError(f"{file.name}: is not UTF-8, but a value for it is: {_CONVERT}")


def _advise(error: ArithError) -> None:
    """In a template, a `$` or a backtick is often meant as text."""
    if isinstance(error, UnboundVariableError):
        vars(error)["hint"] = "set it, or write \\$ for a dollar sign that is to stay"
    elif error.token.startswith(("`", "$(")) and isinstance(error, ExpansionError):
        vars(error)["hint"] = "sharith runs no commands: a backslash keeps a ` or a $ as text"


def expand_file(file: TextFile, call: Call) -> bytes:
    text = ""
    for chunk in file.chunks():
        text += chunk
        check_length(len(text), "the template")
    _check_encoding(file, text)
    # A carriage return would break a continued line, or arithmetic that spans lines.
    is_crlf = 0 < text.count("\r\n") == text.count("\n")
    text = text.replace("\r\n", "\n") if is_crlf else text
    word, results = words.parse_document(text, call.flags), call.trail.results
    try:
        filled = finish(call.expand(word))
    except ArithError as error:
        _advise(error)
        raise TemplateError(error, _failing_line(text, word, results)) from None
    _check_insertions(file, text, results.values())
    filled = re.sub(r"\r?\n", "\r\n", filled) if is_crlf else filled
    errors = "surrogateescape" if file.encoding == "utf-8" else "surrogatepass"
    return file.mark + filled.encode(file.encoding, errors)
