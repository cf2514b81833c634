"""Numbers the distinct keys of a column, with its own library's call where that has a sound one."""

from __future__ import annotations

import importlib
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count, filterfalse, repeat
from typing import Any, NamedTuple

import numpy as np

from .column import Column, of_array, spans, wrong_type
from .integers import is_missing
from .tables import library_of

_SLICE_ROWS = 1 << 17  # a library's own codes take up to 8 bytes a row
_SAMPLE_ROWS = 4096
_names_text = re.compile(
    r"(large_)?str(?!uct)|categor|dictionary|enum|sparse\[(str|object)|run_end.*string",
    re.IGNORECASE,
).match

_Slices = Iterator[tuple[Any, Sequence[Any]]]
"""For some rows each: their codes, where -1 is a null, and the keys that those stand for."""


class Keys(NamedTuple):
    """`distinct` starts with None, so the code of a null is 0."""

    codes: Column
    distinct: list[Any]

    def at(self, row: int) -> Any:
        return self.distinct[self.codes.fetch(row, row + 1)[0]]


def holds_text(value: Any) -> bool:
    """Or categories, which may stand for integers."""
    dtype = getattr(value, "type" if library_of(value) == "pyarrow" else "dtype", None)
    if not hasattr(value, "__len__") or getattr(value, "ndim", 1) != 1:
        return False
    if isinstance(value, (list, tuple)) or str(dtype) == "object":
        return any(map(isinstance, value, repeat(str))) or all(map(is_missing, value))
    return dtype.kind in "UT" if isinstance(dtype, np.dtype) else bool(_names_text(str(dtype)))


def _check_types(name: str, keys: Sequence[Any]) -> None:
    for kind in set(map(type, keys)) - {type(None), np.bool_}:
        if not issubclass(kind, str) and not hasattr(kind, "__index__"):
            raise wrong_type(name, kind.__name__)


def _numbered(items: Sequence[Any]) -> tuple[Any, list[Any]]:
    codes: dict[Any, int] = defaultdict(count().__next__)
    return np.fromiter(map(codes.__getitem__, items), np.int32, len(items)), list(codes)


def _of_objects(name: str, column: Any) -> _Slices:
    for start, stop in spans(len(column), _SLICE_ROWS):
        part = column[start:stop]
        items = part.tolist() if isinstance(part, np.ndarray) else part
        try:
            codes, keys = _numbered(items)
        except TypeError:
            raise wrong_type(name, "unhashable") from None
        keys = [None if type(key) is not str and is_missing(key) else key for key in keys]
        if any(map(isinstance, keys, repeat(int))):  # which a float may have passed for
            _check_types(name, list(filterfalse(is_missing, items)))
        yield codes, keys


def _distinct(numbers: Any) -> tuple[Any, Any]:
    """The place of each number among the distinct ones, and those in order."""
    if numbers.dtype == object or not 0 <= int(numbers.min()) <= int(numbers.max()) < len(numbers):
        distinct, places = np.unique(numbers, return_inverse=True)
        return places, distinct
    numbers = numbers.astype(np.intp, copy=False)
    distinct = np.flatnonzero(np.bincount(numbers))  # far quicker than sorting
    places = np.empty(distinct[-1] + 1, np.int32)
    places[distinct] = np.arange(len(distinct))
    return places[numbers], distinct


def _of_integers(column: Column) -> _Slices:
    for start, stop in spans(column.rows, _SLICE_ROWS):
        codes, keys = _distinct(column.fetch(start, stop))
        if column.is_valid:
            codes[~column.is_valid(start, stop)] = -1
        yield codes, keys.tolist()


def _in_use(codes: Any, categories_at: Callable[[Any], list[Any]]) -> tuple[Any, Sequence[Any]]:
    """Only the categories that these rows have, as there may be far more than rows."""
    places, used = _distinct(codes.astype(np.intp) + 1)
    keys = categories_at(used[used > 0] - 1)
    return places, keys if used[0] else [None, *keys]


def _items_at(array: Any, places: Any) -> list[Any]:
    if "view" not in str(getattr(array, "type", "")):
        return list(array.take(places).tolist())
    return [array[place].as_py() for place in places.tolist()]  # Arrow has no `take` for views


def _of_arrow(array: Any) -> _Slices:
    for chunk in getattr(array, "chunks", [array]):
        for start, stop in spans(len(chunk), _SLICE_ROWS):
            part = chunk[start:stop]
            if hasattr(part, "run_ends"):
                part = importlib.import_module("pyarrow.compute").run_end_decode(part)
            is_encoded = hasattr(part, "dictionary")
            part = part if is_encoded else part.dictionary_encode()
            codes = part.indices.cast("int64").fill_null(-1).to_numpy()
            if is_encoded:
                yield _in_use(codes, partial(_items_at, part.dictionary))
            else:
                yield codes, part.dictionary.tolist()


def _of_polars_categories(series: Any) -> _Slices:
    for start, stop in spans(len(series), _SLICE_ROWS):
        part = series[start:stop]
        keys = part.unique().drop_nulls()
        used = keys.to_physical().to_numpy()
        places = np.full(int(used.max(initial=0)) + 2, -1, np.int32)  # the last is for a null
        places[used] = np.arange(len(keys))
        yield places[part.to_physical().cast(int).fill_null(-1).to_numpy()], keys.to_list()


def _of_polars_text(series: Any) -> _Slices:
    polars = sys.modules["polars"]
    keys = series[:_SAMPLE_ROWS].unique().drop_nulls()
    for start, stop in spans(len(series), _SLICE_ROWS):
        part = series[start:stop]
        encoded = part.cast(polars.Enum(keys), strict=False)
        if encoded.null_count() > part.null_count():  # most slices have no new key
            keys = part.unique().drop_nulls()
            encoded = part.cast(polars.Enum(keys))
        yield encoded.to_physical().cast(polars.Int32).fill_null(-1).to_numpy(), keys.to_list()


def _of_pandas(name: str, series: Any) -> _Slices:
    array = getattr(series, "array", series)
    if hasattr(array, "categories"):
        for start, stop in spans(len(array), _SLICE_ROWS):
            yield _in_use(array.codes[start:stop], partial(_items_at, array.categories))
    elif getattr(array.dtype, "storage", "").startswith("pyarrow"):
        yield from _of_arrow(array.__arrow_array__())
    else:  # pandas 2.0's factorize takes texts that differ after a NUL for the same
        yield from _of_objects(name, np.asarray(array))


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


def encode(name: str, value: Any) -> Keys:
    """For a column that holds text, or a Column of integers."""
    codes = np.empty(value.rows if isinstance(value, Column) else len(value), np.int32)
    known: dict[Any, int] = {None: 0}
    done, has_nulls = 0, False
    for own_codes, keys in _slices(name, value):
        _check_types(name, keys)
        renumbered = [known.setdefault(key, len(known)) for key in keys]
        part = codes[done : done + len(own_codes)]
        part[:] = np.array([*renumbered, 0], np.int32).take(own_codes)
        has_nulls = has_nulls or not part.min()
        done += len(part)
    if done != len(codes):
        raise RuntimeError("a column changed its length while it was being evaluated")
    is_valid = (lambda start, stop: codes[start:stop] != 0) if has_nulls else None
    return Keys(of_array(codes, is_valid), list(known))
