"""The errors for a column that cannot be read, with the call that mends it in its own library."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from .._texts import is_name

_LIBRARIES = {"pandas", "polars", "pyarrow"}

# In each, {0} is the name of the column. "" is NumPy, and "list" is plain Python.
_FILL = {
    "pandas": "frame[{0}].fillna(0)",
    "polars": "frame[{0}].fill_null(0)",
    "pyarrow": "table[{0}].fill_null(0)",
    "": "columns[{0}].filled(0)",
    "list": "[0 if n is None else n for n in columns[{0}]]",
}
_CAST_WHOLE = {
    "pandas": "frame[{0}].astype('float64').fillna(0).astype('int64')",
    "polars": "frame[{0}].fill_nan(0).cast(int)",
    "pyarrow": "pc.if_else(pc.is_nan(table[{0}]), 0, table[{0}]).cast('int64')",
    "": "np.nan_to_num(columns[{0}]).astype('int64')",
    "list": "[int(n) if n == n else 0 for n in columns[{0}]]",
}
_CAST_WITH_NULLS = {
    "pandas": "frame[{0}].astype('float64').convert_dtypes()",
    "polars": "frame[{0}].fill_nan(None).cast(int)",
    "pyarrow": "pc.if_else(pc.is_nan(table[{0}]), None, table[{0}]).cast('int64')",
    "": "np.ma.fix_invalid(columns[{0}], fill_value=0).astype('int64')",
    "list": "[None if n is None or n != n else int(n) for n in columns[{0}]]",
}
_SCALE = {
    "pandas": "(frame[{0}].astype('float64').fillna(0) * 100).round().astype('int64')",
    "polars": "(frame[{0}] * 100).round().cast(int)",
    "pyarrow": "pc.round(pc.multiply(table[{0}], 100)).cast('int64')",
    "": "np.rint(np.nan_to_num(columns[{0}]) * 100).astype('int64')",
    "list": "[round(n * 100) for n in columns[{0}]]",
}
_COUNT_SECONDS = {
    "pandas": "pd.to_datetime(frame[{0}]).dt.as_unit('s').astype('int64')",
    "polars": "frame[{0}].dt.epoch('s')",
    "pyarrow": "table[{0}].cast('timestamp[s]', safe=False).cast('int64')",
    "": "columns[{0}].astype('datetime64[s]').astype('int64')",
    "list": "np.array(columns[{0}], 'datetime64[s]').astype('int64')",
}
_MEASURE_SECONDS = {
    "pandas": "frame[{0}].to_numpy().astype('timedelta64[s]').astype('int64')",
    "polars": "frame[{0}].dt.total_seconds()",
    "pyarrow": "table[{0}].cast('duration[s]', safe=False).cast('int64')",
    "": "columns[{0}].astype('timedelta64[s]').astype('int64')",
    "list": "np.array(columns[{0}], 'timedelta64[s]').astype('int64')",
}
_CAST = {
    "pandas": "frame[{0}].astype('int64')",
    "polars": "frame[{0}].cast(str).cast(int)",
    "pyarrow": "table[{0}].cast('int64')",
    "": "columns[{0}].astype('int64')",
    "list": "[int(n) for n in columns[{0}]]",
}
_RENAME = {
    "pandas": "frame.rename(columns={{{0}: {1}}})",
    "polars": "frame.rename({{{0}: {1}}})",
    "pyarrow": "table.rename_columns([{1} if n == {0} else n for n in table.schema.names])",
    "": "columns[{1}] = columns[{0}]",
}
_DROP_REPEATS = {
    "pandas": "frame.loc[:, ~frame.columns.duplicated()]",
    "pyarrow": "table.remove_column(table.schema.get_all_field_indices({0})[-1])",
}

_AT_SOURCE = 'so read it as integers, as pandas does with dtype_backend="numpy_nullable"'
_AS_KEY = "under strict=True they can be keys, like rate[$name]"

# What a type's name may start with, what to do about it, and how. The first that matches counts.
_REMEDIES = [
    ("categor|dictionary|enum", f"{_AS_KEY}, and if its values are integers, decode them", _CAST),
    ("timedelta|duration", "turn it into seconds", _MEASURE_SECONDS),
    ("date|timestamp", "turn it into seconds since 1970", _COUNT_SECONDS),
    (
        "float|double|halffloat|decimal",
        "fill any missing ones (NaN), scale any fractions, and cast it to int64",
        _SCALE,
    ),
    ("bytes", "decode them, or if they are numbers, convert them", _CAST),
    ("text", f"{_AS_KEY}, and if they are numbers, convert them", _CAST),
]


def library_of(value: object) -> str:
    """The package of a value's class, or of the class that a user has derived it from."""
    packages = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
    return next(iter(packages & _LIBRARIES), "")


def rename(table: object, label: str) -> str:
    name = re.sub(r"[^A-Za-z0-9]+", "_", label).strip("_")
    call = _RENAME[library_of(table)].format(
        repr(label), repr(name if is_name(name) else f"_{name}")
    )
    return f"rename it to letters, digits and _, with no digit first, as in {call}"


def _largest_whole_float(kind: object, values: Any) -> float | None:
    """If all are whole. pandas turns a column of integers into floats where one is missing."""
    if values is None or not re.match("float|double", str(kind), re.IGNORECASE):
        return None
    try:
        numbers = np.nan_to_num(np.asarray(values, float))
    except (TypeError, ValueError):
        return None
    return float(abs(numbers).max(initial=0)) if (numbers == numbers.round()).all() else None


def wrong_type(
    name: str,
    kind: object,
    library: str | None = None,
    values: Any = None,
    takes_nulls: bool = False,
) -> TypeError:
    """Without a library, it is a single value."""
    message = f"column {name!r} holds {kind} values, not integers or bools"
    if library is not None and (largest := _largest_whole_float(kind, values)) is not None:
        if largest >= 2**53:
            return TypeError(
                f"{message}: some are so large that they may have lost digits, {_AT_SOURCE}"
            )
        remedy, calls = "fill any NaN and cast it", _CAST_WHOLE
        if takes_nulls:
            remedy, calls = "cast it, with a null for any NaN", _CAST_WITH_NULLS
        elif library == "pandas":
            remedy = f'use convert_dtypes() and errors="null", or {remedy}'
        call = calls[library].format(repr(name))
        return TypeError(f"{message}: all are whole, so {remedy}, as in {call}")
    for pattern, remedy, calls in _REMEDIES:
        if re.match(pattern, str(kind), re.IGNORECASE):
            example = "" if library is None else f", as in {calls[library].format(repr(name))}"
            return TypeError(f"{message}: {remedy}{example}")
    return TypeError(message)


def has_nulls(name: str, library: str | None = None) -> ValueError:
    example = "" if library is None else f", as in {_FILL[library].format(repr(name))}"
    remedy = 'pass errors="null", or fill or drop them first'
    return ValueError(f"column {name!r} has nulls: {remedy}{example}")


def is_repeated(name: str, library: str) -> ValueError:
    call = _DROP_REPEATS[library].format(repr(name))
    return ValueError(
        f"column {name!r} is in the table more than once: rename or drop the others, as in {call}"
    )
