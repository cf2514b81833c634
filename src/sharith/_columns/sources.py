"""Reads columns of any library in blocks. It imports none of those libraries."""

from __future__ import annotations

import enum
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from .._int64 import MAX, MIN, as_integer, wrap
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


class Unreadable(enum.Enum):
    """An input that no row can read."""

    NULL = "a null, or a number that overflows"
    REFUSED = "an array without its subscript"


class Column:
    """`fetch(start, stop)` gives an array of `dtype`, or of Python's ints where they do not fit.

    `pieces` are the arrays that hold the column, where it lies in memory that NumPy can share.
    Without a `dtype` it holds Python's ints, which may be of any size. If it has nulls,
    `is_valid(start, stop)` gives an array that is False for those.
    """

    __slots__ = (
        "fetch",
        "format",
        "holds_objects",
        "holds_truths",
        "is_direct",
        "is_valid",
        "pieces",
        "rows",
    )

    def __init__(
        self,
        rows: int,
        fetch: Callable[[int, int], Any],
        dtype: Any = None,
        pieces: Sequence[Any] = (),
        is_valid: Callable[[int, int], Any] | None = None,
    ) -> None:
        self.rows, self.fetch, self.pieces, self.is_valid = rows, fetch, pieces, is_valid
        self.holds_objects = dtype is None
        self.format = "i8" if dtype is None else f"{dtype.kind}{dtype.itemsize}"
        self.holds_truths = self.format == "b1"
        self.is_direct = len(pieces) == 1 and is_direct(pieces[0])

    def at(self, row: int) -> int | None:
        if self.is_valid and not self.is_valid(row, row + 1)[0]:
            return None
        return int(self.fetch(row, row + 1)[0])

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


def is_null_type(kind: type) -> bool:
    return kind is type(None) or kind.__name__ == "NAType"


def _from_objects(name: str, items: Any, takes_nulls: bool, library: str) -> Column:
    null_types = set()
    kinds = dict.fromkeys(map(type, items))
    for kind in kinds:
        if is_null_type(kind):
            if not takes_nulls:
                raise has_nulls(name, library)
            null_types.add(kind)
        elif issubclass(kind, (list, tuple, np.ndarray)):
            _check_dimensions(name, 2)
        elif not hasattr(kind, "__index__") and kind is not np.bool_:
            kind_name = "text" if issubclass(kind, str) else kind.__name__
            raise wrong_type(name, kind_name, library, items, takes_nulls)

    def fetch(start: int, stop: int) -> Any:
        numbers = items[start:stop]
        if len(numbers) != stop - start:
            raise RuntimeError("a column changed its length while it was being evaluated")
        if null_types:
            numbers = [0 if type(each) in null_types else each for each in numbers]
        if set(map(type, numbers)) - {int, bool}:  # NumPy would wrap its own uint64 unasked
            numbers = list(map(as_integer, numbers))
        try:
            return np.array(numbers, INT64)
        except OverflowError:
            return np.array(numbers, object)

    def is_valid(start: int, stop: int) -> Any:
        return np.array([type(each) not in null_types for each in items[start:stop]], _BOOL)

    column = Column(len(items), fetch, is_valid=is_valid if null_types else None)
    column.holds_truths = bool in kinds or np.bool_ in kinds
    return column


def _all_null(rows: int) -> Column:
    def zeros(start: int, stop: int) -> Any:
        return np.zeros(stop - start, _BOOL)

    return Column(rows, zeros, _BOOL, is_valid=zeros)


def _from_numpy(name: str, array: Any, takes_nulls: bool, library: str = "") -> Column:
    _check_dimensions(name, array.ndim)
    mask = None
    if type(array) is not np.ndarray:
        if np.ma.is_masked(array):
            if not takes_nulls:
                raise has_nulls(name, library)
            mask = array.mask
            if array.dtype == object:
                return _from_objects(name, array.tolist(), takes_nulls, "list")
        array = np.asarray(array)
    kind = array.dtype.kind
    if kind == "O" or not len(array):  # an empty list becomes an array of floats
        return _from_objects(name, array, takes_nulls, library or "list")
    if kind not in "iub":
        raise wrong_type(
            name,
            "text" if kind in "UT" else "bytes" if kind == "S" else array.dtype,
            library,
            array,
            takes_nulls,
        )
    is_valid = None if mask is None else lambda start, stop: ~mask[start:stop]
    return Column(len(array), lambda start, stop: array[start:stop], array.dtype, [array], is_valid)


def _from_chunks(name: str, chunks: list[Any]) -> Column:
    if len(chunks) <= 1:
        return _from_numpy(name, chunks[0] if chunks else np.empty(0, INT64), takes_nulls=False)
    starts = [0, *accumulate(map(len, chunks))]

    def fetch(start: int, stop: int) -> Any:
        spanned = range(bisect_right(starts, start) - 1, bisect_left(starts, stop))
        parts = [chunks[i][max(start - starts[i], 0) : stop - starts[i]] for i in spanned]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    return Column(starts[-1], fetch, chunks[0].dtype, chunks)


def _from_pandas(name: str, series: Any, takes_nulls: bool) -> Column:
    _check_dimensions(name, series.ndim)
    if isinstance(series.dtype, np.dtype):
        return _from_numpy(name, np.asarray(series), takes_nulls, "pandas")
    array, dtype = getattr(series, "array", series), getattr(series.dtype, "numpy_dtype", None)
    if takes_nulls and str(series.dtype) == "null[pyarrow]":
        return _all_null(len(array))
    if dtype is None or dtype.kind not in "iub":
        raise wrong_type(name, _kind_name(series.dtype), "pandas", series, takes_nulls)
    if hasattr(series.dtype, "pyarrow_dtype"):
        return _from_arrow(name, array.__arrow_array__(), takes_nulls, "pandas")
    if not any(array[at : at + _SCAN_ROWS].isna().any() for at in range(0, len(array), _SCAN_ROWS)):
        return _from_numpy(name, array.to_numpy(dtype), takes_nulls)  # without nulls, no copy
    if not takes_nulls:
        raise has_nulls(name, "pandas")
    return Column(
        len(array),
        lambda start, stop: array[start:stop].to_numpy(dtype, na_value=dtype.type(0)),
        dtype,
        is_valid=lambda start, stop: ~array[start:stop].isna(),
    )


def _from_polars(name: str, series: Any, takes_nulls: bool) -> Column:
    _check_dimensions(name, len(series.shape))
    if series.null_count() and not takes_nulls:
        raise has_nulls(name, "polars")
    kind = str(series.dtype)
    if kind == "Null" and takes_nulls:
        return _all_null(len(series))
    if not series.dtype.is_integer() and kind != "Boolean":
        raise wrong_type(name, _kind_name(kind), "polars", series, takes_nulls)
    is_wide = kind.endswith("128")  # NumPy has no such type
    if not (is_wide or kind == "Boolean" or series.null_count()):
        return _from_chunks(name, [chunk.to_numpy() for chunk in series.get_chunks()])

    def fetch(start: int, stop: int) -> Any:
        part = series[start:stop].fill_null(False if kind == "Boolean" else 0)
        return np.array(part.to_list(), object) if is_wide else part.to_numpy()

    def is_valid(start: int, stop: int) -> Any:
        return series[start:stop].is_not_null().to_numpy()

    dtype = None if is_wide else fetch(0, 0).dtype
    return Column(len(series), fetch, dtype, is_valid=is_valid if series.null_count() else None)


def _from_arrow(name: str, array: Any, takes_nulls: bool, library: str = "pyarrow") -> Column:
    if array.null_count and not takes_nulls:
        raise has_nulls(name, library)
    kind = str(array.type)
    if kind == "null" and takes_nulls:
        return _all_null(len(array))
    if kind != "bool" and not kind.removeprefix("u").removeprefix("int").isdigit():
        raise wrong_type(name, _kind_name(kind), library, array, takes_nulls)
    if kind != "bool" and not array.null_count:  # bools are packed in bits
        return _from_chunks(name, [chunk.to_numpy() for chunk in getattr(array, "chunks", [array])])

    def fetch(start: int, stop: int) -> Any:
        part = array[start:stop]
        return np.asarray(
            part.fill_null(False if kind == "bool" else 0) if part.null_count else part
        )

    def is_valid(start: int, stop: int) -> Any:
        return np.asarray(array[start:stop].is_valid())

    return Column(
        len(array), fetch, np.dtype(kind), is_valid=is_valid if array.null_count else None
    )


_READERS: dict[str, Callable[[str, Any, bool], Column]] = {
    "pandas": _from_pandas,
    "polars": _from_polars,
    "pyarrow": _from_arrow,
}


def _is_repeated(table: Any, name: str) -> bool:
    library = library_of(table)
    if library == "pandas":
        return not table.columns.is_unique and list(table.columns).count(name) > 1
    return library == "pyarrow" and table.schema.names.count(name) > 1


def column_in(table: Any, name: str) -> Any:
    if type(table) is not dict and _is_repeated(table, name):
        raise is_repeated(name, library_of(table))
    return table[name]


def read_column(name: str, value: Any, takes_nulls: bool) -> Column | int | None:
    """An int stands for every row, and so does None, which is a null."""
    if isinstance(value, np.ndarray) and value.ndim:
        return _from_numpy(name, value, takes_nulls)
    is_masked = isinstance(value, np.ndarray) and np.ma.is_masked(value)
    if is_null_type(type(value)) or is_masked or getattr(value, "is_valid", None) is False:
        if takes_nulls:
            return None
        raise has_nulls(name)
    if isinstance(value, (np.ndarray, np.generic)) and value.dtype.kind in "iub":
        return int(value)
    if isinstance(value, (str, bytes)):
        raise wrong_type(name, "text")
    if isinstance(value, (list, tuple, range)):
        return _from_objects(name, value, takes_nulls, "list")
    if not hasattr(value, "__len__") or isinstance(value, np.ndarray):
        if not hasattr(value, "__index__") or isinstance(value, np.ndarray):
            raise wrong_type(name, getattr(value, "dtype", type(value).__name__))
        return int(as_integer(value))
    if library := library_of(value):
        return _READERS[library](name, value, takes_nulls)
    if isinstance(value, Sequence) or hasattr(value, "__array__"):
        return _from_numpy(name, np.asarray(value), takes_nulls)
    raise TypeError(f"column {name!r} is a {type(value).__name__}, not an array, a list or an int")
