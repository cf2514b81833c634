"""Good arithmetic that does not compute what the author of a rule takes it for."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from .._engine import codes
from .._engine.notes import Note, ungrouped
from .._engine.python import compiler
from .._syntax.calls import fix_for_call

_last_addend = re.compile(r"\+\s*(\w+(?:\s*-\s*1)?)\s*\)\Z").search
_first_digits = re.compile(r"(?<![\w#])[1-9]\d{0,2}\Z").search
_thousands = re.compile(r"(?:,\d{3}){1,6}(?![\w#])").match
_PER_CENT_OR_MILLE = (100, 1000, 10_000)
_DROPS_THE_FRACTION = "division drops the fraction"


def is_truth(note: Note) -> bool:
    note = ungrouped(note)
    return note.precedence in compiler.COMPARISONS or note.token in ("&&", "||", "!")


class Miscalculations:
    """In `text`, expansions look like names. `source(note)` gives the text to show."""

    def __init__(
        self, text: str, source: Callable[[Note], str], functions: dict[str, Callable[..., Any]]
    ) -> None:
        self._text, self._source, self._functions = text, source, functions
        self._remainders: set[tuple[str, str]] | None = None  # the two sides of each %
        self._markups: dict[int, int] = {}  # the 100 of each `1 + rate / 100`, by its sign's place
        self._fixes: dict[tuple[str, int], str | None] = {}  # by a name and its argument count

    def of_node(self, note: Note) -> str | None:
        if note.kind == codes.NODE_CALL:
            return self._of_call(note)
        if len(note.operands) != 2:
            return None
        if note.token in ("*", "*="):
            return self._of_product(note)
        if note.token in ("+", "-"):
            self._remember_markup(note)
        return self._of_remainder(note) if note.token == "%" else None

    def _literal(self, note: Note) -> int | None:
        """A number that an expansion has given is none."""
        note = ungrouped(note)
        is_literal = note.kind == codes.NODE_NUMBER and self._text[note.at].isdigit()
        return note.number if is_literal else None

    def _whole(self, note: Note, stand_in: str) -> str:
        """For a text to write, in which nothing may be left out."""
        source = self._source(note)
        return stand_in if "..." in source else source

    def _remember_markup(self, note: Note) -> None:
        orders = [note.operands, note.operands[::-1]] if note.token == "+" else [note.operands]
        for one, other in orders:
            share = ungrouped(other)
            if self._literal(one) == 1 and share.token == "/" and share.operands:
                rate, whole = map(self._literal, share.operands)
                if whole in _PER_CENT_OR_MILLE and (rate is None or rate > whole):
                    self._markups[note.at] = whole

    def _counts_whole_units(self, dividend: Note, divisor: Note, factor: Note) -> bool:
        """As in `size / 8 * 8`, `t / 100 * 60 + t % 100`, `(n + 2) / 3 * 4` and `g / 50 * f`."""
        number, shown = self._literal(divisor), self._source(divisor)
        if self._remainders is None:
            self._remainders = set(re.findall(r"(?<!\w)(\w+)\s*%\s*(\w+)", self._text))
        if shown == self._source(factor) or (self._source(dividend), shown) in self._remainders:
            return True
        addend = _last_addend(self._source(dividend))
        if addend and addend[1].replace(" ", "") in (f"{shown}-1", str((number or 0) - 1)):
            return True
        if number in _PER_CENT_OR_MILLE or self._literal(factor) in _PER_CENT_OR_MILLE:
            return False
        return number is None or self._literal(factor) is None or number.bit_count() == 1

    def _divided_last(self, product: Note, division: Note) -> str:
        (left, right), (dividend, divisor) = product.operands, division.operands
        share, whole = self._whole(dividend, "a"), self._whole(divisor, "b")
        if ungrouped(left) is division:
            return f"{share} * {self._whole(right, 'x')} / {whole}"
        factor = self._whole(left, "x")
        fix = f"{factor} * {f'({share})' if dividend.precedence else share} / {whole}"
        return f"{factor} = {fix}" if product.token == "*=" else fix

    def _of_product(self, note: Note) -> str | None:
        cause = f"{_DROPS_THE_FRACTION} before the product"
        for operand, factor in note.operands, note.operands[::-1]:
            inner = ungrouped(operand)
            if whole := self._markups.get(inner.at):
                return f"{cause}: divide last, as in x * ({whole} {inner.token} rate) / {whole}"
            if inner.token != "/" or not inner.operands:
                continue
            dividend, divisor = inner.operands
            a, b = self._literal(dividend), self._literal(divisor)
            if a is not None and b and (a < b or a % b == 0):
                continue  # it is exact, or has a note of its own
            if (a is not None and b) or not self._counts_whole_units(dividend, divisor, factor):
                return f"{cause}: write {self._divided_last(note, inner)}"
        return None

    def _of_remainder(self, note: Note) -> str | None:
        left, right = note.operands
        while left.operands and left.kind in (codes.NODE_BINARY, codes.NODE_UNARY):
            left = left.operands[-1]
        is_signed = right.kind == codes.NODE_UNARY and right.token in "+-"
        is_suffix = left.end == note.at and right.start > note.at + 1
        is_number = left.kind == codes.NODE_NUMBER and self._literal(left)
        if (is_number and (is_signed or is_suffix)) or (is_signed and is_suffix):
            return f"% is the remainder: for a percentage, write x * {self._whole(left, 'n')} / 100"
        return None

    def _of_call(self, note: Note) -> str | None:
        function, count = self._functions.get(note.token), len(note.operands)
        call = note.token, count
        if function and call not in self._fixes:
            self._fixes[call] = fix_for_call(note.token, inspect.unwrap(function), count)
        if fix := self._fixes.get(call):
            return f"{note.token} cannot take these arguments: {fix}"
        pairs = list(pairwise(note.operands))
        has_blanks = any(b.start > a.end + 1 for a, b in pairs)
        picks_one = function is min or function is max
        for a, b in pairs:
            # With no blank after any comma, clamp(x,1,500) is likely to mean what it says.
            is_idle = picks_one and self._literal(a) and self._literal(b) is not None
            first = _first_digits(self._text, max(a.end - 3, 0), a.end)
            if (has_blanks or is_idle) and first and (rest := _thousands(self._text, a.end)):
                number = first[0] + rest[0].replace(",", "")
                return f"each comma starts an argument: for thousands, write {number}"
        return None
