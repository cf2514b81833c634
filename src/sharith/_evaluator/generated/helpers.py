"""What a generated function calls for its less usual values. Each may raise Unusual."""

import functools
from collections.abc import Mapping
from types import MethodType
from typing import Any, NoReturn

from ..._engine import codes
from ..._engine.programs import hole_after
from ..._engine.python.arithmetic import BINARY, overflows
from ..._expansion.nodes import Shortcut
from ..._int64 import MAX, MIN, wrap
from ..._limits import PATTERN_COST
from ..._variables.indexed_array import IndexedArray
from ..._variables.mappings import MappingStore, count_set, misleading_key_type
from ..._variables.store import Store
from .body import Unusual

# Beside the flags of the options.
MAY_INVERT = 1 << 20  # it is a strict rule with a ~, which no bool may meet
MAY_WRITE = 1 << 21  # nothing comes after this inner text

SCALARS = frozenset([int, str, bool, type(None)])
ARRAYS = frozenset([list, dict, IndexedArray])
SMALL: dict[int | str, int] = {}

_LONGEST_EDITED = 1000


# Numbers


@functools.cache
def fill_small() -> None:
    """A look-up is six times as quick as reading digits. Few programs need it, and none at once."""
    SMALL.update({each: number for number in range(10_000) for each in (number, str(number))})


def fitting(number: int) -> int:
    if MIN <= number <= MAX:
        return number
    raise Unusual


def integer(number: Any, flags: int) -> int:
    if type(number) is not int:
        if not isinstance(number, int) or (type(number) is bool and flags & MAY_INVERT):
            raise Unusual
        number = int.__index__(number) + 0
    if MIN <= number <= MAX:
        return int(number)
    return fitting(number) if flags & codes.CHECKED else wrap(number)


def divided(op: int, a: int, b: int, is_checked: bool) -> int:
    if not b:
        raise Unusual
    return (fitting if is_checked else wrap)(BINARY[op](a, b))


def power(a: int, b: int, is_checked: bool) -> int:
    if b < 0 or (is_checked and overflows(codes.OP_POWER, a, b)):
        raise Unusual
    return wrap(BINARY[codes.OP_POWER](a, b))


# Expansions


def value(raw: Any, flags: int) -> int | None:
    """For anything but a short str. This and the next check the value of a parameter."""
    return None if raw is None else integer(raw, flags)


def result(raw: Any, flags: int) -> int | str:
    return "" if raw is None and not flags & codes.NOUNSET else integer(raw, flags)


def hole(text: int | str, before: str) -> int | None:
    if type(text) is int and text >= 0:
        return text
    is_digits = type(text) is str and text.isdigit() and text.isascii() and len(text) < 19
    if is_digits and (text >= "1" or before == "10#"):  # type: ignore[operator]
        return int(text)
    parse, least = hole_after(before)
    number = parse(text) if isinstance(text, str) else text
    return None if number is None or number < least else number


def edited(text: str, shortcut: Shortcut, share: int) -> str:
    fits = PATTERN_COST + len(text) * shortcut.character_cost <= share
    if not (fits and 0 < len(text) <= _LONGEST_EDITED and shortcut.takes(text)):
        raise Unusual
    return shortcut.edit(text)


# Variables in a dict


def check_declared(declared: dict[str, str], names: Any, written: Any) -> None:
    for name in names:
        if name in declared:
            _check_letters(declared.get(name, ""), name in written)


def element(array: Any, key: Any) -> Any:
    """For one that is not plainly there."""
    if type(array) is IndexedArray:
        return array._sharith_elements.get(key)
    if type(array) is list or (type(array) is dict and not misleading_key_type(array, key)):
        return None
    raise Unusual


def from_end(array: Any, index: int) -> int:
    if type(array) is not list or len(array) + index < 0 or array[-1] is None:
        raise Unusual
    return len(array) + index


def element_count(array: Any, share: int) -> int:
    if type(array) is list and len(array) <= share:
        return count_set(array)
    if type(array) is IndexedArray:
        return len(array)
    if type(array) is not dict or len(array) > share:
        raise Unusual
    array = array.copy()  # as another thread may write
    if set(map(type, array)) - {str}:
        raise Unusual
    return count_set(array.values())


def check_place(array: Any, key: Any, variables: Any) -> None:
    """That an element can be written as it is."""
    if array is variables or (type(array) is list and key > len(array)):
        raise Unusual
    if type(array) is not dict or array.get(key) is None:
        element(array, key)


def set_element(array: Any, key: Any, number: int) -> None:
    if type(array) is list:
        array[key : key + 1] = (number,)
    elif type(array) is dict:
        array[key] = number
    else:
        array._sharith_elements[key] = number


# Variables in a store


class _GivingUp:
    """The Context of a MappingStore, which asks it only for errors and for work."""

    def __getattr__(self, name: str) -> NoReturn:
        raise Unusual


_GIVING_UP: Any = _GivingUp()
_INHERITED_ATTRIBUTES = Store.attributes


def store_of(variables: Any, declared: dict[str, str], log: list[Any]) -> Any:
    if Store not in type(variables).__mro__:  # `isinstance` takes three times as long
        if isinstance(variables, Store) or not isinstance(variables, Mapping):
            raise Unusual
        variables = MappingStore(variables, _GIVING_UP)
    method = variables.attributes
    is_inherited = type(method) is MethodType and method.__func__ is _INHERITED_ATTRIBUTES
    log.append(True if declared else not is_inherited)
    return variables


def _check_letters(letters: str, is_written: bool) -> None:
    if "n" in letters or (is_written and "r" in letters):
        raise Unusual


def check_letters(log: list[Any], declared: dict[str, str], name: str, is_written: bool) -> None:
    """The log gets those that are declared too, as the store may change them before a Replay."""
    if type(log[-1]) is not str:
        raise Unusual
    log[-1] += declared.get(name, "")
    _check_letters(log[-1], is_written)
