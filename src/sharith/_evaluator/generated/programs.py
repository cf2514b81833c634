"""Follows the instructions of a program, and writes the statements that do the same."""

from __future__ import annotations

import _ast as ast
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..._engine import codes
from ..._engine.interface import Program
from ..._engine.programs import new_program, program_for
from ..._engine.python.arithmetic import BINARY
from ..._expansion.rule_defaults import key_variables
from ..._limits import STEP_COST, reading_cost
from ..._runtime.options import FunctionTable
from ..._syntax.strict import default_at
from ..._texts import NEGATIVE_LITERAL
from ..host import is_inlined
from .access import HOST, VARIABLES, OnDict, OnStore
from .body import (
    Body,
    Unusual,
    all_of,
    any_of,
    attribute,
    call,
    choice,
    compare,
    has_type,
    is_none,
    item,
    name,
    not_,
)
from .numbers import Number, Operators, is_small, literal


class Text:
    """One with nothing left to expand. `holes` gives the number of each, and `results` its text."""

    def __init__(
        self,
        text: str,
        holes: Callable[[int], Number] | None = None,
        results: Sequence[ast.expr] = (),
    ) -> None:
        self.text, self.holes, self.results = text, holes, results


class Place:
    """An element whose subscript has been evaluated. Its `key` is a str or an index."""

    def __init__(self, array: ast.expr, key: ast.Name, is_associative: ast.expr) -> None:
        self.array, self.key, self.is_associative = array, key, is_associative


class Subscript:
    """What writes the statements for its key, and what writes those for its index."""

    def __init__(self, text: str, key: Callable[[], ast.expr], index: Callable[[], Number]) -> None:
        self.text, self.key, self.index = text, key, index


class ProgramWriter(ABC):
    """`work` bounds all that does not depend on the variables. Each of the `items`, which are
    values and the results of expansions, may take a `share` of the rest."""

    def __init__(self, flags: int, functions: FunctionTable, body: Body, access: Any) -> None:
        self.flags, self.functions, self.body = flags, functions, body
        self.access: OnDict | OnStore = access
        self.operators = Operators(body, bool(flags & codes.CHECKED))
        self.work = self.items = 0
        self.share: ast.expr = name("share")
        self.may_write = not flags & codes.READONLY

    @abstractmethod
    def subscript(self, text: str, within: Text) -> Subscript: ...

    @abstractmethod
    def value(self, raw: ast.Name) -> ast.Name:
        """Checks that it is None, an int64 or a short str."""

    def pay_for(self, text: str) -> None:
        self.work += 2 * (STEP_COST + reading_cost(text))

    @contextmanager
    def or_give_up(self) -> Iterator[None]:
        """For a block that this text may never reach, such as the key of what is a list."""
        try:
            yield
        except Unusual:
            self.body.give_up()

    # Programs

    def sound_program(self, text: Text) -> Program | None:
        flags = self.flags | codes.HOLES if text.holes else self.flags
        if self.functions:
            program = program_for(text.text, flags, self.functions, text.text)
        else:
            program = new_program(text.text, flags)  # which would only take room in the cache
        return program if program.last[0] == codes.OP_RETURN else None

    def program(self, text: Text, compiled: Program | None = None) -> Number:
        if not (program := compiled or self.sound_program(text)):
            raise Unusual
        code = program.code
        return _Run(self, text, code, program.references).follow(0, len(code) - 1)

    # Values

    def evaluated(self, value: ast.expr, flags: int) -> ast.expr:
        """A formula reads the dict, and so cannot follow a write."""
        share = 0 if self.access.has_written else self.share
        variables = VARIABLES if isinstance(self.access, OnDict) else name("store")
        return call("number", value, flags, variables, HOST, share, self.access.log)

    def number(self, raw: ast.Name) -> Number:
        self.items += 1
        with self.body.when(not_(all_of(has_type(raw, "int"), is_small(raw)))):
            is_listed = all_of(has_type(raw, "str"), compare(raw, ast.In, name("SMALL")))
            listed = item(name("SMALL"), raw)
            self.body.set(raw, choice(is_listed, listed, self.evaluated(raw, self.flags)))
        return Number(raw)

    def load(self, variable: str) -> Number:
        if number := self.access.loaded(variable):
            self.items += 1
            return number
        number = self.number(self._scalar(variable))
        self.access.note_loaded(variable, number)
        return number

    def _scalar(self, variable: str) -> ast.Name:
        self.access.open(variable)
        if self.flags & codes.STRICT:
            self.access.refuse_array(variable)
        return self.access.get(variable)

    # Elements

    def place(self, array: ast.expr, subscript: Subscript, read: ast.Name | None = None) -> Place:
        """With `read`, that gets the element."""
        body, access = self.body, self.access
        self.pay_for(subscript.text)
        place = Place(array, body.local(), access.is_associative(array))
        with body.when(place.is_associative), self.or_give_up():
            self._key(place, subscript)
            if read:
                body.set(read, access.element(array, place.key, is_associative=True))
        with body.otherwise(), self.or_give_up():
            index = subscript.index()
            body.set(place.key, self.operators.exact(index))
            if index.constant is None or index.constant < 0:
                with body.when(compare(place.key, ast.Lt, 0)), self.or_give_up():
                    if self.flags & codes.STRICT and not re.fullmatch(
                        NEGATIVE_LITERAL, subscript.text
                    ):
                        raise Unusual
                    body.set(place.key, access.from_end(array, place.key))
            if read:
                body.set(read, access.element(array, place.key, is_associative=False))
        return place

    def _key(self, place: Place, subscript: Subscript) -> None:
        key = subscript.key()
        self.body.set(place.key, key)
        if not (isinstance(key, ast.Constant) and key.value):
            self.body.give_up_if(not_(place.key))

    def load_element(self, variable: str, text: str, within: Text) -> tuple[Number, Place]:
        self.access.open(variable)
        subscript, array, raw = (
            self.subscript(text, within),
            self.access.array(variable),
            self.body.local(),
        )
        if self.flags & codes.NOUNSET:
            self.access.require_array(array)
        place = self.place(array, subscript, raw)
        # Under nounset, only the array has to be set.
        if self.flags & (codes.NOUNSET | codes.STRICT) == codes.NOUNSET:
            self.body.set(raw, choice(is_none(raw), 0, raw))
        return self.number(raw), place

    def store(
        self, variable: str, text: str | None, within: Text, loaded: Place | None, number: Number
    ) -> Number:
        if not self.may_write:
            raise Unusual
        body, access, value = self.body, self.access, self.operators.exact(number)
        access.open(variable, is_written=True)
        if text is None:
            return Number(access.set(variable, value))
        subscript = self.subscript(text, within)
        if not (place := loaded):
            place = self.place(access.array(variable), subscript)
        else:  # bash keeps an index from the load, but works a key out again
            with body.when(place.is_associative), self.or_give_up():
                self.pay_for(text)
                body.give_up_if(not_(access.is_associative(place.array)))
                self._key(place, subscript)
        return Number(access.set_element(place.array, place.key, value))

    # The defaults of a strict rule

    def _is_empty(self, value: ast.expr) -> ast.expr:
        return any_of(is_none(value), all_of(has_type(value, "str"), not_(value)))

    def or_default(self, raw: ast.Name, default: int) -> Number:
        self.body.set(raw, choice(self._is_empty(raw), default, raw))
        return self.number(raw)

    def _lacks_key(self, lacks: ast.Name, text: str, is_associative: bool) -> None:
        self.body.set(lacks, False)
        for variable in key_variables(text, self.flags, is_associative):
            with self.body.when(not_(lacks)):
                value = self.value(self._scalar(variable))
                self.body.set(lacks, is_none(value) if is_associative else self._is_empty(value))

    def unless_missing(self, variable: str, text: str | None, within: Text) -> ast.Name:
        """It is None or empty where the default is to be taken."""
        if text is None:
            return self._scalar(variable)
        body, access = self.body, self.access
        access.open(variable)
        subscript, array = self.subscript(text, within), access.array(variable)
        access.require_array(array)
        lacks, raw = body.local(), body.local()
        self.pay_for(text)
        with body.when(access.is_associative(array)), self.or_give_up():
            self._lacks_key(lacks, text, is_associative=True)
        with body.otherwise(), self.or_give_up():
            self._lacks_key(lacks, text, is_associative=False)
        with body.when(lacks):
            if isinstance(access, OnDict):
                body.give_up_if(compare(call("type", array), ast.NotIn, name("ARRAYS")))
            body.set(raw, None)
        with body.otherwise():
            self.place(array, subscript, raw)
        return raw

    # Calls

    def call(self, function_name: str, arguments: list[Number]) -> Number:
        assert self.functions
        function, body = self.functions[function_name], self.body
        values = [self.operators.exact(each) for each in arguments]
        if function is abs and len(values) == 1:
            return self.operators.wrapped(Number(call("abs", values[0]), 64))
        if (function is min or function is max) and len(values) > 1:
            best = body.let(values[0])
            for value in map(body.let, values[1:]):
                with body.when(compare(value, ast.Lt if function is min else ast.Gt, best)):
                    body.set(best, value)
            return Number(best)
        if not isinstance(self.access, OnStore) or is_inlined(function):
            raise Unusual
        table = attribute(attribute(HOST, "options"), "functions")
        result = self.access.logged(call(item(table, function_name), *values))
        with body.when(not_(all_of(has_type(result, "int"), is_small(result)))):
            body.set(result, call("integer", result, self.flags))
        return Number(result)


class _Run:
    """Of one program."""

    def __init__(self, writer: ProgramWriter, text: Text, code: Any, references: Any) -> None:
        self._writer, self._text, self._code, self._references = writer, text, code, references
        self._places: dict[int, Place] = {}  # from the load of an element to its store

    def follow(self, at: int, end: int) -> Number:
        """For instructions that give one value."""
        operators, stack = self._writer.operators, list[Number]()
        while at < end:
            op, arg, place, detail = self._code[at]
            at += 1
            if op in (codes.OP_BRANCH, codes.OP_AND_THEN, codes.OP_OR_ELSE):
                stack[-1], at = self._branch(op, stack[-1], at, arg)
            elif op == codes.OP_LOAD:
                stack.append(self._load(arg, place, bool(detail)))
            elif op == codes.OP_STORE:
                variable, subscript = self._references[arg]
                loaded = self._places.get(arg)
                stack[-1] = self._writer.store(variable, subscript, self._text, loaded, stack[-1])
            elif op == codes.OP_CALL:
                arguments = [stack.pop() for _ in range(stack.pop().constant)][::-1]
                stack.append(self._writer.call(self._references[arg][0], arguments))
            elif op == codes.OP_HOLE and self._text.holes:
                stack.append(self._text.holes(arg))
            elif op == codes.OP_CONST:
                stack.append(literal(arg))
            elif op == codes.OP_DROP:
                stack.pop()
            elif op in BINARY:
                stack.append(operators.apply(op, stack.pop(-2), stack.pop()))
            elif op > codes.OP_IMMEDIATE:
                stack[-1] = operators.apply(op - codes.OP_IMMEDIATE, stack[-1], literal(arg))
            elif op != codes.OP_CHECK:  # which the operator makes itself
                stack[-1] = operators.apply_unary(op, stack[-1])
        return stack[-1] if stack else literal(0)

    def _load(self, reference: int, at: int, has_default: bool) -> Number:
        writer, (variable, subscript) = self._writer, self._references[reference]
        if has_default:
            default = default_at(self._text.text, at - len("${"), writer.flags)
            raw = writer.unless_missing(variable, subscript, self._text)
            return writer.or_default(raw, default)
        if subscript is None:
            return writer.load(variable)
        number, self._places[reference] = writer.load_element(variable, subscript, self._text)
        return number

    def _branch(self, op: int, tested: Number, at: int, target: int) -> tuple[Number, int]:
        """The value, and where the code goes on."""
        body, operators = self._writer.body, self._writer.operators
        if op != codes.OP_BRANCH:
            result = body.let(operators.truth(tested).node)
            with body.when(result if op == codes.OP_AND_THEN else not_(result)):
                body.set(result, self.follow(at, target).node)
            return Number(result, 1, is_truth=True), target
        result, end = body.local(), self._code[target - 1][1]  # the first arm ends with a jump
        with body.when(operators.wrapped(tested).node):
            first = self._arm(result, at, target - 1)
        with body.otherwise():
            second = self._arm(result, target, end)
        return Number(result, max(first, second)), end

    def _arm(self, result: ast.Name, at: int, end: int) -> int:
        number = self.follow(at, end)
        value = self._writer.operators.exact(number) if number.is_truth else number.node
        self._writer.body.set(result, value)
        return number.bits
