"""What a Shell brings to each of its calls."""

from __future__ import annotations

from collections import OrderedDict, defaultdict
from collections.abc import Awaitable, Callable
from typing import Any

from .._runtime.options import Options

DICTS = frozenset([dict, OrderedDict, defaultdict])
"""Their `get` runs none of the caller's code."""

_NOTHING_READY: dict[str, Callable[..., int]] = {}


def is_inlined(function: object) -> bool:
    return function is min or function is max or function is abs


def shareable(options: Options) -> tuple[int, int, Any]:
    """For the key of a cache, which may hold none of the caller's functions."""
    flags, max_work, functions = options
    if not functions:
        return options
    names = [(name, each if is_inlined(each) else None) for name, each in functions.items()]
    return flags, max_work, tuple(names)


class Host:
    """Only `ready` and what `declared` holds change, so a running call keeps its options."""

    __slots__ = (
        "args",
        "declared",
        "is_on_dict",
        "on_warning",
        "options",
        "ready",
        "run_command",
        "shared_options",
        "variables",
    )

    def __init__(
        self,
        variables: Any,
        args: tuple[str, ...],
        run_command: Callable[[str], str | Awaitable[str]] | None,
        on_warning: Callable[[str], object] | None,
        options: Options,
        declared: dict[str, str] | None = None,
    ) -> None:
        self.variables, self.args = variables, args
        self.run_command, self.on_warning = run_command, on_warning
        self.options, self.shared_options = options, shareable(options)
        self.is_on_dict = type(variables) in DICTS
        self.ready = _NOTHING_READY  # the generated functions for its options, by their texts
        self.declared = {} if declared is None else declared  # what `declare` has given
