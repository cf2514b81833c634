"""The command's variables: the environment, and those that bash makes up."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator, MutableMapping
from typing import Any, TypeAlias

Values: TypeAlias = MutableMapping[str, Any]


class _MadeUp:
    """An integer that is new each time that it is read, until another is assigned."""

    def __init__(self, make: Callable[[], int]) -> None:
        self._make = make

    def __index__(self) -> int:
        return self._make()

    def __repr__(self) -> str:
        return "unset"


def _random_bits() -> int:
    return int.from_bytes(os.urandom(4), "big")


MADE_UP = {
    "RANDOM": _MadeUp(lambda: _random_bits() % 32768),
    "SRANDOM": _MadeUp(_random_bits),
    "EPOCHSECONDS": _MadeUp(lambda: int(time.time())),
}


class WithFallback(MutableMapping[str, "Any"]):
    """A view of `values` that asks `fallback` for a name that they lack. None means unset."""

    def __init__(self, values: Values, fallback: Callable[[str], object]) -> None:
        self._values, self._fallback = values, fallback

    def __getitem__(self, name: str) -> Any:
        value = self._values.get(name)
        if value is None:
            value = self._fallback(name)
        if value is None:
            raise KeyError(name)
        return value

    def __setitem__(self, name: str, value: Any) -> None:
        self._values[name] = value

    def __delitem__(self, name: str) -> None:
        del self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


def from_environment() -> Values:
    environment = dict(os.environ)
    if sys.platform == "win32":
        # Its names ignore case, and Python gives them in capitals. Assigned names stay exact.
        return WithFallback(dict(environment), lambda name: environment.get(name.upper()))
    return environment
