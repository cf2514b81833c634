"""The sharith command."""

from __future__ import annotations

import contextlib
import io
import os
import sys

from .arguments import parse_arguments
from .session import Session

_BROKEN_PIPE, _INTERRUPTED = 141, 130  # as a shell reports these signals


def _discard_output() -> None:
    """Python would otherwise try to flush it again at exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main() -> int:
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed
            setattr(sys, name, io.TextIOWrapper(io.BytesIO()))
    try:
        try:
            return Session(parse_arguments(sys.argv[1:])).run()
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        _discard_output()
        with contextlib.suppress(OSError):
            print(f"sharith: cannot write the output: {error.strerror}", file=sys.stderr)
        return 2
