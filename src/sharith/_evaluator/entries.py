"""The ways into the Python evaluator. csrc/evaluator/call.c has the same."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from .._runtime.options import Options
from .host import DICTS, Host
from .prepared import cache
from .prepared_templates import fill_text

Function = TypeVar("Function", bound=Callable[..., Any])


def accelerated(function: Function) -> Function:
    """Only the C evaluator has a quicker way to call a public function."""
    return function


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
    evaluate = cache[text, host.shared_options, host.is_on_dict, more_flags].evaluate
    return evaluate(host.variables, host, unawaited)


def fill_in_host(host: Host, text: str) -> str:
    return fill_text(text, host.variables, host.options.for_template(), host)
