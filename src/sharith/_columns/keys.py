"""Looks up each distinct key once, and makes an array of the results."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._engine.codes import CHECKED
from .._engine.python.columns import elements_at
from .._engine.python.lexer import parse_number
from .._engine.steps import STATE_FAILS, STATE_MISSING, STATE_PLAIN, STATE_RAISES, ArrayLayout
from .._errors.classes import ArithError
from .._evaluator import evaluate_text
from .._evaluator.rule import Rule
from .._int64 import MAX, MIN, as_integer, parse_decimal, wrap
from .._variables.mappings import misleading_key_type
from .needs import KeyedLookUp
from .variables import dense_layout, end_of, has_text_keys, layout_of

_LONGEST_PLAIN_KEY = 1000
_STATES = {"unset-element": STATE_MISSING, "bad-subscript": STATE_FAILS, "overflow": STATE_FAILS}


def _in_plain_dict(array: Any, key: Any) -> tuple[int, int] | None:
    """What `evaluate` would find, where that is obvious."""
    is_plain = type(key) is str or (type(key) is int and MIN <= key <= MAX)
    if type(array) is not dict or not is_plain or not 0 < len(str(key)) <= _LONGEST_PLAIN_KEY:
        return None
    value = array.get(str(key))
    if type(value) is int and MIN <= value <= MAX:
        return value, STATE_PLAIN
    if value is None and not misleading_key_type(array, str(key)):
        return 0, STATE_MISSING
    return None


def _in_dict(rule: Rule, look_up: KeyedLookUp, array: Any, key: Any) -> tuple[int, int]:
    """The value and the state. The error itself is raised by the first row that meets it."""
    if look_up.key_name and (found := _in_plain_dict(array, key)):
        return found
    record = {look_up.array: array, look_up.key_name: key}
    try:
        return evaluate_text(look_up.text, record, rule.options), STATE_PLAIN
    except ArithError as error:
        return 0, _STATES.get(str(error.code), STATE_RAISES)


def _index_of(key: Any) -> int | None:
    """None for a key that fails, whatever the array holds."""
    if isinstance(key, str):
        return parse_decimal(str.__str__(key))
    try:
        index = as_integer(key)
    except TypeError:
        return None
    return index if MIN <= index <= MAX else None


def _literal_index(look_up: KeyedLookUp, array: Any) -> int | None:
    """None if it has a fault. In a list, -1 counts from the end."""
    _, minus, literal = look_up.subscript.rpartition("-")
    fault, number = parse_number(literal.strip(" \t\n"), CHECKED)
    if fault or (number < 0 and not minus):
        return None
    return wrap(end_of(array) - number % 2**64) if minus and number else number


def _in_indexed(rule: Rule, look_up: KeyedLookUp, array: Any, keys: Sequence[Any]) -> Any:
    """The values and the states."""
    indexes = list(map(_index_of, keys)) if look_up.key_name else [_literal_index(look_up, array)]
    layout = layout_of(look_up.array, array, rule.flags)
    values, states = elements_at(layout, np.array([index or 0 for index in indexes], np.int64))
    for place, (index, key) in enumerate(zip(indexes, keys, strict=True)):
        if index is None:
            is_empty = look_up.key_name and isinstance(key, str) and not key
            states[place] = STATE_MISSING if is_empty else STATE_FAILS
        elif index < 0 and not look_up.key_name and states[place]:
            states[place] = STATE_MISSING
    return values, states


def layout_for_keys(
    rule: Rule, look_up: KeyedLookUp, array: Any, keys: Sequence[Any]
) -> ArrayLayout:
    """A key that is None has a plain element, as its rows are null anyway."""
    values, states = np.zeros(len(keys) + 2, np.int64), np.zeros(len(keys) + 2, np.uint8)
    if has_text_keys(array):
        for place, key in enumerate(keys):
            if key is not None:
                values[place], states[place] = _in_dict(rule, look_up, array, key)
    else:
        values[:-2], states[:-2] = _in_indexed(rule, look_up, array, keys)
        if keys[0] is None:
            states[0] = STATE_PLAIN
    if look_up.default is not None:
        is_missing = states == STATE_MISSING
        values[is_missing], states[is_missing] = look_up.default, STATE_PLAIN
    return dense_layout(values, states, len(keys))


def is_missing_element(rule: Rule, literal: KeyedLookUp, array: Any) -> bool:
    return bool(layout_for_keys(rule, literal, array, [""]).states[0] == STATE_MISSING)
