"""Errors, warnings and notes on standard error."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from .. import ArithError
from .._errors.display import escape
from .streams import flush_output, is_broken_pipe, reopened
from .terminal import takes_colour

_RED, _CYAN = "1;31", "36"


def _painted(text: str, colour: str) -> str:
    return f"\x1b[{colour}m{text}\x1b[0m" if takes_colour(sys.stderr) else text


def _painted_detail(line: str) -> str:
    if line.strip() == "^":
        return _painted(line, _RED)
    is_users_text = line.startswith(" ")
    return line if is_users_text else _painted(line, _CYAN)


def _tell(lines: list[str]) -> None:
    flush_output()  # so that both streams stay in order
    try:
        with reopened(sys.stderr) as messages:
            print("\n".join(lines), file=messages)
    except OSError as error:  # there is nowhere to report it
        if is_broken_pipe(error):
            raise


def complain(message: str, details: Sequence[str] = ()) -> None:
    _tell([f"{_painted('sharith:', _RED)} {escape(message)}", *map(_painted_detail, details)])


def for_command(error: ArithError) -> ArithError:
    """From now on, its hint names flags where it would name Python's keywords."""
    error._sharith_in_command = True
    return error


def report_error(place: str, error: ArithError) -> None:
    message, *details = for_command(error).render().split("\n")
    complain(place + message, details)


def report_note(note: str) -> None:
    _tell([_painted(f"note: {escape(note)}", _CYAN)])
