"""Reads columns of any library in blocks. It imports none of those libraries."""

from __future__ import annotations

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from .._int64 import MAX, MIN, wrap
from .advice import has_nulls, is_repeated, library_of, wrong_type

INT64 = np.dtype(np.int64)
_BOOL = np.dtype(np.bool_)
_SCAN_ROWS = 1 << 18


def column_names(table: Any) -> Collection[Any]:
    if type(table) is dict or isinstance(table, Mapping):
        return table
    if isinstance(table, np.ndarray) and table.dtype.names:
        return tuple(table.dtype.names)
    if library_of(table) and hasattr(table, "__len__") and hasattr(table, "columns"):
        is_arrow = library_of(table) == "pyarrow"
        names: Collection[Any] = table.schema.names if is_arrow else table.columns
        return names
    kind = type(table).__name__ + (": call its .collect()" if hasattr(table, "collect") else "")
    raise TypeError(f"columns must be a mapping, a DataFrame or an Arrow table, not {kind}")


def lengths(table: Any) -> dict[str, int]:
    """Of all the columns, for an expression that names none."""
    if not isinstance(table, Mapping):
        return {"": len(table)}
    return {
        name: len(column)
        for name, column in table.items()
        if isinstance(column, (list, tuple, range))
        or getattr(column, "shape", None)
        or (library_of(column) and hasattr(column, "__len__"))
    }


class Column:
    """`fetch(start, stop)` gives an array of `dtype`, or of Python's ints where they do not fit.

    `pieces` are the arrays that hold the column, where it lies in memory that NumPy can share.
    Without a `dtype` it holds Python's ints, which may be of any size.
    """

    __slots__ = ("fetch", "format", "holds_objects", "is_direct", "pieces", "rows")

    def __init__(
        self,
        rows: int,
        fetch: Callable[[int, int], Any],
        dtype: Any = None,
        pieces: Sequence[Any] = (),
    ) -> None:
        self.rows, self.fetch, self.pieces = rows, fetch, pieces
        self.holds_objects = dtype is None
        self.format = "i8" if dtype is None else f"{dtype.kind}{dtype.itemsize}"
        self.is_direct = len(pieces) == 1 and is_direct(pieces[0])

    def block(self, start: int, stop: int) -> Any:
        """In `format`, and as the engine can use it."""
        block = self.fetch(start, stop)
        if block.dtype == object:
            return np.array([wrap(number) for number in block], INT64)
        return block if is_direct(block) else block.astype(self.format, order="C")

    def fits(self, start: int, stop: int) -> Any:
        """For Python's ints: which of them lie within int64."""
        block = self.fetch(start, stop)
        if block.dtype == object:
            return np.array([MIN <= number <= MAX for number in block], _BOOL)
        return np.ones(len(block), _BOOL)


def is_direct(array: Any) -> bool:
    """Whether the engine can use the array as it is."""
    flags = array.flags
    return bool(array.dtype.isnative and flags.c_contiguous and flags.aligned)


def _kind_name(dtype: object) -> str:
    is_text = str(dtype).lower().removeprefix("large_").startswith("str")
    return "text" if is_text and "struct" not in str(dtype).lower() else str(dtype)


def _check_dimensions(name: str, count: int) -> None:
    if count != 1:
        raise ValueError(f"column {name!r} has {count} dimensions, not 1")


def _from_objects(name: str, items: Any, library: str) -> Column:
    for kind in dict.fromkeys(map(type, items)):
        if kind is type(None) or kind.__name__ == "NAType":
            raise has_nulls(name, library)
        if issubclass(kind, (list, tuple, np.ndarray)):
            _check_dimensions(name, 2)
        if not hasattr(kind, "__index__") and kind is not np.bool_:
            kind_name = "text" if issubclass(kind, str) else kind.__name__
            raise wrong_type(name, kind_name, library, items)

    def fetch(start: int, stop: int) -> Any:
        numbers = items[start:stop]
        if len(numbers) != stop - start:
            raise RuntimeError("a column changed its length while it was being evaluated")
        if set(map(type, numbers)) - {int, bool}:  # NumPy would wrap its own uint64 unasked
            numbers = [int(n) if type(n) is np.bool_ else operator.index(n) for n in numbers]
        try:
            return np.array(numbers, INT64)
        except OverflowError:
            return np.array(numbers, object)

    return Column(len(items), fetch)


def _from_numpy(name: str, array: Any, library: str = "") -> Column:
    _check_dimensions(name, array.ndim)
    if type(array) is not np.ndarray:
        if np.ma.is_masked(array):
            raise has_nulls(name, library)
        array = np.asarray(array)
    kind = array.dtype.kind
    if kind == "O" or not len(array):  # an empty list becomes an array of floats
        return _from_objects(name, array, library or "list")
    if kind not in "iub":
        raise wrong_type(name, "text" if kind in "UST" else array.dtype, library, array)
    return Column(len(array), lambda start, stop: array[start:stop], array.dtype, [array])


def _from_chunks(name: str, chunks: list[Any]) -> Column:
    if len(chunks) <= 1:
        return _from_numpy(name, chunks[0] if chunks else np.empty(0, INT64))
    starts = [0, *accumulate(map(len, chunks))]

    def fetch(start: int, stop: int) -> Any:
        spanned = range(bisect_right(starts, start) - 1, bisect_left(starts, stop))
        parts = [chunks[i][max(start - starts[i], 0) : stop - starts[i]] for i in spanned]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    return Column(starts[-1], fetch, chunks[0].dtype, chunks)


def _from_pandas(name: str, series: Any) -> Column:
    _check_dimensions(name, series.ndim)
    if isinstance(series.dtype, np.dtype):
        return _from_numpy(name, np.asarray(series), "pandas")
    array, dtype = getattr(series, "array", series), getattr(series.dtype, "numpy_dtype", None)
    if dtype is None or dtype.kind not in "iub":
        raise wrong_type(name, _kind_name(series.dtype), "pandas", series)
    if hasattr(series.dtype, "pyarrow_dtype"):
        return _from_arrow(name, array.__arrow_array__(), "pandas")
    if any(array[at : at + _SCAN_ROWS].isna().any() for at in range(0, len(array), _SCAN_ROWS)):
        raise has_nulls(name, "pandas")
    return _from_numpy(name, array.to_numpy(dtype))  # without nulls, this is no copy


def _from_polars(name: str, series: Any) -> Column:
    _check_dimensions(name, len(series.shape))
    if series.null_count():
        raise has_nulls(name, "polars")
    kind = str(series.dtype)
    if not series.dtype.is_integer() and kind != "Boolean":
        raise wrong_type(name, _kind_name(kind), "polars", series)
    if kind.endswith("128"):  # NumPy has no such type
        return Column(len(series), lambda a, b: np.array(series[a:b].to_list(), object))
    if kind == "Boolean":
        return Column(len(series), lambda start, stop: series[start:stop].to_numpy(), _BOOL)
    return _from_chunks(name, [chunk.to_numpy() for chunk in series.get_chunks()])


def _from_arrow(name: str, array: Any, library: str = "pyarrow") -> Column:
    if array.null_count:
        raise has_nulls(name, library)
    kind = str(array.type)
    if kind != "bool" and not kind.removeprefix("u").removeprefix("int").isdigit():
        raise wrong_type(name, _kind_name(kind), library, array)
    if kind == "bool":  # packed in bits
        return Column(len(array), lambda start, stop: np.asarray(array[start:stop]), _BOOL)
    return _from_chunks(name, [chunk.to_numpy() for chunk in getattr(array, "chunks", [array])])


_READERS: dict[str, Callable[[str, Any], Column]] = {
    "pandas": _from_pandas,
    "polars": _from_polars,
    "pyarrow": _from_arrow,
}


def _is_repeated(table: Any, name: str) -> bool:
    library = library_of(table)
    if library == "pandas":
        return not table.columns.is_unique and list(table.columns).count(name) > 1
    return library == "pyarrow" and table.schema.names.count(name) > 1


def read_column(table: Any, name: str) -> Column | int:
    """An int stands for every row."""
    if type(table) is not dict and _is_repeated(table, name):
        raise is_repeated(name, library_of(table))
    value = table[name]
    if isinstance(value, np.ndarray) and value.ndim:
        return _from_numpy(name, value)
    is_masked = isinstance(value, np.ndarray) and np.ma.is_masked(value)
    if value is None or is_masked or getattr(value, "is_valid", None) is False:
        raise has_nulls(name)
    if isinstance(value, (np.ndarray, np.generic)) and value.dtype.kind in "iub":
        return int(value)
    if isinstance(value, (str, bytes)):
        raise wrong_type(name, "text")
    if isinstance(value, (list, tuple, range)):
        return _from_objects(name, value, "list")
    if not hasattr(value, "__len__") or isinstance(value, np.ndarray):
        if not hasattr(value, "__index__") or isinstance(value, np.ndarray):
            raise wrong_type(name, getattr(value, "dtype", type(value).__name__))
        return int(operator.index(value))
    if library := library_of(value):
        return _READERS[library](name, value)
    if isinstance(value, Sequence) or hasattr(value, "__array__"):
        return _from_numpy(name, np.asarray(value))
    raise TypeError(f"column {name!r} is a {type(value).__name__}, not an array, a list or an int")
