"""The command's variables: the environment, and those that bash makes up."""

from __future__ import annotations

import os
import sys
import time
from collections import UserDict
from collections.abc import Callable, MutableMapping
from typing import Any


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


class _WindowsEnvironment(UserDict[str, Any]):
    """Its names ignore case, and Python gives them in capitals. Assigned names stay exact."""

    def __init__(self) -> None:
        self._inherited = dict(os.environ)
        super().__init__(self._inherited)

    def __contains__(self, name: object) -> bool:
        return name in self.data or str(name).upper() in self._inherited

    def __missing__(self, name: str) -> str:
        return self._inherited[name.upper()]


def from_environment() -> MutableMapping[str, Any]:
    return _WindowsEnvironment() if sys.platform == "win32" else dict(os.environ)
