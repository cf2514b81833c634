"""The sharith command."""

from __future__ import annotations

import sys

from .. import BACKEND, __version__
from . import statuses
from .arguments import HELP, Arguments, UsageError
from .reports import complain
from .session import Session
from .streams import OutputError, finish_output, guard_streams


def _run(words: list[str]) -> int:
    try:
        arguments = Arguments(words)
    except UsageError as error:
        complain(str(error), ["Try 'sharith --help'."])
        return statuses.TROUBLE
    if arguments.switches & {"--help", "-h"}:
        print(HELP, end="")
    elif "--version" in arguments.switches:
        print(f"sharith {__version__} ({BACKEND} back end)")
    elif "--variables" in arguments.switches:
        for name in arguments.names or ():
            print(name)
    else:
        return Session(arguments).run()
    return statuses.SUCCESS


def _run_and_deliver(words: list[str]) -> int:
    try:
        try:
            return _run(words)
        finally:
            finish_output()
    except OutputError as error:
        complain(f"cannot write the output: {error}")
        return statuses.TROUBLE


def main() -> int:
    guard_streams()
    try:
        return _run_and_deliver(sys.argv[1:])
    except BrokenPipeError:
        return statuses.BROKEN_PIPE
    except KeyboardInterrupt:
        return statuses.INTERRUPTED
