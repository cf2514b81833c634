"""--expand: fills in a file, and keeps its encoding and line ends."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .. import ArithError, ExpansionError, LimitError, Shell, UnboundVariableError
from .._limits import MAX_LENGTH
from .reading import TextFile, UnreadableError

_FOREIGN_BYTE = "[\udc80-\udcff]"
_CONVERT = "convert it to UTF-8, as iconv does"


class TemplateError(Exception):
    def __init__(self, error: ArithError, line: int) -> None:
        self.error, self.line = error, line


def _expand(shell: Shell, text: str) -> tuple[str, Iterable[str]]:
    """`shell.expand(text)` and the values that it put in, or a TemplateError with the line.

    The public interface tells neither, so this alone in the command reaches behind it.
    """
    from .._expansion.nodes import Fault, Node
    from .._expansion.places import original_places
    from .._expansion.words import parse_document
    from .._tasks import finish

    call = shell._call()
    document, results = parse_document(text, call.flags), call.trail.results
    try:
        return finish(call.expand(document)), results.values()
    except ArithError as error:
        for part in document.parts:
            if isinstance(part, Node) and part not in results:
                start = part.at if isinstance(part, Fault) else part.start
                position = original_places(text, document.text)[start]
                raise TemplateError(error, text.count("\n", 0, position) + 1) from None
        raise TemplateError(error, 1) from None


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


def expand_file(file: TextFile, shell: Shell) -> bytes:
    text = ""
    for chunk in file.chunks():
        text += chunk
        if len(text) > MAX_LENGTH:
            raise LimitError(f"the template is longer than {MAX_LENGTH:,} characters")
    _check_encoding(file, text)
    # A carriage return would break a continued line, or arithmetic that spans lines.
    is_crlf = 0 < text.count("\r\n") == text.count("\n")
    text = text.replace("\r\n", "\n") if is_crlf else text
    try:
        filled, insertions = _expand(shell, text)
    except TemplateError as located:
        _advise(located.error)
        raise
    _check_insertions(file, text, insertions)
    filled = re.sub(r"\r?\n", "\r\n", filled) if is_crlf else filled
    errors = "surrogateescape" if file.encoding == "utf-8" else "surrogatepass"
    return file.mark + filled.encode(file.encoding, errors)
