"""Reads the command's input files."""

import codecs
import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import suppress

from .._errors.faults import TEMPLATE_TOO_LONG
from .._limits import MAX_LENGTH, MAX_TEMPLATE_LENGTH
from .streams import descriptor_of

SKIPPED_STARTS = frozenset(["", "#"])  # after its blanks, of a line that holds no expression

_CHUNK = 1 << 16


class UnreadableError(Exception):
    pass


def _is_also_output(file: io.RawIOBase) -> bool:
    with suppress(OSError, AttributeError):  # the output may be closed
        source, output = os.fstat(file.fileno()), os.fstat(sys.stdout.fileno())
        # Some file systems on Windows give every file the number 0.
        is_file = stat.S_ISREG(source.st_mode) and source.st_ino != 0
        return is_file and os.path.samestat(source, output)
    return False


def _stand_in_for_long_line(start: str) -> str:
    """Still past the limit, and with the character that tells whether the line is skipped."""
    return start.lstrip()[:1].ljust(MAX_LENGTH + 1)


class TextFile:
    """Without an `encoding` it is UTF-8, where any other byte passes as a lone surrogate."""

    def __init__(self, path: str, encoding: str | None) -> None:
        self._path, self._encoding = path, encoding
        self.name = "standard input" if path == "-" else path

    def _bytes(self) -> Iterator[bytes]:
        """Gives what has arrived without waiting for more, so that a pipe gets each answer."""
        source = descriptor_of(sys.stdin) if self._path == "-" else self._path
        with open(source, "rb", buffering=0, closefd=self._path != "-") as file:
            # After `>` the shell has emptied it, and after `>>` it would never end.
            if _is_also_output(file):
                raise OSError(errno.EINVAL, "is also the output: write to another file")
            while chunk := file.read(_CHUNK):
                yield chunk

    def _chunks(self, usual_encoding: str) -> Iterator[str]:
        errors = "strict" if self._encoding else "surrogateescape"
        try:
            for chunk in codecs.iterdecode(self._bytes(), self._encoding or usual_encoding, errors):
                if "\0" in chunk:
                    advice = "name its encoding, as in --encoding utf-16"
                    raise UnreadableError(f"{self.name}: has a NUL, which no text has: {advice}")
                yield chunk
        except OSError as error:
            raise UnreadableError(f"{self.name}: {error.strerror}") from None
        except UnicodeError as error:
            reason = getattr(error, "reason", error)
            message = f"{self.name}: not valid for --encoding {self._encoding}: {reason}"
            raise UnreadableError(message) from None

    def template(self) -> str:
        """With its line ends, and with any byte order mark of UTF-8."""
        text = io.StringIO(newline="")
        for chunk in self._chunks("utf-8"):
            text.write(chunk)
            if text.tell() > MAX_TEMPLATE_LENGTH:
                raise TEMPLATE_TOO_LONG.error()
        return text.getvalue()

    def batches(self) -> Iterator[str]:
        """The whole lines that have arrived, with a newline between them but none at the end."""
        line_ends = io.IncrementalNewlineDecoder(None, translate=True)
        unfinished = ""
        for chunk in self._chunks("utf-8-sig"):
            batch, newline, unfinished = (unfinished + line_ends.decode(chunk)).rpartition("\n")
            if len(unfinished) > MAX_LENGTH:
                unfinished = _stand_in_for_long_line(unfinished)
            if newline:
                yield batch
        yield unfinished
