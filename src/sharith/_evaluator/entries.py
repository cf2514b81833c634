"""The ways into the Python evaluator. csrc/evaluator/call.c has the same."""

from __future__ import annotations

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

from .._engine.cache import shortlist
from .._runtime.options import Options
from .host import DICTS, Host
from .prepared import cache
from .prepared_templates import fill_text

Function = TypeVar("Function", bound=Callable[..., Any])


def accelerated(function: Function) -> Function:
    """Takes what a script calls most straight to a generated function, if the text has one."""
    if function.__qualname__ not in ("Shell.evaluate", "Shell.test"):
        return function
    gives_truth = function.__name__ == "test"

    @functools.wraps(function)
    def method(self: Any, text: str) -> Any:
        try:
            host = self._sharith_host
            generated = host.ready.get(text) if type(text) is str else None
        except AttributeError:  # it has a stored state in the place of its Host
            generated = None
        if not generated:
            return function(self, text)
        number = generated(host.variables, host)
        return number != 0 if gives_truth else number

    return cast(Function, method)


def check_stack() -> None:
    """Only the C evaluator can measure the stack, for a call that does not go through it."""


def evaluate_text(text: str, variables: Any, options: Options) -> int:
    variables = {} if variables is None else variables
    if options.functions:
        return evaluate_in_host(Host(variables, (), None, None, options), text, 0)
    return cache[text, options, type(variables) in DICTS, 0].evaluate(variables)


def evaluate_in_host(
    host: Host, text: str, more_flags: int, unawaited: list[Any] | None = None
) -> int:
    key = text, host.shared_options, host.is_on_dict, more_flags
    evaluate = cache[key].evaluate
    if type(evaluate) is FunctionType and not more_flags and text not in host.ready:
        host.ready = shortlist(key[1:])
        host.ready[text] = evaluate
    return evaluate(host.variables, host, unawaited)


def fill_in_host(host: Host, text: str) -> str:
    return fill_text(text, host.variables, host.options.for_template(), host)
