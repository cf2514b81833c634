"""Collects a result block by block, and makes it a column of the table's own library."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .column import BOOL, is_direct, spans
from .tables import Table, library_of

_CONVERTED_ROWS = 1 << 20


class Destination(NamedTuple):
    """`library` is empty for NumPy. Only pandas has an `index`."""

    library: str = ""
    index: Any = None


def _is_series(column: Any) -> bool:
    return library_of(column) == "pandas" and hasattr(column, "index")


def _common_index(read: Mapping[str, Any]) -> Any:
    series = [(name, each) for name, each in read.items() if _is_series(each)]
    for name, each in series[1:]:
        if not each.index.equals(series[0][1].index):
            raise ValueError(
                f"columns {series[0][0]!r} and {name!r} have different indexes: align them first, "
                "as pandas.DataFrame(columns) does"
            )
    return series[0][1].index if series else None


def destination_of(table: Table, read: Mapping[str, Any], rows: int) -> Destination:
    """`read` has the columns that the rule reads, as they were given."""
    if table.rows is not None:
        return Destination(table.library, table.given.index if table.library == "pandas" else None)
    index = _common_index(read)
    columns = [each for each in table.in_order(read) if library_of(each) and len(each) == rows]
    if index is None:
        index = next((each.index for each in columns if _is_series(each)), None)
    return Destination(library_of(columns[0]) if columns else "", index)


def _packed(truths: Any) -> Any:
    return np.packbits(truths, bitorder="little")


class Result:
    """Threads may fill different blocks at once. Each starts at a multiple of 8.

    For Polars and Arrow, truths are packed in bits, and `_marks` shows the rows that are valid.
    For the others it shows the nulls.
    """

    def __init__(
        self, destination: Destination, rows: int, format: str, has_marks: bool, out: Any = None
    ) -> None:
        self.rows, self._destination, self._dtype = rows, destination, np.dtype(format)
        self._is_arrow = destination.library in ("polars", "pyarrow")
        self._is_packed = self._is_arrow and self._dtype == BOOL
        if out is None:
            out = np.empty((rows + 7) // 8, np.uint8) if self._is_packed else np.empty(rows, format)
        self.values = out
        self.is_direct = not self._is_packed and is_direct(out)
        self._marks: Any = None
        if has_marks and self._is_arrow:
            self._marks = np.full((rows + 7) // 8, 0xFF, np.uint8)
        elif has_marks:
            self._marks = np.zeros(rows, BOOL)

    def block(self, start: int, stop: int) -> Any:
        """For a kernel to fill, and then to give to `put`."""
        return self.values[start:stop] if self.is_direct else np.empty(stop - start, self._dtype)

    def put(self, start: int, block: Any, is_valid: Any) -> None:
        stop = start + len(block)
        bytes_of_bits = slice(start // 8, (stop + 7) // 8)
        if is_valid is not None:
            if self._dtype == BOOL:
                block &= is_valid
            elif self._is_arrow:
                self._marks[bytes_of_bits] = _packed(is_valid)
            else:
                block *= is_valid
                np.logical_not(is_valid, out=self._marks[start:stop])
        if self._is_packed:
            self.values[bytes_of_bits] = _packed(block)
        elif not self.is_direct:
            self.values[start:stop] = block

    def first_null(self) -> int | None:
        """For NumPy."""
        return int(self._marks.argmax()) if self._marks is not None and self._marks.any() else None

    def column(self) -> Any:
        (library, index), values, marks = self._destination, self.values, self._marks
        if not library:
            return values if marks is None else np.ma.MaskedArray(values, marks)
        module = sys.modules[library]
        if library == "pyarrow":
            kind = module.bool_() if self._is_packed else module.int64()
            buffers = [None if marks is None else module.py_buffer(marks), module.py_buffer(values)]
            return module.Array.from_buffers(kind, self.rows, buffers)
        if library == "polars":
            return self._polars_series(module)
        if marks is not None:
            values = module.arrays.IntegerArray(values, marks)
        return values if index is None else module.Series(values, index.view(), copy=False)

    def _polars_truths(self, polars: Any, packed: Any) -> Any:
        parts = []
        for start, stop in spans(self.rows, _CONVERTED_ROWS):
            bits = np.unpackbits(packed[start // 8 :], count=stop - start, bitorder="little")
            parts.append(polars.Series(bits.view(BOOL)))
        if len(parts) > 1:
            return polars.concat(parts, rechunk=True)
        return parts[0] if parts else polars.Series(dtype=polars.Boolean)

    def _polars_series(self, polars: Any) -> Any:
        if self._is_packed:
            return self._polars_truths(polars, self.values)
        series = polars.Series(self.values)
        if self._marks is None or not self.rows:
            return series
        null = polars.Series([None], dtype=polars.Int64)
        return series.zip_with(self._polars_truths(polars, self._marks), null)  # it copies nothing
