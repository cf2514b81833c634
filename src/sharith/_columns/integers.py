"""Takes floats, wide integers and Python's objects for int64, if nothing is lost by that.

A whole column is checked before any row is evaluated.
"""

from __future__ import annotations

from decimal import Decimal
from typing import Any

import numpy as np

from .._int64 import MAX, MIN, as_integer
from .column import BOOL, INT64, OBJECT, Column, check_dimensions, spans, wrong_type

TOO_LARGE = 2**64
"""Stands for any number past int64, in an array of objects."""

NULL_TYPES = ("NoneType", "NAType", "NaTType", "MaskedConstant")

_SCANNED_ROWS = 1 << 15
_FLOATS = (float, np.floating)
_AS_SIGNED = {
    "": '.astype("int64")',
    "pandas": '.astype("UInt64").astype("Int64")',
    "polars": ".reinterpret(signed=True)",
    "pyarrow": '.cast("int64", safe=False)',
}


def is_missing(item: Any) -> bool:
    if isinstance(item, Decimal):
        return item.is_nan()
    if isinstance(item, _FLOATS):
        return bool(item != item)
    return type(item).__name__ in NULL_TYPES


def _exact_bits(dtype: Any) -> int:
    """From 2 to this power on, a float stands for more than one integer."""
    return min(int(np.finfo(dtype).nmant) + 1, 53)


def _bad_float(name: str, row: int, number: Any) -> TypeError:
    dtype = np.asarray(number).dtype
    cause = "not a whole number"
    if np.isfinite(number) and number == np.trunc(number):
        cause = f"a {dtype} of 2**{_exact_bits(dtype)} or more in size, and may have lost digits"
    return TypeError(f"column {name!r} holds {number} in row {row}, which is {cause}")


def _of_floats(name: str, floats: Column) -> Column:
    limit, has_nulls = 2.0 ** _exact_bits(floats.dtype), False

    def is_valid(start: int, stop: int) -> Any:
        is_number = ~np.isnan(floats.fetch(start, stop))
        return is_number & floats.is_valid(start, stop) if floats.is_valid else is_number

    def fetch(start: int, stop: int) -> Any:
        with np.errstate(invalid="ignore"):
            numbers = floats.fetch(start, stop).astype(INT64)
        return numbers * is_valid(start, stop) if has_nulls else numbers

    for start, stop in spans(floats.rows, _SCANNED_ROWS):
        block, valid = floats.fetch(start, stop), is_valid(start, stop)
        with np.errstate(invalid="ignore"):
            is_bad = valid & ((abs(block) >= limit) | (block != np.trunc(block)))
        if is_bad.any():
            raise _bad_float(name, start + int(is_bad.argmax()), block[is_bad.argmax()])
        has_nulls = has_nulls or not valid.all()
    return Column(floats.rows, fetch, INT64, is_valid if has_nulls else None)


def _check_range(name: str, column: Column, library: str) -> None:
    for start, stop in spans(column.rows, _SCANNED_ROWS):
        block = column.fetch(start, stop)
        if block.dtype == OBJECT:
            is_bad = (block > MAX) | (block < MIN)
        elif block.dtype.kind == "u" and int(block.max()) > MAX:
            is_bad = block > np.uint64(MAX)
        else:
            continue
        if (is_bad := is_bad & column.validity(start, stop)).any():
            row = start + int(is_bad.argmax())
            message = f"column {name!r} holds a number past int64 in row {row}"
            if block.dtype != OBJECT:
                message += f": to take its bits as signed, call its {_AS_SIGNED[library]}"
            raise ValueError(message)


def as_integers(name: str, column: Column, library: str) -> Column:
    """A column of objects gives blocks of int64, or of Python's ints where those do not fit."""
    if column.dtype.kind == "f":
        return _of_floats(name, column)
    if column.dtype == OBJECT or column.format == "u8":
        _check_range(name, column, library)
    if column.dtype != OBJECT:
        return column

    def fetch(start: int, stop: int) -> Any:
        block = column.fetch(start, stop)
        if block.dtype == OBJECT:  # under a null
            block = np.where(column.validity(start, stop), block, 0)
        return block.astype(INT64, copy=False)

    integers = Column(column.rows, fetch, INT64, column.is_valid)
    integers.holds_truths = column.holds_truths
    return integers


def _integer(name: str, row: int, item: Any) -> int:
    if is_missing(item):
        return 0
    if isinstance(item, _FLOATS):
        if abs(float(item)) >= 2.0 ** _exact_bits(np.asarray(item).dtype) or item != int(item):
            raise _bad_float(name, row, item)
        return int(item)
    if isinstance(item, Decimal):
        if not item.is_finite() or int(item.as_tuple().exponent) < 0:
            message = f"column {name!r} holds {item} in row {row}, which is no decimal of scale 0"
            raise TypeError(message)
        return int(item) if MIN <= item <= MAX else TOO_LARGE
    return as_integer(item)


def of_objects(name: str, items: Any) -> Column:
    kinds = dict.fromkeys(map(type, items))
    for kind in kinds:
        if kind.__name__ in NULL_TYPES:
            continue
        if issubclass(kind, (list, tuple, np.ndarray)):
            check_dimensions(name, 2)
        if not (hasattr(kind, "__index__") or issubclass(kind, (np.bool_, Decimal, *_FLOATS))):
            raise wrong_type(name, "text" if issubclass(kind, str) else kind.__name__)
    is_plain = kinds.keys() <= {int, bool, type(None)}
    has_nulls = type(None) in kinds or (not is_plain and any(map(is_missing, items)))

    def fetch(start: int, stop: int) -> Any:
        numbers = items[start:stop]
        if len(numbers) != stop - start:
            raise RuntimeError("a column changed its length while it was being evaluated")
        if not is_plain:
            numbers = [_integer(name, row, item) for row, item in enumerate(numbers, start)]
        elif has_nulls:
            numbers = [number or 0 for number in numbers]
        try:
            return np.array(numbers, INT64)
        except OverflowError:
            return np.array(numbers, OBJECT)

    def is_valid(start: int, stop: int) -> Any:
        if is_plain:
            return np.array([item is not None for item in items[start:stop]], BOOL)
        return ~np.array([is_missing(item) for item in items[start:stop]], BOOL)

    column = Column(len(items), fetch, OBJECT, is_valid if has_nulls else None)
    column.holds_truths = bool in kinds or np.bool_ in kinds
    return column
