"""Caches of what was compiled from text. They share one bound."""

from __future__ import annotations

from _thread import allocate_lock

from ._engine import BACKEND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    Key = TypeVar("Key")
    Built = TypeVar("Built")

# In bytes. The C evaluator has a cache of its own, which takes the rest of 64 MB.
_CAPACITY = 20_000_000 if BACKEND == "c" else 56_000_000
_LARGEST_ENTRY = _CAPACITY // 8
_ENTRY_OVERHEAD = 400

_entries: list[tuple[Cache[Any, Any], Any, int]] = []
_held = 0
_lock = allocate_lock()


class Cache(dict["Key", "Built"]):
    """Builds what is missing. `weigh` gives the most bytes that a key and its value can take.

    A hit is a plain dict look-up, so there is no order of use. Entries leave at random, which
    loses speed gradually even where the texts come round in a cycle.
    """

    __slots__ = ("build", "weigh")

    def __init__(self, build: Callable[[Key], Built], weigh: Callable[[Key, Built], int]) -> None:
        self.build, self.weigh = build, weigh

    def __missing__(self, key: Key) -> Built:
        built = self.build(key)
        size = self.weigh(key, built) + _ENTRY_OVERHEAD
        # Waiting for the lock could deadlock in a signal handler, or after a fork.
        if size <= _LARGEST_ENTRY and _lock.acquire(blocking=False):
            try:
                _add(self, key, built, size)
            finally:
                _lock.release()
        return built


def _add(cache: Cache[Any, Any], key: object, built: object, size: int) -> None:
    global _held
    while _held + size > _CAPACITY and _entries:
        chosen = hash((key, _held)) % len(_entries)
        _entries[chosen], _entries[-1] = _entries[-1], _entries[chosen]
        holder, old_key, old_size = _entries.pop()
        holder.pop(old_key, None)
        _held -= old_size
    _entries.append((cache, key, size))
    _held += size
    cache[key] = built


def clear_caches() -> None:
    global _held
    with _lock:
        while _entries:
            holder, key, _ = _entries.pop()
            holder.pop(key, None)
        _held = 0
