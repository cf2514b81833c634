"""A faster drop-in for the ``simpleeval`` package, with its answers: Python's, not bash's.

Every other name of simpleeval is here too, and one that is set here is set there.
"""

from __future__ import annotations

from sys import modules
from types import ModuleType
from typing import TYPE_CHECKING, Any
from warnings import warn

if __name__ == "__main__":  # before the rest, which then runs under the module's own name
    from ._launcher import main

    main()
    raise SystemExit

from . import _bases, _original
from ._original import simpleeval as _real

BACKEND = _bases.BACKEND
"""``"c"`` with the walker, ``"python"`` with only a cache, None if simpleeval runs unchanged."""

_OWN_NAMES = ("SimpleEval", "EvalWithCompoundTypes", "simple_eval", "install", "BACKEND")
_STOCK_CLASS = _real.SimpleEval
_STOCK_SIMPLE_EVAL = _original.stock(_real, "simple_eval")


class SimpleEval(_bases.Evaluator):  # type: ignore[misc]
    """``simpleeval.SimpleEval``, faster."""


class EvalWithCompoundTypes(_bases.CompoundEvaluator, SimpleEval):  # type: ignore[misc]
    """``simpleeval.EvalWithCompoundTypes``, faster."""


def simple_eval(expr: str, *args: Any, **kwargs: Any) -> Any:
    """``simpleeval.simple_eval``, faster. Its other parameters are those of `SimpleEval`."""
    theirs = _real.simple_eval
    is_stock = theirs is _STOCK_SIMPLE_EVAL and _real.SimpleEval is _STOCK_CLASS
    if not is_stock and theirs is not _OWN_SIMPLE_EVAL:
        return theirs(expr, *args, **kwargs)
    if SimpleEval is _OWN_CLASS:
        # An unknown version's function may do more, but would miss a patch on our class.
        if not _original.IS_UNDERSTOOD and is_stock and vars(SimpleEval).keys() == _OWN_MEMBERS:
            return theirs(expr, *args, **kwargs)
        value = _bases.evaluate_once(SimpleEval, args, kwargs, expr)
        if value is not _original.DECLINED:
            return value
    return SimpleEval(*args, **kwargs).eval(expr)


_OWN_CLASS = SimpleEval
_OWN_MEMBERS = set(vars(SimpleEval))
_OWN_SIMPLE_EVAL = simple_eval
vars(simple_eval)["__wrapped__"] = _real.simple_eval  # for inspect.signature


def install() -> None:
    """Makes later imports of ``simpleeval``, also inside other packages, give this module."""
    if modules.get("simpleeval") is _this_module:
        return
    if _original.WAS_IMPORTED_BEFORE:
        warn(
            "simpleeval was imported before sharith.compat.simpleeval, and the code that "
            "imported it keeps the original: call install() before importing that code",
            RuntimeWarning,
            stacklevel=2,
        )
    modules["simpleeval"] = _this_module


class _ForwardingModule(ModuleType):
    """Settings such as MAX_POWER live in the real module, where its functions read them."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_real, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if _is_ours(name):
            super().__setattr__(name, value)
        else:
            setattr(_real, name, value)

    def __delattr__(self, name: str) -> None:
        if _is_ours(name):
            super().__delattr__(name)
        else:
            delattr(_real, name)

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        """`mock.patch` looks here to tell a name that it must restore from one that it created."""
        return {**vars(_real), **globals()}

    def __dir__(self) -> list[str]:
        return [*self.__all__, "install", "BACKEND"]


def _is_ours(name: str) -> bool:
    return name in _OWN_NAMES or name.startswith("__")


_this_module = modules[__name__]
_this_module.__class__ = _ForwardingModule

if TYPE_CHECKING:
    from simpleeval import ATTR_INDEX_FALLBACK as ATTR_INDEX_FALLBACK
    from simpleeval import BASIC_ALLOWED_ATTRS as BASIC_ALLOWED_ATTRS
    from simpleeval import DEFAULT_FUNCTIONS as DEFAULT_FUNCTIONS
    from simpleeval import DEFAULT_NAMES as DEFAULT_NAMES
    from simpleeval import DEFAULT_OPERATORS as DEFAULT_OPERATORS
    from simpleeval import DISALLOW_FUNCTIONS as DISALLOW_FUNCTIONS
    from simpleeval import DISALLOW_METHODS as DISALLOW_METHODS
    from simpleeval import DISALLOW_PREFIXES as DISALLOW_PREFIXES
    from simpleeval import MAX_COMPREHENSION_LENGTH as MAX_COMPREHENSION_LENGTH
    from simpleeval import MAX_POWER as MAX_POWER
    from simpleeval import MAX_SHIFT as MAX_SHIFT
    from simpleeval import MAX_SHIFT_BASE as MAX_SHIFT_BASE
    from simpleeval import MAX_STRING_LENGTH as MAX_STRING_LENGTH
    from simpleeval import AssignmentAttempted as AssignmentAttempted
    from simpleeval import AttributeDoesNotExist as AttributeDoesNotExist
    from simpleeval import FeatureNotAvailable as FeatureNotAvailable
    from simpleeval import FunctionNotDefined as FunctionNotDefined
    from simpleeval import InvalidExpression as InvalidExpression
    from simpleeval import IterableTooLong as IterableTooLong
    from simpleeval import ModuleWrapper as ModuleWrapper
    from simpleeval import MultipleExpressions as MultipleExpressions
    from simpleeval import NameNotDefined as NameNotDefined
    from simpleeval import NumberTooHigh as NumberTooHigh
    from simpleeval import OperatorNotDefined as OperatorNotDefined
    from simpleeval import TypeNotSpecified as TypeNotSpecified
    from simpleeval import random_int as random_int
    from simpleeval import safe_add as safe_add
    from simpleeval import safe_lshift as safe_lshift
    from simpleeval import safe_mult as safe_mult
    from simpleeval import safe_power as safe_power
    from simpleeval import safe_rshift as safe_rshift
else:
    __all__ = [name for name in vars(_real) if not name.startswith("_")]
