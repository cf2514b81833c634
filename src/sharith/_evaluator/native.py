"""Connects the C evaluator to the Python around it."""

from __future__ import annotations

from collections.abc import Callable
from types import MethodType
from typing import Any

from .._engine import _evaluator
from . import helpers

_evaluator.connect(helpers)

Host, Prepared, check_stack = _evaluator.Host, _evaluator.Prepared, _evaluator.check_stack
evaluate_text, evaluate_in_host = _evaluator.evaluate_text, _evaluator.evaluate_in_host
fill_plainly = _evaluator.fill_plainly
fill_text, fill_in_host = _evaluator.fill_text, _evaluator.fill_in_host


def accelerated(function: Callable[..., Any]) -> Any:
    """Takes the usual calls of a public function in C, as entering Python costs more than they do.

    The function itself gets any other call, and lends its signature, docstring and types.
    """
    wrapper = _evaluator.Wrapper(function, MethodType)
    _evaluator.accelerate(wrapper, function.__qualname__)
    return wrapper
