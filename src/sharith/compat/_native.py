"""The evaluators that use the walker in csrc/walker/. Whatever it declines goes to simpleeval."""

from __future__ import annotations

import _operator
import ast
import sys
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any, SupportsIndex

from . import _construction, _original
from ._original import DECLINED, simpleeval, stock
from ._trees import TreeCache
from ._walker import Walker, Wrapper


def _shortcut(function: Any) -> Any:
    """The walker attempts each call of the method first."""
    return Wrapper(function, MethodType)


class Evaluator(simpleeval.SimpleEval):  # type: ignore[misc]
    nodes = _construction.LAZY_NODES
    _sharith_has_our_dict = True

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if next(base for base in type.mro(cls) if "__dict__" in vars(base)) is not Evaluator:
            cls._sharith_has_our_dict = False  # so `nodes` cannot be put off
        if cls._eval is not _OWN_WALK:
            # As a descriptor it passes an override's super() on to simpleeval. That costs every
            # other call of `_eval` a little, so it waits until there is an override.
            Evaluator._eval = _walker

    @_shortcut
    def __init__(self, /, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)

    @_shortcut
    def eval(self, expr: str, previously_parsed: Any = None) -> Any:
        """Evaluates the text, or else the tree that `parse` made of it."""
        return super().eval(expr, previously_parsed)

    @_shortcut
    def _eval(self, node: Any) -> Any:
        return _walk_in_python(self, node)

    # vars(), copy and pickle have to find `nodes` too.
    __dict__ = property(_construction.bind_nodes, _construction.instance_dict.__set__)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        _construction.bind_nodes(self)
        return super().__reduce_ex__(protocol)


class CompoundEvaluator(simpleeval.EvalWithCompoundTypes):  # type: ignore[misc]
    @_shortcut
    def __init__(self, /, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)

    @_shortcut
    def eval(self, expr: str, previously_parsed: Any = None) -> Any:
        """Evaluates the text, or else the tree that `parse` made of it."""
        return super().eval(expr, previously_parsed)


_OWN_WALK = Evaluator._eval
_STOCK_CHECK = stock(simpleeval.SimpleEval, "_check_disallowed_items")
_STOCK_INIT = simpleeval.SimpleEval.__init__
_STOCK_COMPOUND_INIT = simpleeval.EvalWithCompoundTypes.__init__
_BLUEPRINT = _construction.blueprint(Evaluator, simpleeval.SimpleEval, (_STOCK_INIT,))
_COMPOUND_BLUEPRINT = _construction.blueprint(
    CompoundEvaluator,
    simpleeval.EvalWithCompoundTypes,
    (_STOCK_INIT, Evaluator.__init__, _STOCK_COMPOUND_INIT),
)

# inspect.signature follows these.
vars(Evaluator.__init__)["__wrapped__"] = _STOCK_INIT
vars(CompoundEvaluator.__init__)["__wrapped__"] = _STOCK_COMPOUND_INIT


class _Checker:
    """The stock check needs `self` only to call itself, and finds itself sooner with no dict."""

    __slots__ = ()
    _check_disallowed_items = _STOCK_CHECK


def _walk_in_python(evaluator: Evaluator, node: Any) -> Any:
    """Gives a whole subtree to the inherited `_eval`, if that is patched or the tree is deep."""
    inherited = super(Evaluator, evaluator)._eval
    attributes = _construction.bind_nodes(evaluator)
    is_stock = getattr(inherited, "__func__", None) is _original.STOCK_WALK
    if not is_stock or type(evaluator)._eval is not _OWN_WALK or "_eval" in attributes:
        return inherited(node)
    # Our frames between its own would cost time, and reach the recursion limit sooner.
    # Before 3.11 each of those takes C stack, which a wrapper guards without adding a frame.
    walk = inherited if sys.version_info >= (3, 11) else Wrapper(inherited, MethodType)
    try:
        attributes["_eval"] = walk
        return inherited(node)
    finally:
        if attributes.get("_eval") is walk:
            attributes.pop("_eval", None)


def _stock_handlers() -> dict[type, Any]:
    """Those that show a node to nothing but `_eval` and the handler of names."""
    kinds: list[type] = [ast.Expr, ast.Constant, ast.Name, ast.UnaryOp, ast.BinOp, ast.BoolOp]
    kinds += [ast.Compare, ast.IfExp, ast.Subscript, ast.Slice, ast.Call, ast.keyword]
    kinds += [ast.Attribute, ast.JoinedStr, ast.FormattedValue]
    kinds += [ast.Tuple, ast.List, ast.Set, ast.Dict]
    handlers = {}
    for owner in simpleeval.SimpleEval, simpleeval.EvalWithCompoundTypes:
        for kind in kinds:
            if handler := stock(owner, f"_eval_{kind.__name__.lower()}"):
                handlers[kind] = handler
    if handler := stock(simpleeval.EvalWithCompoundTypes, "_eval_comprehension"):
        handlers |= dict.fromkeys([ast.ListComp, ast.GeneratorExp, ast.DictComp], handler)
    return handlers


def _handler_names() -> dict[type, str]:
    """Those that `SimpleEval` has."""
    handlers = _stock_handlers().items()
    owner = simpleeval.SimpleEval
    return {kind: each.__name__ for kind, each in handlers if stock(owner, each.__name__)}


def _stock_operators() -> frozenset[Any]:
    return frozenset(
        function
        for function in simpleeval.DEFAULT_OPERATORS.values()
        if _original.is_own_function(function)
        or (type(function) is BuiltinFunctionType and function.__module__ == "_operator")
    )


def _unchecked_types() -> frozenset[type] | None:
    """simpleeval's set of the types that its check lets pass, if that is stock."""
    types = getattr(simpleeval, "_PRIMITIVE_TYPES", None)
    expected = {int, float, complex, bool, str, bytes, type(None)}
    is_stock = type(types) is frozenset and types == expected
    return types if is_stock else None


def _parse_uncached(text: str) -> tuple[ast.stmt, bool]:
    if cache.wants(text):
        return cache.parse_and_keep(text), True
    return _original.STOCK_PARSE(text), False


cache = TreeCache()
_walker = Walker(
    ast=ast,
    operator_module=_operator,
    zero=0,
    function_type=FunctionType,
    method_type=MethodType,
    settings=vars(simpleeval),
    declined=DECLINED,
    refusal=simpleeval.FeatureNotAvailable,
    own_class=Evaluator,
    own_compound_class=CompoundEvaluator,
    compound_evals=(
        _original.STOCK_EVAL,
        Evaluator.eval,
        stock(simpleeval.EvalWithCompoundTypes, "eval"),
    ),
    own_init=Evaluator.__init__,
    own_eval=Evaluator.eval,
    own_walk=_OWN_WALK,
    own_compound_init=CompoundEvaluator.__init__,
    own_compound_eval=CompoundEvaluator.eval,
    blueprint=_BLUEPRINT,
    compound_blueprint=_COMPOUND_BLUEPRINT,
    stock_class=simpleeval.SimpleEval,
    stock_init=_STOCK_INIT if _BLUEPRINT else object(),
    stock_eval=_original.STOCK_EVAL,
    stock_walk=_original.STOCK_WALK,
    stock_parse=_original.STOCK_PARSE,
    stock_check=_STOCK_CHECK or object(),
    checker=_Checker(),
    stock_add=stock(simpleeval, "safe_add") or object(),
    stock_multiply=stock(simpleeval, "safe_mult") or object(),
    stock_handlers=_stock_handlers(),
    handler_names=_handler_names(),
    stock_operators=_stock_operators(),
    parameters=("operators", "functions", "names", "allowed_attrs"),
    eval_parameters=("expr", "previously_parsed"),
    mro_descriptor=vars(type)["__mro__"],
    dict_getitem=dict.__getitem__,
    unchecked_types=_unchecked_types() or object(),
    trees=cache.trees,
    parse_uncached=_parse_uncached,
    unbound_nodes_key=_construction.UNBOUND_NODES,
)
evaluate_once = _walker.evaluate_once
