"""Reads files in whichever encoding and line ends they were saved with."""

from __future__ import annotations

import codecs
import io
import sys
from collections.abc import Iterator

from .._limits import MAX_LENGTH

_CHUNK = 1 << 16
_MARKS = [  # UTF-32's mark starts like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
]


class UnreadableError(Exception):
    pass


class TextFile:
    """Its `mark` and `encoding` are known once some of it has been read.

    Without a mark it is UTF-8, where any other byte passes through as a lone surrogate.
    """

    def __init__(self, path: str) -> None:
        self.path, self.name = path, "standard input" if path == "-" else path
        self.mark, self.encoding = b"", "utf-8"

    def _bytes(self) -> Iterator[bytes]:
        """Gives what has arrived without waiting for more, so that a pipe gets each answer."""
        try:
            source = sys.stdin.fileno() if self.path == "-" else self.path
            with open(source, "rb", closefd=self.path != "-") as stream:
                while chunk := stream.read1(_CHUNK):
                    yield chunk
        except OSError as error:
            raise UnreadableError(f"{self.name}: {error.strerror or 'is closed'}") from None

    def chunks(self) -> Iterator[str]:
        chunks, head = self._bytes(), b""
        while any(mark.startswith(head) for mark, _ in _MARKS) and (more := next(chunks, b"")):
            head += more
        found = (pair for pair in _MARKS if head.startswith(pair[0]))
        self.mark, self.encoding = next(found, (b"", "utf-8"))
        errors = "surrogateescape" if self.encoding == "utf-8" else "strict"
        decode = codecs.getincrementaldecoder(self.encoding)(errors).decode
        try:
            yield decode(head[len(self.mark) :])
            yield from map(decode, chunks)
            yield decode(b"", True)
        except UnicodeDecodeError as error:
            raise UnreadableError(
                f"{self.name}: not valid {self.encoding}: {error.reason}"
            ) from None

    def batches(self) -> Iterator[list[str]]:
        """Whole lines. One past the length limit is cut short, but is still past it."""
        translate, rest = io.IncrementalNewlineDecoder(None, translate=True).decode, ""
        for chunk in self.chunks():
            *lines, rest = (rest + translate(chunk)).split("\n")
            if len(rest) > MAX_LENGTH:
                # Its first character that is not blank decides whether it is skipped.
                rest = (rest.lstrip()[:1] or " ").ljust(MAX_LENGTH + 1)
            yield lines
        yield [rest]
