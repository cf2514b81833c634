"""The types that the public signatures name."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any, Literal, SupportsIndex, TypeAlias

from .._variables.indexed_array import IndexedArray
from .._variables.store import Store

Dialect: TypeAlias = Literal["bash", "bash5.3", "posix"]
Overflow: TypeAlias = Literal["wrap", "raise"]
OnErrors: TypeAlias = Literal["raise", "null"]
Variables: TypeAlias = Mapping[str, Any] | Store | None
# With a narrower result, pyright would refuse a generic function such as abs.
Functions: TypeAlias = Mapping[str, Callable[..., Any]] | None
RunCommand: TypeAlias = Callable[[str], str | Awaitable[str]] | None
Assignable: TypeAlias = str | SupportsIndex | list[Any] | dict[str, Any] | IndexedArray
