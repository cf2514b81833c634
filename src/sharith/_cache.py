"""Caches of what was compiled from text. They share one bound."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    Key = TypeVar("Key")
    Value = TypeVar("Value")

# Sizes are in characters of text, to which the memory of a program is proportional.
_CAPACITY = 400_000
_ENTRY_OVERHEAD = 40
_LARGEST_ENTRY = 50_000

_filled: dict[int, Cache[Any, Any]] = {}
_held = 0


class Cache(dict["Key", "Value"]):
    """Builds what is missing. A key is a text, or a tuple that starts with one.

    A hit is a plain dict look-up, so there is no order of use: when full, all caches empty.
    """

    __slots__ = ("build",)

    def __init__(self, build: Callable[[Key], Value]) -> None:
        self.build = build

    def __missing__(self, key: Key) -> Value:
        global _held
        value = self.build(key)
        text: Any = key
        size = len(text[0] if type(key) is tuple else text)
        if size <= _LARGEST_ENTRY:
            if _held > _CAPACITY:
                clear_caches()
            _held += size + _ENTRY_OVERHEAD
            self[key] = value
            _filled[id(self)] = self
        return value


def clear_caches() -> None:
    global _held
    _held = 0
    for cache in _filled.copy().values():
        cache.clear()
