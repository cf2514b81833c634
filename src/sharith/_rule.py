"""A checked text with its options, as the column code needs it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from ._engine import compile_program
from ._engine.interface import Program
from ._errors import ArithError
from ._options import Options
from ._runtime.messages import error_at
from ._runtime.sources import checked_source


class Rule:
    """`evaluate` is the expression's own. `flags` include those that `strict` implies."""

    def __init__(self, text: str, options: Options, evaluate: Callable[[Any], int]) -> None:
        source = checked_source(text, options)
        self.has_expansions = not isinstance(source, str)
        self.text = source if isinstance(source, str) else text  # without its double quotes
        self.flags, self.max_work, self.evaluate = options.flags, options.max_work, evaluate
        self.functions: Mapping[str, Callable[..., Any]] = {}

    def program(self, text: str) -> Program:
        """For `self.text`, which has no fault, or for a subscript in it, which may have one."""
        return compile_program(text, self.flags)

    def error(self, kind: type[ArithError], code: str, reason: str, at: int) -> ArithError:
        """An error at that place in `self.text`. Its `args`, `name` and `hint` may be assigned."""
        error = error_at(kind, reason, self.text, at)
        error.code = code
        return error
