"""The command's variables: the environment, and the two that bash makes up."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, MutableMapping
from typing import Any, TypeAlias

Values: TypeAlias = MutableMapping[str, Any]

DYNAMIC_NAMES = ("RANDOM", "EPOCHSECONDS")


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


class DynamicNameWatch:
    """Notices when one of bash's dynamic variables is wanted, and is unset."""

    def __init__(self, variables: Values) -> None:
        self._variables = variables
        self._wanted: set[str] = set()
        self._reported: set[str] = set()
        self.view = WithFallback(variables, self._notice)

    def _notice(self, name: str) -> None:
        if name in DYNAMIC_NAMES:
            self._wanted.add(name)

    def concerns(self, text: str) -> bool:
        """Whether the text may want one. The view is slower, so it is only for such text."""
        return any(name in text and name not in self._variables for name in DYNAMIC_NAMES)

    def new_warnings(self) -> list[str]:
        """One for each name in a whole run. An assignment also looks its name up, but sets it."""
        if not self._wanted:
            return []
        names = [name for name in self._wanted - self._reported if name not in self._variables]
        self._reported |= self._wanted
        return [
            f"warning: {name} is unset, as bash does not export it: add -v {name}=${name}"
            for name in sorted(names)
        ]
