"""A store that keeps assignments to itself."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral
from typing import Any

from .._int64 import MAX, MIN
from .._variables.mappings import in_bash_order
from .._variables.store import ArrayKind, Scalar, Store


class Overlay(Store):
    """A scalar is kept as element 0, which is what it becomes in an array."""

    def __init__(self, base: Store) -> None:
        self._base = base
        self.too_large: dict[str, int] = {}  # the values that were read, and do not fit int64
        self._written: dict[str, dict[Any, int | str]] = {}
        self._new_arrays: set[str] = set()
        self._highest: dict[str, int] = {}  # of the indexes that were assigned

    def changes(self) -> dict[str, tuple[Any, int | str]]:
        """For each variable or element that was assigned, its value before and after."""
        return {
            f"{name}[{key}]" if self.array_kind(name) else name: (self._original(name, key), value)
            for name, elements in self._written.items()
            for key, value in elements.items()
        }

    def _original(self, name: str, key: int | str) -> Scalar:
        if self._base.array_kind(name):
            return self._base.get_element(name, key)
        return self._base.get(name) if key == 0 else None

    def _first_key(self, name: str) -> int | str:
        return "0" if self.array_kind(name) == "associative" else 0

    def get(self, name: str) -> Scalar:
        if name in self._written:
            return self.get_element(name, self._first_key(name))
        return self._watched(name, self._base.get(name))

    def _watched(self, name: str, value: Scalar) -> Scalar:
        if isinstance(value, Integral) and not MIN <= int(value) <= MAX:
            self.too_large[name] = int(value)
        return value

    def set(self, name: str, value: int | str) -> None:
        self._put(name, self._first_key(name), value)

    def array_kind(self, name: str) -> ArrayKind | None:
        return self._base.array_kind(name) or ("indexed" if name in self._new_arrays else None)

    def get_element(self, name: str, key: int | str) -> Scalar:
        written = self._written.get(name, {})
        return written[key] if key in written else self._watched(name, self._original(name, key))

    def set_element(self, name: str, key: int | str, value: int | str) -> None:
        self._new_arrays.add(name)
        self._put(name, key, value)

    def _put(self, name: str, key: int | str, value: int | str) -> None:
        self._written.setdefault(name, {})[key] = value
        if isinstance(key, int):
            self._highest[name] = max(key, self._highest.get(name, 0))

    def keys(self, name: str) -> list[Any]:
        keys: list[Any] = [] if self._base.get(name) is None else [0]
        if self._base.array_kind(name):
            keys = list(self._base.keys(name))
        if name not in self._written:
            return keys
        keys = list(dict.fromkeys([*keys, *self._written[name]]))
        return sorted(keys) if self.array_kind(name) == "indexed" else in_bash_order(keys)

    def last_index(self, name: str) -> int | None:
        last = self._base.last_index(name) if self._base.array_kind(name) else -1
        return None if last is None else max(last, self._highest.get(name, -1))

    def attributes(self, name: str) -> str:
        return self._base.attributes(name)

    def names(self) -> Iterable[str]:
        return {*self._base.names(), *self._written}

    def element_count(self, name: str) -> int | None:
        return None if name in self._written else self._base.element_count(name)
