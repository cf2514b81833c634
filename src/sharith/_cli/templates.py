"""Fills in the command's templates."""

import codecs
import re
from collections.abc import Callable

from .. import ArithError, ExpansionError, Shell, UnboundVariableError
from .._api.shell import evaluator_for
from .._api.shell_state import host_of
from .._templates import ENVSUBST, EXTENDED, HERE_DOCUMENT, Kind
from .._templates.extended import forms_left
from .._templates.pieces import template_of
from .arguments import Arguments, File
from .calculator import Calculator
from .printer import Printer
from .reading import TextFile, UnreadableError

# In Shift JIS, Big5 and GBK, a character may end in the byte of a brace, backslash or backtick.
_SECOND_BYTE = r"(?<=[\udc80-\udcff])[{}\\`]"
_MASKS = {ord(char): 0xD800 + ord(char) for char in "{}\\`"}  # which no decoded text has
_UNMASKED = {mask: code for code, mask in _MASKS.items()}


def _filled(shell: Shell, text: str, kind: Kind) -> str | tuple[ArithError, int]:
    """Or an error and its line, which the public interface does not tell."""
    evaluator = evaluator_for(host_of(shell), for_template=True)
    template = template_of(text, kind, evaluator.expander)
    try:
        return evaluator.finish(template.fill())
    except ArithError as error:
        return error, template.line_number()


def _reading(shell: Shell, text: str, kind: Kind) -> object:
    """Where its expansions are, and what it gives."""
    template = template_of(text, kind, evaluator_for(host_of(shell), for_template=True).expander)
    spans = [(start, end) for start, end, _ in template.expansions()]
    filled = _filled(shell, text, kind)
    return spans, (filled if isinstance(filled, str) else str(filled[0])).translate(_UNMASKED)


def _misread_line(new_shell: Callable[[], Shell], text: str, kind: Kind) -> int | None:
    """That of the first second byte, if any of those is read as syntax."""
    if text.isascii() or not (first := re.search(_SECOND_BYTE, text)):
        return None
    masked = re.sub(_SECOND_BYTE, lambda byte: byte[0].translate(_MASKS), text)
    if _reading(new_shell(), text, kind) == _reading(new_shell(), masked, kind):
        return None
    return text.count("\n", 0, first.start()) + 1


class Filler:
    def __init__(self, arguments: Arguments, calculator: Calculator, printer: Printer) -> None:
        self._arguments, self._calculator, self._printer = arguments, calculator, printer
        self._kind: Kind = HERE_DOCUMENT
        if arguments.mode == "--envsubst":
            syntax = EXTENDED if arguments.extended else ENVSUBST
            self._kind = syntax if arguments.names is None else (syntax, frozenset(arguments.names))
        # One encoder serves all the templates, so that only the first gets a byte order mark.
        errors = "strict" if arguments.encoding else "surrogateescape"
        self._encode = codecs.getincrementalencoder(arguments.encoding or "utf-8")(errors).encode

    def fill(self, template: str) -> bytes | None:
        """The output for a File or an argument, or None after an error that has been reported."""
        try:
            if isinstance(template, File):
                filled = self._fill_file(TextFile(template, self._arguments.encoding))
            else:
                filled = self._calculator.shell.expand(template) + "\n"
            return None if filled is None else self._encode(filled, True)
        except ArithError as error:
            self._printer.report_error(error)
        except UnicodeEncodeError as error:
            encoding = self._arguments.encoding or "UTF-8"
            self._printer.complain(f"{error.object[error.start]} cannot be written in {encoding}")
        return None

    def _fill_file(self, file: TextFile) -> str | None:
        self._printer.file_name = file.name
        text = file.template()
        if line := _misread_line(self._calculator.trial_shell, text, self._kind):
            raise UnreadableError(
                f"{file.name}: line {line}: it is not UTF-8, and would be misread: "
                "name its encoding, as in --encoding shift_jis or --encoding latin-1"
            )
        filled = _filled(self._calculator.shell, text, self._kind)
        if isinstance(filled, str):
            self._warn_of_form_left(text)
            return filled
        error, self._printer.line_number = filled
        self._printer.report_error(error, self._hint(error))
        return None

    def _hint(self, error: ArithError) -> str | None:
        """In a template, a `$` or a backtick is often meant as text."""
        if self._kind != HERE_DOCUMENT:
            if isinstance(error, UnboundVariableError) and self._arguments.names is None:
                return "set it, or if it is to stay, give --envsubst a list of the names to replace"
        elif isinstance(error, UnboundVariableError):
            error._sharith_in_command = True
            return f"{error.hint}. For a dollar sign that is to stay, write \\$"
        elif isinstance(error, ExpansionError) and error.token.startswith(("`", "$(")):
            return "sharith runs no commands: a backslash keeps a ` or a $ as text"
        return None

    def _warn_of_form_left(self, text: str) -> None:
        """Of the first that --extended would fill in, and that does not look like the file's."""
        if self._kind == HERE_DOCUMENT or self._arguments.extended:
            return
        only, variables = self._arguments.names, self._calculator.variables
        for start, name in forms_left(text):
            if (name in variables or start.endswith("?")) if only is None else name in only:
                form = start if start.endswith("}") else start + "...}"
                self._printer.warn_once(
                    f"{form} is taken for plain text", "add --extended to fill it in"
                )
                return
