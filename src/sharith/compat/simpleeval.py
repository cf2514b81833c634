"""A drop-in for the ``simpleeval`` package, with Python's semantics, not bash's.

Expressions over ints and bools run on sharith's engine. All else goes to simpleeval itself, whose
other public names this module has too.
"""

from __future__ import annotations

import ast
import sys
from operator import itemgetter
from types import ModuleType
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
_CLASS = vars(_real.SimpleEval)  # a live view
_STOCK = {
    name: _CLASS.get(name)
    for name in [
        *_HANDLERS.values(),
        "__init__",
        "eval",
        "parse",
        "_eval",
        "_check_disallowed_items",
    ]
}
_current_methods = itemgetter(*[name for name in _STOCK if name in _CLASS])
_STOCK_METHODS = tuple(_STOCK.values())


def _bound(name: str, evaluator: object) -> Any:
    """The stock method, or None if this version of simpleeval has no such one."""
    method: Any = _STOCK[name]
    return method and method.__get__(evaluator)


class SimpleEval(_real.SimpleEval):  # type: ignore[misc]
    """``simpleeval.SimpleEval``, faster on integer expressions that it has seen before."""

    _stock: tuple[dict[type, Any], tuple[Any, ...]] | None = None

    def _is_stock(self) -> bool:
        """Whether nothing that would evaluate an integer expression has been replaced."""
        if self._stock is None or self._stock[1][0].__self__ is not self:  # it may be a copy
            handlers = {kind: _bound(name, self) for kind, name in _HANDLERS.items()}
            methods = (_bound(name, self) for name in ("_eval", "parse", "_check_disallowed_items"))
            self._stock = handlers, tuple(methods)
        handlers, expected = self._stock
        return (
            expected == (self._eval, self.parse, self._check_disallowed_items)
            and type(self.nodes) is dict
            and handlers.items() <= self.nodes.items()
        )

    def eval(self, expr: str, previously_parsed: Any = None) -> Any:
        rule = None if previously_parsed else rule_for(expr)
        if rule and rule.has_stock_operators(self.operators) and self._is_stock():
            if (value := rule.value(self.names)) is not None:
                self.expr = expr
                return value
            previously_parsed = rule.tree
        return super().eval(expr, previously_parsed)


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
    if (
        (rule := rule_for(expr))
        and rule.has_stock_operators(_real.DEFAULT_OPERATORS if operators is None else operators)
        and type(callables := _real.DEFAULT_FUNCTIONS if functions is None else functions) is dict
        and _real.DISALLOW_FUNCTIONS.isdisjoint(callables.values())
        and _current_methods(_CLASS) == _STOCK_METHODS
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
