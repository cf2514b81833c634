"""The ways into the Python evaluator. csrc/evaluator/call.c has the same."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, TypeVar

from .._engine.cache import Cache
from .._runtime.options import Options
from .._templates import Kind
from .direct import templates
from .direct.calls import DICTS, MOST_WORK, Unusual, call_on
from .host import Host
from .prepared import Prepared, prepare

Function = TypeVar("Function", bound=Callable[..., Any])


def accelerated(function: Function) -> Function:
    """Only the C evaluator has a quicker way to call a public function."""
    return function


def check_stack() -> None:
    """Only the C evaluator can measure the stack, for a call that does not go through it."""


def _prepare(key: tuple[str, Options, int]) -> Prepared:
    text, options, more_flags = key
    return prepare(text, options.with_flags(options.flags | more_flags))


_prepared = Cache(_prepare, lambda _, prepared: prepared.weight())


def evaluate_text(text: str, variables: Any, options: Options) -> int:
    key = text, options, 0
    is_kept = not options.functions and len(text) <= options.max_work
    prepared = _prepared[key] if is_kept else _prepare(key)
    return prepared.evaluate({} if variables is None else variables)


def evaluate_in_host(
    host: Host, text: str, more_flags: int, unawaited: list[Any] | None = None
) -> int:
    options = host.options
    key = text, options, more_flags
    is_kept = not options.functions and len(text) <= options.max_work
    prepared = _prepared[key] if is_kept else _prepare(key)
    return prepared.evaluate(host.variables, host, unawaited)


def fill_text(text: str, variables: Any, options: Options, host: Host | None = None) -> str:
    limit = min(options.max_work, MOST_WORK)
    if len(text) <= limit and (call := call_on(variables, host, options.flags, limit, len(text))):
        try:
            return templates.fill_document(call, text)
        except Unusual:
            variables, host = call.for_evaluator()
    evaluator = Prepared(text, options).evaluator(variables, host, None)
    return evaluator.finish(evaluator.filled(text))


def fill_in_host(host: Host, text: str) -> str:
    return fill_text(text, host.variables, host.options.for_template(), host)


def fill_plainly(text: str, kind: Kind, variables: Any, options: Options) -> str | None:
    """For envsubst. None unless the template and its values are of the usual sort."""
    limit = min(options.max_work, MOST_WORK)
    if len(text) > limit or not (type(variables) in DICTS or variables is os.environ):
        return None
    try:
        return templates.fill_envsubst(text, kind, variables, options.flags, limit)
    except Unusual:
        return None
