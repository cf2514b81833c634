"""One run of the command: its inputs in turn, and its status."""

from __future__ import annotations

import sys

from .. import ArithError
from . import statuses
from .arguments import Arguments, File
from .calculator import Calculator
from .printer import Printer
from .reading import SKIPPED_STARTS, TextFile, UnreadableError
from .reports import complain, report_error
from .streams import flush_output
from .terminal import is_terminal

_OPERATOR_CHARACTERS = "+-*/%<>=!&|^~?:,()"


class _Stop(Exception):
    """Ends the run, after a failure that has been reported."""


class Session:
    def __init__(self, arguments: Arguments) -> None:
        self._arguments = arguments
        self._printer = Printer(arguments)
        self._calculator = Calculator(arguments, self._printer)
        if arguments.is_template:
            from .templates import TemplateFiller

            self._filler = TemplateFiller(arguments, self._calculator, self._printer)
        self._status = statuses.SUCCESS

    def run(self) -> int:
        try:
            if self._wants_prompt():
                self._converse()
            else:
                self._take_inputs()
        except _Stop:
            pass
        finally:
            self._printer.print_pending()
        return self._test_status() if self._arguments.mode == "--test" else self._status

    def _test_status(self) -> int:
        if self._status != statuses.SUCCESS:
            return statuses.TROUBLE
        if self._printer.last_value is None:
            complain("--test found no expression")
            return statuses.TROUBLE
        return statuses.FALSE if self._printer.last_value == 0 else statuses.TRUE

    def _fail(self, status: int) -> None:
        self._status = max(self._status, status)
        if not self._arguments.keep_going:
            raise _Stop

    def _set_variables(self) -> None:
        for name, value in self._arguments.v:
            try:
                self._calculator.shell.assign(name, value)
            except ArithError as error:
                report_error(f"-v {name}: ", error)
                self._status = statuses.TROUBLE
                raise _Stop from None

    def _wants_prompt(self) -> bool:
        arguments = self._arguments
        if arguments.inputs or arguments.is_template or arguments.output:
            return False
        return arguments.mode != "--test" and is_terminal(sys.stdin)

    def _converse(self) -> None:
        from .prompt import Prompt

        prompt = Prompt(self._arguments, self._calculator, self._printer)
        self._set_variables()
        try:
            prompt.converse()
        except UnreadableError as error:
            complain(str(error))
            self._fail(statuses.TROUBLE)

    def _take_inputs(self) -> None:
        arguments = self._arguments
        self._set_variables()
        if not arguments.is_template and not arguments.keep_going:
            for word in arguments.inputs:
                if word and not word.strip(_OPERATOR_CHARACTERS) and not isinstance(word, File):
                    self._take(word)  # which fails, before the rest of `1 + 2` prints a value
        for each in arguments.inputs or [File("-")]:
            self._take(each)
            flush_output()

    def _take(self, text: str) -> None:
        self._printer.file_name = self._printer.line_number = None
        try:
            if self._arguments.is_template:
                self._fill(text)
            elif isinstance(text, File):
                self._evaluate_file(TextFile(text, self._arguments.encoding))
            else:
                self._evaluate(text, may_be_piece=len(self._arguments.inputs) > 1)
        except UnreadableError as error:
            complain(str(error))
            self._fail(statuses.TROUBLE)

    # Expressions

    def _evaluate(self, text: str, may_be_piece: bool = False) -> None:
        if not self._calculator.evaluate(text, may_be_piece):
            self._fail(statuses.ERROR)

    def _evaluate_file(self, file: TextFile) -> None:
        self._printer.file_name = file.name
        lines_read = 0
        for batch in file.batches():
            lines = batch.split("\n")
            self._evaluate_lines(lines, lines_read + 1)
            flush_output()
            lines_read += len(lines)

    def _evaluate_lines(self, lines: list[str], first_number: int) -> None:
        arguments, printer = self._arguments, self._printer
        evaluate, add_value = self._calculator.shell.evaluate, printer.pending.append
        needs_only_values = not arguments.json and arguments.mode != "--explain"
        for number, line in enumerate(lines, first_number):
            if line.lstrip()[:1] in SKIPPED_STARTS:
                continue
            printer.line_number = number
            if not needs_only_values:
                self._evaluate(line)
                continue
            try:
                add_value(evaluate(line))
            except ArithError as error:
                printer.report_error(error)
                self._fail(statuses.ERROR)
        printer.print_pending()

    # Templates

    def _fill(self, template: str) -> None:
        filled = self._filler.fill(template)
        if filled is None:
            self._fail(statuses.ERROR)
        else:
            sys.stdout.buffer.write(filled)
