"""The interactive prompt."""

from __future__ import annotations

import contextlib
import io
import sys

from .. import ArithError
from .arguments import Arguments
from .calculator import Calculator, outcome_of
from .printer import Printer
from .reading import SKIPPED_STARTS, UnreadableError
from .reports import report_note
from .streams import descriptor_of
from .terminal import is_terminal

_PROMPT = "sharith> "
_LAST_RESULT = "_"
_SHOWN_NOTES = 5  # a variable that names itself can give a thousand
_HELP = """\
Type an expression in bash's arithmetic. Numbers are 64-bit integers.

  numbers       42  0xff  017 (octal)  2#1010  36#z
  arithmetic    +  -  *  / (truncates)  %  ** (power)
  bits          &  |  ^ (exclusive or)  ~  <<  >>
  logic         ==  !=  <  <=  >  >=  &&  ||  !  a ? b : c
  variables     x = 6  x += 1  x++  a[2] = 5, and those of the environment
  _             the last result
  RANDOM        a new number from 0 to 32767 each time; SRANDOM has 32 bits
  EPOCHSECONDS  the time, in seconds since 1970

To see hexadecimal, start with: sharith --format hex --width 32
To leave, type exit or quit, or press Ctrl-D (Ctrl-Z and Enter on Windows).
"""


def _prepare_terminal() -> None:
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(errors="surrogateescape")
    descriptor_of(sys.stdin)  # for a terminal that a program has left non-blocking
    if is_terminal(sys.stdout):
        with contextlib.suppress(ImportError):
            import readline  # noqa: F401  (it gives input() line editing and history)


def _show(text: str) -> None:
    """Keeps all but the results out of a file or a pipe, as in `sharith > results`."""
    print(text, end="", file=sys.stdout if is_terminal(sys.stdout) else sys.stderr, flush=True)


def _read_line() -> str:
    try:
        if is_terminal(sys.stdout):
            return input(_PROMPT)
        _show(_PROMPT)
        return input()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UnreadableError(f"standard input: {error.strerror}") from None


class Prompt:
    def __init__(self, arguments: Arguments, calculator: Calculator, printer: Printer) -> None:
        self._calculator, self._printer = calculator, printer
        self._explains = arguments.mode == "--explain"
        # A shell puts the path of the command there.
        calculator.variables[_LAST_RESULT] = 0

    def converse(self) -> None:
        _prepare_terminal()
        while True:
            try:
                line = _read_line()
                if line.strip() in ("exit", "quit"):
                    return
                if line.strip() == "help":
                    _show(_HELP)
                elif line.lstrip()[:1] not in SKIPPED_STARTS:
                    self._answer(line)
                sys.stdout.flush()
            except KeyboardInterrupt:
                _show("\n")
            except EOFError:
                _show("\n")
                return

    def _answer(self, line: str) -> None:
        explanation = self._calculator.explain_and_apply(line)
        outcome = outcome_of(explanation)
        self._printer.print_outcome(line, outcome, explanation if self._explains else None)
        if isinstance(outcome, ArithError):
            return
        self._calculator.variables[_LAST_RESULT] = outcome
        if not self._explains:
            for note in explanation.notes[:_SHOWN_NOTES]:
                report_note(note)
