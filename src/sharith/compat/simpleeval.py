"""A drop-in for the ``simpleeval`` package, with Python's semantics, not bash's.

Expressions over ints and bools run on sharith's engine. All else goes to simpleeval itself, whose
other public names this module has too.
"""

from __future__ import annotations

import ast
import sys
from operator import attrgetter
from types import MethodType, ModuleType
from typing import TYPE_CHECKING, Any

try:
    import simpleeval as _real
except ImportError as error:
    raise ImportError(
        "sharith.compat.simpleeval needs simpleeval: install it, or sharith with its "
        "[simpleeval] extra"
    ) from error

from ._rules import rule_for

_HANDLERS = {
    ast.Expr: "_eval_expr",
    ast.Name: "_eval_name",
    ast.Constant: "_eval_constant",
    ast.UnaryOp: "_eval_unaryop",
    ast.BinOp: "_eval_binop",
    ast.BoolOp: "_eval_boolop",
    ast.Compare: "_eval_compare",
    ast.IfExp: "_eval_ifexp",
}
_STEPS = ("_eval", "parse", "_check_disallowed_items")
_INHERITED = (*_HANDLERS.values(), *_STEPS, "__init__")


def _stock(name: str) -> Any:
    """simpleeval's own method, or None if it has been patched already, or is gone."""
    method = getattr(_real.SimpleEval, name, None)
    return method if getattr(method, "__globals__", None) is vars(_real) else None


_STOCK = {name: _stock(name) for name in (*_INHERITED, "eval")}
_STATIC = {name for name, each in vars(_real.SimpleEval).items() if isinstance(each, staticmethod)}


def _bound(name: str, evaluator: object) -> Any:
    method = _STOCK[name]
    return method if method is None or name in _STATIC else MethodType(method, evaluator)


class SimpleEval(_real.SimpleEval):  # type: ignore[misc]
    """``simpleeval.SimpleEval``, faster on integer expressions that it has seen before."""

    _stock: tuple[object, dict[type, Any], tuple[Any, ...]] = (None, {}, ())

    def _is_stock(self) -> bool:
        """Whether nothing that would evaluate an integer expression has been replaced."""
        if self._stock[0] is not self:  # it is new, or a copy
            handlers = {kind: _bound(name, self) for kind, name in _HANDLERS.items()}
            self._stock = self, handlers, tuple(_bound(name, self) for name in (*_STEPS, "eval"))
        _, handlers, steps = self._stock
        return (
            steps == (self._eval, self.parse, self._check_disallowed_items, super().eval)
            and type(self.nodes) is dict
            and handlers.items() <= self.nodes.items()
        )

    def eval(self, expr: str, previously_parsed: Any = None) -> Any:
        if previously_parsed or not (rule := rule_for(expr)):
            return super().eval(expr, previously_parsed)
        if not rule.has_stock_operators(self.operators) or not self._is_stock():
            return super().eval(expr)
        if (value := rule.value(self.names)) is None:
            return super().eval(expr, rule.tree)
        self.expr = expr
        return value


_inherited_methods = attrgetter(*[name for name in _INHERITED if hasattr(SimpleEval, name)])
_STOCK_METHODS = tuple(_STOCK[name] for name in _INHERITED)
_STOCK_EVALS = _STOCK["eval"], SimpleEval.eval


class EvalWithCompoundTypes(_real.EvalWithCompoundTypes, SimpleEval):  # type: ignore[misc]
    """``simpleeval.EvalWithCompoundTypes``, faster in the same way."""


def simple_eval(
    expr: str,
    operators: Any = None,
    functions: Any = None,
    names: Any = None,
    allowed_attrs: Any = None,
) -> Any:
    """``simpleeval.simple_eval``, faster on integer expressions that it has seen before."""
    evals = _real.SimpleEval.eval, SimpleEval.eval
    if evals != _STOCK_EVALS or _inherited_methods(SimpleEval) != _STOCK_METHODS:
        return SimpleEval(operators, functions, names, allowed_attrs).eval(expr)
    if (
        (rule := rule_for(expr))
        and rule.has_stock_operators(_real.DEFAULT_OPERATORS if operators is None else operators)
        and type(callables := _real.DEFAULT_FUNCTIONS if functions is None else functions) is dict
        and type(_real.DISALLOW_FUNCTIONS) is set
        and _real.DISALLOW_FUNCTIONS.isdisjoint(callables.values())
    ):
        if (value := rule.value(_real.DEFAULT_NAMES if names is None else names)) is not None:
            return value
        return _real.SimpleEval(operators, functions, names, allowed_attrs).eval(expr, rule.tree)
    return _real.simple_eval(expr, operators, functions, names, allowed_attrs)


class _Forwarding(ModuleType):
    """Settings such as MAX_POWER live in the real module, where its functions read them."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(_real, name)

    def _holder(self, name: str) -> Any:
        return super() if name in vars(self) or name.startswith("__") else _real

    def __setattr__(self, name: str, value: Any) -> None:
        self._holder(name).__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        self._holder(name).__delattr__(name)

    def __dir__(self) -> list[str]:
        return __all__


__all__ = [name for name in vars(_real) if not name.startswith("_")]
sys.modules[__name__].__class__ = _Forwarding

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...
