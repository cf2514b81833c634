"""--expand: fills in a file, and keeps its encoding and line ends."""

from __future__ import annotations

import re
from typing import Any

from .._errors import ArithError, check_length
from .._expansion import words
from .._expansion.nodes import Fault, Node, Word
from .._expansion.places import original_places
from .._runtime.driver import Call
from .._tasks import finish
from .reading import TextFile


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


def expand_file(file: TextFile, call: Call) -> bytes:
    text = ""
    for chunk in file.chunks():
        text += chunk
        check_length(len(text), "the template")
    # A carriage return would break a continued line, or arithmetic that spans lines.
    is_crlf = 0 < text.count("\r\n") == text.count("\n")
    text = text.replace("\r\n", "\n") if is_crlf else text
    word, results = words.parse_document(text, call.flags), call.trail.results
    try:
        filled = finish(call.expand(word))
    except ArithError as error:
        raise TemplateError(error, _failing_line(text, word, results)) from None
    filled = re.sub(r"\r?\n", "\r\n", filled) if is_crlf else filled
    errors = "surrogateescape" if file.encoding == "utf-8" else "surrogatepass"
    return file.mark + filled.encode(file.encoding, errors)
