"""Caches of what was compiled from text. They share one bound.

There is no lock, which Ctrl-C or a fork could leave held. The count of bytes may drift instead,
and is taken again from the caches themselves whenever they are full.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from . import EVALUATES_IN_C

Key = TypeVar("Key")
Built = TypeVar("Built")

# In bytes. The C evaluator has a cache of its own, which takes the rest of 64 MB.
_CAPACITY = 16_000_000 if EVALUATES_IN_C else 56_000_000
_LARGEST_ENTRY = _CAPACITY // 6
_ENTRY_OVERHEAD = 400
_LEAST_FOR_OTHERS = _CAPACITY // 16  # beside the caches that are kept longest
_ONE_IN = 32  # entries leaves when the caches are full

_caches: list[Cache[Any, Any]] = []
_held = 0
_rounds = 0
_shortlists: dict[object, dict[str, Any]] = {}


class Cache(dict["Key", "Built"]):
    """Builds what is missing. `weigh` gives the most bytes that a key and its value can take.

    A hit is a plain dict look-up, so there is no order of use. Entries leave at random, which
    loses speed gradually even where the texts come round in a cycle. A cache that
    `is_kept_longest` has what the entries of the others were only needed to make.
    """

    __slots__ = ("build", "is_kept_longest", "sizes", "weigh")

    def __init__(
        self,
        build: Callable[[Key], Built],
        weigh: Callable[[Key, Built], int],
        is_kept_longest: bool = False,
    ) -> None:
        self.build, self.weigh, self.is_kept_longest = build, weigh, is_kept_longest
        self.sizes: dict[Key, int] = {}
        _caches.append(self)

    def __missing__(self, key: Key) -> Built:
        built = self.build(key)
        self._keep(key, built)
        return built

    def _keep(self, key: Key, built: Built) -> None:
        global _held
        size = self.weigh(key, built) + _ENTRY_OVERHEAD
        if size <= _LARGEST_ENTRY:
            while _held + size > _CAPACITY:
                _thin_out()
            _held += size
            self.sizes[key] = size
            self[key] = built

    def weigh_again(self, key: Key) -> None:
        """For an entry that has changed."""
        global _held
        _held -= self.sizes.pop(key, 0)
        if (built := self.pop(key, None)) is not None:
            self._keep(key, built)

    def held(self) -> int:
        if len(self.sizes) != len(self):  # a step was cut short, or crossed another thread's
            entries = self.copy().items()
            self.sizes = {key: self.weigh(key, each) + _ENTRY_OVERHEAD for key, each in entries}
        return sum(self.sizes.copy().values())


def shortlist(kind: object) -> dict[str, Any]:
    """A quicker way to some entries of that kind. It is emptied whenever any entry leaves."""
    return _shortlists.setdefault(kind, {})


def _empty_shortlists() -> None:
    for kind, each in _shortlists.copy().items():
        each.clear()
        _shortlists.pop(kind, None)


def _thin_out() -> None:
    global _held, _rounds
    _rounds += 1
    _empty_shortlists()
    others = [cache for cache in _caches if not cache.is_kept_longest]
    are_others_large = sum(cache.held() for cache in others) > _LEAST_FOR_OTHERS
    for cache in others if are_others_large else _caches:
        # Without the GIL, only a copy holds still.
        for key in list(cache.copy())[_rounds % _ONE_IN :: _ONE_IN]:
            cache.pop(key, None)
            cache.sizes.pop(key, None)
    _held = sum(cache.held() for cache in _caches)


def are_crowded() -> bool:
    return _held > _CAPACITY * 0.95


def clear_caches() -> None:
    global _held
    _empty_shortlists()
    for cache in _caches:
        cache.clear()
        cache.sizes.clear()
    _held = 0
