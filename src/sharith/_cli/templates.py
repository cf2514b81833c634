"""Fills in a template, and keeps the encoding and line ends of its file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

from .. import ArithError, ExpansionError, LimitError, Shell, UnboundVariableError
from .._limits import MAX_LENGTH
from .arguments import File
from .calculator import Calculator
from .printer import Printer
from .reading import TextFile, UnreadableError

_FOREIGN_BYTE = "[\udc80-\udcff]"  # one that is not UTF-8, as surrogateescape keeps it
_UTF8_BEYOND_ASCII = "[^\0-\x7f\udc80-\udcff]"
_CONTINUED_CRLF_LINE = r"(?<!\\)((?:\\\\)*\\)\r\n"  # after an odd number of backslashes
_CONVERT = "convert it to UTF-8, as iconv does"


class _LocatedError(Exception):
    def __init__(self, error: ArithError, line: int) -> None:
        self.error, self.line = error, line


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _expand_here_document(shell: Shell, text: str) -> tuple[str, Iterable[str]]:
    """`shell.expand(text)` and the values that it put in, or a _LocatedError with the line.

    The public interface tells neither, so this alone in the command reaches behind it.
    """
    from .._expansion.nodes import Malformed, Node
    from .._expansion.places import original_places

    evaluator = shell._evaluator(for_template=True)
    task = evaluator.template(text)
    document, results = evaluator.expander.trail.word, evaluator.expander.trail.results
    try:
        return evaluator.finish(task), results.values()
    except ArithError as error:
        for part in document.parts:
            if isinstance(part, Node) and part not in results:
                start = part.at if isinstance(part, Malformed) else part.start
                position = original_places(text, document.text)[start]
                raise _LocatedError(error, _line_at(text, position)) from None
        raise _LocatedError(error, 1) from None


def _here_document_hint(error: ArithError) -> str | None:
    """In a template, a `$` or a backtick is often meant as text."""
    if isinstance(error, UnboundVariableError):
        return "set it, or write \\$ for a dollar sign that is to stay"
    if isinstance(error, ExpansionError) and error.token.startswith(("`", "$(")):
        return "sharith runs no commands: a backslash keeps a ` or a $ as text"
    return None


def _read_template(file: TextFile) -> str:
    chunks, length = [], 0
    for chunk in file.chunks():
        chunks.append(chunk)
        length += len(chunk)
        if length > MAX_LENGTH:
            raise LimitError(f"the template is longer than {MAX_LENGTH:,} characters")
    text = "".join(chunks)
    if "\0" in text:
        raise UnreadableError(f"{file.name}: has NULs, like UTF-16 without a byte order mark")
    return text


def _check_second_bytes(file: TextFile, text: str) -> None:
    """In Shift JIS, Big5 and GBK, a character may end in the byte of a backslash or backtick."""
    if match := re.search(_FOREIGN_BYTE + r"[\\`]", text):
        line = _line_at(text, match.start())
        raise UnreadableError(f"{file.name}: line {line}: its encoding is unclear: {_CONVERT}")


def _encoded(file: TextFile, text: str, filled: str, insertions: Iterable[str]) -> bytes:
    """The filled text in the encoding of the file, unless a value does not fit that."""
    data = filled.encode("utf-8", "surrogateescape")
    if re.search(_FOREIGN_BYTE, text):
        if re.search(_UTF8_BEYOND_ASCII, "".join(insertions)):
            raise UnreadableError(f"{file.name}: is not UTF-8, but a value for it is: {_CONVERT}")
        return file.mark + data
    if not file.mark:
        return data
    try:
        return file.mark + data.decode("utf-8").encode(file.encoding)
    except UnicodeDecodeError:
        message = f"{file.name}: is {file.encoding}, but a value for it is not UTF-8"
        raise UnreadableError(f"{message}: convert the value, as iconv does") from None


def _expand_file(file: TextFile, text: str, shell: Shell) -> bytes:
    _check_second_bytes(file, text)
    # A carriage return would break a continued line, or arithmetic that spans lines.
    is_crlf = "\n" in text and text.count("\r\n") == text.count("\n")
    if is_crlf:
        text = text.replace("\r\n", "\n")
    elif "\\\r\n" in text:  # with mixed line ends, each line that is not continued keeps its own
        text = re.sub(_CONTINUED_CRLF_LINE, r"\1\n", text)
    filled, insertions = _expand_here_document(shell, text)
    if is_crlf:
        filled = re.sub(r"\r?\n", "\r\n", filled)
    return _encoded(file, text, filled, insertions)


def fill(template: str, calculator: Calculator, printer: Printer) -> bytes | None:
    """The output for a File or an argument, or None after an error that has been reported."""
    try:
        if not isinstance(template, File):
            return os.fsencode(calculator.shell.expand(template) + "\n")
        file = TextFile(template)
        printer.file_name = file.name
        text = _read_template(file)
        calculator.watch_for_dynamic_names(text)
        return _expand_file(file, text, calculator.shell)
    except _LocatedError as located:
        printer.line_number = located.line
        printer.report_error(located.error, _here_document_hint(located.error))
    except ArithError as error:
        printer.report_error(error)
    except UnicodeEncodeError as error:
        printer.complain(f"{error.object[error.start]} cannot be written in {error.encoding}")
    return None
