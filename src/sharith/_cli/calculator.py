"""Evaluates expressions on the variables of one run, and prints what comes of each."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from .. import ArithError, Shell, explain, find_parts
from .arguments import Arguments
from .printer import Printer
from .reports import for_command
from .variables import MADE_UP, from_environment

if TYPE_CHECKING:
    from .. import Explanation

# The shell splits an expression at its blanks, and puts the names of files in the place of a *.
_FAULTS_OF_PIECES = ("operand-expected", "invalid-operator")
_QUOTE = "each argument is evaluated on its own, so quote the expression if it has blanks or a *"


def _unwrapped(text: str) -> str:
    """The inside of a pasted `$(( ))`, which has more to explain than its value."""
    bare = text.strip()
    with suppress(ArithError):  # it is unclosed
        if bare.startswith("$((") and (found := find_parts(bare)) and found[1] == len(bare):
            return found[0][0]
    return text


def outcome_of(explanation: Explanation) -> int | ArithError:
    if explanation.error is not None:
        return explanation.error
    assert explanation.value is not None
    return explanation.value


class Calculator:
    def __init__(self, arguments: Arguments, printer: Printer) -> None:
        self._arguments, self._printer = arguments, printer
        self.variables = from_environment()
        if not arguments.is_template:
            for name, value in MADE_UP.items():
                self.variables.setdefault(name, value)
        self.shell = Shell(self.variables, on_warning=printer.complain, **arguments.options)

    def trial_shell(self) -> Shell:
        """It leaves the variables alone, and prints nothing."""
        import copy  # which few runs need

        return Shell(copy.deepcopy(self.variables), on_warning=len, **self._arguments.options)

    def explain_and_apply(self, text: str) -> Explanation:
        """Evaluates just once, so that the steps and the result have the same RANDOM."""
        options = self._arguments.options
        explanation = explain(_unwrapped(text), self.variables, readonly=False, **options)
        for target, (_, value) in explanation.changes.items():
            self.shell.assign(target, value)
        for warning in explanation.warnings:
            self._printer.complain(warning)
        return explanation

    def evaluate(self, text: str, may_be_piece: bool = False) -> bool:
        """Tells whether the text had a value."""
        explanation = None
        outcome: int | ArithError
        try:
            if self._arguments.mode == "--explain":
                explanation = self.explain_and_apply(text)
                outcome = outcome_of(explanation)
            else:
                outcome = self.shell.evaluate(text)
        except ArithError as error:
            outcome = error
        if may_be_piece and isinstance(outcome, ArithError) and outcome.code in _FAULTS_OF_PIECES:
            hint = for_command(outcome).hint
            outcome.hint = f"{_QUOTE}. Otherwise: {hint}" if hint else _QUOTE
        self._printer.print_outcome(text, outcome, explanation)
        return not isinstance(outcome, ArithError)
