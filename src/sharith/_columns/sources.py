"""Reads a column of any library. It imports none of those libraries."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._int64 import as_integer
from .arrow_columns import of_arrow
from .arrow_interface import Lent, borrow, lends_memory
from .column import OBJECT, Column, Reader, check_dimensions, of_array, spans, wrong_type
from .integers import NULL_TYPES, as_integers, is_missing, of_objects
from .tables import library_of

_SCANNED_ROWS = 1 << 18
_OTHERS_OF_POLARS = ("Boolean", "Null", "Extension")


def _of_numpy(name: str, array: Any) -> Column:
    check_dimensions(name, array.ndim)
    mask = array.mask if np.ma.is_masked(array) else None
    kind = array.dtype.kind
    if kind == "O":
        return of_objects(name, np.asarray(array) if mask is None else array.tolist())
    if kind not in "iubf":
        raise wrong_type(name, "text" if kind in "UT" else "bytes" if kind == "S" else array.dtype)
    is_valid = None if mask is None else lambda start, stop: ~mask[start:stop]
    return of_array(np.asarray(array), is_valid)


def _of_lent(name: str, lent: Lent, kind: object) -> Column:
    if column := of_arrow(lent):
        return column
    raise wrong_type(name, kind or f"Arrow's {lent.schema.format.decode()!r}")


def _of_sparse(name: str, array: Any) -> Column:
    places, stored = array.sp_index.to_int_index().indices, array.sp_values
    if stored.dtype.kind not in "iubf":
        return _of_numpy(name, np.asarray(array))
    has_gaps = is_missing(array.fill_value)

    def spread(read: Reader, fill: Any, start: int, stop: int) -> Any:
        first, last = places.searchsorted(np.array([start, stop], places.dtype)).tolist()
        values = read(first, last)
        block = np.full(stop - start, fill, values.dtype)
        block[places[first:last] - start] = values
        return block

    values = of_array(stored)
    fetch = partial(spread, values.fetch, 0 if has_gaps else array.fill_value)
    is_valid = partial(spread, values.validity, False) if has_gaps else None
    return Column(len(array), fetch, stored.dtype, is_valid)


def _of_pandas(name: str, series: Any) -> Column:
    check_dimensions(name, series.ndim)
    if isinstance(series.dtype, np.dtype):
        return _of_numpy(name, np.asarray(series))
    array, dtype = getattr(series, "array", series), getattr(series.dtype, "numpy_dtype", OBJECT)
    if hasattr(series.dtype, "pyarrow_dtype"):
        return _of_lent(name, borrow(array.__arrow_array__()), series.dtype)
    if hasattr(array, "sp_index"):
        return _of_sparse(name, array)
    if dtype.kind not in "iubf":
        raise wrong_type(name, series.dtype)
    if not any(array[start:stop].isna().any() for start, stop in spans(len(array), _SCANNED_ROWS)):
        return of_array(array.to_numpy(dtype))  # without nulls, no copy
    return Column(
        len(array),
        lambda start, stop: array[start:stop].to_numpy(dtype, na_value=dtype.type(0)),
        dtype,
        lambda start, stop: ~array[start:stop].isna(),
    )


def _of_polars(name: str, series: Any) -> Column:
    """Older versions fail to lend any logical type, and end the process on an Object."""
    check_dimensions(name, len(series.shape))
    dtype = series.dtype
    if dtype.is_decimal() and dtype.scale == 0:
        series = series.to_physical()
    elif not (dtype.is_integer() or dtype.is_float() or str(dtype).startswith(_OTHERS_OF_POLARS)):
        raise wrong_type(name, dtype)
    return _of_lent(name, borrow(series), dtype)


def _of_sequence(name: str, value: Any, library: str) -> Column:
    if isinstance(value, np.ndarray):
        return _of_numpy(name, value)
    if isinstance(value, Lent):
        return _of_lent(name, value, None)
    if isinstance(value, (list, tuple, range)):
        return of_objects(name, value)
    if library == "pandas":
        return _of_pandas(name, value)
    if library == "polars":
        return _of_polars(name, value)
    if lends_memory(value):
        return _of_lent(name, borrow(value), getattr(value, "type", None))
    if isinstance(value, Sequence) or hasattr(value, "__array__"):
        return _of_numpy(name, np.asarray(value))
    raise TypeError(f"column {name!r} is a {type(value).__name__}, not an array, a list or an int")


def _scalar(name: str, value: Any) -> int | None:
    is_null = type(value).__name__ in NULL_TYPES or np.ma.is_masked(value)
    if is_null or getattr(value, "is_valid", None) is False:
        return None
    if isinstance(value, (np.ndarray, np.generic)):
        if value.dtype.kind in "iub":
            return int(value)
    elif hasattr(value, "__index__"):
        return int(as_integer(value))
    is_text = isinstance(value, (str, bytes))
    raise wrong_type(name, "text" if is_text else getattr(value, "dtype", type(value).__name__))


def is_scalar(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return not value.ndim
    return isinstance(value, (str, bytes)) or not (hasattr(value, "__len__") or lends_memory(value))


def read_column(name: str, value: Any) -> Column | int | None:
    """An int stands for every row, and so does None, which is a null."""
    if is_scalar(value):
        return _scalar(name, value)
    library = library_of(value)
    return as_integers(name, _of_sequence(name, value, library), library)


def type_has_nulls(value: Any) -> bool:
    """Whether a column of its type could have any. A list has no type but that of its items."""
    dtype = getattr(value, "dtype", None)
    if hasattr(dtype, "fill_value") and not is_missing(value.dtype.fill_value):
        dtype = value.dtype.subtype  # of a sparse column
    if isinstance(dtype, np.dtype):
        return dtype.kind not in "iubU" or np.ma.isMaskedArray(value)
    return dtype is not None or lends_memory(value)
