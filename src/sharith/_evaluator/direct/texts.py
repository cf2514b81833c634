"""Runs the texts that have nothing left to expand: values, subscripts and skeletons."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._engine.cache import Cache
from ..._engine.codes import (
    FIRST_HOLE,
    HOLES,
    MAX_HOLES,
    NOUNSET,
    OP_HOLE,
    OP_LOAD,
    OP_RETURN,
    OP_STORE,
    POSIX,
    STRICT,
)
from ..._engine.interface import Instruction, Reference
from ..._engine.programs import hole_after, new_program
from ..._expansion import has_quoting
from ..._int64 import parse_decimal
from ..._limits import EVALUATION_COST, SUBSCRIPT_SURCHARGE
from ..._texts import is_name
from ..._variables.scope import Value
from .calls import Call, Unusual, add_plain_numbers
from .elements import element, from_end, set_element

Results = Sequence[int | str]
"""What the expansions gave, for the holes of a skeleton."""

MOST_OPEN = 6
"""Words and nested texts. These functions recurse, where the evaluator does not."""


def joined(skeleton: str, results: Results) -> int | str:
    if len(skeleton) == 1 and 0 <= (hole := ord(skeleton) - FIRST_HOLE) < len(results):
        return results[hole]
    return skeleton.translate(dict(enumerate(map(str, results), FIRST_HOLE)))


class Text:
    __slots__ = ("constant", "holes", "is_runnable", "name", "operands", "program", "text")

    def __init__(self, text: str, flags: int) -> None:
        self.text, self.program = text, new_program(text, flags)
        self.constant = parse_decimal(text)
        self.name = text if is_name(text) else None
        places: dict[int, int] = {}
        if flags & HOLES:
            places = {ord(char) - FIRST_HOLE: at for at, char in enumerate(text)}
        self.holes = [hole for hole in places if 0 <= hole < MAX_HOLES]
        # The holes that are in no subscript, each with how it is read.
        self.operands = [
            (hole, *hole_after(text[: places[hole]]))
            for op, hole, _, _ in (self.program.instructions() if self.holes else ())
            if op == OP_HOLE
        ]
        # A number with its sign costs no work, so that has to be seen in the joined text.
        may_be_number = self.constant is not None or len(text) <= (2 if self.holes else 0)
        is_sound = self.program.last[0] == OP_RETURN
        self.is_runnable = is_sound and not may_be_number and not has_quoting(text)

    def known_holes(self, results: Results) -> dict[int, int] | None:
        """For the machine, if each stands alone, so that the program can stand for the text."""
        known = {}
        for hole, parse, least in self.operands:
            result = results[hole]
            number = parse(result) if isinstance(result, str) else result
            if number is None or number < least:
                return None
            known[~hole] = number
        return known

    def number(self, call: Call, results: Results, refund: int) -> int:
        """`refund` is a surcharge that is given back if this costs an evaluation."""
        if self.constant is not None:
            return self.constant
        known = self.known_holes(results) if self.is_runnable else None
        if known is None:
            # Bash would put backslashes into the subscripts, and an empty text may be a fault.
            if not self.holes or "[" in self.text or (text := joined(self.text, results)) == "":
                raise Unusual
            return number_of(call, text, refund)
        if call.pending or call.depth >= MOST_OPEN:
            raise Unusual
        length = len(self.text)
        for hole in self.holes:
            length += len(str(results[hole])) - 1
        call.pay(length + EVALUATION_COST, -refund)
        program = self.program
        call.depth += 1
        if self.name:  # as most subscripts are
            number = number_of(call, call.scalar(self.name), 0)
            call.depth -= 1
            return number
        if call.is_on_dict:
            add_plain_numbers(known, program.references, call.variables, call.declared, call.flags)
        stack = program.new_stack()
        instruction, following, number = program.resume(stack, 0, 0, known)
        while instruction[0] != OP_RETURN:
            number = serve(call, program.references, instruction, number, known, results, None)
            instruction, following, number = program.resume(stack, following, number, known)
        call.depth -= 1
        return number


texts: Cache[tuple[str, int], Text] = Cache(
    lambda key: Text(*key), lambda _, text: text.program.size + 300 + 150 * len(text.holes)
)


def number_of(call: Call, value: Value, refund: int) -> int:
    if isinstance(value, str):
        number = parse_decimal(value)
        if number is not None:
            return number
        if call.flags & (STRICT | POSIX) or len(value) > call.limit:
            raise Unusual
        return texts[value, call.flags].number(call, (), refund) if value else 0
    if value is None and call.flags & NOUNSET:
        raise Unusual
    return value or 0


def _key(call: Call, array: Any, subscript: str, results: Results) -> int | str:
    call.pay(0, SUBSCRIPT_SURCHARGE)
    if type(array) is dict:
        if has_quoting(subscript):
            raise Unusual
        return str(joined(subscript, results)) if results else subscript
    flags = call.flags | HOLES if results else call.flags
    index = texts[subscript, flags].number(call, results, SUBSCRIPT_SURCHARGE)
    if index < 0 and call.flags & STRICT and texts[subscript, flags].constant is None:
        raise Unusual
    return index if index >= 0 else from_end(array, index)


def serve(
    call: Call,
    references: Sequence[Reference],
    instruction: Instruction,
    number: int,
    known: dict[int, int],
    results: Results,
    indexes: dict[int, int] | None,
) -> int:
    """Gives the accumulator. Only the caller's own text has `indexes`, and may store elements.

    They are kept from the load of an element for its store, as `a[i++] += 1` counts once.
    """
    op, which, _, _ = instruction
    if op != OP_LOAD and op != OP_STORE:
        raise Unusual
    name, subscript = references[which]
    if subscript is None:
        if op == OP_LOAD:
            return number_of(call, call.scalar(name), 0)
        call.assign(name, number)
        if call.is_on_dict:
            known[which] = number
        return number
    array = call.array(name)
    if op == OP_LOAD:
        key = _key(call, array, subscript, results)
        number = number_of(call, element(array, key), 0)
        if indexes is not None and type(key) is int:
            indexes[which] = key
        return number
    if indexes is None:
        raise Unusual
    call.check_writable(name)
    key = indexes[which] if which in indexes else _key(call, array, subscript, results)
    set_element(array, key, number)
    return number
