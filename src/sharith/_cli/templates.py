"""Fills in the command's templates."""

import codecs
import re
from collections.abc import Callable

from .. import ArithError, ExpansionError, Shell, UnboundVariableError
from .._api.shell import evaluator_for
from .._api.shell_state import host_of
from .._evaluator.evaluator import envsubst_filler
from .._runtime.options import options_from
from .._templates import ENVSUBST, EXTENDED, Kind
from .._templates.template import Template
from .arguments import Arguments, File
from .calculator import Calculator
from .printer import Printer
from .reading import TextFile, UnreadableError
from .reports import for_command

# In Shift JIS, Big5 and GBK, a character may end in the byte of a brace, backslash or backtick.
_SECOND_BYTE = r"(?<=[\udc80-\udcff])[{}\\`]"
_MASKS = {ord(char): 0xD800 + ord(char) for char in "{}\\`"}  # which no decoded text has
_UNMASKED = {mask: code for code, mask in _MASKS.items()}


def _hint_for_document(error: ArithError) -> str | None:
    """There, a `$` or a backtick is often meant as text."""
    if isinstance(error, ExpansionError) and error.token.startswith(("`", "$(")):
        return "sharith runs no commands: a backslash keeps a ` or a $ as text"
    hint = for_command(error).hint
    if isinstance(error, UnboundVariableError):
        return f"{hint}. For a dollar sign that is to stay, write \\$"
    return hint


class TemplateFiller:
    def __init__(self, arguments: Arguments, calculator: Calculator, printer: Printer) -> None:
        self._arguments, self._calculator, self._printer = arguments, calculator, printer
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
            return self._encode(filled, True)
        except ArithError as error:
            if self._arguments.mode == "--expand" and isinstance(template, File):
                error.hint = _hint_for_document(error)
            self._printer.report_error(error)
        except UnicodeEncodeError as error:
            encoding = self._arguments.encoding or "UTF-8"
            self._printer.complain(f"{error.object[error.start]} cannot be written in {encoding}")
        return None

    def _fill_file(self, file: TextFile) -> str:
        self._printer.file_name = file.name
        text = file.template()
        if line := self._misread_line(text):
            raise UnreadableError(
                f"{file.name}: line {line}: it is not UTF-8, and would be misread: "
                "name its encoding, as in --encoding shift_jis or --encoding latin-1"
            )
        template, fill = self._prepared(text, self._calculator.shell)
        try:
            return fill()
        except ArithError:
            self._printer.line_number = template.line_number()
            raise

    def _prepared(self, text: str, shell: Shell) -> tuple[Template, Callable[[], str]]:
        """The public interface does not tell the line of an error."""
        arguments = self._arguments
        if arguments.mode == "--expand":
            evaluator = evaluator_for(host_of(shell), for_template=True)
            document = evaluator.here_document(text)
            return document, lambda: evaluator.finish(document.fill(evaluator.expander))
        syntax = EXTENDED if arguments.extended else ENVSUBST
        kind: Kind = syntax if arguments.names is None else (syntax, frozenset(arguments.names))
        options = options_from({"overflow": "raise"} | arguments.options).for_template()
        filler = envsubst_filler(text, kind, shell.variables, options)
        return filler.template, lambda: filler.fill(in_command=True)

    def _reading(self, text: str) -> object:
        """Where its expansions are, and what it gives."""
        template, _ = self._prepared(text, self._calculator.shell)
        spans = [(start, end) for start, end, _ in template.expansions()]
        _, fill = self._prepared(text, self._calculator.trial_shell())
        try:
            return spans, fill().translate(_UNMASKED)
        except ArithError as error:
            return spans, str(error).translate(_UNMASKED)

    def _misread_line(self, text: str) -> int | None:
        """That of the first second byte, if any of those is read as syntax."""
        if text.isascii() or not (first := re.search(_SECOND_BYTE, text)):
            return None
        masked = re.sub(_SECOND_BYTE, lambda byte: byte[0].translate(_MASKS), text)
        if self._reading(text) == self._reading(masked):
            return None
        return text.count("\n", 0, first.start()) + 1
