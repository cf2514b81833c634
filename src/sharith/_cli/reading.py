"""Reads files in whichever encoding and line ends they were saved with."""

from __future__ import annotations

import codecs
import io
import os
import stat
import sys
from collections.abc import Iterator

from .._limits import MAX_LENGTH
from .streams import read_some

SKIPPED_STARTS = frozenset(["", "#"])  # after its blanks, of a line that holds no expression

_CHUNK = 1 << 16
_MARKS = {  # UTF-32's mark starts like UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


class UnreadableError(Exception):
    pass


def _is_also_output(file: io.RawIOBase) -> bool:
    try:
        source, output = os.fstat(file.fileno()), os.fstat(sys.stdout.fileno())
    except OSError:
        return False
    # Some file systems on Windows give every file the number 0.
    return stat.S_ISREG(source.st_mode) and source.st_ino != 0 and os.path.samestat(source, output)


def _stand_in_for_long_line(start: str) -> str:
    """Still past the limit, and with the character that tells whether the line is skipped."""
    return start.lstrip()[:1].ljust(MAX_LENGTH + 1)


class TextFile:
    """Its `mark` and `encoding` are known once some of it has been read.

    Without a mark it is UTF-8, where any other byte passes through as a lone surrogate.
    """

    def __init__(self, path: str) -> None:
        self.path = path
        self.name = "standard input" if path == "-" else path
        self.mark, self.encoding = b"", "utf-8"

    def _open(self) -> io.RawIOBase:
        if self.path != "-":
            return open(self.path, "rb", buffering=0)
        if sys.stdin is None:
            raise UnreadableError(f"{self.name}: is closed")
        return open(sys.stdin.fileno(), "rb", buffering=0, closefd=False)

    def _bytes(self) -> Iterator[bytes]:
        """Gives what has arrived without waiting for more, so that a pipe gets each answer."""
        try:
            with self._open() as file:
                # After `>` the shell has emptied it, and after `>>` it would never end.
                if _is_also_output(file):
                    raise UnreadableError(f"{self.name}: is also the output: write to another file")
                while chunk := read_some(file, _CHUNK):
                    yield chunk
        except OSError as error:
            raise UnreadableError(f"{self.name}: {error.strerror}") from None

    def _read_mark(self, chunks: Iterator[bytes]) -> bytes:
        """Reads until the mark is known, and gives what came after it."""
        head = b""
        for chunk in chunks:
            head += chunk
            if not any(mark.startswith(head) for mark in _MARKS):
                break
        for mark, encoding in _MARKS.items():
            if head.startswith(mark):
                self.mark, self.encoding = mark, encoding
                break
        return head.removeprefix(self.mark)

    def chunks(self) -> Iterator[str]:
        chunks = self._bytes()
        head = self._read_mark(chunks)
        errors = "surrogateescape" if self.encoding == "utf-8" else "strict"
        decoder = codecs.getincrementaldecoder(self.encoding)(errors)
        try:
            yield decoder.decode(head)
            for chunk in chunks:
                yield decoder.decode(chunk)
            yield decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            message = f"{self.name}: not valid {self.encoding}: {error.reason}"
            raise UnreadableError(message) from None

    def batches(self) -> Iterator[str]:
        """The whole lines that have arrived, with a newline between them but none at the end."""
        line_ends = io.IncrementalNewlineDecoder(None, translate=True)
        unfinished = ""
        for chunk in self.chunks():
            batch, newline, unfinished = (unfinished + line_ends.decode(chunk)).rpartition("\n")
            if len(unfinished) > MAX_LENGTH:
                unfinished = _stand_in_for_long_line(unfinished)
            if newline:
                yield batch
        yield unfinished
