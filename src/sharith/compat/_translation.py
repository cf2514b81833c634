"""Python's integer arithmetic, as text that the engine evaluates with overflow checked.

Wherever Python would raise or would leave int64, the text fails, and simpleeval takes over.
"""

from __future__ import annotations

import ast
from collections.abc import Mapping
from typing import NamedTuple

from .._int64 import MAX

IS_BOOL = "k"
"""The variable that tells the result's type, where that depends on the path taken."""

_UNARY = {ast.UAdd: "+", ast.USub: "-", ast.Invert: "~", ast.Not: "!"}
_BITWISE = {ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^"}
_SHIFTS = {ast.LShift: "<<", ast.RShift: ">>"}
_PLAIN = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", **_BITWISE, **_SHIFTS}
_COMPARISONS = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}
OPERATORS = {*_UNARY, *_PLAIN, *_COMPARISONS, ast.FloorDiv, ast.Mod, ast.Pow}


class UntranslatableError(Exception):
    pass


class Limits(NamedTuple):
    power: float
    shift: float
    shift_base: float


class Code(NamedTuple):
    """`text` is a name, a number or in parentheses. `type` is None where it may be either."""

    text: str
    type: type | None


def _common_type(*codes: Code) -> type | None:
    return codes[0].type if len({code.type for code in codes}) == 1 else None


class Translator:
    """`names` gives each Python name's code. The tree has only the nodes that this knows."""

    def __init__(self, names: Mapping[str, Code], limits: Limits) -> None:
        self._names, self._limits = names, limits
        self._temporaries = 0

    def whole(self, node: ast.expr) -> Code:
        code = self._code(node)
        return code if code.type else self._code(node, notes_type=True)

    def _code(self, node: ast.expr, notes_type: bool = False) -> Code:
        """With `notes_type`, the operand that becomes the result sets IS_BOOL."""
        if isinstance(node, ast.IfExp):
            body, other = self._code(node.body, notes_type), self._code(node.orelse, notes_type)
            text = f"({self._code(node.test).text} ? {body.text} : {other.text})"
            return Code(text, _common_type(body, other))
        if isinstance(node, ast.BoolOp):
            operands = [self._code(value, notes_type) for value in node.values]
            return self._logical(isinstance(node.op, ast.And), operands)
        code = self._operation(node)
        return (
            Code(f"({IS_BOOL} = {int(code.type is bool)}, {code.text})", None)
            if notes_type
            else code
        )

    def _reusable(self, code: Code) -> tuple[str, str]:
        """The text for the first use of a value, and that for later ones."""
        if code.text.isalnum():
            return code.text, code.text
        self._temporaries += 1
        return f"(t{self._temporaries} = {code.text})", f"t{self._temporaries}"

    def _logical(self, is_and: bool, operands: list[Code]) -> Code:
        if _common_type(*operands) is bool:
            return Code(
                f"({(' && ' if is_and else ' || ').join(each.text for each in operands)})", bool
            )
        text = ""
        for operand in operands[:-1]:
            first, again = (operand.text, "0") if is_and else self._reusable(operand)
            text += f"{'!' * is_and}{first} ? {again} : "
        return Code(f"({text}{operands[-1].text})", _common_type(*operands))

    def _operation(self, node: ast.expr) -> Code:
        if isinstance(node, ast.Name):
            return self._names[node.id]
        if isinstance(node, ast.Constant) and isinstance(node.value, int) and node.value <= MAX:
            return Code(str(int(node.value)), type(node.value))
        if isinstance(node, ast.UnaryOp):
            operand = self._code(node.operand)
            if isinstance(node.op, ast.Invert) and operand.type is not int:
                raise UntranslatableError  # ~True is deprecated, with a warning
            text = f"({_UNARY[type(node.op)]}{operand.text})"
            return Code(text, bool if isinstance(node.op, ast.Not) else int)
        if isinstance(node, ast.Compare):
            return self._comparison(node)
        if isinstance(node, ast.BinOp):
            return self._binary(type(node.op), self._code(node.left), self._code(node.right))
        raise UntranslatableError

    def _comparison(self, node: ast.Compare) -> Code:
        left, tests = self._code(node.left).text, []
        for operator, comparator in zip(node.ops, node.comparators, strict=True):
            right = self._code(comparator)
            is_last = comparator is node.comparators[-1]
            first, again = (right.text, "") if is_last else self._reusable(right)
            tests.append(f"{left} {_COMPARISONS[type(operator)]} {first}")
            left = again
        return Code(f"({' && '.join(tests)})", bool)

    def _binary(self, operator: type[ast.operator], left: Code, right: Code) -> Code:
        limits = self._limits
        if operator in _SHIFTS and not (limits.shift >= 63 and limits.shift_base > MAX):
            raise UntranslatableError
        if operator in _PLAIN:
            kind = _common_type(left, right) if operator in _BITWISE else int
            if kind is None and int not in (left.type, right.type):
                raise UntranslatableError
            return Code(f"({left.text} {_PLAIN[operator]} {right.text})", kind or int)
        first_b, b = self._reusable(right)
        if operator is ast.Mod:
            return Code(f"(({left.text} % {first_b} + {b}) % {b})", int)
        first_a, a = self._reusable(left)
        if operator is ast.FloorDiv:
            return Code(f"({first_a} / {first_b} - (({a} ^ {b}) < 0 && {a} % {b}))", int)
        if not limits.power >= 0:
            raise UntranslatableError
        most = int(min(limits.power, MAX))
        is_refused = f"{first_a} > {most} | {a} < -{most} | {first_b} > {most}"
        return Code(f"({is_refused} ? 1 / 0 : {a} ** {b})", int)
