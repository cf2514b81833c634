"""One run of the command: its variables, its inputs and its status."""

from __future__ import annotations

import io
import os
import sys

from .. import ArithError, Shell, explain, find_end
from .arguments import Arguments, File
from .formats import formatter
from .reading import TextFile, UnreadableError
from .reports import complain, json_line, report_error

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ERROR, TROUBLE = 1, 2


class _Stop(Exception):
    pass


def _is_skipped(line: str) -> bool:
    return line.lstrip()[:1] in ("", "#")


def _unwrapped(text: str) -> str:
    """The inside of a pasted `$(( ))`, which has more to explain than its value."""
    bare = text.strip()
    return bare[3:-2] if bare.startswith("$((") and find_end(bare) == len(bare) else text


class Session:
    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments
        self.variables: dict[str, Any] = dict(os.environ)
        self.options: dict[str, Any] = {
            "dialect": "posix" if "--posix" in arguments.switches else "bash",
            "overflow": arguments.overflow,
            "nounset": "--nounset" in arguments.switches,
        }
        self.shell = Shell(self.variables, on_warning=self._warn, **self.options)
        self.format = formatter(arguments.base)
        self.place = ""  # the start of a message: the file and line
        self.keeps_going = "--keep-going" in arguments.switches
        self.status = 0
        self.last: int | None = None

    def run(self) -> int:
        arguments = self.arguments
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            self._set_variables()
            if not (arguments.inputs or arguments.expand or arguments.test) and sys.stdin.isatty():
                return self._converse()
            for each in arguments.inputs or [File("-")]:
                self._take(each)
        except _Stop:
            pass
        if not arguments.test:
            return self.status
        if self.last is None and not self.status:
            complain("", "--test found no expression")
        return TROUBLE if self.status or self.last is None else int(self.last == 0)

    def _set_variables(self) -> None:
        for name, value in self.arguments.variables:
            try:
                self.shell.assign(name, value)
            except ArithError as error:
                report_error(f"-v {name}: ", error)
                self.status = TROUBLE
                raise _Stop from None

    def _converse(self) -> int:
        from .prompt import converse

        if isinstance(sys.stdin, io.TextIOWrapper):
            sys.stdin.reconfigure(errors="surrogateescape")
        self.keeps_going = True
        converse(lambda line: None if _is_skipped(line) else self._evaluate(line))
        return 0

    def _warn(self, message: str) -> None:
        complain(self.place, message)

    def _fail(self, status: int) -> None:
        self.status = max(self.status, status)
        if not self.keeps_going:
            raise _Stop

    def _take(self, text: str) -> None:
        self.place = ""
        try:
            if isinstance(text, File):
                (self._expand_file if self.arguments.expand else self._read)(TextFile(text))
            elif self.arguments.expand:
                sys.stdout.buffer.write(os.fsencode(self.shell.expand(text) + "\n"))
            else:
                self._evaluate(text)
        except UnreadableError as error:
            complain("", str(error))
            self._fail(TROUBLE)
        except ArithError as error:
            report_error(self.place, error)
            self._fail(ERROR)
        except UnicodeEncodeError as error:
            complain(
                self.place, f"{error.object[error.start]} cannot be written in {error.encoding}"
            )
            self._fail(ERROR)

    def _evaluate(self, text: str) -> None:
        arguments, explanation = self.arguments, None
        outcome: int | ArithError
        try:
            if arguments.explain:
                explanation = explain(_unwrapped(text), self.variables, **self.options)
            self.last = outcome = self.shell.evaluate(text)
        except ArithError as error:
            outcome = error
        formatted = self.format(outcome) if isinstance(outcome, int) else None
        if arguments.json:
            print(
                json_line(text, outcome, None if arguments.base == 10 else formatted, explanation)
            )
        elif explanation:
            also = [f"{'':<10}{formatted}"] if formatted and arguments.base != 10 else []
            print(*explanation._lines(), *also, sep="\n")
        elif formatted and not arguments.test:
            print(formatted)
        if isinstance(outcome, ArithError):
            report_error(self.place, outcome)
            self._fail(ERROR)

    def _read(self, file: TextFile) -> None:
        number = 0
        for lines in file.batches():
            for line in lines:
                number += 1
                if not _is_skipped(line):
                    self.place = f"{file.name}: line {number}: "
                    self._evaluate(line)
            sys.stdout.flush()

    def _expand_file(self, file: TextFile) -> None:
        from .templates import TemplateError, expand_file

        self.place = f"{file.name}: "
        try:
            sys.stdout.buffer.write(expand_file(file, self.shell))
        except TemplateError as located:
            self.place += f"line {located.line}: "
            raise located.error from None
