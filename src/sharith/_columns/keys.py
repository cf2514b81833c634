"""Looks up each distinct key once, and makes an array of the results."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._engine.codes import CHECKED
from .._engine.python.columns import elements_at
from .._engine.python.lexer import parse_number
from .._engine.steps import STATE_FAILS, STATE_PLAIN, STATE_RAISES, ArrayLayout
from .._errors.classes import ArithError
from .._evaluator import evaluate_text
from .._evaluator.rule import Rule
from .._int64 import MAX, MIN, as_integer, parse_decimal, wrap
from .._variables.mappings import misleading_key_type
from .paths import ROW_FAULTS, KeyedLookUp
from .variables import dense_layout, end_of, layout_of

_LONGEST_PLAIN_KEY = 1000


def _in_plain_dict(array: Any, key: Any) -> tuple[int, int] | None:
    """What `evaluate` would find, where that is obvious."""
    is_plain = type(key) is str or (type(key) is int and MIN <= key <= MAX)
    if type(array) is not dict or not is_plain or not 0 < len(str(key)) <= _LONGEST_PLAIN_KEY:
        return None
    value = array.get(str(key))
    if type(value) is int and MIN <= value <= MAX:
        return value, STATE_PLAIN
    if value is None and not misleading_key_type(array, str(key)):
        return 0, STATE_FAILS
    return None


def _element(rule: Rule, look_up: KeyedLookUp, array: Any, key: Any) -> tuple[int, int]:
    """The value and the state. The error itself is raised by the first row that meets it."""
    if key is None:
        return 0, STATE_FAILS
    if look_up.key_name and (found := _in_plain_dict(array, key)):
        return found
    record = {look_up.array: array, look_up.key_name: key}
    try:
        return evaluate_text(look_up.text, record, rule.options), STATE_PLAIN
    except ArithError as error:
        return 0, STATE_FAILS if error.code in ROW_FAULTS else STATE_RAISES


def _index_of(key: Any) -> int | None:
    """None for a key that fails, whatever the array holds."""
    if isinstance(key, str):
        return parse_decimal(str.__str__(key))
    try:
        index = as_integer(key)
    except TypeError:
        return None
    return index if MIN <= index <= MAX else None


def _from_end(look_up: KeyedLookUp, array: Any) -> int | None:
    """For a literal such as -1. None if it has a fault."""
    fault, number = parse_number(look_up.text.partition("-")[2].strip(" \t\n]"), CHECKED)
    return None if fault else number and wrap(end_of(array) - number % 2**64)


def layout_for_keys(
    rule: Rule, look_up: KeyedLookUp, array: Any, keys: Sequence[Any]
) -> ArrayLayout:
    values, states = np.zeros(len(keys) + 2, np.int64), np.zeros(len(keys) + 2, np.uint8)
    places: Iterable[int] = range(len(keys))
    if not isinstance(array, dict):
        indexes = list(map(_index_of, keys)) if look_up.key_name else [_from_end(look_up, array)]
        layout = layout_of(look_up.array, array, rule.flags)
        values[:-2], states[:-2] = elements_at(
            layout, np.array([i or 0 for i in indexes], np.int64)
        )
        places, array = [place for place in places if indexes[place] is None], []
    for place in places:
        values[place], states[place] = _element(rule, look_up, array, keys[place])
    return dense_layout(values, states, len(keys))
