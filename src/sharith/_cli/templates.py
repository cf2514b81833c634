"""Fills in a template, and keeps the encoding and line ends of its file."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Container
from functools import partial

from .. import ArithError, ExpansionError, Shell, UnboundVariableError
from .._api.shell import evaluator_for
from .._api.shell_state import host_of
from .._errors.faults import TEMPLATE_TOO_LONG
from .._expansion.words import Expander
from .._limits import MAX_TEMPLATE_LENGTH
from .._options import NAME
from .._templates.envsubst import Envsubst
from .._templates.extended import Extended, forms_left
from .._templates.here_document import HereDocument
from .._templates.template import Template
from .arguments import Arguments, File
from .calculator import Calculator
from .printer import Printer
from .reading import TextFile, UnreadableError

_FOREIGN_BYTE = "[\udc80-\udcff]"  # one that is not UTF-8, as surrogateescape keeps it
_UTF8_BEYOND_ASCII = "[^\0-\x7f\udc80-\udcff]"
_CONTINUED_CRLF_LINE = r"(?<!\\)((?:\\\\)*\\)\r\n"  # after an odd number of backslashes
_CONVERT = "convert it to UTF-8, as iconv does"

# In Shift JIS, Big5 and GBK, a character may end in the byte of a backslash, backtick or brace.
_UNCLEAR_IN_DOCUMENT = _FOREIGN_BYTE + r"[\\`]"
_UP_TO_FOREIGN_BYTE = r"[^${}\n]*" + _FOREIGN_BYTE
_TWO_ENDS = r"\}[^${}\n]*\}"
_UNCLEAR_IN_DEFAULT = rf"\$\{{{NAME}:[-=?+]{_UP_TO_FOREIGN_BYTE}{_TWO_ENDS}"
_UNCLEAR_IF_EXTENDED = (
    rf"\$\{{{NAME}(?::?[-=?+]{_UP_TO_FOREIGN_BYTE}(?:\{{|{_TWO_ENDS})"
    rf"|[#%/^,~]{_UP_TO_FOREIGN_BYTE}(?:[\\`[]|{_TWO_ENDS}))"
)


class _LocatedError(Exception):
    def __init__(self, error: ArithError, line: int) -> None:
        self.error, self.line = error, line


def _filled(shell: Shell, text: str, kind: Callable[[str, Expander], Template]) -> tuple[str, bool]:
    """The text, and whether a value in it has UTF-8 beyond ASCII. An error comes with its line.

    The public interface tells neither, so this alone in the command reaches behind it.
    """
    evaluator = evaluator_for(host_of(shell), for_template=True)
    template = kind(text, evaluator.expander)
    try:
        filled = evaluator.finish(template.fill())
    except ArithError as error:
        raise _LocatedError(error, template.line_number()) from None
    return filled, bool(re.search(_UTF8_BEYOND_ASCII, "".join(template.insertions_beyond_ascii)))


def _here_document_hint(error: ArithError) -> str | None:
    """In a template, a `$` or a backtick is often meant as text."""
    if isinstance(error, UnboundVariableError):
        return "set it, or write \\$ for a dollar sign that is to stay"
    if isinstance(error, ExpansionError) and error.token.startswith(("`", "$(")):
        return "sharith runs no commands: a backslash keeps a ` or a $ as text"
    return None


def _envsubst_hint(error: ArithError, arguments: Arguments) -> str | None:
    if isinstance(error, UnboundVariableError) and arguments.names is None:
        return "set it, or if it is to stay, give --envsubst a list of the names to replace"
    return None


def _read_template(file: TextFile) -> str:
    chunks, length = [], 0
    for chunk in file.chunks():
        chunks.append(chunk)
        length += len(chunk)
        if length > MAX_TEMPLATE_LENGTH:
            raise TEMPLATE_TOO_LONG.error()
    return "".join(chunks)


def _refuse_nuls(file: TextFile) -> UnreadableError:
    return UnreadableError(f"{file.name}: has NULs, like UTF-16 without a byte order mark")


def _check_second_bytes(file: TextFile, text: str, unclear: str) -> None:
    if not text.isascii() and (match := re.search(unclear, text)):
        line = text.count("\n", 0, match.start()) + 1
        raise UnreadableError(f"{file.name}: line {line}: its encoding is unclear: {_CONVERT}")


def _encoded(file: TextFile, text: str, filled: str) -> bytes:
    """The filled text in the encoding of the file, unless a value does not fit that."""
    data = filled.encode("utf-8", "surrogateescape")
    if not file.mark or re.search(_FOREIGN_BYTE, text):
        return file.mark + data
    try:
        return file.mark + data.decode("utf-8").encode(file.encoding)
    except UnicodeDecodeError:
        message = f"{file.name}: is {file.encoding}, but a value for it is not UTF-8"
        raise UnreadableError(f"{message}: convert the value, as iconv does") from None


def _expand_file(file: TextFile, text: str, shell: Shell) -> bytes:
    if "\0" in text:
        raise _refuse_nuls(file)
    _check_second_bytes(file, text, _UNCLEAR_IN_DOCUMENT)
    # A carriage return would break a continued line, or arithmetic that spans lines.
    is_crlf = "\n" in text and text.count("\r\n") == text.count("\n")
    if is_crlf:
        text = text.replace("\r\n", "\n")
    elif "\\\r\n" in text:  # with mixed line ends, each line that is not continued keeps its own
        text = re.sub(_CONTINUED_CRLF_LINE, r"\1\n", text)
    filled, has_utf8_value = _filled(shell, text, HereDocument)
    if has_utf8_value and re.search(_FOREIGN_BYTE, text):
        raise UnreadableError(f"{file.name}: is not UTF-8, but a value for it is: {_CONVERT}")
    if is_crlf:
        filled = filled.replace("\r\n", "\n").replace("\n", "\r\n")
    return _encoded(file, text, filled)


def _form_left(text: str, only: frozenset[str] | None, variables: Container[str]) -> str | None:
    """The first that --extended would fill in, and that does not look like the file's own."""
    for start, name in forms_left(text):
        is_wanted = (name in variables or start.endswith("?")) if only is None else name in only
        if is_wanted:
            return start if start.endswith("}") else start + "...}"
    return None


def _substitute_file(
    file: TextFile, text: str, arguments: Arguments, calculator: Calculator, printer: Printer
) -> bytes:
    """Gives the bytes that GNU envsubst gives, unless that would quietly replace nothing."""
    if "$\0" in text and not file.mark:
        raise _refuse_nuls(file)
    is_extended = "--extended" in arguments.switches
    only = None if arguments.names is None else frozenset(arguments.names)
    _check_second_bytes(file, text, _UNCLEAR_IF_EXTENDED if is_extended else _UNCLEAR_IN_DEFAULT)
    kind = partial(Extended if is_extended else Envsubst, only=only)
    filled, has_utf8_value = _filled(calculator.shell, text, kind)
    if not is_extended and (form := _form_left(text, only, calculator.variables)):
        printer.warn_once(f"{form} is taken for plain text", "add --extended to fill it in")
    if has_utf8_value and re.search(_FOREIGN_BYTE, text):
        printer.complain(f"warning: it is not UTF-8, but a value for it is: {_CONVERT}")
    return _encoded(file, text, filled)


def fill(
    template: str, arguments: Arguments, calculator: Calculator, printer: Printer
) -> bytes | None:
    """The output for a File or an argument, or None after an error that has been reported."""
    is_envsubst = arguments.mode == "--envsubst"
    try:
        if not isinstance(template, File):
            return os.fsencode(calculator.shell.expand(template) + "\n")
        file = TextFile(template)
        printer.file_name = file.name
        text = _read_template(file)
        calculator.watch_for_dynamic_names(text)
        if is_envsubst:
            return _substitute_file(file, text, arguments, calculator, printer)
        return _expand_file(file, text, calculator.shell)
    except _LocatedError as located:
        cause, printer.line_number = located.error, located.line
        hint = _envsubst_hint(cause, arguments) if is_envsubst else _here_document_hint(cause)
        printer.report_error(cause, hint)
    except ArithError as error:
        printer.report_error(error)
    except UnicodeEncodeError as error:
        printer.complain(f"{error.object[error.start]} cannot be written in {error.encoding}")
    return None
