"""The ways into the Python evaluator. csrc/evaluator/call.c has the same."""

from __future__ import annotations

from .._engine.cache import Cache
from .._lazy import LazyModule
from .direct.calls import MOST_WORK, Unusual, call_on
from .prepared import Prepared, prepare

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from .._options import FunctionTable
    from .._templates import Kind
    from .direct import templates
    from .host import Host

    Function = TypeVar("Function", bound=Callable[..., Any])
else:
    templates = LazyModule("sharith._evaluator.direct.templates")


def accelerated(function: Function) -> Function:
    """Only the C evaluator has a quicker way to call a public function."""
    return function


def check_stack() -> None:
    """Only the C evaluator can measure the stack, for a call that does not go through it."""


_prepared: Cache[tuple[str, int, int], Prepared] = Cache(
    lambda key: prepare(*key, None), lambda _, prepared: prepared.weight()
)


def evaluate_text(
    text: str, variables: Any, flags: int, max_work: int, functions: FunctionTable
) -> int:
    if functions or len(text) > max_work:
        prepared = prepare(text, flags, max_work, functions)
    else:
        prepared = _prepared[text, flags, max_work]
    return prepared.evaluate({} if variables is None else variables)


def evaluate_in_host(
    host: Host, text: str, more_flags: int, unawaited: list[Any] | None = None
) -> int:
    if host.functions or len(text) > host.max_work:
        prepared = prepare(text, host.flags | more_flags, host.max_work, host.functions)
    else:
        prepared = _prepared[text, host.flags | more_flags, host.max_work]
    return prepared.evaluate(host.variables, host, unawaited)


def fill_text(
    text: str,
    kind: Kind,
    variables: Any,
    flags: int,
    max_work: int,
    functions: FunctionTable,
    host: Host | None = None,
) -> str:
    limit = min(max_work, MOST_WORK)
    if len(text) <= limit and (call := call_on(variables, host, flags, limit, len(text))):
        try:
            return templates.fill(call, text, kind)
        except Unusual:
            variables, host = call.for_evaluator()
    evaluator = Prepared(text, flags, max_work, functions).evaluator(variables, host, None)
    return evaluator.finish(evaluator.template(text, kind))
