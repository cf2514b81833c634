"""The sharith command."""

from __future__ import annotations

import io
import os
import sys

from .. import BACKEND, __version__
from .arguments import HELP, Arguments, UsageError
from .reports import complain
from .session import TROUBLE, Session

_BROKEN_PIPE, _INTERRUPTED = 141, 130  # as a shell reports these signals


def _discard_output() -> None:
    """Python would otherwise try to flush it again at exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(words: list[str]) -> int:
    try:
        arguments = Arguments(words)
    except UsageError as error:
        complain("", str(error), ["Try 'sharith --help'."])
        return TROUBLE
    if arguments.switches & {"--help", "-h"}:
        print(HELP, end="")
    elif "--version" in arguments.switches:
        print(f"sharith {__version__} ({BACKEND} back end)")
    else:
        return Session(arguments).run()
    return 0


def main() -> int:
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed
            setattr(sys, name, io.TextIOWrapper(io.BytesIO()))
    try:
        try:
            return _run(sys.argv[1:])
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        _discard_output()
        from contextlib import suppress

        with suppress(OSError):
            print(f"sharith: cannot write the output: {error.strerror}", file=sys.stderr)
        return TROUBLE
