"""Prints a run's results in the form that was asked for, and its messages in order with them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import ArithError
from .arguments import Arguments
from .formats import formatter
from .reports import complain, for_command, report_error

if TYPE_CHECKING:
    from .. import Explanation

_ERROR_FIELDS = ("reason", "expression", "position", "hint", "code", "name", "in_subscript")
_EXPLANATION_FIELDS = ("expanded", "grouping", "skipped", "notes", "changes")
_EXPLANATION_INDENT = " " * 10  # as wide as its labels


class Printer:
    def __init__(self, arguments: Arguments) -> None:
        self._arguments = arguments
        self._format = formatter(arguments.format, arguments.width)
        self.pending: list[int] = []  # values, which are quicker to print together
        self.last_value: int | None = None  # of those that were pending

        # Where a message belongs.
        self.file_name: str | None = None
        self.line_number: int | None = None

    def print_pending(self) -> None:
        values = self.pending.copy()
        self.pending.clear()  # first, so that a write that fails is not tried again
        if values:
            self.last_value = values[-1]
            if self._arguments.mode != "--test":
                print("\n".join(map(self._format, values)))

    def print_outcome(
        self, text: str, outcome: int | ArithError, explanation: Explanation | None
    ) -> None:
        if self._arguments.json:
            self._print_json(text, outcome, explanation)
        elif explanation:
            from .._explain.explanation import lines_of

            print("\n".join(lines_of(explanation)))
            if isinstance(outcome, int) and self._arguments.is_formatted:
                print(_EXPLANATION_INDENT + self._format(outcome))
        elif isinstance(outcome, int):
            self.pending.append(outcome)
            self.print_pending()
        if isinstance(outcome, ArithError):
            self.report_error(outcome)

    def _print_json(
        self, text: str, outcome: int | ArithError, explanation: Explanation | None
    ) -> None:
        import json

        record: dict[str, Any] = {"expression": text}
        if isinstance(outcome, ArithError):
            fields = {field: getattr(for_command(outcome), field) for field in _ERROR_FIELDS}
            record["error"] = {"message": str(outcome), **fields}
        else:
            record["value"] = outcome
            if self._arguments.is_formatted:
                record["formatted"] = self._format(outcome)
        if explanation:
            for field in _EXPLANATION_FIELDS:
                record[field] = getattr(explanation, field)
            record["steps"] = [step._asdict() for step in explanation.steps]
        print(json.dumps(record, default=lambda made_up: None))

    def _place(self) -> str:
        if self.file_name is None:
            return ""
        if self.line_number is None:
            return f"{self.file_name}: "
        return f"{self.file_name}: line {self.line_number}: "

    def complain(self, message: str) -> None:
        self.print_pending()
        complain(self._place() + message)

    def report_error(self, error: ArithError) -> None:
        self.print_pending()
        report_error(self._place(), error)
