"""Reads `variables`: what is the same in every row."""

from __future__ import annotations

import operator
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from .._engine import codes
from .._engine.steps import STATE_FAILS, STATE_PLAIN, STATE_WARNS, ArrayLayout
from .._int64 import MAX, MIN, parse_decimal, wrap
from .._variables.indexed_array import IndexedArray

_DENSE_PLACES = 1 << 16  # up to here, gaps are filled in, which spares a search for each row


def checked_variables(variables: object, columns: Collection[Any]) -> Mapping[str, Any]:
    if variables is None:
        return {}
    if not isinstance(variables, Mapping):
        raise TypeError(f"variables must be a mapping or None, not {type(variables).__name__}")
    for name in variables:
        if name in columns:
            raise ValueError(f"{name!r} is both a column and in variables: rename one of them")
    return variables


def is_array(value: object) -> bool:
    return isinstance(value, (list, IndexedArray))


def _refusal(name: str, value: object) -> TypeError:
    message = f"variable {name!r} holds a {type(value).__name__}, not an int or an indexed array"
    if isinstance(value, str):
        return TypeError(f"variable {name!r} holds text that is not a decimal integer")
    if isinstance(value, Mapping):
        if any(isinstance(key, str) for key in value):
            return TypeError(f"{message}: number its keys, and look those numbers up in a list")
        return TypeError(f"{message}: if its keys are ints, pass sharith.IndexedArray({name})")
    if hasattr(value, "__len__"):
        return TypeError(f"{message}: to look it up, pass it as a list")
    return TypeError(message)


def _integer(name: str, value: Any) -> int:
    """Of any size. Other text would be a formula, which only `evaluate` takes."""
    try:
        number = parse_decimal(value) if isinstance(value, str) else operator.index(value)
    except TypeError:
        number = None
    if number is None:
        raise _refusal(name, value)
    return int(number)


def fits(number: int, flags: int) -> bool:
    return MIN <= number <= MAX or not flags & codes.CHECKED


def number_of(name: str, value: Any, flags: int) -> int | None:
    """What the name gives without a subscript, or None if reading it fails."""
    if is_array(value):
        if flags & codes.STRICT:
            return None
        first = next(iter(value), None) if isinstance(value, list) else value.get(0)
        value = 0 if first is None else first
    number = _integer(name, value)
    return wrap(number) if fits(number, flags) else None


def _indexes_and_elements(value: Any) -> tuple[list[int] | None, list[Any]]:
    if isinstance(value, list):
        return None, list(value)
    elements = dict(value)
    last = max(elements, default=-1)
    if last < max(_DENSE_PLACES, 2 * len(elements)):
        return None, [elements.get(index) for index in range(last + 1)]
    return list(elements), list(elements.values())


def layout_of(name: str, value: Any, flags: int) -> ArrayLayout:
    """As in bash, a number is an array of one element, where no index may be negative."""
    indexes, elements = _indexes_and_elements(value) if is_array(value) else (None, [value])
    while elements and elements[-1] is None:
        elements.pop()
    count = len(elements)
    values, states = np.zeros(count + 2, np.int64), np.zeros(count + 2, np.uint8)
    when_unset = STATE_FAILS if flags & codes.STRICT else STATE_PLAIN
    states[count], states[count + 1] = when_unset, when_unset or STATE_WARNS
    if set(map(type, elements)) == {int} and min(elements) >= MIN and max(elements) <= MAX:
        values[:count] = elements
    else:
        for place, element in enumerate(elements):
            if element is None:
                states[place] = when_unset
            else:
                label = f"{name}[{indexes[place] if indexes else place}]"
                number = _integer(label if is_array(value) else name, element)
                values[place] = wrap(number)
                states[place] = STATE_PLAIN if fits(number, flags) else STATE_FAILS
    if indexes:
        return ArrayLayout(np.array(indexes, np.int64), values, states, 0, indexes[-1] + 1)
    plain_count = min(count, int((states != STATE_PLAIN).argmax()))
    return ArrayLayout(None, values, states, plain_count, count if is_array(value) else 0)
