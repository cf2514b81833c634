"""The operators. Most are right modulo 2**64, so a value is wrapped only where that matters."""

import _ast as ast
from typing import Any

from ..._engine import codes
from .body import Body, all_of, binary, call, choice, compare, node, not_, unary

_SMALL = 2**30 - 1  # Python compares with so small a number the quickest
_MOST_BITS = 256
_DEEPEST_EXPRESSION = 8

_COMPARISONS = {
    codes.OP_LESS: ast.Lt,
    codes.OP_LESS_EQUAL: ast.LtE,
    codes.OP_GREATER: ast.Gt,
    codes.OP_GREATER_EQUAL: ast.GtE,
    codes.OP_EQUAL: ast.Eq,
    codes.OP_NOT_EQUAL: ast.NotEq,
}
_BITWISE = {codes.OP_AND: ast.BitAnd, codes.OP_XOR: ast.BitXor, codes.OP_OR: ast.BitOr}


class Number:
    """It lies from -2**bits up to 2**bits. A truth may be Python's bool."""

    __slots__ = ("bits", "depth", "is_truth", "node")

    def __init__(self, value: Any, bits: int = 63, depth: int = 0, is_truth: bool = False) -> None:
        self.node, self.bits, self.depth, self.is_truth = node(value), bits, depth, is_truth

    @property
    def constant(self) -> Any:
        return self.node.value if isinstance(self.node, ast.Constant) else None


def literal(number: int) -> Number:
    return Number(number, number.bit_length() if number >= 0 else (~number).bit_length())


def is_small(local: ast.expr) -> ast.expr:
    return all_of(compare(local, ast.LtE, _SMALL), compare(local, ast.GtE, -_SMALL))


class Operators:
    def __init__(self, body: Body, is_checked: bool) -> None:
        self._body, self._is_checked = body, is_checked

    def _simple(self, number: Number) -> Number:
        """One that can be used twice."""
        if isinstance(number.node, (ast.Name, ast.Constant)):
            return number
        return Number(self._body.let(number.node), number.bits, 0, number.is_truth)

    def wrapped(self, number: Number) -> Number:
        if number.bits <= 63:
            return number
        local = self._body.let(number.node)
        with self._body.when(not_(is_small(local))):
            self._body.set(local, call("fitting" if self._is_checked else "wrap", local))
        return Number(local)

    def exact(self, number: Number) -> ast.expr:
        """As an int within int64."""
        return choice(number.node, 1, 0) if number.is_truth else self.wrapped(number).node

    def _result(
        self, value: ast.expr, bits: int, *operands: Number, is_truth: bool = False
    ) -> Number:
        number = Number(value, bits, 1 + max(each.depth for each in operands), is_truth)
        if self._is_checked or bits > _MOST_BITS:
            number = self.wrapped(number)
        return self._simple(number) if number.depth > _DEEPEST_EXPRESSION else number

    def truth(self, number: Number) -> Number:
        return number if number.is_truth else self.apply(codes.OP_NOT_EQUAL, number, literal(0))

    def apply_unary(self, op: int, a: Number) -> Number:
        if op == codes.OP_TRUTH:
            return self.truth(a)
        if op == codes.OP_NOT:
            a = self.wrapped(a)
            return self._result(not_(a.node), 1, a, is_truth=True)
        if op == codes.OP_INVERT:
            return self._result(binary(-1, ast.Sub, a.node), a.bits, a)  # ~ warns of a bool
        if a.constant is not None and a.bits < 63:
            return literal(-a.constant)
        return self._result(unary(ast.USub, a.node), a.bits + 1, a)

    def apply(self, op: int, a: Number, b: Number) -> Number:
        if op in _COMPARISONS:
            a, b = self.wrapped(a), self.wrapped(b)
            return self._result(compare(a.node, _COMPARISONS[op], b.node), 1, a, b, is_truth=True)
        if op in _BITWISE:
            is_mask = op == codes.OP_AND and b.constant is not None and b.constant >= 0
            bits = b.bits if is_mask else max(a.bits, b.bits)
            value = binary(a.node, _BITWISE[op], b.node)
            return self._result(value, bits, a, b, is_truth=a.is_truth and b.is_truth)
        if op in (codes.OP_ADD, codes.OP_SUBTRACT):
            value = binary(a.node, ast.Add if op == codes.OP_ADD else ast.Sub, b.node)
            return self._result(value, max(a.bits, b.bits) + 1, a, b)
        if op == codes.OP_MULTIPLY:
            return self._result(binary(a.node, ast.Mult, b.node), a.bits + b.bits + 1, a, b)
        if op in (codes.OP_SHIFT_LEFT, codes.OP_SHIFT_RIGHT):
            return self._shift(op, a, b)
        if op == codes.OP_POWER:
            power = call("power", self.exact(a), self.exact(b), self._is_checked)
            return Number(self._body.let(power))
        return self._divide(op, self._simple(self.wrapped(a)), self._simple(self.wrapped(b)))

    def _shift(self, op: int, a: Number, b: Number) -> Number:
        most = b.constant
        if most is None or not 0 <= most <= 63:
            most = 63
            if self._is_checked:
                b = self._simple(b)
                self._body.give_up_if(not_(compare(0, ast.LtE, b.node, ast.LtE, 63)))
            else:
                b = self.apply(codes.OP_AND, b, literal(63))
        if op == codes.OP_SHIFT_LEFT:
            return self._result(binary(a.node, ast.LShift, b.node), a.bits + most, a, b)
        a = self.wrapped(a)
        return self._result(binary(a.node, ast.RShift, b.node), a.bits, a, b)

    def _divide(self, op: int, a: Number, b: Number) -> Number:
        """Python rounds down, and bash toward 0."""
        operator = ast.FloorDiv if op == codes.OP_DIVIDE else ast.Mod
        usual = binary(a.node, operator, b.node)
        if b.constant is not None and b.constant > 0:
            mirrored = unary(ast.USub, binary(unary(ast.USub, a.node), operator, b.node))
            bits = max(a.bits - b.bits + 2, 0) if op == codes.OP_DIVIDE else b.bits
            value = choice(compare(a.node, ast.GtE, 0), usual, mirrored)
            return self._result(value, min(bits, a.bits), a)
        other = call("divided", op, a.node, b.node, self._is_checked)
        value = choice(compare(a.node, ast.GtE, 0, ast.Lt, b.node), usual, other)
        return Number(self._body.let(value))  # it fails here, before any later call to a store
