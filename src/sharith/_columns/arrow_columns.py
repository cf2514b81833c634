"""Reads the layouts of Arrow that hold numbers."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .arrow_interface import Chunk, Lent
from .column import BOOL, INT64, OBJECT, Column, Reader, of_array, of_chunks
from .integers import TOO_LARGE

_BYTE = np.dtype(np.uint8)
_PLAIN = {
    b"c": "i1",
    b"C": "u1",
    b"s": "i2",
    b"S": "u2",
    b"i": "i4",
    b"I": "u4",
    b"l": "i8",
    b"L": "u8",
    b"e": "f2",
    b"f": "f4",
    b"g": "f8",
}
_whole_decimal = re.compile(rb"d:\d+,0(?:,(\d+))?").fullmatch

_Layout = Callable[[Chunk], Column]


def _bits(chunk: Chunk, which: int) -> Reader:
    packed = chunk.buffer(which, (chunk.offset + chunk.rows + 7) // 8, _BYTE)

    def unpack(start: int, stop: int) -> Any:
        first, skipped = divmod(chunk.offset + start, 8)
        bits = np.unpackbits(packed[first:], count=skipped + stop - start, bitorder="little")
        return bits[skipped:].view(BOOL)

    return unpack


def _validity(chunk: Chunk) -> Reader | None:
    return _bits(chunk, 0) if chunk.has_nulls() else None


def _plain(dtype: Any, chunk: Chunk) -> Column:
    values = chunk.buffer(1, chunk.offset + chunk.rows, dtype)
    return of_array(values[chunk.offset :], _validity(chunk))


def _truths(chunk: Chunk) -> Column:
    return Column(chunk.rows, _bits(chunk, 1), BOOL, _validity(chunk))


def _nulls(chunk: Chunk) -> Column:
    def zeros(start: int, stop: int) -> Any:
        return np.zeros(stop - start, BOOL)

    return Column(chunk.rows, lambda start, stop: zeros(start, stop).view(_BYTE), _BYTE, zeros)


def _wide(bits: int, is_signed: bool, chunk: Chunk) -> Column:
    width = bits // 64
    words = chunk.buffer(1, (chunk.offset + chunk.rows) * width, INT64).reshape(-1, width)
    words = words[chunk.offset :, :: 1 if sys.byteorder == "little" else -1]

    def fetch(start: int, stop: int) -> Any:
        lowest, others = words[start:stop, 0], words[start:stop, 1:]
        fits = (others == lowest[:, None] >> 63).all(axis=1) & (is_signed or lowest >= 0)
        return lowest if fits.all() else np.where(fits, lowest.astype(OBJECT), TOO_LARGE)

    return Column(chunk.rows, fetch, OBJECT, _validity(chunk))


def _runs(of_ends: _Layout, of_values: _Layout, chunk: Chunk) -> Column:
    (ends,), values = of_ends(chunk.child(0)).pieces, of_values(chunk.child(1))

    def repeated(read: Reader, start: int, stop: int) -> Any:
        start, stop = start + chunk.offset, stop + chunk.offset
        first, last = ends.searchsorted(np.array([start, stop - 1], ends.dtype), "right").tolist()
        lengths = np.diff(ends[first:last], prepend=start, append=stop)
        return read(first, last + 1).repeat(lengths)

    is_valid = partial(repeated, values.is_valid) if values.is_valid else None
    return Column(chunk.rows, partial(repeated, values.fetch), values.dtype, is_valid)


def _layout(schema: Any) -> _Layout | None:
    format, extension = schema.format, schema.extension()
    if extension == b"arrow.bool8":
        return partial(_plain, BOOL)
    if extension or schema.dictionary:
        return None
    if format in _PLAIN:
        return partial(_plain, np.dtype(_PLAIN[format]))
    if decimal := _whole_decimal(format):
        bits = int(decimal[1] or 128)
        return partial(_wide, bits, True) if bits > 64 else partial(_plain, np.dtype(f"int{bits}"))
    if format in (b"_pli128", b"_plu128"):  # Polars' own
        return partial(_wide, 128, format == b"_pli128")
    if format == b"+r":
        of_ends, of_values = _layout(schema.children[0][0]), _layout(schema.children[1][0])
        return partial(_runs, of_ends, of_values) if of_ends and of_values else None
    return {b"b": _truths, b"n": _nulls}.get(format)


def of_arrow(lent: Lent) -> Column | None:
    """None for any other type."""
    layout = _layout(lent.schema)
    if layout is None:
        return None
    if not lent.chunks:
        return of_array(np.empty(0, INT64))
    return of_chunks([layout(chunk) for chunk in lent.chunks])
