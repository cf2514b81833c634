"""A text whose syntax has been checked, with its options."""

from __future__ import annotations

from .._engine import codes
from .._engine.programs import program_for
from .._errors.faults import Fault
from .._lazy import LazyModule
from .._options import in_effect
from .._syntax.sources import checked_source
from . import evaluate_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._engine.interface import Program
    from .._errors.classes import ArithError
    from .._options import FunctionTable
    from .._syntax import names, strict
else:
    names = LazyModule("sharith._syntax.names")
    strict = LazyModule("sharith._syntax.strict")


class Rule:
    """It is what `parse`, `reads` and the columns work from. `flags` are those in effect."""

    def __init__(self, text: str, flags: int, max_work: int, functions: FunctionTable) -> None:
        self.flags, self.max_work, self.functions = in_effect(flags), max_work, functions or {}
        if flags & codes.STRICT:
            strict.check_rule(text, self.flags, functions)
        self.source = checked_source(text, self.flags, functions)
        self.has_expansions = not isinstance(self.source, str)
        self.text = self.source if isinstance(self.source, str) else text  # without its quotes
        self._given = text

    def names(self) -> tuple[frozenset[str], frozenset[str]]:
        """Those that it reads, and those that it assigns."""
        if self.flags & codes.STRICT:
            return strict.names_of_rule(self.text, self.flags, self.functions)
        return names.visible_names(self.source, self.functions)

    def evaluate(self, variables: object) -> int:
        functions = self.functions or None
        return evaluate_text(self._given, variables, self.flags, self.max_work, functions)

    def program(self, text: str) -> Program:
        """For `self.text`, which has no fault, or for a subscript in it, which may have one."""
        return program_for(text, self.flags, self.functions, text)

    def error(self, kind: type[ArithError], code: str, reason: str, at: int) -> ArithError:
        """An error at that place in `self.text`. Its `args`, `name` and `hint` may be assigned."""
        return Fault(code, kind, reason).error_at(self.text, at)
