"""Decides whether a Python expression may run on the engine, and runs it there."""

from __future__ import annotations

import ast
import operator
import re
from typing import TYPE_CHECKING, Any

import simpleeval

from .._cache import Cache
from .._options import Options
from .._runtime.quick import decline, quick_function
from ._translation import IS_BOOL, OPERATORS, Code, Limits, Translator, UntranslatableError

if TYPE_CHECKING:
    from .._engine.interface import Quick

_CHECKED = Options(expanded=True, overflow="raise")
_MAX_LENGTH = 2000
_MAX_DEPTH = 50  # simpleeval recurses, and deeper down it may be a RecursionError that is due
_MAX_VARIANTS = 16
_NODES = {ast.Name, ast.Load, ast.Constant, ast.UnaryOp, ast.BinOp, ast.Compare, ast.IfExp}
_NODES |= {ast.BoolOp, ast.And, ast.Or, *OPERATORS}
# Python warns as it parses a string with a bad escape, or a keyword right after a number.
_may_warn = re.compile(r"['\"]|(?<![A-Za-z_])\d[\w.]*?(and|or|if|else|in|is|not)").search
_limits = operator.attrgetter("MAX_POWER", "MAX_SHIFT", "MAX_SHIFT_BASE")

_STOCK_OPERATORS: dict[type, Any] = {
    ast.Add: simpleeval.safe_add,
    ast.Sub: operator.sub,
    ast.Mult: simpleeval.safe_mult,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: simpleeval.safe_power,
    ast.LShift: simpleeval.safe_lshift,
    ast.RShift: simpleeval.safe_rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Invert: operator.invert,
    ast.Not: operator.not_,
}


def _integer_nodes(expression: ast.AST) -> list[ast.AST] | None:
    """All the nodes, if each is one that integer arithmetic has."""
    nodes, level = [], [expression]
    for _ in range(_MAX_DEPTH):
        nodes += level
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    return None if level or any(type(node) not in _NODES for node in nodes) else nodes


class Rule:
    """A parsed expression, with a program for each set of types and limits that it has met."""

    __slots__ = ("_has_limits", "_names", "_pick", "_stock", "_variants", "tree")

    def __init__(self, tree: ast.Expr, nodes: list[ast.AST]) -> None:
        self.tree = tree
        names = dict.fromkeys(node.id for node in nodes if isinstance(node, ast.Name))
        self._names = [(name, f"v{number}") for number, name in enumerate(names)]
        kinds = {type(node) for node in nodes} & OPERATORS
        self._pick = operator.itemgetter(*kinds or [ast.Add])
        self._stock = self._pick(_STOCK_OPERATORS)
        self._has_limits = bool(kinds & {ast.Pow, ast.LShift, ast.RShift})
        self._variants: dict[object, tuple[Quick, type | None]] = {}

    def _translate(self, bools: int) -> tuple[Quick, type | None]:
        """`bools` has a bit for each name, the last name's lowest."""
        names = {
            name: Code(variable, bool if bools >> number & 1 else int)
            for number, (name, variable) in enumerate(reversed(self._names))
        }
        try:
            code = Translator(names, Limits(*_limits(simpleeval))).whole(self.tree.value)
        except (UntranslatableError, TypeError):  # a limit may be anything
            return decline, None
        return quick_function(code.text, _CHECKED), code.type

    def has_stock_operators(self, operators: object) -> bool:
        try:
            return type(operators) is dict and self._pick(operators) == self._stock
        except KeyError:
            return False

    def value(self, names: object) -> int | None:
        """None unless the answer is surely simpleeval's own."""
        if type(names) is not dict:
            return None
        variables, bools = {}, 0
        for name, variable in self._names:
            variables[variable] = value = names.get(name)
            if type(value) is int:
                bools += bools
            elif type(value) is bool:
                bools += bools + 1
            else:
                return None
        key = (bools, _limits(simpleeval)) if self._has_limits else bools
        if (variant := self._variants.get(key)) is None:
            if len(self._variants) >= _MAX_VARIANTS:
                return None
            variant = self._variants[key] = self._translate(bools)
        number, kind = variant[0](variables), variant[1]
        if number is None or kind is int:
            return number
        return bool(number) if kind or variables[IS_BOOL] else number


def _parse(text: str) -> Rule | None:
    if len(text) > _MAX_LENGTH or _may_warn(text):
        return None
    try:
        statements = ast.parse(text.strip()).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    if len(statements) != 1 or not isinstance(tree := statements[0], ast.Expr):
        return None
    nodes = _integer_nodes(tree.value)
    return Rule(tree, nodes) if nodes else None


# A text that comes only once is not worth parsing twice, so the first sight only makes an entry.
_sightings: Cache[str, list[Rule | None]] = Cache(lambda text: [])


def rule_for(text: object) -> Rule | None:
    if type(text) is not str:
        return None
    entry = _sightings[text]
    if len(entry) < 2:
        entry.insert(0, _parse(text) if entry else None)
    return entry[0]
