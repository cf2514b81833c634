"""The elements of a plain list, dict or IndexedArray, where MappingStore would do no more."""

from __future__ import annotations

from typing import Any

from ..._limits import PLACES_COUNTED_PER_UNIT
from ..._variables.mappings import count_set, misleading_key_type
from ..._variables.scope import Value
from .calls import Call, Unusual, checked


def from_end(array: Any, index: int) -> int:
    """The place that a negative index stands for."""
    if type(array) is not list or len(array) + index < 0 or array[-1] is None:
        raise Unusual
    return len(array) + index


def element(array: Any, key: Any) -> Value:
    if type(array) is list:
        return checked(array[key]) if key < len(array) else None
    if type(array) is not dict:
        return checked(array._sharith_elements.get(key))
    value = array.get(key)
    if not key or (value is None and misleading_key_type(array, key)):
        raise Unusual
    return checked(value)


def set_element(array: Any, key: Any, number: int) -> None:
    if type(array) is list:
        if key > len(array):
            raise Unusual
        array[key : key + 1] = (number,)
    elif type(array) is not dict:
        array._sharith_elements[key] = number
    else:
        element(array, key)  # which refuses int keys
        array[key] = number


def element_count(call: Call, array: Any) -> int:
    if type(array) is not list and type(array) is not dict:
        return len(array)
    call.pay(len(array) // PLACES_COUNTED_PER_UNIT, 0)
    if type(array) is list:
        return count_set(array)
    array = array.copy()  # as another thread may write
    if set(map(type, array)) - {str}:
        raise Unusual
    return count_set(array.values())
