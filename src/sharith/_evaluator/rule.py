"""A text whose syntax has been checked, with its options."""

from __future__ import annotations

from .._engine import codes
from .._engine.interface import Program
from .._engine.programs import program_for
from .._runtime.options import Options
from .._syntax import names, strict
from .._syntax.sources import checked_source
from . import evaluate_text


class Rule:
    """It is what `parse`, `reads` and the columns work from. `flags` are those in effect."""

    def __init__(self, text: str, options: Options) -> None:
        self.options = options.in_effect()
        self.flags, self.functions = self.options.flags, options.functions or {}
        if self.flags & codes.STRICT:
            strict.check_rule(text, self.flags, options.functions)
        self.source = checked_source(text, self.flags, options.functions)
        self.has_expansions = not isinstance(self.source, str)
        self.text = self.source if isinstance(self.source, str) else text  # without its quotes
        self._given = text

    def names(self) -> tuple[frozenset[str], frozenset[str]]:
        """Those that it reads, and those that it assigns."""
        if self.flags & codes.STRICT:
            return strict.names_of_rule(self.text, self.flags, self.functions)
        return names.visible_names(self.source, self.functions)

    def evaluate(self, variables: object) -> int:
        return evaluate_text(self._given, variables, self.options)

    def program(self, text: str) -> Program:
        """For `self.text`, which has no fault, or for a subscript in it, which may have one."""
        return program_for(text, self.flags, self.functions, text)
