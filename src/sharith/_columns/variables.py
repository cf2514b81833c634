"""Reads `variables`: what is the same in every row."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from .._engine import codes
from .._engine.steps import STATE_FAILS, STATE_MISSING, STATE_PLAIN, STATE_WARNS, ArrayLayout
from .._int64 import MAX, MIN, as_integer, parse_decimal, wrap
from .._variables.indexed_array import IndexedArray
from .column import INT64, is_direct
from .paths import Unreadable

_DENSE_PLACES = 1 << 16  # up to here, gaps are filled in, which spares a search for each row

# The states of an element that is not there, and of an index that reaches back past the start.
_BEYOND = np.array([STATE_PLAIN, STATE_WARNS], np.uint8)
BEYOND_IF_STRICT = np.array([STATE_MISSING, STATE_FAILS], np.uint8)


def checked_variables(variables: object, columns: Collection[Any]) -> Mapping[str, Any]:
    if variables is None:
        return {}
    if not isinstance(variables, Mapping):
        raise TypeError(f"variables must be a mapping or None, not {type(variables).__name__}")
    for name in variables:
        if name in columns:
            raise ValueError(f"{name!r} is both a column and in variables: rename one of them")
    return variables


def has_text_keys(value: object) -> bool:
    """An empty dict counts, and also as an array."""
    return isinstance(value, dict) and isinstance(next(iter(value), ""), str)


def has_integer_keys(value: object) -> bool:
    return isinstance(value, dict) and not has_text_keys(value)


def is_array(value: object) -> bool:
    """One that takes an index."""
    if isinstance(value, dict):
        return not value or has_integer_keys(value)
    return isinstance(value, (list, IndexedArray)) or _is_numpy_array(value)


def _is_numpy_array(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "iub"


def for_evaluate(value: Any) -> Any:
    if has_integer_keys(value):
        return IndexedArray({int(key): item for key, item in value.items() if key >= 0})
    return value.tolist() if _is_numpy_array(value) else value


def _refusal(name: str, value: object) -> TypeError:
    message = f"variable {name!r} holds a {type(value).__name__}, not an int or an indexed array"
    if isinstance(value, str):
        return TypeError(f"variable {name!r} holds text that is not a decimal integer")
    if has_text_keys(value):
        remedy = f"under strict=True, a rule can look up a dict, as in {name}[$column]"
        return TypeError(f"{message}: {remedy}")
    if isinstance(value, np.ndarray):
        shape = f"{value.ndim} dimensions of {value.dtype}"
        return TypeError(f"variable {name!r} holds an array with {shape}, not one of integers")
    if hasattr(value, "__len__"):
        return TypeError(f"{message}: to look it up, pass it as a list, a dict or a NumPy array")
    return TypeError(message)


def _integer(name: str, value: Any) -> int:
    """Of any size. Other text would be a formula, which only `evaluate` takes."""
    try:
        number = parse_decimal(value) if isinstance(value, str) else as_integer(value)
    except TypeError:
        number = None
    if number is None:
        raise _refusal(name, value)
    return int(number)


def _fits(number: int, flags: int) -> bool:
    return MIN <= number <= MAX or not flags & codes.CHECKED


def number_of(name: str, value: Any, flags: int, has_subscript: bool) -> int | Unreadable:
    """What the name gives without a subscript. `has_subscript` says that it has one elsewhere."""
    if flags & codes.STRICT and (is_array(value) or isinstance(value, dict)):
        return Unreadable.REFUSED
    if isinstance(value, dict):
        raise TypeError(f"variable {name!r} holds a dict, and has no subscript")
    if _is_numpy_array(value):
        if not has_subscript:
            raise TypeError(
                f"variable {name!r} holds a NumPy array, and has no subscript: put it in columns, "
                "or for its element 0, pass it as a list"
            )
        value = value[:1].tolist()
    if is_array(value):
        first = next(iter(value), None) if isinstance(value, list) else value.get(0)
        value = 0 if first is None else first
    number = _integer(name, value)
    return wrap(number) if _fits(number, flags) else Unreadable.OVERFLOWS


def _indexes_and_elements(name: str, value: Any) -> tuple[list[int] | None, list[Any]]:
    if isinstance(value, list):
        return None, list(value)
    elements = {}
    for key, element in dict(value).items():
        if not hasattr(key, "__index__") or not MIN <= as_integer(key) <= MAX:
            raise TypeError(f"variable {name!r} has the key {key!r}: all have to be str, or int64")
        if element is not None:
            elements[as_integer(key)] = element
    indexes = sorted(elements)
    last = indexes[-1] if indexes else -1
    if last < max(_DENSE_PLACES, 2 * len(elements)) and min(indexes, default=0) >= 0:
        return None, [elements.get(index) for index in range(last + 1)]
    return indexes, [elements[index] for index in indexes]


def dense_layout(values: Any, states: Any, end: int) -> ArrayLayout:
    not_plain = np.flatnonzero(states[:-2])
    plain_count = int(not_plain[0]) if len(not_plain) else len(values) - 2
    return ArrayLayout(None, values, states, plain_count, end)


def _layout_of_numpy(array: Any, flags: int) -> ArrayLayout | None:
    """None if it has an element that is unset."""
    if not len(array) or np.ma.is_masked(array):
        return None
    array = np.asarray(array)
    if array.dtype != INT64 or not is_direct(array):
        array = array.astype(INT64)
    if flags & codes.STRICT:
        return ArrayLayout(None, array, BEYOND_IF_STRICT, len(array), 0)
    return ArrayLayout(None, array, _BEYOND, len(array), len(array))


def layout_of(name: str, value: Any, flags: int) -> ArrayLayout:
    """As in bash, a number is an array of one element.

    With an end of 0, no index counts back. That holds for a number, a dict, and under `strict`.
    """
    if _is_numpy_array(value):
        if value.dtype == np.uint64 and (value > np.uint64(MAX)).any():
            remedy = 'to take its bits as signed, call its .astype("int64")'
            raise ValueError(f"variable {name!r} holds a number past int64: {remedy}")
        return _layout_of_numpy(value, flags) or layout_of(name, value.tolist(), flags)
    indexes, elements = _indexes_and_elements(name, value) if is_array(value) else (None, [value])
    while elements and elements[-1] is None:
        elements.pop()
    count = len(elements)
    values, states = np.zeros(count + 2, np.int64), np.zeros(count + 2, np.uint8)
    states[count:] = BEYOND_IF_STRICT if flags & codes.STRICT else _BEYOND
    if set(map(type, elements)) == {int} and min(elements) >= MIN and max(elements) <= MAX:
        values[:count] = elements
    else:
        for place, element in enumerate(elements):
            if element is None:
                states[place] = states[count]
            else:
                label = f"{name}[{indexes[place] if indexes else place}]"
                number = _integer(label if is_array(value) else name, element)
                values[place] = wrap(number)
                states[place] = STATE_PLAIN if _fits(number, flags) else STATE_FAILS
    end = indexes[-1] + 1 if indexes else count
    if flags & codes.STRICT or isinstance(value, dict) or not is_array(value):
        end = 0
    if indexes:
        return ArrayLayout(np.array(indexes, np.int64), values, states, 0, end)
    return dense_layout(values, states, end)


def end_of(value: Any) -> int:
    """One past the highest index that is set, from which -1 counts back."""
    if isinstance(value, IndexedArray):
        return value._sharith_last_index() + 1
    end = len(value) if is_array(value) and not isinstance(value, dict) else 0
    while end and (value[end - 1] is None or value[end - 1] is np.ma.masked):
        end -= 1
    return end
