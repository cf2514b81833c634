"""Serves variables from a Python mapping."""

from __future__ import annotations

import os
from collections.abc import Mapping

from .._errors import ArithError
from .indexed_array import IndexedArray
from .store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, TypeAlias

    from .store import ArrayKind

    Variables: TypeAlias = Mapping[str, Any] | Store | None


def as_store(variables: Variables) -> Store:
    if type(variables) is dict:
        return MappingStore(variables)
    if variables is None:
        return MappingStore({})
    if isinstance(variables, Store):
        return variables
    if isinstance(variables, Mapping):
        return MappingStore(variables)
    message = f"variables must be a mapping, a Store or None, not {type(variables).__name__}"
    if hasattr(variables, "to_dict"):
        message += ": pass a row's .to_dict(), or a whole table to evaluate_columns"
    raise TypeError(message)


def _look_up(mapping: Mapping[Any, Any], key: object) -> Any:
    """Calls __getitem__ at most once, as it may have effects, and never reaches __missing__."""
    kind = type(mapping)
    plain_dict = isinstance(mapping, dict) and not hasattr(kind, "__missing__")
    if not plain_dict and kind.__contains__ is not Mapping.__contains__ and key not in mapping:
        return None
    try:
        return mapping[key]
    except KeyError:
        return None


def _is_array(value: object) -> bool:
    # The test for IndexedArray, an abstract class's heir, is slow.
    return type(value) not in (int, str, type(None)) and isinstance(
        value, (list, dict, IndexedArray)
    )


def _check_keys(name: str, keys: Iterable[object]) -> None:
    for key in keys:
        if not isinstance(key, str):
            raise TypeError(
                f"variable {name!r} is a dict with a key of type {type(key).__name__}: an "
                "associative array has str keys, and a sparse one is a sharith.IndexedArray"
            )


def _element(name: str, array: Any, key: Any) -> Any:
    if isinstance(array, list):
        return array[key] if key < len(array) else None
    if not isinstance(array, dict):
        return array.get(key)
    key = str(key)
    value = _look_up(array, key)
    if value is None and array:
        # Checking every key would make a look-up slow. These two are the ones that mislead.
        _check_keys(name, [next(iter(array))])
        if key.isdecimal() and len(key) < 20 and int(key) in array:
            _check_keys(name, [0])
    return value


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
    __slots__ = ("_attributes", "_fetch", "_mapping")

    def __init__(self, mapping: Mapping[str, Any]) -> None:
        self._mapping: Any = mapping
        self._fetch: Callable[[str], Any] = (
            mapping.get if type(mapping) is dict else lambda key: _look_up(mapping, key)
        )
        self._attributes = "" if hasattr(mapping, "__setitem__") else "r"

    def __reduce__(self) -> tuple[Any, ...]:
        return MappingStore, (self._mapping,)

    def _bind(self, name: str, value: object) -> None:
        if self._mapping is os.environ:
            if _is_array(value):
                raise ArithError(f"{name}: os.environ cannot hold an array")
            value = str(value)
        self._mapping[name] = value

    def get(self, name: str) -> Any:
        value = self._fetch(name)
        return _element(name, value, 0) if _is_array(value) else value

    def set(self, name: str, value: int | str) -> None:
        old = self._fetch(name)
        if _is_array(old):
            self._put(name, old, 0, value)
        else:
            self._bind(name, value)

    def array_kind(self, name: str) -> ArrayKind | None:
        value = self._fetch(name)
        if not _is_array(value):
            return None
        return "associative" if isinstance(value, dict) else "indexed"

    def get_element(self, name: str, key: int | str) -> Any:
        return _element(name, self._fetch(name), key)

    def set_element(self, name: str, key: int | str, value: int | str) -> None:
        self._put(name, self._fetch(name), key, value)

    def _put(self, name: str, array: Any, key: Any, value: int | str) -> None:
        if isinstance(array, dict):
            _element(name, array, key)  # refuses int keys
            array[str(key)] = value
        elif isinstance(array, list) and key <= len(array):
            array[key : key + 1] = [value]
        elif isinstance(array, IndexedArray):
            array[key] = value
        else:
            sparse = IndexedArray(enumerate(array if isinstance(array, list) else [array]))
            sparse[key] = value
            self._bind(name, sparse)

    def keys(self, name: str) -> list[int] | list[str]:
        array = self._fetch(name)
        if isinstance(array, list):
            return [index for index, value in enumerate(array) if value is not None]
        if isinstance(array, IndexedArray):
            return list(array)
        _check_keys(name, array)
        return in_bash_order([key for key, value in array.items() if value is not None])

    def _length(self, name: str) -> int:
        array = self._fetch(name)
        return 0 if isinstance(array, IndexedArray) else len(array)

    def last_index(self, name: str) -> int | None:
        array = self._fetch(name)
        if isinstance(array, IndexedArray):
            return array._last
        return None if array and array[-1] is None else len(array) - 1

    def new_array(self, name: str, kind: ArrayKind) -> None:
        self._bind(name, IndexedArray() if kind == "indexed" else {})

    def attributes(self, name: str) -> str:
        return self._attributes

    def names(self) -> list[str]:
        return [name for name, value in self._mapping.items() if value is not None]
