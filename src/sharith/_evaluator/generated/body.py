"""The statements of a function, as a tree. Any str that goes in becomes a constant."""

import _ast as ast  # the classes alone, as `ast` would add 2 ms to every start
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

# They bound the time that Python's compiler takes, and the stack.
_MOST_STATEMENTS = 600
_DEEPEST_BLOCK = 20

_PLACE: dict[str, Any] = {"lineno": 1, "col_offset": 0}
_LOAD, _STORE = ast.Load(), ast.Store()


class Unusual(Exception):
    """While a function is built, that cannot be done. While it runs, it gives up."""


def node(operand: Any) -> ast.expr:
    return operand if isinstance(operand, ast.expr) else ast.Constant(operand, **_PLACE)


def name(identifier: str) -> ast.Name:
    """Of a parameter or a helper."""
    return ast.Name(identifier, _LOAD, **_PLACE)


def attribute(owner: ast.expr, identifier: str) -> ast.expr:
    return ast.Attribute(owner, identifier, _LOAD, **_PLACE)


def item(owner: ast.expr, key: Any) -> ast.expr:
    return ast.Subscript(owner, node(key), _LOAD, **_PLACE)


def call(function: str | ast.expr, *arguments: Any) -> ast.expr:
    called = name(function) if isinstance(function, str) else function
    return ast.Call(called, list(map(node, arguments)), [], **_PLACE)


def empty_list() -> ast.expr:
    return ast.List([], _LOAD, **_PLACE)


def binary(left: Any, operator: type[ast.operator], right: Any) -> ast.expr:
    return ast.BinOp(node(left), operator(), node(right), **_PLACE)


def unary(operator: type[ast.unaryop], operand: Any) -> ast.expr:
    return ast.UnaryOp(operator(), node(operand), **_PLACE)


def compare(first: Any, *rest: Any) -> ast.expr:
    """Operands and the classes of operators take turns."""
    operators = [operator() for operator in rest[::2]]
    return ast.Compare(node(first), operators, list(map(node, rest[1::2])), **_PLACE)


def is_none(value: ast.expr) -> ast.expr:
    return compare(value, ast.Is, None)


def has_type(value: ast.expr, kind: str) -> ast.expr:
    return compare(call("type", value), ast.Is, name(kind))


def not_(condition: ast.expr) -> ast.expr:
    return unary(ast.Not, condition)


def all_of(*conditions: ast.expr) -> ast.expr:
    return ast.BoolOp(ast.And(), list(conditions), **_PLACE) if conditions[1:] else conditions[0]


def any_of(*conditions: ast.expr) -> ast.expr:
    return ast.BoolOp(ast.Or(), list(conditions), **_PLACE) if conditions[1:] else conditions[0]


def choice(condition: ast.expr, chosen: Any, other: Any) -> ast.expr:
    return ast.IfExp(condition, node(chosen), node(other), **_PLACE)


def joined(parts: list[Any]) -> ast.expr:
    """The text of strs and ints, one after the other."""
    if all(isinstance(part, str) for part in parts):
        return node("".join(parts))
    values = [
        node(part) if isinstance(part, str) else ast.FormattedValue(part, -1, None, **_PLACE)
        for part in parts
    ]
    return ast.JoinedStr(values, **_PLACE)


class Body:
    """A local keeps its value, so an expression can wait until it is used."""

    def __init__(self) -> None:
        self.start: list[ast.stmt] = []
        self.main: list[ast.stmt] = []
        self.facts: list[dict[Any, Any]] = [{}]  # what holds in each open block, from here on
        self._blocks = [self.main]
        self._statement_count = self._local_count = 0

    @property
    def is_conditional(self) -> bool:
        return len(self._blocks) > 1

    def fact(self, key: object) -> Any:
        return next((facts[key] for facts in self.facts if key in facts), None)

    def _add(self, statement: ast.stmt) -> None:
        self._statement_count += 1
        if self._statement_count > _MOST_STATEMENTS:
            raise Unusual
        self._blocks[-1].append(statement)

    def local(self) -> ast.Name:
        self._local_count += 1
        return name(f"t{self._local_count}")

    def set(self, local: ast.Name, value: Any) -> ast.Name:
        self._add(ast.Assign([ast.Name(local.id, _STORE, **_PLACE)], node(value), **_PLACE))
        return local

    def let(self, value: Any) -> ast.Name:
        return self.set(self.local(), value)

    def set_item(self, owner: ast.expr, key: Any, value: ast.expr) -> None:
        self._add(ast.Assign([ast.Subscript(owner, node(key), _STORE, **_PLACE)], value, **_PLACE))

    def do(self, expression: ast.expr) -> None:
        self._add(ast.Expr(expression, **_PLACE))

    def give(self, value: ast.expr) -> None:
        self._add(ast.Return(value, **_PLACE))

    def give_up(self) -> None:
        self._add(ast.Raise(name("Unusual"), None, **_PLACE))

    def give_up_if(self, condition: ast.expr) -> None:
        with self.when(condition):
            self.give_up()

    @contextmanager
    def within(self, statements: list[ast.stmt]) -> Iterator[None]:
        self._blocks.append(statements)
        self.facts.append({})
        try:
            if len(self._blocks) > _DEEPEST_BLOCK:
                raise Unusual
            yield
        finally:
            if not statements:  # it has been cut short, and an outer block gives up
                statements.append(ast.Pass(**_PLACE))
            self._blocks.pop()
            self.facts.pop()

    def when(self, condition: ast.expr) -> Any:
        statement = ast.If(condition, [], [], **_PLACE)
        self._add(statement)
        return self.within(statement.body)

    def otherwise(self) -> Any:
        """Right after a `when`."""
        statement = self._blocks[-1][-1]
        assert isinstance(statement, ast.If)
        return self.within(statement.orelse)

    def catch_giving_up(self, instead: ast.expr) -> None:
        """Out of the handler, an error of the Evaluator has no context."""
        handler = ast.ExceptHandler(name("Unusual"), None, [ast.Pass(**_PLACE)], **_PLACE)
        attempt = ast.Try([*self.start, *self.main], [handler], [], [], **_PLACE)
        self.start, self.main = [], [attempt, ast.Return(instead, **_PLACE)]

    def compiled(self, parameters: tuple[str, ...]) -> CodeType:
        arguments = ast.arguments(
            [], [ast.arg(each, **_PLACE) for each in parameters], None, [], [], None, []
        )
        fields = {"decorator_list": [], "type_params": [], **_PLACE}
        function = ast.FunctionDef("generated", arguments, [*self.start, *self.main], **fields)
        module = compile(ast.Module([function], []), "<sharith>", "exec", dont_inherit=True)
        return next(each for each in module.co_consts if isinstance(each, CodeType))
