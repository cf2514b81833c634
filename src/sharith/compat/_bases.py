"""Picks what the drop-in's classes derive from: the fastest that is safe here."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any

from .. import _engine
from ._original import DECLINED, IS_UNDERSTOOD, simpleeval


def _decline(own_class: type, args: Any, kwargs: Any, text: object, /) -> Any:
    return DECLINED


BACKEND: str | None = None
Evaluator: Any
CompoundEvaluator: Any
evaluate_once = _decline
"""A shortcut for `own_class(*args, **kwargs).eval(text)`."""

if not IS_UNDERSTOOD:
    Evaluator, CompoundEvaluator = simpleeval.SimpleEval, simpleeval.EvalWithCompoundTypes
elif _engine.BACKEND == "c" and find_spec("._walker", __package__):  # PyPy has no walker
    from . import _native

    BACKEND = "c"
    Evaluator, CompoundEvaluator = _native.Evaluator, _native.CompoundEvaluator
    evaluate_once = _native.evaluate_once
else:
    from . import _fallback

    BACKEND = "python"
    Evaluator, CompoundEvaluator = _fallback.Evaluator, simpleeval.EvalWithCompoundTypes
