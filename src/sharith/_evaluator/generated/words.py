"""Writes the statements for the common expansions. Each gives an int64 or a short str."""

from __future__ import annotations

import _ast as ast
from collections.abc import Iterable, Sequence
from typing import Any

from ..._engine import codes
from ..._expansion import has_quoting, nodes, parsed
from ..._expansion.fetching import ALL
from ..._expansion.shortcuts import shortcut_for
from ..._expansion.skeleton import Skeleton
from ..._limits import MAX_LENGTH
from ..._texts import is_name
from ..lookups import index_skeleton
from .access import HOST, OnDict, OnStore
from .body import (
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
    joined,
    name,
    node,
    not_,
)
from .helpers import MAY_WRITE
from .numbers import Number, is_small
from .programs import ProgramWriter, Subscript, Text

_DEEPEST_WORD = 4  # a subscript is written twice, and so is all that it holds
_HOLES = range(codes.FIRST_HOLE, codes.FIRST_HOLE + codes.MAX_HOLES)


def _filled(skeleton: str, results: Sequence[ast.expr]) -> ast.expr:
    parts: list[Any] = [""]
    for char in skeleton:
        if results and ord(char) in _HOLES:
            parts += [results[ord(char) - codes.FIRST_HOLE], ""]
        else:
            parts[-1] += char
    return joined([part for part in parts if part != ""])


class Writer(ProgramWriter):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.shortcuts: list[nodes.Shortcut] = []  # which cannot be constants
        self._depth = 0
        self._counts: set[ast.expr] = set()  # the results that are sure to be ints from 0 up

    # Subscripts

    def subscript(self, text: str, within: Text) -> Subscript:
        if text in ("", *ALL):
            raise Unusual
        if has_quoting(text):
            return Subscript(
                text, lambda: self._expanded_key(text), lambda: self._expanded_index(text)
            )
        key = _filled(text, within.results)
        if not isinstance(key, ast.Constant):
            self.items += len(within.results)
            if isinstance(self.access, OnStore):  # which gets other calls for these
                self.body.give_up_if(compare(key, ast.In, ("", *ALL)))
        index = Text(text, within.holes, within.results)
        return Subscript(text, lambda: key, lambda: self.program(index))

    def _refuse_whole_arrays(self, parts: Iterable[nodes.Node]) -> None:
        for part in parts:
            if not isinstance(part, nodes.Parameter):
                raise Unusual
            if not part.operator:
                self.access.refuse_array(part.name)

    def _expanded_key(self, text: str) -> ast.expr:
        word = parsed.key(text, self.flags).word
        if self.flags & codes.STRICT:
            leaves = nodes.leaves(word)
            self._refuse_whole_arrays(part for part, _ in leaves if not isinstance(part, str))
        return self.text(word, is_key=True)

    def _expanded_index(self, text: str) -> Number:
        if not self.flags & codes.STRICT:
            return self.formula(parsed.formula(text, self.flags, trusted=False).word)
        if not (skeleton := index_skeleton(text, self.flags)):
            raise Unusual
        self._refuse_whole_arrays(each for each, _ in skeleton.expansions)
        results = [self.expansion(each) for each, _ in skeleton.expansions]
        numbers = [self._number_in(skeleton, results, hole) for hole in range(len(results))]
        return self.program(Text(skeleton.text, numbers.__getitem__))

    # Formulas

    def formula(self, formula: nodes.Formula, is_last: bool = False) -> Number:
        if (text := nodes.constant_text(formula, {})) is not None:
            return self.program(Text(text))
        if not (skeleton := formula.skeleton):
            raise Unusual
        results = [self.expansion(each) for each, _ in skeleton.expansions]
        if "[" in skeleton.text or self.flags & codes.POSIX:
            return self.program(Text(skeleton.text, self._holes(skeleton, results), results))
        numbers = [self._hole(skeleton, results, hole) for hole in range(len(results))]
        filled = Text(skeleton.text, lambda hole: Number(numbers[hole]))
        if not (program := self.sound_program(filled)):
            return Number(self.body.let(self._joined_number(skeleton, results, is_last)))
        if not (doubtful := [each for each in numbers if each not in self._counts]):
            return self.program(filled, program)
        result = self.body.local()
        with self.body.when(any_of(*map(is_none, doubtful))):
            self.body.set(result, self._joined_number(skeleton, results, is_last))
        with self.body.otherwise():
            self.body.set(result, self.operators.exact(self.program(filled, program)))
        return Number(result)

    def _joined_number(
        self, skeleton: Skeleton, results: list[ast.expr], is_last: bool
    ) -> ast.expr:
        """For results that do not stand alone as numbers."""
        self.items += 1
        text = self.body.let(_filled(skeleton.text, results))
        self.body.give_up_if(compare("[", ast.In, text))  # a subscript would have got backslashes
        return self.evaluated(text, self.flags | MAY_WRITE if is_last else self.flags)

    def _hole(self, skeleton: Skeleton, results: list[ast.expr], hole: int) -> ast.expr:
        """It is None unless the result stands alone as a number."""
        if results[hole] in self._counts:
            return results[hole]
        before = skeleton.expansions[hole][1]
        number = self.body.let(call(attribute(name("SMALL"), "get"), results[hole]))
        with self.body.when(is_none(number)):
            self.body.set(number, call("hole", results[hole], before[-len("10#") :]))
        return number

    def _number_in(self, skeleton: Skeleton, results: list[ast.expr], hole: int) -> Number:
        local = self._hole(skeleton, results, hole)
        self.body.give_up_if(is_none(local))
        return Number(local)

    def _holes(self, skeleton: Skeleton, results: list[ast.expr]) -> Any:
        """Those outside subscripts come first, as they decide what the whole text means."""
        ready = {}
        for hole in range(len(results)):
            before = skeleton.text.partition(chr(codes.FIRST_HOLE + hole))[0]
            if before.count("[") == before.count("]"):
                ready[hole] = self._number_in(skeleton, results, hole)
        return lambda hole: ready.get(hole) or self._number_in(skeleton, results, hole)

    # Words

    def text(self, word: nodes.Word, is_key: bool = False) -> ast.expr:
        parts: list[Any] = []
        for part, in_subscript in nodes.leaves(word):
            # In an operand, a bracket may become that of a subscript.
            if in_subscript or (isinstance(part, str) and "[" in part and not is_key):
                raise Unusual
            parts.append(part if isinstance(part, str) else self.expansion(part))
        return joined(parts)

    def expansion(self, expansion: nodes.Node) -> ast.expr:
        self._depth += 1
        try:
            if self._depth > _DEEPEST_WORD:
                raise Unusual
            self.items += 1
            if isinstance(expansion, nodes.Arithmetic):
                return self.body.let(self.operators.exact(self.formula(expansion.body)))
            if not isinstance(expansion, nodes.Parameter) or expansion.prefix == "!":
                raise Unusual
            if not expansion.prefix and expansion.source != "$#":
                return self._parameter(expansion)
            count = self._length(expansion) if expansion.prefix else self._fetch(expansion)
            self._counts.add(count)
            return count
        finally:
            self._depth -= 1

    def name_in_template(self, variable: str) -> ast.expr:
        return self.expansion(nodes.Parameter(variable, 0, len(variable), variable))

    def _checked(self, raw: ast.Name, helper: str) -> ast.Name:
        is_short = all_of(has_type(raw, "str"), compare(call("len", raw), ast.LtE, self.share))
        with self.body.when(not_(any_of(is_short, all_of(has_type(raw, "int"), is_small(raw))))):
            self.body.set(raw, call(helper, raw, self.flags))
        return raw

    def value(self, raw: ast.Name) -> ast.Name:
        return self._checked(raw, "value")

    def _result(self, raw: ast.Name) -> ast.Name:
        return self._checked(raw, "result")

    def _fetch(self, parameter: nodes.Parameter) -> ast.Name:
        variable, key, index = parameter.name, parameter.key, parameter.index
        if parameter.operator and self.flags & codes.STRICT:
            if key and not isinstance(self.access, OnDict):  # a Store gets other calls for it
                raise Unusual
            return self.unless_missing(variable, key.source if key else None, Text(""))
        if is_name(variable):
            self.access.open(variable)
        if key and index and key.source not in ALL:
            raw = self.body.local()
            subscript = Subscript(
                key.source, lambda: self.text(key, is_key=True), lambda: self.formula(index)
            )
            self.place(self.access.array(variable), subscript, raw)
            return raw
        if key or variable in ALL or (variable[0] == "0" and variable != "0"):
            raise Unusual
        if variable.isdigit() and len(variable) > 18:  # it may be too large for bash
            raise Unusual
        count = call("len", attribute(HOST, "args"))
        if variable == "#":
            return self.body.let(count)
        if variable.isdigit() and variable != "0":
            argument = item(attribute(HOST, "args"), int(variable) - 1)
            return self.body.let(choice(compare(count, ast.GtE, int(variable)), argument, None))
        return self.access.get(variable)

    def _length(self, parameter: nodes.Parameter) -> ast.expr:
        flags = self.flags
        if parameter.operator or (parameter.key and not isinstance(self.access, OnDict)):
            raise Unusual
        if parameter.key and parameter.key.source in ALL:
            self.access.open(parameter.name)
            self.items += 1
            array = self.access.array(parameter.name)
            return self.body.let(self.access.element_count(array, self.share))
        raw = self._fetch(parameter)
        length = call("len", raw)
        is_text = all_of(has_type(raw, "str"), compare(length, ast.LtE, MAX_LENGTH))
        other = call("len", joined([call("result", raw, flags)]))
        return self.body.let(choice(is_text, length, other))

    def _parameter(self, parameter: nodes.Parameter) -> ast.expr:
        raw, operator = self._fetch(parameter), parameter.operator
        if not operator:
            return self._result(raw)
        self.value(raw)
        if operator in nodes.DEFAULT_OPERATORS:
            return self._default(raw, operator, parameter.operands[0])
        self.body.give_up_if(is_none(raw))
        text = self.body.let(joined([raw]))
        if operator == ":":
            return self._substring(text, parameter.operands)
        if not (shortcut := shortcut_for(parameter, self.flags)):
            raise Unusual
        self.items += 1
        self.shortcuts.append(shortcut)
        edit = item(name("shortcuts"), len(self.shortcuts) - 1)
        return self._result(self.body.let(call("edited", text, edit, self.share)))

    def _default(self, value: ast.Name, operator: str, word: nodes.Word) -> ast.expr:
        body = self.body
        if self.flags & codes.POSIX and nodes.constant_text(word, {}) is None:
            raise Unusual  # it is checked even where it is not expanded
        is_missing = is_none(value)
        if operator[0] == ":":
            is_missing = any_of(is_missing, compare(value, ast.Eq, ""))
        with body.when(not_(is_missing) if operator[-1] == "+" else is_missing), self.or_give_up():
            if operator[-1] in "=?":
                raise Unusual
            text = self.text(word)
            body.set(value, text)
            if not isinstance(text, ast.Constant):
                self._result(value)
        if operator[-1] == "+":
            with body.otherwise():
                body.set(value, "")
        return value

    def _substring(self, text: ast.expr, operands: Sequence[Any]) -> ast.expr:
        exact = self.operators.exact
        start = self.body.let(call("substring_start", text, exact(self.formula(operands[0]))))
        part = self.body.let("")
        with self.body.when(not_(is_none(start))):
            length = exact(self.formula(operands[1])) if operands[1:] else node(None)
            self.body.set(part, call("substring", text, start, length))
            self.body.give_up_if(is_none(part))
        return part
