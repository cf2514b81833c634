"""The ways into the Python evaluator. csrc/evaluator/call.c has the same."""

from __future__ import annotations

from .._engine.codes import EXPANDED, NOUNSET, OP_RETURN, OP_STORE, READONLY, STRICT
from .._engine.programs import program_for
from .._errors.frames import Frame
from .._expansion import needs_expansion
from .._int64 import MAX, MIN, parse_decimal
from .._lazy import LazyModule
from .._limits import EVALUATION_COST, MAX_LENGTH
from .._options import in_effect
from .._runtime.context import Context
from .evaluator import Evaluator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from .._engine.interface import Program
    from .._options import FunctionTable
    from .._syntax import strict
    from .host import Host

    Function = TypeVar("Function", bound=Callable[..., Any])
else:
    strict = LazyModule("sharith._syntax.strict")


def accelerated(function: Function) -> Function:
    """Only the C evaluator has a quicker way to call a public function."""
    return function


def check_stack() -> None:
    """Only the C evaluator can measure the stack, for a call that does not go through it."""


class Prepared:
    """A text with its options, and its program if it has nothing to expand."""

    __slots__ = ("flags", "functions", "max_work", "program", "text")

    def __init__(self, text: str, flags: int, max_work: int, functions: FunctionTable) -> None:
        flags = in_effect(flags)
        self.text, self.flags, self.max_work, self.functions = text, flags, max_work, functions
        self.program: Program | None = None
        is_affordable = len(text) <= MAX_LENGTH and len(text) + EVALUATION_COST <= max_work
        if is_affordable and (flags & EXPANDED or not needs_expansion(text)):
            if flags & STRICT:
                strict.check_rule(text, flags, functions)
            self.program = program_for(text, flags, functions, text)

    @property
    def is_sound(self) -> bool:
        """Whether its syntax is known to be good."""
        return self.program is not None and self.program.last[0] == OP_RETURN

    def evaluate(
        self, variables: Any, host: Host | None = None, unawaited: list[Any] | None = None
    ) -> int:
        """Serves the plain numbers of a dict here, and hands over where it meets anything else."""
        program, flags = self.program, self.flags
        if program is None or type(variables) is not dict:
            evaluator = self._evaluator(variables, host, unawaited)
            return evaluator.finish(evaluator.text(self.text))

        declared = host.declared if host else None
        known = {}
        for which, (name, subscript) in enumerate(program.references):
            if subscript is not None or (declared and declared.get(name, "i") != "i"):
                continue
            value = variables.get(name)
            if type(value) is int:
                if MIN <= value <= MAX:
                    known[which] = value
            elif type(value) is str:
                if (value := parse_decimal(value)) is not None:
                    known[which] = value
            elif type(value) is bool:
                known[which] = int(value)
            elif value is None and not flags & NOUNSET:
                known[which] = 0

        stack = program.new_stack()
        instruction, following, number = program.resume(stack, 0, 0, known)
        while instruction[0] == OP_STORE and instruction[1] in known and not flags & READONLY:
            which = instruction[1]
            known[which] = variables[program.references[which][0]] = number
            instruction, following, number = program.resume(stack, following, number, known)
        if instruction[0] == OP_RETURN:
            return number

        evaluator = self._evaluator(variables, host, unawaited)
        evaluator.context.spend(len(self.text) + EVALUATION_COST)
        machine = program, stack, instruction, following, number
        return evaluator.finish(evaluator.run(Frame(self.text, own_text=self.text), machine))

    def _evaluator(
        self, variables: object, host: Host | None, unawaited: list[Any] | None
    ) -> Evaluator:
        on_warning = host.on_warning if host else None
        context = Context(self.flags, self.max_work, self.functions, on_warning, unawaited)
        return Evaluator(context, variables, host)


def evaluate_text(
    text: str, variables: Any, flags: int, max_work: int, functions: FunctionTable
) -> int:
    return Prepared(text, flags, max_work, functions).evaluate(
        {} if variables is None else variables
    )


def evaluate_in_host(
    host: Host, text: str, more_flags: int, unawaited: list[Any] | None = None
) -> int:
    prepared = Prepared(text, host.flags | more_flags, host.max_work, host.functions)
    return prepared.evaluate(host.variables, host, unawaited)
