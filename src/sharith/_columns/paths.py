"""Follows every path of a rule at once, and builds the graph of what it computes."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from .._engine import codes, steps
from .._engine.interface import Instruction, Program
from .._engine.python.arithmetic import BINARY
from .._errors.faults import fault_of
from .._evaluator.rule import Rule
from .._limits import CALL_COST, EVALUATION_COST
from .._runtime.inversions import is_inverted
from .._texts import NEGATIVE_LITERAL, PLAIN_PARAMETER
from . import refusals
from .graph import Graph, GraphTooLargeError

ROW_FAULTS = {"division-by-zero", "negative-exponent", "overflow", "unset-element", "bad-subscript"}
"""The codes of the errors that make a row null."""

_MAX_SUBSCRIPT_DEPTH = 50  # Python's stack has to hold three calls for each
_LOOK_UP_COST = 64  # at most, with a warning, and besides the name and the subscript
_KEY_COST = 300  # at most, for expanding a subscript, and besides the key itself
_expanded_name = re.compile(rf'(?P<quote>"?){PLAIN_PARAMETER}(?P=quote)').fullmatch


class Input(NamedTuple):
    """Two terms: what a name holds before any assignment, and where reading that succeeds."""

    value: int
    is_readable: int
    is_refused: bool = False  # reading it is a fault of the rule, and not of a row


class KeyedLookUp(NamedTuple):
    """One whose subscript is no arithmetic: a literal key, `$key_name`, or an index such as -1."""

    text: str
    array: str
    key_name: str  # empty for a literal key


class Needs:
    """What a rule asks of its inputs. Each name comes with its first place in the text."""

    def __init__(self, dicts: frozenset[str]) -> None:
        self.dicts = dicts  # the names that are taken for associative arrays
        self.values: dict[str, int] = {}  # the names that may be read before they are assigned
        self.arrays: dict[str, int] = {}  # those that have a subscript
        self.keys: dict[str, int] = {}  # those that a subscript expands
        self.inverted: dict[str, int] = {}  # those that a strict rule gives to a ~
        self.assigned: dict[str, int] = {}
        # The graph's arrays, in order: a name with None, or the text of a look-up by key.
        self.look_ups: dict[str, KeyedLookUp | None] = {}
        self.look_up_count = 0
        self.most_work = 0  # in one row, if no array has to be searched for its end
        self.work_varies = False  # from row to row


class _Local(NamedTuple):
    value: int
    is_original: int  # not 0 in the rows where nothing has been assigned yet


class _Branch:
    """An open `?:`, `&&` or `||`."""

    def __init__(self, op: int, end: int, tested: int, outer: int) -> None:
        self.op, self.end, self.tested, self.outer = op, end, tested, outer
        self.before: dict[str, _Local] = {}  # of the names assigned in it
        self.first_arm: dict[str, _Local] = {}


class PathFollower:
    """`input_of(graph, name)` is asked once for each name without a subscript.

    It is also asked for the text of each look-up by key, whose index it gives.
    """

    def __init__(
        self,
        rule: Rule,
        dicts: frozenset[str],
        input_of: Callable[[Graph, str], Input],
        gives_nulls: bool = False,
    ) -> None:
        self.graph = Graph(len(rule.text), gives_nulls)
        self.needs = Needs(dicts)
        self._rule, self._input_of = rule, input_of
        self._inputs: dict[str, Input] = {}
        self._arrays: dict[str, int] = {}
        self._locals: dict[str, _Local] = {}
        self._branches: list[_Branch] = []
        self._stack: list[int] = []
        self._active = self.graph.one  # not 0 in the rows that take the current path

    def follow(self) -> int:
        """Gives the term of the result."""
        try:
            result = self._follow_text(self._rule.text, 0, 0)
        except GraphTooLargeError:
            reason = "too many assignments stand inside too deep branches for columns"
            raise refusals.too_much(self._rule, reason, 0) from None
        for name, at in self.needs.assigned.items():
            if name in self.needs.arrays:
                raise refusals.assignment_to_array(self._rule, at)
            if name in self.needs.keys:
                raise refusals.assignment_to_key(self._rule, name, at)
        return result

    def _follow_text(self, text: str, start: int, depth: int) -> int:
        """The rule itself, or a subscript that starts at that place in it."""
        program = self._rule.program(text)
        self.needs.most_work += len(text) + EVALUATION_COST
        branches, outer_branches, outer_values = (
            self._branches,
            len(self._branches),
            len(self._stack),
        )
        self._stack.append(self.graph.zero)  # the value of an empty text
        # A strict subscript with quotes is checked before any of it runs.
        fails_at_once = depth and "'" in text and program.last[0] == codes.OP_FAIL
        for place, instruction in enumerate([program.last] if fails_at_once else program.code):
            if instruction[0] == codes.OP_FAIL:
                self._give_up(instruction, outer_branches)
                break
            while len(branches) > outer_branches and branches[-1].end == place:
                self._join()
            self._follow_instruction(text, program, instruction, start, depth)
        result = self._stack[-1]
        del self._stack[outer_values:]
        return result

    def _follow_instruction(
        self, text: str, program: Program, instruction: Instruction, start: int, depth: int
    ) -> None:
        op, arg, at, detail = instruction
        if op in (codes.OP_LOAD, codes.OP_STORE, codes.OP_CALL):
            name, subscript = program.references[arg]
            if op == codes.OP_LOAD and detail:
                raise refusals.default(self._rule, start + at - len("${"))
            if self._rule.flags & codes.STRICT and op == codes.OP_LOAD and is_inverted(text, at):
                self.needs.inverted.setdefault(name, start + at)
            if op == codes.OP_CALL:
                self._call(name, start + at)
            elif op == codes.OP_STORE:
                self._store(name, subscript, start + at)
            elif subscript is None:
                self._load(name, start + at)
            else:
                self._look_up(name, subscript, start + at, depth)
        elif op in (codes.OP_BRANCH, codes.OP_AND_THEN, codes.OP_OR_ELSE):
            self._fork(op, arg)
        elif op == codes.OP_JUMP:
            self._switch_arms(arg)
        elif op != codes.OP_RETURN:
            self._compute(op, arg, detail)

    def _give_up(self, failure: Instruction, outer_branches: int) -> None:
        """A subscript has a fault, which every path through it meets."""
        while len(self._branches) > outer_branches:
            branch = self._branches.pop()
            self._undo(branch)
            self._active = branch.outer
        if fault_of(failure, self._rule.flags).code in ROW_FAULTS:
            self.graph.require(self.graph.zero, self._active)
        else:
            self.graph.fail(self._active)

    # Names

    def _local(self, name: str) -> _Local:
        if name not in self._locals:
            self._inputs[name] = self._input_of(self.graph, name)
            self._locals[name] = _Local(self._inputs[name].value, self.graph.one)
        return self._locals[name]

    def _read(self, name: str) -> int:
        graph, local = self.graph, self._local(name)
        given = self._inputs[name]
        if local.is_original != graph.zero and given.is_readable != graph.one:
            reading = graph.both(self._active, local.is_original)
            if given.is_refused:
                graph.fail(reading)
            else:
                graph.require(given.is_readable, reading)
        return local.value

    def _load(self, name: str, at: int) -> None:
        self._stack.append(self._read(name))
        if self._locals[name].is_original != self.graph.zero:
            self.needs.values.setdefault(name, at)

    def _store(self, name: str, subscript: str | None, at: int) -> None:
        if subscript is not None:
            raise refusals.assignment_to_array(self._rule, at)
        self.needs.assigned.setdefault(name, at)
        if self._rule.flags & codes.READONLY:
            self.graph.fail(self._active)
        self._assign(name, _Local(self._stack[-1], self.graph.zero))

    def _assign(self, name: str, local: _Local) -> None:
        old = self._local(name)
        if self._branches:
            self._branches[-1].before.setdefault(name, old)
        self._locals[name] = local

    def _keyed(self, name: str, subscript: str) -> KeyedLookUp | None:
        if not self._rule.flags & codes.STRICT:
            return None
        if match := _expanded_name(subscript):
            return KeyedLookUp(f"{name}[{subscript}]", name, match["bare"] or match["braced"])
        is_from_end = re.fullmatch(NEGATIVE_LITERAL, subscript)
        if is_from_end or (name in self.needs.dicts and "$" not in subscript):
            return KeyedLookUp(f"{name}[{subscript}]", name, "")
        return None

    def _look_up(self, name: str, subscript: str, at: int, depth: int) -> None:
        needs, keyed = self.needs, self._keyed(name, subscript)
        if not keyed:
            refusals.check_subscript(self._rule, subscript, at)
        if depth == _MAX_SUBSCRIPT_DEPTH:
            reason = f"subscripts are nested more than {_MAX_SUBSCRIPT_DEPTH} deep for columns"
            raise refusals.too_much(self._rule, reason, at)
        label = keyed.text if keyed else name
        if label not in self._arrays:
            self._arrays[label] = self.graph.array(label)
            needs.look_ups[label] = keyed
        needs.arrays.setdefault(name, at)
        needs.look_up_count += 1
        needs.most_work += len(name) + _LOOK_UP_COST
        needs.work_varies = True
        if keyed or "'" in subscript:
            needs.most_work += _KEY_COST + 2 * len(subscript)
        if keyed:
            if keyed.key_name:
                needs.keys.setdefault(keyed.key_name, at)
            index = self._read(label)
        else:
            index = self._follow_text(subscript, at + len(name) + len("["), depth + 1)
        may_fail = bool(self._rule.flags & codes.CHECKED)
        self._stack.append(self.graph.look_up(self._arrays[label], index, self._active, may_fail))

    # Operations

    def _call(self, name: str, at: int) -> None:
        graph, stack, function = self.graph, self._stack, self._rule.functions.get(name)
        if function is not min and function is not max and function is not abs:
            raise refusals.other_function(self._rule, name, at)
        count = graph.number(stack.pop()) or 0
        arguments = [stack.pop() for _ in range(count)][::-1]
        self.needs.most_work += CALL_COST
        self.needs.work_varies = True
        if function is abs and count == 1:
            if self._rule.flags & codes.CHECKED:
                graph.check(codes.OP_SUBTRACT, graph.zero, arguments[0], self._active)
            negated = graph.apply(codes.OP_SUBTRACT, graph.zero, arguments[0])
            stack.append(graph.apply(steps.STEP_MAXIMUM, negated, arguments[0]))
        elif function is not abs and count >= 2:
            op = steps.STEP_MINIMUM if function is min else steps.STEP_MAXIMUM
            stack.append(reduce(partial(graph.apply, op), arguments))
        else:
            graph.fail(self._active)  # with the function's own TypeError
            stack.append(graph.zero)

    def _compute(self, op: int, arg: int, detail: int) -> None:
        graph, stack = self.graph, self._stack
        if op == codes.OP_CONST:
            stack.append(graph.literal(arg))
        elif op == codes.OP_DROP:
            stack.pop()
        elif op == codes.OP_CHECK and detail == codes.OP_NEGATE:
            graph.check(codes.OP_SUBTRACT, graph.zero, stack[-1], self._active)
        elif op == codes.OP_CHECK:
            graph.check(detail, stack[-2], stack[-1], self._active)
        elif op == codes.OP_TRUTH:
            stack[-1] = graph.truth(stack[-1])
        elif op == codes.OP_NOT:
            stack[-1] = graph.is_zero(stack[-1])
        elif op == codes.OP_NEGATE:
            stack[-1] = graph.apply(codes.OP_SUBTRACT, graph.zero, stack[-1])
        elif op == codes.OP_INVERT:
            stack[-1] = graph.apply(codes.OP_XOR, stack[-1], graph.literal(-1))
        elif op in BINARY:
            self._apply(op, stack.pop())
        else:
            self._apply(op - codes.OP_IMMEDIATE, graph.literal(arg))

    def _apply(self, op: int, right: int) -> None:
        if op == codes.OP_POWER:
            self.graph.require_not_negative(right, self._active)
        elif op in (codes.OP_DIVIDE, codes.OP_REMAINDER):
            self.graph.require(right, self._active)
        self._stack[-1] = self.graph.apply(op, self._stack[-1], right)

    # Branches

    def _enter(self, branch: _Branch, where_zero: bool) -> None:
        condition = self.graph.is_zero(branch.tested) if where_zero else branch.tested
        self._active = self.graph.both(condition, branch.outer)

    def _fork(self, op: int, end: int) -> None:
        self._branches.append(_Branch(op, end, self._stack.pop(), self._active))
        self._enter(self._branches[-1], where_zero=op == codes.OP_OR_ELSE)

    def _undo(self, branch: _Branch) -> dict[str, _Local]:
        assigned = {name: self._locals[name] for name in branch.before}
        self._locals.update(branch.before)
        return assigned

    def _switch_arms(self, end: int) -> None:
        branch = self._branches[-1]
        branch.first_arm, branch.end = self._undo(branch), end
        self._enter(branch, where_zero=True)

    def _join(self) -> None:
        graph, stack, branch = self.graph, self._stack, self._branches.pop()
        self._active, last, tested = branch.outer, stack.pop(), branch.tested
        where_true, where_zero = branch.first_arm, self._undo(branch)
        if branch.op == codes.OP_BRANCH:
            stack[-1] = graph.choose(tested, stack[-1], last)
        elif branch.op == codes.OP_AND_THEN:
            where_true, where_zero = where_zero, where_true
            stack.append(graph.choose(tested, last, graph.zero))
        else:
            stack.append(graph.apply(codes.OP_OR, last, graph.truth(tested)))
        for name, old in branch.before.items():
            chosen, other = where_true.get(name, old), where_zero.get(name, old)
            value = graph.choose(tested, chosen.value, other.value)
            is_original = graph.choose(tested, chosen.is_original, other.is_original)
            self._assign(name, _Local(value, is_original))
