"""A program as a graph of values, with no jumps: each row computes both arms, and keeps one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .._engine import codes
from .._engine.interface import Instruction
from .._engine.python.arithmetic import BINARY, overflows
from .._engine.steps import STEP_CONSTANT, STEP_FITS, STEP_KEEP, STEP_LOAD, STEP_REQUIRE
from .._errors import LimitError
from .._int64 import wrap

CONSTANT = STEP_CONSTANT
_COMPARISONS = range(codes.OP_LESS, codes.OP_NOT_EQUAL + 1)
_IDENTITIES = {
    **dict.fromkeys([codes.OP_ADD, codes.OP_SUBTRACT, codes.OP_XOR, codes.OP_OR], 0),
    **dict.fromkeys([codes.OP_MULTIPLY, codes.OP_DIVIDE, codes.OP_POWER], 1),
}


class Value(NamedTuple):
    """`left` and `right` are earlier values. A constant has its number in `detail`, and an input
    (STEP_LOAD) its place among the inputs."""

    op: int
    left: int = -1
    right: int = -1
    detail: int = 0


def _folded(op: int, a: int, b: int, detail: int) -> int:
    if op == STEP_FITS:
        return int(not overflows(detail, a, b))
    try:
        return wrap(BINARY[op](a, b))
    except ArithmeticError:
        return 0  # the row fails, or does not use it


class Graph:
    """Values are known by their index. Equal ones are shared, and constant ones worked out."""

    def __init__(self, instruction_count: int) -> None:
        self.values: list[Value] = []
        self.inputs: list[str] = []
        self._indexes: dict[Value, int] = {}
        # Only assignments inside deep branches can take more, as each level merges them all.
        self._operations_left = 200_000 + 8 * instruction_count
        self.zero, self.one = self.constant(0), self.constant(1)

    def _add(self, value: Value) -> int:
        index = self._indexes.setdefault(value, len(self.values))
        if index == len(self.values):
            self.values.append(value)
        return index

    def constant(self, number: int) -> int:
        return self._add(Value(CONSTANT, detail=number))

    def number(self, index: int) -> int | None:
        value = self.values[index]
        return value.detail if value.op == CONSTANT else None

    def input(self, name: str) -> int:
        self.inputs.append(name)
        return self._add(Value(STEP_LOAD, detail=len(self.inputs) - 1))

    def _spend(self) -> None:
        self._operations_left -= 1
        if self._operations_left < 0:
            raise LimitError("too many assignments stand inside too deep branches for columns")

    def apply(self, op: int, left: int, right: int, detail: int = 0) -> int:
        self._spend()
        a, b = self.number(left), self.number(right)
        if op == STEP_KEEP:
            if b is not None or a == 0:
                return left if b else self.zero
        elif a is not None and b is not None:
            return self.constant(_folded(op, a, b, detail))
        elif (b is not None and _IDENTITIES.get(op) == b) or (
            op == codes.OP_NOT_EQUAL and b == 0 and self.values[left].op in _COMPARISONS
        ):
            return left
        elif op == codes.OP_REMAINDER:  # the quotient is often wanted too
            whole = self.apply(codes.OP_MULTIPLY, self.apply(codes.OP_DIVIDE, left, right), right)
            return self.apply(codes.OP_SUBTRACT, left, whole)
        return self._add(Value(op, left, right, detail))

    def choose(self, condition: int, chosen: int, other: int) -> int:
        self._spend()
        number = self.number(condition)
        if number is not None or chosen == other:
            return chosen if number else other
        difference = self.apply(STEP_KEEP, self.apply(codes.OP_XOR, chosen, other), condition)
        return self.apply(codes.OP_XOR, difference, other)

    def is_zero(self, index: int) -> int:
        return self.apply(codes.OP_EQUAL, index, self.zero)

    def require(self, condition: int, active: int) -> None:
        """An active row fails where the condition is 0."""
        if not self.number(condition):
            holds = self.apply(codes.OP_OR, condition, self.is_zero(active))
            if not self.number(holds):
                self._add(Value(STEP_REQUIRE, right=holds))


class Variable(NamedTuple):
    value: int
    is_original: int  # not 0 in the rows where nothing has been assigned yet


class _Branch:
    """An open `?:`, `&&` or `||`."""

    def __init__(self, op: int, end: int, tested: int, outer: int) -> None:
        self.op, self.end, self.tested, self.outer = op, end, tested, outer
        self.before: dict[str, Variable] = {}  # of the names assigned in it
        self.first_arm: dict[str, Variable] = {}


class Tracer:
    """Follows every path of a program at once. `source(name)` gives the value of an input, and
    whether it fits int64."""

    def __init__(self, graph: Graph, flags: int, source: Callable[[str], tuple[int, int]]) -> None:
        self.graph, self.flags, self.source = graph, flags, source
        self.needed: dict[str, int] = {}  # names that may be read before they are assigned: where
        self._variables: dict[str, Variable] = {}
        self._fits: dict[str, int] = {}
        self._branches: list[_Branch] = []
        self._stack = [graph.zero]
        self._active = graph.one  # not 0 in the rows that take the current path

    def trace(self, code: Sequence[Instruction], names: Sequence[str]) -> int:
        for place, (op, arg, at, detail) in enumerate(code):
            while self._branches and self._branches[-1].end == place:
                self._join()
            if op == codes.OP_LOAD:
                self._load(names[arg], at)
            elif op == codes.OP_STORE:
                if self.flags & codes.READONLY:
                    self.graph.require(self.graph.zero, self._active)
                self._assign(names[arg], Variable(self._stack[-1], self.graph.zero))
            elif op in (codes.OP_BRANCH, codes.OP_AND_THEN, codes.OP_OR_ELSE):
                self._fork(op, arg)
            elif op == codes.OP_JUMP:
                self._switch_arms(arg)
            elif op != codes.OP_RETURN:
                self._compute(op, arg, detail)
        return self._stack[-1]

    def _variable(self, name: str) -> Variable:
        if name not in self._variables:
            value, self._fits[name] = self.source(name)
            self._variables[name] = Variable(value, self.graph.one)
        return self._variables[name]

    def _load(self, name: str, at: int) -> None:
        graph, variable = self.graph, self._variable(name)
        self._stack.append(variable.value)
        if variable.is_original != graph.zero:
            self.needed.setdefault(name, at)
            if self._fits[name] != graph.one:
                reading = graph.apply(STEP_KEEP, variable.is_original, self._active)
                graph.require(self._fits[name], reading)

    def _assign(self, name: str, variable: Variable) -> None:
        old = self._variable(name)
        if self._branches:
            self._branches[-1].before.setdefault(name, old)
        self._variables[name] = variable

    def _compute(self, op: int, arg: int, detail: int) -> None:
        graph, stack = self.graph, self._stack
        if op == codes.OP_CONST:
            stack.append(graph.constant(arg))
        elif op == codes.OP_DROP:
            stack.pop()
        elif op == codes.OP_CHECK:
            left = graph.zero if detail == codes.OP_NEGATE else stack[-2]
            checked = codes.OP_SUBTRACT if detail == codes.OP_NEGATE else detail
            graph.require(graph.apply(STEP_FITS, left, stack[-1], checked), self._active)
        elif op == codes.OP_TRUTH:
            stack[-1] = graph.apply(codes.OP_NOT_EQUAL, stack[-1], graph.zero)
        elif op == codes.OP_NOT:
            stack[-1] = graph.is_zero(stack[-1])
        elif op == codes.OP_NEGATE:
            stack[-1] = graph.apply(codes.OP_SUBTRACT, graph.zero, stack[-1])
        elif op == codes.OP_INVERT:
            stack[-1] = graph.apply(codes.OP_XOR, stack[-1], graph.constant(-1))
        else:
            right = stack.pop() if op in BINARY else graph.constant(arg)
            op = op if op in BINARY else op - codes.OP_IMMEDIATE
            if op == codes.OP_POWER:
                graph.require(graph.apply(codes.OP_GREATER_EQUAL, right, graph.zero), self._active)
            elif op in (codes.OP_DIVIDE, codes.OP_REMAINDER):
                graph.require(right, self._active)
            stack[-1] = graph.apply(op, stack[-1], right)

    def _enter(self, branch: _Branch, where_zero: bool) -> None:
        condition = self.graph.is_zero(branch.tested) if where_zero else branch.tested
        self._active = self.graph.apply(STEP_KEEP, condition, branch.outer)

    def _fork(self, op: int, end: int) -> None:
        self._branches.append(_Branch(op, end, self._stack.pop(), self._active))
        self._enter(self._branches[-1], where_zero=op == codes.OP_OR_ELSE)

    def _undo(self, branch: _Branch) -> dict[str, Variable]:
        assigned = {name: self._variables[name] for name in branch.before}
        self._variables.update(branch.before)
        return assigned

    def _switch_arms(self, end: int) -> None:
        branch = self._branches[-1]
        branch.first_arm, branch.end = self._undo(branch), end
        self._enter(branch, where_zero=True)

    def _join(self) -> None:
        graph, stack, branch = self.graph, self._stack, self._branches.pop()
        self._active, last, tested = branch.outer, stack.pop(), branch.tested
        arms = [branch.first_arm, self._undo(branch)]  # where `tested` is not 0, and where it is
        if branch.op == codes.OP_BRANCH:
            stack[-1] = graph.choose(tested, stack[-1], last)
        elif branch.op == codes.OP_AND_THEN:
            arms.reverse()
            stack.append(graph.apply(STEP_KEEP, last, tested))
        else:
            truth = graph.apply(codes.OP_NOT_EQUAL, tested, graph.zero)
            stack.append(graph.apply(codes.OP_OR, last, truth))
        for name, old in branch.before.items():
            pairs = zip(arms[0].get(name, old), arms[1].get(name, old), strict=True)
            self._assign(name, Variable(*(graph.choose(tested, *pair) for pair in pairs)))
