"""Reads columns of any library as blocks of int64. It imports none of those libraries."""

from __future__ import annotations

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from .._int64 import MAX, MIN, wrap

INT64 = np.dtype(np.int64)
_SCAN_ROWS = 1 << 18


def _library(value: object) -> str:
    """The package of a value's class, or of the class that a user has derived it from."""
    packages = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
    return next(iter(packages & {"pandas", "polars", "pyarrow"}), "")


def column_names(table: Any) -> Collection[Any]:
    if type(table) is dict or isinstance(table, Mapping):
        return table
    if isinstance(table, np.ndarray) and table.dtype.names:
        return tuple(table.dtype.names)
    if _library(table) and hasattr(table, "__len__") and hasattr(table, "columns"):
        names: Collection[Any] = (
            table.schema.names if _library(table) == "pyarrow" else table.columns
        )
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
        or (_library(column) and hasattr(column, "__len__"))
    }


class Column:
    """`fetch(start, stop)` gives an array of integers, of Python's where they do not fit.

    `pieces` are the arrays that hold the column, where it lies in memory that NumPy can share.
    """

    __slots__ = ("fetch", "is_direct", "may_overflow", "pieces", "rows")

    def __init__(
        self,
        rows: int,
        fetch: Callable[[int, int], Any],
        may_overflow: bool = True,
        pieces: Sequence[Any] = (),
    ) -> None:
        self.rows, self.fetch, self.may_overflow, self.pieces = rows, fetch, may_overflow, pieces
        self.is_direct = len(pieces) == 1 and is_direct(pieces[0])

    def block(self, start: int, stop: int) -> Any:
        block = self.fetch(start, stop)
        if block.dtype == object:
            block = np.array([wrap(number) for number in block], INT64)
        return block if is_direct(block) else block.astype(INT64, order="C")

    def fits(self, start: int, stop: int) -> Any:
        block = self.fetch(start, stop)
        if block.dtype == object:
            return np.array([MIN <= number <= MAX for number in block], INT64)
        is_unsigned = block.dtype.kind == "u"
        return (block.astype(INT64) >= (0 if is_unsigned else MIN)).astype(INT64)


def is_direct(array: Any) -> bool:
    """Whether the engine can use the array as it is."""
    flags = array.flags
    return bool(array.dtype == INT64 and flags.c_contiguous and flags.aligned)


def _wrong_type(name: str, kind: object) -> TypeError:
    message = f"column {name!r} holds {kind} values, not integers or bools"
    if "float" in str(kind).lower() or str(kind) == "double":
        message += ": fill any missing ones (NaN), scale any fractions, and cast it to int64"
    return TypeError(message)


def _has_nulls(name: str) -> ValueError:
    return ValueError(f"column {name!r} has nulls: fill or drop them first")


def _check_dimensions(name: str, count: int) -> None:
    if count != 1:
        raise ValueError(f"column {name!r} has {count} dimensions, not 1")


def _from_objects(name: str, items: Any) -> Column:
    for kind in dict.fromkeys(map(type, items)):
        if kind is type(None) or kind.__name__ == "NAType":
            raise _has_nulls(name)
        if issubclass(kind, (list, tuple, np.ndarray)):
            _check_dimensions(name, 2)
        if not hasattr(kind, "__index__") and kind is not np.bool_:
            raise _wrong_type(name, "text" if issubclass(kind, str) else kind.__name__)

    def fetch(start: int, stop: int) -> Any:
        numbers = items[start:stop]
        if set(map(type, numbers)) - {int, bool}:  # NumPy would wrap its own uint64 unasked
            numbers = [int(n) if type(n) is np.bool_ else operator.index(n) for n in numbers]
        try:
            return np.array(numbers, INT64)
        except OverflowError:
            return np.array(numbers, object)

    return Column(len(items), fetch)


def _from_numpy(name: str, array: Any) -> Column:
    _check_dimensions(name, array.ndim)
    if type(array) is not np.ndarray:
        if np.ma.is_masked(array):
            raise _has_nulls(name)
        array = np.asarray(array)
    kind = array.dtype.kind
    if kind == "O" or not len(array):  # an empty list becomes an array of floats
        return _from_objects(name, array)
    if kind not in "iub":
        raise _wrong_type(name, "text" if kind in "UST" else array.dtype)
    may_overflow = kind == "u" and array.itemsize == 8
    return Column(len(array), lambda start, stop: array[start:stop], may_overflow, [array])


def _from_chunks(name: str, chunks: list[Any]) -> Column:
    if len(chunks) <= 1:
        return _from_numpy(name, chunks[0] if chunks else np.empty(0, INT64))
    starts = [0, *accumulate(map(len, chunks))]

    def fetch(start: int, stop: int) -> Any:
        spanned = range(bisect_right(starts, start) - 1, bisect_left(starts, stop))
        parts = [chunks[i][max(start - starts[i], 0) : stop - starts[i]] for i in spanned]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    return Column(starts[-1], fetch, chunks[0].dtype == np.uint64, chunks)


def _from_pandas(name: str, series: Any) -> Column:
    _check_dimensions(name, series.ndim)
    if isinstance(series.dtype, np.dtype):
        return _from_numpy(name, np.asarray(series))
    array, dtype = getattr(series, "array", series), getattr(series.dtype, "numpy_dtype", None)
    if dtype is None or dtype.kind not in "iub":
        raise _wrong_type(name, series.dtype)
    if hasattr(series.dtype, "pyarrow_dtype"):
        return _from_arrow(name, array.__arrow_array__())
    if any(array[at : at + _SCAN_ROWS].isna().any() for at in range(0, len(array), _SCAN_ROWS)):
        raise _has_nulls(name)
    return _from_numpy(name, array.to_numpy(dtype))  # without nulls, this is no copy


def _from_polars(name: str, series: Any) -> Column:
    _check_dimensions(name, len(series.shape))
    if series.null_count():
        raise _has_nulls(name)
    kind = str(series.dtype)
    if not series.dtype.is_integer() and kind != "Boolean":
        raise _wrong_type(name, "text" if kind == "String" else kind)
    if kind.endswith("128"):  # NumPy has no such type
        return Column(len(series), lambda a, b: np.array(series[a:b].to_list(), object))
    if kind == "Boolean":
        return Column(len(series), lambda start, stop: series[start:stop].to_numpy(), False)
    return _from_chunks(name, [chunk.to_numpy() for chunk in series.get_chunks()])


def _from_arrow(name: str, array: Any) -> Column:
    if array.null_count:
        raise _has_nulls(name)
    kind = str(array.type)
    if kind != "bool" and not kind.removeprefix("u").removeprefix("int").isdigit():
        raise _wrong_type(name, "text" if "string" in kind else kind)
    if kind == "bool":  # packed in bits
        return Column(len(array), lambda start, stop: np.asarray(array[start:stop]), False)
    return _from_chunks(name, [chunk.to_numpy() for chunk in getattr(array, "chunks", [array])])


_READERS = {"pandas": _from_pandas, "polars": _from_polars, "pyarrow": _from_arrow}


def read_column(table: Any, name: str) -> Column | int:
    """An int stands for every row."""
    try:
        value = table[name]
    except KeyError:  # the name is there, so it is Arrow that has it twice
        raise ValueError(f"column {name!r} is in the table more than once") from None
    if isinstance(value, np.ndarray) and value.ndim:
        return _from_numpy(name, value)
    is_masked = isinstance(value, np.ndarray) and np.ma.is_masked(value)
    if value is None or is_masked or getattr(value, "is_valid", None) is False:
        raise _has_nulls(name)
    if isinstance(value, (np.ndarray, np.generic)) and value.dtype.kind in "iub":
        return int(value)
    if isinstance(value, (str, bytes)):
        raise _wrong_type(name, "text")
    if isinstance(value, (list, tuple, range)):
        return _from_objects(name, value)
    if not hasattr(value, "__len__") or isinstance(value, np.ndarray):
        if not hasattr(value, "__index__") or isinstance(value, np.ndarray):
            raise _wrong_type(name, getattr(value, "dtype", type(value).__name__))
        return int(operator.index(value))
    if library := _library(value):
        return _READERS[library](name, value)
    if isinstance(value, Sequence) or hasattr(value, "__array__"):
        return _from_numpy(name, np.asarray(value))
    raise TypeError(f"column {name!r} is a {type(value).__name__}, not an array, a list or an int")
