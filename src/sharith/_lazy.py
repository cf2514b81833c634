"""Imports that wait for their first use, as `re`, `typing` and NumPy would slow down our own."""

from __future__ import annotations

import sys


class LazyModule:
    """Stands in for a module. Type checkers and bundlers are shown the real import beside it."""

    def __init__(self, name: str) -> None:
        self.__name = name

    def __getattr__(self, attribute: str) -> object:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        __import__(self.__name)
        value = getattr(sys.modules[self.__name], attribute)
        setattr(self, attribute, value)
        return value
