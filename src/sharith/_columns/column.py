"""A column of any library, which is read in blocks."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

INT64 = np.dtype(np.int64)
BOOL = np.dtype(np.bool_)
OBJECT = np.dtype(object)

Reader = Callable[[int, int], Any]
"""Gives an array for the rows from a start up to a stop."""


class Column:
    """`fetch` gives arrays of `dtype`. If there are nulls, `is_valid` gives False for those.

    `pieces` are the arrays that hold the column, where it lies in memory that NumPy can share.
    """

    __slots__ = ("dtype", "fetch", "holds_truths", "is_direct", "is_valid", "pieces", "rows")

    def __init__(
        self,
        rows: int,
        fetch: Reader,
        dtype: Any,
        is_valid: Reader | None = None,
        pieces: Sequence[Any] = (),
    ) -> None:
        self.rows, self.fetch, self.dtype = rows, fetch, dtype
        self.is_valid, self.pieces = is_valid, pieces
        self.holds_truths: bool = dtype == BOOL
        self.is_direct = len(pieces) == 1 and is_direct(pieces[0])

    @property
    def format(self) -> str:
        return f"{self.dtype.kind}{self.dtype.itemsize}"

    def at(self, row: int) -> int | None:
        if self.is_valid and not self.is_valid(row, row + 1)[0]:
            return None
        return int(self.fetch(row, row + 1)[0])

    def block(self, start: int, stop: int) -> Any:
        """As the engine can use it."""
        block = self.fetch(start, stop)
        return block if self.is_direct or is_direct(block) else block.astype(self.format, order="C")

    def validity(self, start: int, stop: int) -> Any:
        return self.is_valid(start, stop) if self.is_valid else np.ones(stop - start, BOOL)


def is_direct(array: Any) -> bool:
    """Whether the engine can use the array as it is."""
    flags = array.flags
    return bool(array.dtype.isnative and flags.c_contiguous and flags.aligned)


def spans(rows: int, size: int) -> Iterator[tuple[int, int]]:
    for start in range(0, rows, size):
        yield start, min(start + size, rows)


def of_array(array: Any, is_valid: Reader | None = None) -> Column:
    return Column(len(array), lambda start, stop: array[start:stop], array.dtype, is_valid, [array])


def of_chunks(chunks: list[Column]) -> Column:
    """There is at least one."""
    if len(chunks) == 1:
        return chunks[0]
    starts = [0, *accumulate(chunk.rows for chunk in chunks)]

    def across(readers: list[Reader]) -> Reader:
        def read(start: int, stop: int) -> Any:
            parts = [
                readers[i](max(start - starts[i], 0), min(stop, starts[i + 1]) - starts[i])
                for i in range(bisect_right(starts, start) - 1, bisect_left(starts, stop))
            ]
            return parts[0] if len(parts) == 1 else np.concatenate(parts)

        return read

    fetch = across([chunk.fetch for chunk in chunks])
    has_nulls = any(chunk.is_valid for chunk in chunks)
    is_valid = across([chunk.validity for chunk in chunks]) if has_nulls else None
    pieces = [piece for chunk in chunks for piece in chunk.pieces]
    return Column(starts[-1], fetch, chunks[0].dtype, is_valid, pieces)


def wrong_type(name: str, kind: object) -> TypeError:
    words = str(kind).lower().removeprefix("large_")
    if words.startswith(("str", "text")) and not words.startswith("struct"):
        kind = "text"
    elif not words.startswith(("categor", "dictionary", "enum")):
        return TypeError(f"column {name!r} holds {kind} values, not integers or bools")
    return TypeError(
        f"column {name!r} holds {kind} values, which can only be keys, as in rate[${name}] "
        "under strict=True"
    )


def check_dimensions(name: str, count: int) -> None:
    if count != 1:
        raise ValueError(f"column {name!r} has {count} dimensions, not 1")
