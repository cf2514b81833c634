"""Whether a stream is a terminal, and what that can show."""

import os
import sys
from typing import TextIO

_CONSOLE_TAKES_ESCAPES = 0x4  # ENABLE_VIRTUAL_TERMINAL_PROCESSING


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
