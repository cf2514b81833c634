"""Makes the common expansions, each by a function that is built once from its node."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..._engine.cache import Cache
from ..._engine.codes import HOLES, NOUNSET, POSIX
from ..._engine.programs import hole_after
from ..._expansion import nodes, parsed
from ..._expansion.defaults import takes_word
from ..._expansion.fetching import ALL
from ..._expansion.skeleton import skeleton_of
from ..._expansion.slices import substring, substring_start
from ..._limits import (
    EVALUATION_COST,
    EXPANSION_COST,
    EXPANSION_SURCHARGE,
    FORMULA_CHARACTER_SURCHARGE,
    FORMULA_SURCHARGE,
    LONGEST_NUMBER,
    OPERATOR_SURCHARGE,
    SUBSCRIPT_SURCHARGE,
)
from ..._texts import is_name
from ..._variables.scope import Value
from .calls import Call, Unusual, checked
from .elements import element, element_count, from_end
from .texts import MOST_OPEN, Text, joined, number_of

Fetch = Callable[[Call], "Value"]
"""Gives None for what is unset, and has no default."""


def _paid_text(call: Call, result: str | None) -> str:
    if result is None:
        if call.flags & NOUNSET:
            raise Unusual
        return ""
    if len(result) > LONGEST_NUMBER:  # its length is work, and no surcharge
        call.pay(len(result), -len(result))
    return result


class Word:
    """Its constructor raises Unusual for a word that has any other expansion."""

    __slots__ = ("fetches", "literal_length", "skeleton", "sources", "surcharge", "work")

    def __init__(self, word: nodes.Word, flags: int, depth: int = 0) -> None:
        skeleton = skeleton_of(word)
        if skeleton is None or depth >= MOST_OPEN:
            raise Unusual
        self.skeleton, self.sources = skeleton.text, skeleton.sources
        self.fetches: list[Fetch] = []
        self.surcharge = 0
        for node, _ in skeleton.expansions:
            self.fetches.append(_expansion(node, flags, depth + 1))
            has_operator = isinstance(node, nodes.Parameter) and (node.operator or node.prefix)
            self.surcharge += EXPANSION_SURCHARGE + (OPERATOR_SURCHARGE if has_operator else 0)
        self.work = EXPANSION_COST * len(self.fetches)
        self.literal_length = len(self.skeleton) - len(self.fetches)

    def expand(self, call: Call) -> tuple[list[int | str], int]:
        """The results, and the length of the expanded text."""
        call.pay(self.work, 0)
        call.depth += 1
        results, length = [], 0
        for fetch in self.fetches:
            result = fetch(call)
            if not isinstance(result, int):
                result = _paid_text(call, result)
            length += len(str(result))
            results.append(result)
        call.depth -= 1
        call.surcharge += self.surcharge + length
        return results, length + self.literal_length

    def value(self, call: Call) -> int | str:
        if "[" in self.skeleton:  # what stands in a subscript gets backslashes
            raise Unusual
        if not self.fetches:
            return self.skeleton
        return joined(self.skeleton, self.expand(call)[0])


class Formula(Word):
    __slots__ = ("text",)

    def __init__(self, word: nodes.Word, flags: int, depth: int = 0) -> None:
        super().__init__(word, flags, depth)
        self.text = Text(self.skeleton, flags | HOLES)
        self.surcharge += FORMULA_SURCHARGE

    def number(self, call: Call, refund: int = 0) -> int:
        if self.text.constant is not None:
            call.surcharge += self.surcharge + FORMULA_CHARACTER_SURCHARGE * self.literal_length
            return self.text.constant
        results, length = self.expand(call)
        call.surcharge += FORMULA_CHARACTER_SURCHARGE * length
        if not self.literal_length and len(results) == 1 and length:
            return number_of(call, results[0], refund)
        return self.text.number(call, results, refund)


class OwnFormula(Formula):
    """The caller's own text. Most end with no request, so its work is counted only at one."""

    __slots__ = ("most_work", "steps")

    def __init__(self, word: nodes.Word, flags: int) -> None:
        super().__init__(word, flags)
        readers = {hole: (parse, least) for hole, parse, least in self.text.operands}
        self.steps = [
            (fetch, ~hole, *readers.get(hole, hole_after("")))
            for hole, fetch in enumerate(self.fetches)
        ]
        longest = self.literal_length + LONGEST_NUMBER * len(self.fetches)
        self.most_work = self.work + longest + EVALUATION_COST

    def holes(self, call: Call) -> tuple[list[int | str], dict[int, int] | None]:
        """The results, and what `known_holes` makes of them."""
        call.depth += 1
        results: list[Any] = []
        known = {}
        for fetch, key, parse, least in self.steps:
            result = fetch(call)
            number = parse(result) if isinstance(result, str) else result
            if number is not None and number >= least:
                known[key] = number
            elif not isinstance(result, int):
                result = _paid_text(call, result)
            results.append(result)
        call.depth -= 1
        if len(known) == len(results) and self.text.is_runnable:
            return results, known
        # A long result will cost its length again, as part of the text.
        if 2 * call.work > call.limit:
            raise Unusual
        return results, self.text.known_holes(results) if self.text.is_runnable else None

    def count(self, call: Call, results: list[int | str]) -> None:
        """The work of the expansions and of the evaluation, which is known to fit."""
        added = 0
        for result in results:
            added += len(str(result))
        length = self.literal_length + added
        call.work += self.work + length + EVALUATION_COST
        call.surcharge += self.surcharge + added + FORMULA_CHARACTER_SURCHARGE * length


def formula_of(text: str, flags: int) -> OwnFormula | None:
    try:
        return OwnFormula(parsed.formula(text, flags, trusted=True).word, flags)
    except Unusual:
        return None


formulas: Cache[tuple[str, int], OwnFormula | None] = Cache(
    lambda key: formula_of(*key), lambda key, _: parsed.prepared_weight_of(key[0])
)
"""For a call with functions. No cache may hold those, so its Prepared is made anew each time."""


def _expansion(node: nodes.Node, flags: int, depth: int) -> Fetch:
    if isinstance(node, nodes.Arithmetic):
        return Formula(node.body, flags, depth).number
    if not isinstance(node, nodes.Parameter) or node.prefix == "!":
        raise Unusual
    if node.prefix and node.key and node.key.source in ALL:
        return lambda call: element_count(call, call.array(node.name))
    fetch = _parameter(node, flags, depth)
    if node.prefix:
        return _length(fetch)
    if not node.operator:
        return fetch
    if node.operator in nodes.DEFAULT_OPERATORS:
        return _default(fetch, node, flags, depth)
    if node.operator == ":":
        return _substring(fetch, [Formula(each, flags, depth) for each in node.operands])
    if node.shortcut:
        return _edit(fetch, node.shortcut)
    raise Unusual


def _parameter(node: nodes.Parameter, flags: int, depth: int) -> Fetch:
    name = node.name
    if node.index and node.key and node.key.source not in ALL:
        depth += 1  # it is built twice, and so is all that it holds
        return _element(name, Formula(node.index, flags, depth), Word(node.key, flags, depth))
    if node.key:
        raise Unusual
    if is_name(name):
        return lambda call: call.scalar(name)
    if name == "#":
        return lambda call: len(call.host.args) if call.host else 0
    if len(name) == 1 and name in "123456789":
        return _argument(int(name))
    if len(name) == 1 and name in "?$!-0":
        return lambda call: call.special(name)
    raise Unusual


def _argument(position: int) -> Fetch:
    def fetch(call: Call) -> Value:
        args = call.host.args if call.host else ()
        return checked(args[position - 1]) if position <= len(args) else None

    return fetch


def _element(name: str, as_index: Formula, as_key: Word) -> Fetch:
    def fetch(call: Call) -> Value:
        array = call.array(name)
        call.surcharge += SUBSCRIPT_SURCHARGE
        if type(array) is dict:
            key = str(as_key.value(call))
            call.pay(0, len(key))
            return element(array, key)
        index = as_index.number(call, SUBSCRIPT_SURCHARGE)
        return element(array, index if index >= 0 else from_end(array, index))

    return fetch


def _length(fetch: Fetch) -> Fetch:
    def length(call: Call) -> Value:
        value = fetch(call)
        if value is None:
            return None if call.flags & NOUNSET else 0
        return len(str(value))

    return length


def _default(fetch: Fetch, node: nodes.Parameter, flags: int, depth: int) -> Fetch:
    operator, (operand,) = node.operator, node.operands
    word = Word(operand, flags, depth)
    if flags & POSIX and word.fetches:  # which is checked even where it is not expanded
        raise Unusual

    def default(call: Call) -> Value:
        value = fetch(call)
        if not takes_word(operator, value):
            return "" if value is None else value
        if operator[-1] in "=?":
            raise Unusual
        return word.value(call)

    return default


def _substring(fetch: Fetch, operands: list[Formula]) -> Fetch:
    def cut(call: Call) -> Value:
        value = fetch(call)
        if value is None:
            return None
        text = str(value)
        start = substring_start(text, operands[0].number(call))
        if start is None:
            return ""
        part = substring(text, start, operands[1].number(call) if len(operands) > 1 else None)
        if part is None:
            raise Unusual
        return part

    return cut


def _edit(fetch: Fetch, shortcut: nodes.Shortcut) -> Fetch:
    edit, cost, surcharge, _ = shortcut

    def edited(call: Call) -> Value:
        value = fetch(call)
        if value is None:
            return None
        text = str(value)
        if not text or len(text) > call.limit or not shortcut.takes(text):
            raise Unusual
        call.pay(len(text) * cost, len(text) * surcharge)
        return edit(text)

    return edited
