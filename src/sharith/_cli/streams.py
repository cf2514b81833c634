"""The standard streams, opened so that they move every byte or raise an OSError."""

import errno
import os
import sys
from typing import TextIO


def descriptor_of(stream: TextIO | None) -> int:
    """Python has None for a stream that was closed when it started."""
    if stream is None:
        raise OSError(errno.EBADF, "it is closed")
    if sys.platform != "win32":
        os.set_blocking(stream.fileno(), True)  # or else a pause would pass for the end
    return stream.fileno()


def reopened(stream: TextIO, encoding: str | None = None) -> TextIO:
    """Python's own may ignore a short write, and changes the status if its last flush fails."""
    descriptor = descriptor_of(stream)
    encoding = encoding or stream.encoding
    return open(descriptor, "w", encoding=encoding, errors="backslashreplace", closefd=False)


def flush_output() -> None:
    if sys.stdout is not None:  # --test needs none
        sys.stdout.flush()


def is_broken_pipe(error: OSError) -> bool:
    return error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL)
