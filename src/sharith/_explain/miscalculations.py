"""Good arithmetic that does not compute what the author of a rule takes it for."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from .._engine import codes
from .._engine.python import compiler
from .._syntax.notes import Note

_DAY, _MONTH, _YEAR = r"(?:[0-2]?\d|3[01])", r"(?:0?[1-9]|1[0-2])", r"(?:19|20)\d\d"
_is_date = re.compile(
    rf"{_YEAR}([-/]){_MONTH}\1{_DAY}|{_DAY}([-/]){_DAY}\2{_YEAR}", re.ASCII
).fullmatch
_LONGEST_DATE = 10
_rounds_up = re.compile(r"(?:\+\s*\d+|-\s*1)\s*\)\Z").search
_is_thousands = re.compile(r"[1-9]\d{0,2},\d{3}").fullmatch
_PER_CENT_OR_MILLE = (100, 1000, 10_000)
_DROPS_THE_FRACTION = "division drops the fraction"


def ungrouped(note: Note) -> Note:
    while note.kind == codes.NODE_GROUP and note.operands:
        note = note.operands[0]
    return note


def is_truth(note: Note) -> bool:
    note = ungrouped(note)
    return note.precedence in compiler.COMPARISONS or note.token in ("&&", "||", "!")


def _fix_for_call(name: str, function: Callable[..., Any], count: int) -> str | None:
    """If a call with so many ints fails."""
    if function is min or function is max:
        return f"write {name}(a, b)" if count < 2 else None
    if function is sum:
        return "it takes a list, so add with +"
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None
    try:
        signature.bind(*[0] * count)
    except TypeError:
        return f"write {name}({', '.join(signature.parameters)})"
    return None


class Miscalculations:
    """In `text`, expansions look like names. `source(note)` gives the text to show."""

    def __init__(
        self, text: str, source: Callable[[Note], str], functions: dict[str, Callable[..., Any]]
    ) -> None:
        self._text, self._source, self._functions = text, source, functions
        self._moduli: set[str] | None = None
        self._markups: dict[int, int] = {}  # the 100 of each `1 + rate / 100`, by its sign's place
        self._fixes: dict[tuple[str, int], str | None] = {}  # by a name and its argument count
        self._checks: dict[str, Callable[[Note], str | None]] = {
            "/": self._of_division,
            "*": self._of_product,
            "+": self._of_sum,
            "-": self._of_sum,
            "%": self._of_remainder,
            "||": self._of_choice,
            "&&": self._of_choice,
        }

    def of_node(self, note: Note) -> str | None:
        if note.kind == codes.NODE_CALL:
            return self._of_call(note)
        check = self._checks.get(note.token) if note.kind == codes.NODE_BINARY else None
        return check(note) if check else None

    def _literal(self, note: Note) -> int | None:
        """A number that an expansion has given is none."""
        note = ungrouped(note)
        is_literal = note.kind == codes.NODE_NUMBER and self._text[note.at].isdigit()
        return note.number if is_literal else None

    def _of_date(self, note: Note) -> str | None:
        if note.end - note.start <= _LONGEST_DATE and _is_date(self._text, note.start, note.end):
            action = "subtracts" if note.token == "-" else "divides"
            digits = [each.zfill(2) for each in re.findall(r"\d+", self._source(note))]
            example = "".join(digits) if len(digits[0]) == 4 else "YYYYMMDD"
            return f"{note.token} {action}: write a date as one number, such as {example}"
        return None

    def _of_division(self, note: Note) -> str | None:
        if date := self._of_date(note):
            return date
        a, b = map(self._literal, note.operands)
        may_start_a_date = self._text.startswith("/", note.end)
        if a and b and 0 < a < b and not may_start_a_date:
            fix = f"multiply first, as in x * {a} / {b}"
            return f"the result is 0, as {_DROPS_THE_FRACTION}: {fix}"
        return None

    def _of_sum(self, note: Note) -> str | None:
        first, second = note.operands[0], ungrouped(note.operands[1])
        is_rate = (
            second.token == "/" and second.operands and self._literal(second.operands[0]) is None
        )
        if (
            is_rate
            and self._literal(first) == 1
            and self._literal(second.operands[1]) in _PER_CENT_OR_MILLE
        ):
            self._markups[note.at] = ungrouped(second.operands[1]).number
        return self._of_date(note) if note.token == "-" else None

    def _counts_whole_units(self, dividend: Note, divisor: Note, factor: Note) -> bool:
        """As in `size / 8 * 8`, `t / 100 * 60 + t % 100`, `(n + 2) / 3 * 4` and `g / 50 * f`."""
        number, shown = self._literal(divisor), self._source(divisor)
        if self._moduli is None:
            self._moduli = set(re.findall(r"%\s*(\w+)", self._text))
        if shown == self._source(factor) or shown in self._moduli:
            return True
        if _rounds_up(self._source(dividend)):
            return True
        if number in _PER_CENT_OR_MILLE or self._literal(factor) in _PER_CENT_OR_MILLE:
            return False
        return number is None or self._literal(factor) is None or number.bit_count() == 1

    def _of_product(self, note: Note) -> str | None:
        for operand, factor in note.operands, note.operands[::-1]:
            inner = ungrouped(operand)
            if whole := self._markups.get(inner.at):
                fix = f"x * ({whole} {inner.token} rate) / {whole}"
                return f"{_DROPS_THE_FRACTION} before the product: divide last, as in {fix}"
            if inner.token != "/" or not inner.operands:
                continue
            dividend, divisor = inner.operands
            a, b = self._literal(dividend), self._literal(divisor)
            if a is not None and b and (a < b or a % b == 0):
                continue  # it is exact, or has a note of its own
            if (a is not None and b) or not self._counts_whole_units(dividend, divisor, factor):
                fix = "{} * {} / {}".format(*map(self._source, (dividend, factor, divisor)))
                return f"{_DROPS_THE_FRACTION} before the product: write {fix}"
        return None

    def _of_remainder(self, note: Note) -> str | None:
        left, right = note.operands
        while left.operands and left.kind in (codes.NODE_BINARY, codes.NODE_UNARY):
            left = left.operands[-1]
        is_signed = right.kind == codes.NODE_UNARY and right.token in "+-"
        is_suffix = left.end == note.at and right.start > note.at + 1
        if left.kind == codes.NODE_NUMBER and self._literal(left) and (is_signed or is_suffix):
            return f"% is the remainder: for a percentage, write x * {left.token} / 100"
        return None

    def _of_choice(self, note: Note) -> str | None:
        left, right = note.operands
        number = self._literal(right)
        if number is None or (note.token == "&&" and number in (0, 1)):
            return None
        if left.token == note.token and left.operands:
            left = left.operands[1]
        left = ungrouped(left)
        cause = f"{number} is a condition of its own"
        if left.precedence in compiler.COMPARISONS and left.operands:
            second = f"{self._source(left.operands[0])} {left.token} {number}"
            return f"{cause}: write {self._source(left)} {note.token} {second}"
        if self._literal(left) and left is ungrouped(note.operands[0]) and number > 1:
            return f"{cause}: compare with each, as in x == {left.token} || x == {number}"
        return None

    def _of_call(self, note: Note) -> str | None:
        function, count = self._functions.get(note.token), len(note.operands)
        if function and (note.token, count) not in self._fixes:
            self._fixes[note.token, count] = _fix_for_call(note.token, function, count)
        if fix := self._fixes.get((note.token, count)):
            return f"{note.token} cannot take these arguments: {fix}"
        pairs = list(pairwise(note.operands))
        # Without blanks after any comma, clamp(x,1,500) is likely to mean what it says.
        if function is min or function is max or any(b.start > a.end + 1 for a, b in pairs):
            for a, b in pairs:
                if b.end - a.start <= 7 and _is_thousands(self._text, a.start, b.end):
                    return f"each comma starts an argument: for thousands, write {a.token}{b.token}"
        return None
