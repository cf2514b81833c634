"""Standard streams that move every byte, or say that they could not.

Python's own ignore a short write when unbuffered, take a non-blocking stream's "not yet" for its
end, and change the exit status when their last flush fails.
"""

from __future__ import annotations

import errno
import io
import os
import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TextIO

_POLL_SECONDS = 0.01
_CONSOLE_TAKES_ESCAPES = 0x4  # ENABLE_VIRTUAL_TERMINAL_PROCESSING


class OutputError(Exception):
    """Standard output has lost something. A closed pipe is a BrokenPipeError instead."""


def _wait_for(file: io.RawIOBase, *, writing: bool) -> None:
    if sys.platform == "win32":  # where select takes only sockets
        time.sleep(_POLL_SECONDS)
        return
    import select

    if writing:
        select.select([], [file], [])
    else:
        select.select([file], [], [])


def read_some(file: io.RawIOBase, size: int) -> bytes:
    """What has arrived, once anything has. It is empty only at the end of the file."""
    while (data := file.read(size)) is None:
        _wait_for(file, writing=False)
    return data


def _write_all(file: io.RawIOBase, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        if written := file.write(rest):
            rest = rest[written:]
        else:
            _wait_for(file, writing=True)


def _is_broken_pipe(error: OSError) -> bool:
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return True
    return isinstance(error, BrokenPipeError)


class _Writer(io.RawIOBase):
    """The bytes under a standard stream. After a failure it writes no more, so it leaves no gap."""

    def __init__(self, stream: TextIO | None, *, reports_failure: bool) -> None:
        self._file: io.RawIOBase | None = None  # None if the stream was closed at the start
        if stream is not None:
            self._file = open(stream.fileno(), "wb", buffering=0, closefd=False)  # noqa: SIM115
        self._reports_failure = reports_failure
        self._has_failed = False

    def _open_file(self) -> io.RawIOBase:
        if self._file is None:
            raise OSError(errno.EBADF, "standard output is closed")
        return self._file

    def fileno(self) -> int:
        return self._open_file().fileno()

    def isatty(self) -> bool:
        return self._file is not None and self._file.isatty()

    # An encoding such as UTF-16 gets its byte order mark only at the start of a file.
    def seekable(self) -> bool:
        return self._file is not None and self._file.seekable()

    def tell(self) -> int:
        return self._open_file().tell()

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if data and not self._has_failed:
            try:
                _write_all(self._open_file(), data)
            except OSError as error:
                self._has_failed = True
                if _is_broken_pipe(error):
                    raise BrokenPipeError from None
                if self._reports_failure:
                    raise OutputError(error.strerror) from None
        return len(data)


def _guarded(stream: TextIO | None, *, reports_failure: bool) -> TextIO:
    writer: Any = _Writer(stream, reports_failure=reports_failure)
    encoding = "utf-8" if stream is None else stream.encoding
    return io.TextIOWrapper(writer, encoding, errors="backslashreplace")


def guard_streams() -> None:
    sys.stdout = _guarded(sys.stdout, reports_failure=True)
    # There is nowhere to report a lost message, and the status already tells of an error.
    sys.stderr = _guarded(sys.stderr, reports_failure=False)


def finish_output() -> None:
    sys.stdout.flush()
    try:
        copy = os.dup(sys.stdout.fileno())
    except OSError:  # it was closed, and nothing was written
        return
    try:
        os.close(copy)  # only now may a network file system tell of a failed write
    except OSError as error:
        raise OutputError(error.strerror) from None


def _console_mode(stream: TextIO) -> int | None:
    """The flags of a Windows console, or None for any other stream."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno())), ctypes.c_ulong()
        if ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.pointer(mode)):
            return mode.value
    return None


def is_terminal(stream: TextIO | None) -> bool:
    if stream is None or not stream.isatty():
        return False
    # On Windows, isatty is true of any character device, such as NUL.
    return sys.platform != "win32" or _console_mode(stream) is not None


def takes_colour(stream: TextIO) -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb" or not is_terminal(stream):
        return False
    mode = _console_mode(stream)
    return mode is None or bool(mode & _CONSOLE_TAKES_ESCAPES)
