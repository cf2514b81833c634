"""Numbers the distinct keys of a column, with its own library's call where that has a sound one."""

from __future__ import annotations

import re
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, repeat
from typing import Any, NamedTuple

import numpy as np

from .advice import has_nulls, library_of, wrong_type
from .sources import Column

_SLICE_ROWS = 1 << 17  # a library's own codes take up to 8 bytes a row
_SAMPLE_ROWS = 4096
_names_text = re.compile(r"(large_)?str(?!uct)|categor|dictionary|enum", re.IGNORECASE).match

_Slices = Iterator[tuple[Any, Sequence[Any]]]
"""For some rows each: their codes, where -1 is a null, and the keys that those stand for."""


class Keys(NamedTuple):
    """`distinct` ends with None, which the code of a null, -1, counts back to."""

    codes: Column
    distinct: list[Any]

    def at(self, row: int) -> Any:
        return self.distinct[self.codes.fetch(row, row + 1)[0]]


def holds_text(value: Any) -> bool:
    """Or categories, which may stand for integers."""
    dtype = value.type if library_of(value) == "pyarrow" else getattr(value, "dtype", None)
    if not hasattr(value, "__len__") or getattr(value, "ndim", 1) != 1:
        return False
    if isinstance(value, (list, tuple)) or str(dtype) == "object":
        return any(map(isinstance, value, repeat(str)))
    return dtype.kind in "UT" if isinstance(dtype, np.dtype) else bool(_names_text(str(dtype)))


def _spans(rows: int) -> Iterator[slice]:
    for start in range(0, rows, _SLICE_ROWS):
        yield slice(start, min(start + _SLICE_ROWS, rows))


def _check_types(name: str, keys: Sequence[Any]) -> None:
    for kind in set(map(type, keys)) - {type(None), np.bool_}:
        if not issubclass(kind, str) and not hasattr(kind, "__index__"):
            raise wrong_type(name, kind.__name__)


def _numbered(items: Sequence[Any]) -> tuple[Any, list[Any]]:
    codes: dict[Any, int] = defaultdict(count().__next__)
    return np.fromiter(map(codes.__getitem__, items), np.int32, len(items)), list(codes)


def _of_objects(name: str, column: Any, is_pandas: bool = False) -> _Slices:
    for span in _spans(len(column)):
        items = column[span].tolist() if isinstance(column, np.ndarray) else column[span]
        try:
            codes, keys = _numbered(items)
        except TypeError:  # one has no hash
            _check_types(name, items)
            raise
        if is_pandas:  # which has several values for a null
            keys = [None if sys.modules["pandas"].isna(key) else key for key in keys]
        if any(map(isinstance, keys, repeat(int))):  # which a float may have passed for
            pairs = zip(items, codes.tolist(), strict=True)
            _check_types(name, [item for item, code in pairs if keys[code] is not None])
        yield codes, keys


def _of_integers(column: Column) -> _Slices:
    for span in _spans(column.rows):
        numbers = column.fetch(span.start, span.stop)
        if numbers.dtype != object and 0 <= int(numbers.min()) <= int(numbers.max()) < len(numbers):
            numbers = numbers.astype(np.intp)
            keys = np.flatnonzero(np.bincount(numbers))  # far quicker than sorting
            places = np.empty(keys[-1] + 1, np.int32)
            places[keys] = np.arange(len(keys))
            codes = places[numbers]
        else:
            keys, codes = np.unique(numbers, return_inverse=True)
        if column.is_valid:
            codes[~column.is_valid(span.start, span.stop)] = -1
        yield codes, keys.tolist()


def _of_arrow(array: Any) -> _Slices:
    for chunk in getattr(array, "chunks", [array]):
        for span in _spans(len(chunk)):
            part = chunk[span] if hasattr(chunk, "dictionary") else chunk[span].dictionary_encode()
            codes = part.indices.cast("int32").fill_null(-1).to_numpy()
            yield codes, part.dictionary.to_pylist()


def _of_polars_categories(series: Any) -> _Slices:
    for span in _spans(len(series)):
        part = series[span]
        keys = part.unique().drop_nulls()
        used = keys.to_physical().to_numpy()
        places = np.full(int(used.max(initial=0)) + 2, -1, np.int32)  # the last is for a null
        places[used] = np.arange(len(keys))
        yield places[part.to_physical().cast(int).fill_null(-1).to_numpy()], keys.to_list()


def _of_polars_text(series: Any) -> _Slices:
    polars = sys.modules["polars"]
    keys = series[:_SAMPLE_ROWS].unique().drop_nulls()
    for span in _spans(len(series)):
        part = series[span]
        encoded = part.cast(polars.Enum(keys), strict=False)
        if encoded.null_count() > part.null_count():  # most slices have no new key
            keys = part.unique().drop_nulls()
            encoded = part.cast(polars.Enum(keys))
        yield encoded.to_physical().cast(polars.Int32).fill_null(-1).to_numpy(), keys.to_list()


def _of_pandas(name: str, series: Any) -> _Slices:
    array = getattr(series, "array", series)
    if hasattr(array, "categories"):
        categories = array.categories.tolist()
        for span in _spans(len(array)):
            yield array.codes[span], categories
    elif getattr(array.dtype, "storage", "").startswith("pyarrow"):
        yield from _of_arrow(array.__arrow_array__())
    else:  # pandas 2.0's factorize takes texts that differ after a NUL for the same
        yield from _of_objects(name, np.asarray(array), is_pandas=True)


def _slices(name: str, value: Any) -> _Slices:
    if isinstance(value, Column):
        return _of_integers(value)
    library = library_of(value)
    if library == "pyarrow":
        return _of_arrow(value)
    if library == "polars":
        is_text = str(value.dtype) == "String"
        return _of_polars_text(value) if is_text else _of_polars_categories(value)
    return _of_pandas(name, value) if library == "pandas" else _of_objects(name, value)


def encode(name: str, value: Any, takes_nulls: bool) -> Keys:
    """For a column that holds text, or a Column of integers."""
    codes = np.empty(value.rows if isinstance(value, Column) else len(value), np.int32)
    known: dict[Any, int] = {}
    done = 0
    for own_codes, keys in _slices(name, value):
        _check_types(name, keys)
        renumbered = [-1 if key is None else known.setdefault(key, len(known)) for key in keys]
        part = codes[done : done + len(own_codes)]
        part[:] = np.array([*renumbered, -1], np.int32).take(own_codes)
        if not takes_nulls and part.min() < 0:
            raise has_nulls(name)
        done += len(part)
    if done != len(codes):
        raise RuntimeError("a column changed its length while it was being evaluated")
    column = Column(len(codes), lambda start, stop: codes[start:stop], codes.dtype, [codes])
    return Keys(column, [*known, None])
