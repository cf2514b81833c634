"""Evaluates expressions on the variables of one run, and prints what comes of each."""

from __future__ import annotations

from .. import ArithError, Shell, explain, find_end
from .arguments import Arguments
from .printer import Printer
from .variables import DynamicNameWatch, from_environment

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .. import Explanation
    from .variables import Values


def _unwrapped(text: str) -> str:
    """The inside of a pasted `$(( ))`, which has more to explain than its value."""
    bare = text.strip()
    if bare.startswith("$((") and find_end(bare) == len(bare):
        return bare.removeprefix("$((").removesuffix("))")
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
        self._watch = DynamicNameWatch(self.variables)
        self._use(self.variables)

    def _use(self, view: Values) -> None:
        self._view = view
        self.shell = Shell(view, on_warning=self._printer.complain, **self._arguments.options)

    @property
    def is_watching(self) -> bool:
        return self._view is self._watch.view

    def watch_for_dynamic_names(self, text: str) -> None:
        """Starts the watch if the text may want one. It never ends, as a value may keep a name."""
        if not self.is_watching and self._watch.concerns(text):
            self._use(self._watch.view)

    def warn_of_dynamic_names(self) -> None:
        for warning in self._watch.new_warnings():
            self._printer.complain(warning)

    def explain_and_apply(self, text: str, view: Values) -> Explanation:
        """Evaluates just once, so that the steps and the result have the same RANDOM."""
        explanation = explain(_unwrapped(text), view, **self._arguments.options)
        for target, (_, value) in explanation.changes.items():
            self.shell.assign(target, value)
        for warning in explanation.warnings:
            self._printer.complain(warning)
        return explanation

    def evaluate(self, text: str, hint: str | None = None) -> bool:
        """Tells whether the text had a value. A `hint` takes the place of its error's own."""
        explanation = None
        outcome: int | ArithError
        try:
            if self._arguments.mode == "--explain":
                explanation = self.explain_and_apply(text, self._view)
                outcome = outcome_of(explanation)
            else:
                outcome = self.shell.evaluate(text)
        except ArithError as error:
            outcome = error
        self.warn_of_dynamic_names()
        self._printer.print_outcome(text, outcome, explanation, hint)
        if isinstance(outcome, ArithError):
            self._printer.report_error(outcome, hint)
            return False
        return True
