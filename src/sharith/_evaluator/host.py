"""What a Shell brings to each of its calls."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from typing import Any

from .._runtime.options import Options


class Host:
    """Only what `declared` holds ever changes, so a running call keeps what it started with."""

    __slots__ = ("args", "declared", "on_warning", "options", "run_command", "variables")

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
        self.options = options
        self.declared = {} if declared is None else declared  # what `declare` has given

    def without_declared(self) -> Host:
        return Host(self.variables, self.args, self.run_command, self.on_warning, self.options)
