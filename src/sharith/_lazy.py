"""What waits for its first use: `re`, `typing` and NumPy would slow down our import."""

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


TYPE_CHECKING = False
if TYPE_CHECKING:
    from functools import cached_property as assignable_property
else:

    class assignable_property:
        """A property that a subclass may still assign, as it could before the name was ours."""

        def __init__(self, function):
            self._function, self.__doc__ = function, function.__doc__

        def __get__(self, instance, owner=None):
            return self if instance is None else self._function(instance)


__all__ = ["LazyModule", "assignable_property"]
