"""Follows every path of a rule at once, and builds the graph of what it computes."""

from __future__ import annotations

import enum
import re
from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from .._engine import codes, steps
from .._engine.interface import Instruction, Program
from .._engine.python.arithmetic import BINARY
from .._errors.faults import fault_of
from .._evaluator.host import is_inlined
from .._evaluator.rule import Rule
from .._limits import STEP_COST, reading_cost
from .._runtime.inversions import is_inverted
from .._syntax.strict import default_at
from .._texts import PLAIN_PARAMETER, is_name
from . import refusals
from .failures import Failures, Site
from .graph import Graph, GraphTooLargeError
from .needs import KeyedLookUp, Needs
from .nulls import ALWAYS, Nulls, Stack, Validity, Value
from .terms import NO_TERM, ONE, ZERO

_MAX_SUBSCRIPT_DEPTH = 50  # Python's stack has to hold three calls for each
_LOOK_UP_COST = 64  # at most, with a warning, and besides the name and the subscript
_expanded_name = re.compile(rf'(?P<quote>"?){PLAIN_PARAMETER}(?P=quote)').fullmatch
_is_literal = re.compile(r"[ \t\n]*(-[ \t\n]*)?[0-9][\w@#]*[ \t\n]*", re.ASCII).fullmatch


class Mode(enum.Enum):
    HOPEFUL = "any failure stops the kernel, even one that only the number under a null causes"
    RAISES = "a failure stops the kernel, unless it follows a null"
    GIVES_NULLS = "as RAISES, but a row that its own values fail is null"


class Unreadable(enum.Enum):
    """An input that has no number for any row."""

    NULL = "a null"
    OVERFLOWS = "a number past int64"
    REFUSED = "an array without its subscript"


class _Local(NamedTuple):
    value: Value
    is_original: int  # not 0 in the rows where nothing has been assigned yet


class _Branch:
    """An open `?:`, `&&` or `||`. Its condition stays on the stack."""

    def __init__(self, op: int, end: int, outer: int) -> None:
        self.op, self.end, self.outer = op, end, outer
        self.before: dict[str, _Local] = {}  # of the names assigned in it
        self.first_arm: dict[str, _Local] = {}
        self.first_value = Value(ZERO)


class PathFollower:
    """`input_of(graph, name)` is asked once for each name without a subscript.

    It is also asked for the text of each look-up by key, whose index it gives.
    """

    def __init__(
        self,
        rule: Rule,
        dicts: frozenset[str],
        input_of: Callable[[Graph, str], Value | Unreadable],
        mode: Mode = Mode.HOPEFUL,
    ) -> None:
        self.graph = Graph(len(rule.text))
        self.needs = Needs(dicts)
        self.failures = Failures(self.graph, mode is Mode.GIVES_NULLS)
        self._rule, self._input_of, self._is_hopeful = rule, input_of, mode is Mode.HOPEFUL
        self._nulls = Nulls(self.graph)
        self._stack = Stack(self._nulls)
        self._unreadable: dict[str, Unreadable] = {}
        self._arrays: dict[str, int] = {}
        self._locals: dict[str, _Local] = {}
        self._branches: list[_Branch] = []
        self._active = ONE  # not 0 in the rows that take the current path

    def follow(self) -> Value:
        try:
            self._follow_text(self._rule.text, 0, 0)
        except GraphTooLargeError:
            reason = "too many assignments stand inside too deep branches for columns"
            raise refusals.too_much(self._rule, reason, 0) from None
        self.graph.lift_limit()
        for name, at in self.needs.assigned.items():
            if name in self.needs.arrays:
                raise refusals.assignment_to_array(self._rule, at)
            if name in self.needs.keys:
                raise refusals.assignment_to_key(self._rule, name, at)
        return self._stack.pop()

    def _follow_text(self, text: str, start: int, depth: int) -> None:
        """Pushes the value of the rule itself, or of a subscript that starts at that place."""
        program, branches = self._rule.program(text), self._branches
        self.needs.most_work += len(text) + STEP_COST
        self.needs.texts.append((start, text))
        outer_branches, outer_values = len(branches), len(self._stack)
        # A strict subscript that has to be expanded is checked before any of it runs.
        if depth and re.search("['$]", text) and program.last[0] == codes.OP_FAIL:
            self._give_up(Site(text, program.last), outer_branches, outer_values)
        for place, instruction in enumerate(program.code):
            if instruction[0] == codes.OP_FAIL:
                self._give_up(Site(text, instruction), outer_branches, outer_values)
                break
            while len(branches) > outer_branches and branches[-1].end == place:
                self._join()
            self._follow_instruction(text, program, instruction, start, depth)
        if len(self._stack) == outer_values:  # the text is empty
            self._stack.push(Value(ZERO))

    def _follow_instruction(
        self, text: str, program: Program, instruction: Instruction, start: int, depth: int
    ) -> None:
        op, arg, at, has_default = instruction
        if op == codes.OP_LOAD:
            name, subscript = program.references[arg]
            default = default_at(text, at - len("${"), self._rule.flags) if has_default else None
            if is_inverted(text, at):
                self.needs.inverted.setdefault(name, start + at)
            if subscript is None:
                self._load(name, default, start + at)
            else:
                self._look_up(name, subscript, default, start + at, depth)
        elif op == codes.OP_STORE:
            self._store(*program.references[arg], start + at)
        elif op == codes.OP_CALL:
            self._call(program.references[arg][0], start + at)
        elif op in (codes.OP_BRANCH, codes.OP_AND_THEN, codes.OP_OR_ELSE):
            self._fork(op, arg)
        elif op == codes.OP_JUMP:
            self._switch_arms(arg)
        elif op != codes.OP_RETURN:
            self._compute(instruction, Site(text, instruction))

    # Failures

    def _reached(self) -> int:
        """Not 0 in the rows that can fail here."""
        if self._is_hopeful:
            return self._active
        return self.graph.both(self._active, self._nulls.term(self._stack.validity()))

    def _require(
        self, holds: int, site: Site, operands: int = 1, is_fault_of_rule: bool = False
    ) -> None:
        """For an operation on so many values at the top of the stack."""
        if not self.graph.may_be_zero(holds):
            return
        self.failures.require(holds, self._reached(), site, is_fault_of_rule)
        if not self._is_hopeful and self._stack.validity(without=operands) != ALWAYS:
            # After a null it gives one too, lest its number decide an && or an ||.
            term, valid, _ = self._stack.pop()
            succeeds = Validity(rest=self.graph.truth(holds))
            self._stack.push(Value(term, self._nulls.both(valid, succeeds)))

    def _give_up(self, site: Site, outer_branches: int, outer_values: int) -> None:
        """A subscript has a fault, which every path through it meets."""
        while len(self._branches) > outer_branches:
            branch = self._branches.pop()
            self._undo(branch)
            self._active = branch.outer
        while len(self._stack) > outer_values:
            self._stack.pop()
        self._stack.push(Value(ZERO))
        assert site.instruction
        overflows = fault_of(site.instruction, self._rule.flags).code == "overflow"
        self._require(ZERO, site, is_fault_of_rule=not overflows)

    # Names

    def _local(self, name: str) -> _Local:
        if name not in self._locals:
            given = self._input_of(self.graph, name)
            if given is Unreadable.NULL:
                given = Value(ZERO, Validity(rest=ZERO))
            elif isinstance(given, Unreadable):
                self._unreadable[name], given = given, Value(ZERO)
            self._locals[name] = _Local(given, ONE)
        return self._locals[name]

    def _load(self, name: str, default: int | None, at: int) -> None:
        graph, (value, is_original) = self.graph, self._local(name)
        if is_original != ZERO:
            self.needs.values.setdefault(name, at)
        if default is None:
            self.needs.undefaulted.add(name)
        else:
            is_there = self._nulls.term(value.valid)
            value = Value(graph.choose(is_there, value.term, graph.literal(default)))
        self._stack.push(value)
        if name in self._unreadable:
            is_refused = self._unreadable[name] is Unreadable.REFUSED
            self._require(graph.is_zero(is_original), Site(name), is_fault_of_rule=is_refused)

    def _store(self, name: str, subscript: str | None, at: int) -> None:
        if subscript is not None:
            raise refusals.assignment_to_array(self._rule, at)
        self.needs.assigned.setdefault(name, at)
        if self._rule.flags & codes.READONLY:
            self._require(ZERO, Site(f"{name} = 0"), is_fault_of_rule=True)
        self._assign(name, _Local(self._stack[-1], ZERO))

    def _assign(self, name: str, local: _Local) -> None:
        old = self._local(name)
        if self._branches:
            self._branches[-1].before.setdefault(name, old)
        self._locals[name] = local

    # Look-ups

    def _keyed(self, name: str, subscript: str, default: int | None) -> KeyedLookUp | None:
        if not self._rule.flags & codes.STRICT:
            return None
        if match := _expanded_name(subscript):
            return KeyedLookUp(name, subscript, match["bare"] or match["braced"], default)
        if _is_literal(subscript) or (name in self.needs.dicts and "$" not in subscript):
            return KeyedLookUp(name, subscript, "", default)
        return None

    def _look_up(self, name: str, subscript: str, default: int | None, at: int, depth: int) -> None:
        needs, keyed = self.needs, self._keyed(name, subscript, default)
        if not keyed:
            refusals.check_subscript(self._rule, subscript, name in needs.dicts, at)
        if depth == _MAX_SUBSCRIPT_DEPTH:
            reason = f"subscripts are nested more than {_MAX_SUBSCRIPT_DEPTH} deep for columns"
            raise refusals.too_much(self._rule, reason, at)
        label = keyed.text if keyed else name
        if label not in self._arrays:
            self._arrays[label] = self.graph.array(label)
            needs.look_ups[label] = keyed
        needs.arrays.setdefault(name, at)
        needs.look_up_count += 1
        needs.most_work += len(name) + _LOOK_UP_COST + 2 * reading_cost(subscript)
        needs.work_varies = True

        bare_name = subscript.strip(" \t\n")
        if keyed:
            self._note_key(keyed, at)
            self._stack.push(self._local(label).value)
        else:
            was_undefaulted = bare_name in needs.undefaulted
            self._follow_text(subscript, at + len(name) + len("["), depth + 1)
            if default is not None and not was_undefaulted:
                needs.undefaulted.discard(bare_name)
        site = Site(label) if keyed else Site(name, index_term=self._stack[-1].term)
        self._element(self._arrays[label], site, default, bool(keyed) or is_name(bare_name))

    def _note_key(self, keyed: KeyedLookUp, at: int) -> None:
        if not keyed.key_name:
            self.needs.literal_look_ups.setdefault(keyed._replace(default=None), at)
            return
        self.needs.keys.setdefault(keyed.key_name, at)
        if keyed.default is None:
            self.needs.undefaulted.add(keyed.key_name)

    def _element(self, array: int, site: Site, default: int | None, is_one_name: bool) -> None:
        """Turns the index on the stack into its element."""
        graph, stack, index = self.graph, self._stack, self._stack[-1].term
        state = graph.state(array, index)

        def has_state(op: int, other: int) -> int:
            return graph.apply(op, state, graph.literal(other))

        is_read = ONE if default is None else has_state(codes.OP_NOT_EQUAL, steps.STATE_MISSING)
        if default is not None and is_one_name:
            is_read = graph.both(self._nulls.term(stack.pop().valid), is_read)
            stack.push(Value(index))
        may_stop = is_read
        if not self._is_hopeful and self._rule.flags & codes.CHECKED:
            succeeds = graph.choose(is_read, has_state(codes.OP_LESS, steps.STATE_FAILS), ONE)
            # An index that is the same in every row would make them all null.
            self._require(succeeds, site, is_fault_of_rule=not graph.varies(index))
            if site.index_term == NO_TERM:  # only a dict has such elements
                is_sound = has_state(codes.OP_NOT_EQUAL, steps.STATE_RAISES)
                self._require(graph.choose(is_read, is_sound, ONE), site, is_fault_of_rule=True)
            may_stop = has_state(codes.OP_EQUAL, steps.STATE_WARNS)  # the checks see to the rest
        counts = graph.both(graph.both(self._reached(), self.failures.sound), may_stop)
        element = graph.choose(
            is_read, graph.look_up(array, index, counts), graph.literal(default or 0)
        )
        stack.push(Value(element, stack.pop().valid))

    # Operations

    def _reduce(self, op: int, count: int) -> None:
        values = [self._stack.pop() for _ in range(count)][::-1]
        term = reduce(partial(self.graph.apply, op), [each.term for each in values])
        self._stack.push(Value(term, reduce(self._nulls.both, [each.valid for each in values])))

    def _replace_top(self, term: int) -> None:
        self._stack.push(Value(term, self._stack.pop().valid))

    def _call(self, name: str, at: int) -> None:
        graph, stack, function = self.graph, self._stack, self._rule.functions.get(name)
        if not is_inlined(function):
            raise refusals.other_function(self._rule, name, at)
        count = graph.terms[stack.pop().term].literal or 0
        self.needs.most_work += STEP_COST
        self.needs.work_varies = True
        if function is abs and count == 1:
            term = stack[-1].term
            if self._rule.flags & codes.CHECKED:
                site = Site(self._rule.text, (codes.OP_CHECK, 0, at, codes.OP_NEGATE))
                self._require(graph.fits(codes.OP_SUBTRACT, ZERO, term), site)
            negated = graph.apply(codes.OP_SUBTRACT, ZERO, term)
            self._replace_top(graph.apply(steps.STEP_MAXIMUM, negated, term))
        elif function is not abs and count >= 2:
            self._reduce(steps.STEP_MINIMUM if function is min else steps.STEP_MAXIMUM, count)
        else:
            stack.push(Value(ZERO))
            self._reduce(codes.OP_AND, count + 1)
            bad_call = f"{name}({', '.join('0' * count)})"  # gives the function's own TypeError
            self._require(ZERO, Site(bad_call), is_fault_of_rule=True)

    def _compute(self, instruction: Instruction, site: Site) -> None:
        graph, stack, (op, arg, _, detail) = self.graph, self._stack, instruction
        if op == codes.OP_CONST:
            stack.push(Value(graph.literal(arg)))
        elif op == codes.OP_DROP:
            stack.pop()
        elif op == codes.OP_CHECK and detail == codes.OP_NEGATE:
            self._require(graph.fits(codes.OP_SUBTRACT, ZERO, stack[-1].term), site)
        elif op == codes.OP_CHECK:
            self._require(graph.fits(detail, stack[-2].term, stack[-1].term), site, operands=2)
        elif op == codes.OP_TRUTH:
            value = stack.pop()
            stack.push(value._replace(term=graph.truth(value.term)))
        elif op == codes.OP_NOT:
            self._replace_top(graph.is_zero(stack[-1].term))
        elif op == codes.OP_NEGATE:
            self._replace_top(graph.apply(codes.OP_SUBTRACT, ZERO, stack[-1].term))
        elif op == codes.OP_INVERT:
            self._replace_top(graph.apply(codes.OP_XOR, stack[-1].term, graph.literal(-1)))
        elif op in BINARY:
            self._apply(op, site)
        else:
            stack.push(Value(graph.literal(arg)))
            self._apply(op - codes.OP_IMMEDIATE, site)

    def _apply(self, op: int, site: Site) -> None:
        right = self._stack[-1].term
        if op == codes.OP_POWER:
            self._require(self.graph.is_not_negative(right), site, operands=2)
        elif op in (codes.OP_DIVIDE, codes.OP_REMAINDER):
            self._require(right, site, operands=2)
        self._reduce(op, 2)

    # Branches

    def _enter(self, branch: _Branch, where_zero: bool) -> None:
        graph, tested = self.graph, self._stack[-1]
        condition = graph.is_zero(tested.term) if where_zero else tested.term
        if branch.op != codes.OP_BRANCH and tested.valid != ALWAYS and self._is_hopeful:
            condition = ONE  # beside a null the second operand counts, and so may not fail unseen
        self._active = graph.both(condition, branch.outer)

    def _fork(self, op: int, end: int) -> None:
        if op == codes.OP_OR_ELSE:
            self._nulls.is_true(self._stack[-1])  # made now, it joins the step of a comparison
        self._branches.append(_Branch(op, end, self._active))
        self._enter(self._branches[-1], where_zero=op == codes.OP_OR_ELSE)

    def _undo(self, branch: _Branch) -> dict[str, _Local]:
        assigned = {name: self._locals[name] for name in branch.before}
        self._locals.update(branch.before)
        return assigned

    def _switch_arms(self, end: int) -> None:
        branch = self._branches[-1]
        branch.first_value, branch.first_arm = self._stack.pop(), self._undo(branch)
        branch.end = end
        self._enter(branch, where_zero=True)

    def _join(self) -> None:
        nulls, stack, branch = self._nulls, self._stack, self._branches.pop()
        self._active, last, tested = branch.outer, stack.pop(), stack.pop()
        where_true, where_zero = branch.first_arm, self._undo(branch)
        if branch.op == codes.OP_BRANCH:
            stack.push(nulls.choose(tested, branch.first_value, last))
        elif branch.op == codes.OP_AND_THEN:
            where_true, where_zero = where_zero, where_true
            stack.push(nulls.conjunction(tested, last))
        else:
            stack.push(nulls.disjunction(tested, last))
        for name, old in branch.before.items():
            chosen, other = where_true.get(name, old), where_zero.get(name, old)
            is_original = self.graph.choose(tested.term, chosen.is_original, other.is_original)
            self._assign(name, _Local(nulls.choose(tested, chosen.value, other.value), is_original))
