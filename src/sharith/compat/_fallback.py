"""The evaluator where there is no walker: simpleeval's own walk, over cached trees.

An override, or a function that serves as `names`, is given nodes and might edit them. An evaluator
that has either parses each text afresh.
"""

from __future__ import annotations

from types import MethodType
from typing import Any

from ._original import STOCK_EVAL, STOCK_PARSE, STOCK_WALK, simpleeval, stock
from ._trees import TreeCache

cache = TreeCache()
_STOCK_FUNCTION_IDS = {
    id(function)
    for owner in (simpleeval.SimpleEval, simpleeval.EvalWithCompoundTypes)
    for name in vars(owner)
    if (function := stock(owner, name))
}


def _is_stock(evaluator: Any, methods: tuple[Any, ...]) -> bool:
    # A property is for simpleeval alone to read.
    if hasattr(type(evaluator), "names") or callable(evaluator.names):
        return False
    functions = [getattr(method, "__func__", method) for method in methods]
    if functions != [STOCK_PARSE, STOCK_WALK] or type(evaluator.nodes) is not dict:
        return False
    for handler in evaluator.nodes.values():
        if type(handler) is MethodType and handler.__self__ is evaluator:
            handler = handler.__func__
        if id(handler) not in _STOCK_FUNCTION_IDS:
            return False
    return True


class _Inspection:
    """Whether an evaluator's methods and handlers were all stock, and what they were."""

    def __init__(self, methods: tuple[Any, ...] = (), nodes: Any = None, is_stock: bool = False):
        self.methods = methods
        self.nodes = nodes.copy() if type(nodes) is dict else None
        self.is_stock = is_stock

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A copy of the evaluator is inspected afresh."""
        return _Inspection, ()


class Evaluator(simpleeval.SimpleEval):  # type: ignore[misc]
    _sharith_inspection = _Inspection()

    def eval(self, expr: str, previously_parsed: Any = None) -> Any:
        """Evaluates the text, or else the tree that `parse` made of it."""
        inherited_eval = super().eval
        if getattr(inherited_eval, "__func__", None) is not STOCK_EVAL:
            return inherited_eval(expr, previously_parsed)
        # This does the work of that method, so that it takes the place of its frame.
        self.expr = expr
        if previously_parsed is None and type(expr) is str and type(self)._eval is STOCK_WALK:
            tree = cache.trees.get(expr)
            if (tree or cache.wants(expr)) and _may_share_trees(self):
                return self._eval(tree or cache.parse_and_keep(expr))
        return self._eval(previously_parsed or self.parse(expr))


def _may_share_trees(evaluator: Evaluator) -> bool:
    methods, last = (evaluator.parse, evaluator._eval), evaluator._sharith_inspection
    if last.methods != methods or last.nodes != evaluator.nodes:
        last = _Inspection(methods, evaluator.nodes, _is_stock(evaluator, methods))
        object.__setattr__(evaluator, "_sharith_inspection", last)
    return last.is_stock and not callable(evaluator.names)
