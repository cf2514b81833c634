"""Errors and warnings on standard error, and the records of --json."""

from __future__ import annotations

import os
import sys

from .._display import escape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .. import ArithError, Explanation

_RED, _CYAN = "1;31", "36"


def _painted(text: str, colour: str) -> str:
    is_wanted = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return f"\x1b[{colour}m{text}\x1b[0m" if is_wanted and sys.stderr.isatty() else text


def complain(place: str, message: str, details: list[str] | None = None) -> None:
    sys.stdout.flush()  # so that both streams stay in order
    lines = [f"{_painted('sharith:', _RED)} {escape(place)}{escape(message)}"]
    for line in details or []:
        is_caret = line.strip() == "^"
        lines.append(
            _painted(line, _RED if is_caret else _CYAN) if is_caret or line[0] != " " else line
        )
    print("\n".join(lines), file=sys.stderr)


def report_error(place: str, error: ArithError) -> None:
    message, *details = error.render().split("\n")
    complain(place, message, details)


def json_line(
    text: str, outcome: int | ArithError, formatted: str | None, explanation: Explanation | None
) -> str:
    import json

    record: dict[str, Any] = {"expression": text}
    if isinstance(outcome, int):
        record |= {"value": outcome} | ({"formatted": formatted} if formatted else {})
    else:
        fields = ("reason", "expression", "position", "hint")
        record["error"] = {"message": str(outcome)} | {f: getattr(outcome, f) for f in fields}
    if explanation:
        fields = ("expanded", "grouping", "skipped", "notes")
        record |= {field: getattr(explanation, field) for field in fields}
        record["changes"] = explanation.changes
        record["steps"] = [step._asdict() for step in explanation.steps]
    return json.dumps(record)
