"""Serves variables from a Python mapping. csrc/evaluator/mapping.c has the common cases."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Iterable, Mapping
from itertools import repeat
from typing import Any

from .._errors.faults import ARRAY_IN_ENVIRON
from .._limits import PLACES_COUNTED_PER_UNIT
from .._runtime.context import Context
from .indexed_array import IndexedArray, indexes_from
from .store import ArrayKind, GuardedStore, Store

_SCALARS = (int, str, type(None))


def check_variables(variables: object) -> None:
    if variables is None or type(variables) is dict or isinstance(variables, (Store, Mapping)):
        return
    message = f"variables must be a mapping, a Store or None, not {type(variables).__name__}"
    if hasattr(variables, "model_dump"):
        message += ": pass record.model_dump()"
    elif hasattr(variables, "__dataclass_fields__"):
        message += ": pass dataclasses.asdict(record)"
    elif hasattr(variables, "_asdict"):
        message += ": pass record._asdict()"
    elif hasattr(variables, "to_dict"):
        message += ": pass a row's .to_dict(), or a whole table to evaluate_columns"
    elif hasattr(variables, "__dict__") and not callable(variables):
        message += ": pass vars(record)"
    raise TypeError(message)


def as_store(variables: Any, context: Context) -> Store:
    if type(variables) is not dict and isinstance(variables, Store):
        return GuardedStore(variables)
    check_variables(variables)
    return MappingStore({} if variables is None else variables, context)


def look_up(mapping: Mapping[Any, Any], key: object) -> Any:
    """Calls __getitem__ at most once, as it may have effects, and never reaches __missing__."""
    kind = type(mapping)
    if kind is dict:
        return mapping.get(key)
    plain_dict = isinstance(mapping, dict) and not hasattr(mapping, "__missing__")
    if not plain_dict and kind.__contains__ is not Mapping.__contains__ and key not in mapping:
        return None
    try:
        return mapping[key]
    except KeyError:
        return None


def _snapshot(mapping: Any) -> Any:
    """To go through while another thread may write. A subclass may have its own ways to be read."""
    return mapping.copy() if type(mapping) is dict else mapping


def kind_of(value: object) -> ArrayKind | None:
    if type(value) in _SCALARS:  # the test for IndexedArray, an abstract class's heir, is slow
        return None
    if isinstance(value, dict):
        return "associative"
    return "indexed" if isinstance(value, (list, IndexedArray)) else None


def misleading_key_type(array: dict[Any, Any], missing: str) -> type | None:
    """Checking every key would make a look-up slow. These two are the ones that mislead."""
    if not array:
        return None
    try:
        first = next(iter(array), missing)
    except RuntimeError:  # another thread has just written to it
        first = missing
    if not issubclass(type(first), str):
        return type(first)
    return int if missing.isdecimal() and len(missing) < 20 and int(missing) in array else None


def count_set(values: Iterable[object]) -> int:
    return sum(map(operator.is_not, values, repeat(None)))


def in_bash_order(keys: list[str]) -> list[str]:
    """Bash lists keys by their 32-bit FNV-1 hash, the newest first among equals."""
    buckets = 1024
    while len(keys) > 2 * buckets:
        buckets *= 4

    def bucket(key: str) -> int:
        digest = 2166136261
        for byte in key.encode("utf-8", "surrogatepass"):
            digest = (digest * 16777619 ^ (byte - 256 if byte > 127 else byte)) % buckets
        return digest % buckets

    return sorted(keys, key=bucket, reverse=True)[::-1]


class MappingStore(Store):
    """The methods that end in `_of` take the value that the mapping has given for the name."""

    __slots__ = ("_attributes", "_context", "_fetch", "_mapping")

    def __init__(self, mapping: Mapping[str, Any], context: Context) -> None:
        self._mapping: Any = mapping
        self._context = context
        self._fetch: Callable[[str], Any] = (
            mapping.get if type(mapping) is dict else lambda key: look_up(mapping, key)
        )
        self._attributes = "" if hasattr(mapping, "__setitem__") else "r"

    def _check_key_types(self, name: str, kinds: Iterable[type]) -> None:
        for kind in dict.fromkeys(kinds):
            if not issubclass(kind, str):
                message = (
                    f"variable {name!r} is a dict with a key of type {kind.__name__}: an "
                    "associative array has str keys, and a sparse one is a sharith.IndexedArray"
                )
                raise self._context.wrong_type(name, message)

    def bind(self, name: str, value: object) -> None:
        if self._mapping is os.environ:
            if kind_of(value):
                raise self._context.error(ARRAY_IN_ENVIRON, name)
            value = str(value)
        self._mapping[name] = value

    def get(self, name: str) -> Any:
        value = self._fetch(name)
        if type(value) in _SCALARS or not kind_of(value):
            return value
        return self.element_of(name, value, 0)

    def set(self, name: str, value: int | str) -> None:
        old = self._fetch(name)
        if type(old) in _SCALARS or not kind_of(old):
            self.bind(name, value)
        else:
            self.set_element_of(name, old, 0, value)

    def array_kind(self, name: str) -> ArrayKind | None:
        return kind_of(self._fetch(name))

    def get_element(self, name: str, key: int | str) -> Any:
        return self.element_of(name, self._fetch(name), key)

    def element_of(self, name: str, array: Any, key: Any) -> Any:
        if isinstance(array, list):
            return array[key] if type(key) is int and key < len(array) else None
        if not isinstance(array, dict):
            return array.get(key) if isinstance(array, IndexedArray) else None
        key = str(key)
        value = look_up(array, key)
        if value is None and (kind := misleading_key_type(array, key)):
            self._check_key_types(name, [kind])
        return value

    def set_element(self, name: str, key: int | str, value: int | str) -> None:
        self.set_element_of(name, self._fetch(name), key, value)

    def set_element_of(self, name: str, array: Any, key: Any, value: int | str) -> None:
        if isinstance(array, dict):
            self.element_of(name, array, key)  # refuses int keys
            array[str(key)] = value
        elif isinstance(array, list) and key <= len(array):
            array[key : key + 1] = [value]
        elif isinstance(array, IndexedArray):
            array[key] = value
        else:
            sparse = IndexedArray(enumerate(array if isinstance(array, list) else [array]))
            sparse[key] = value
            self.bind(name, sparse)

    def keys(self, name: str) -> list[int] | list[str]:
        array = self._fetch(name)
        if isinstance(array, IndexedArray):
            return list(array)
        self._context.spend(len(array) // PLACES_COUNTED_PER_UNIT)
        if isinstance(array, list):
            return [index for index, value in enumerate(array) if value is not None]
        array = _snapshot(array)
        self._check_key_types(name, map(type, array))
        keys = [key for key, value in array.items() if value is not None]
        self._context.spend(sum(map(len, keys)))
        return in_bash_order(keys)

    def element_count(self, name: str) -> int:
        return self.element_count_of(name, self._fetch(name))

    def element_count_of(self, name: str, array: Any) -> int:
        if isinstance(array, IndexedArray):
            return len(array)
        self._context.spend(len(array) // PLACES_COUNTED_PER_UNIT)
        if isinstance(array, dict):
            array = _snapshot(array)
            self._check_key_types(name, map(type, array))
            array = array.values()
        return count_set(array)

    def last_index(self, name: str) -> int | None:
        return self.last_index_of(name, self._fetch(name))

    def last_index_of(self, name: str, array: Any) -> int:
        if isinstance(array, IndexedArray):
            return array._sharith_last_index()
        last = len(array) - 1 if isinstance(array, list) else -1
        while last >= 0 and array[last] is None:
            self._context.spend(1)
            last -= 1
        return last

    def places_from(self, name: str, start: int, last: int, count: int | None) -> Iterable[int]:
        """Those of an indexed array that may hold the first `count` elements from `start` on."""
        array = self._fetch(name)
        if isinstance(array, IndexedArray):
            return indexes_from(array, start, count)
        return range(start, last + 1)

    def new_array(self, name: str, kind: ArrayKind) -> None:
        self.bind(name, IndexedArray() if kind == "indexed" else {})

    def attributes(self, name: str) -> str:
        return self._attributes

    def names(self) -> list[str]:
        return [name for name, value in _snapshot(self._mapping).items() if value is not None]
