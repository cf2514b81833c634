"""The sharith command."""

import atexit
import gc
import io
import os
import sys
from contextlib import redirect_stdout

from .. import BACKEND, __version__
from . import statuses
from .arguments import Arguments, UsageError, help_text
from .reports import complain
from .session import Session
from .streams import is_broken_pipe, reopened


def _run(arguments: Arguments) -> int:
    if arguments.help:
        print(help_text(), end="")
    elif arguments.version:
        print(f"sharith {__version__} ({BACKEND} back end)")
    elif arguments.variables:
        for name in arguments.names or ():
            print(name)
    else:
        return Session(arguments).run()
    return statuses.SUCCESS


def _run_into_file(arguments: Arguments) -> int:
    from .output_file import write_whole

    encoding = arguments.encoding or "utf-8"
    output = io.TextIOWrapper(io.BytesIO(), encoding, "backslashreplace", write_through=True)
    with redirect_stdout(output):
        status = _run(arguments)
    if status == statuses.SUCCESS:
        try:
            write_whole(arguments.output, output.buffer.getvalue())
        except OSError as error:
            if is_broken_pipe(error):
                raise
            complain(f"cannot write {arguments.output}: {error.strerror}")
            return statuses.TROUBLE
    return status


def _run_and_deliver(words: list[str]) -> int:
    try:
        arguments = Arguments(words)
        if arguments.mode == "--test":  # which needs no output
            return _run(arguments)
        if arguments.output not in (None, "-"):
            return _run_into_file(arguments)
        with reopened(sys.stdout, arguments.encoding) as output, redirect_stdout(output):
            status = _run(arguments)
        os.close(os.dup(sys.stdout.fileno()))  # only now may a network file system tell of a loss
        return status
    except UsageError as error:
        complain(str(error), ["Try 'sharith --help'."])
    except OSError as error:
        if is_broken_pipe(error):
            raise
        complain(f"cannot write the output: {error.strerror}")
    return statuses.TROUBLE


def main() -> int:
    if hasattr(gc, "freeze"):  # which PyPy lacks
        atexit.register(gc.freeze)  # the last search for garbage takes a tenth of a short run
    try:
        return _run_and_deliver(sys.argv[1:])
    except OSError:  # all but a broken pipe has been reported
        return statuses.BROKEN_PIPE
    except KeyboardInterrupt:
        return statuses.INTERRUPTED
