"""Habits from other languages that cannot give what was meant. `strict` refuses these."""

import re
from typing import NamedTuple

from .._engine import codes
from .._engine.notes import Note, ungrouped
from .._engine.python import compiler
from .._engine.python.arithmetic import BINARY
from .._engine.python.lexer import OPERATORS
from .._errors import faults
from .._errors.classes import ArithError
from .._int64 import MIN, wrap

_DAY, _MONTH, _YEAR = r"(?:[0-2]?\d|3[01])", r"(?:0?[1-9]|1[0-2])", r"(?:(?:19|2\d)\d\d|9999)"
_DATE = rf"(?a)(?<![\w#])(?:{_YEAR}([-/]){_MONTH}\1{_DAY}|{_DAY}([-/]){_DAY}\2{_YEAR})(?![\w#])"
_LONGEST_DATE = 10
_LONGEST_OPERAND = 63  # that a fix repeats


def _advice_on(date: str) -> str:
    action = "- subtracts" if "-" in date else "/ divides"
    digits = [each.zfill(2) for each in re.findall(r"\d+", date)]
    example = "".join(digits) if len(digits[0]) == 4 else "YYYYMMDD"
    return f"{action}: write a date as one number, such as {example}"


def date_error(text: str, at: int) -> ArithError | None:
    """For a syntax error at that place, which a date's 08 or 09 may have caused."""
    date = re.compile(_DATE).search(text, max(at - _LONGEST_DATE + 1, 0), at + _LONGEST_DATE + 1)
    if not date or not date.start() <= at < date.end():
        return None
    error = faults.DATE.error_at(text, date.start())
    error.hint = _advice_on(date[0])
    return error


class Misreading(NamedTuple):
    """`note` is what the advice is about. Without a `fault`, it can be meant: `x == 2 || 1`."""

    fault: faults.Fault | None
    at: int
    note: Note
    advice: str


class Misreadings:
    """It takes each node after its operands. In `text`, expansions look like names."""

    def __init__(self, text: str, shown: str) -> None:
        self._text, self._shown = text, shown
        self.found: dict[int, Misreading] = {}  # by its place, so that better advice can follow
        self.unnoted: set[int] = set()  # the places that need no note without `strict`
        self._constants: dict[Note, int] = {}
        self._truths: set[Note] = set()

    def add(self, note: Note) -> None:
        token, operands = note.token, note.operands
        numbers = [self._constants[each] for each in operands if each in self._constants]
        truth_count = len(self._truths.intersection(operands))
        self._truths.difference_update(operands)
        if len(numbers) == len(operands) and (number := self._constant(note, numbers)) is not None:
            self._constants[note] = number
        if token in ("&&", "||", "!", "?"):
            self._check_conditions(note)
        elif token in ("-", "/") and len(operands) == 2:
            self._check_date_or_fraction(note, numbers)
        elif token == "~" and truth_count:
            self._report(faults.INVERTED_TRUTH, note.at, note, faults.USE_NOT)
        elif token == "=" and operands[1].token in ("?", "&&", "||"):  # which has its own note
            self.unnoted.add(operands[1].start)
        elif token == "&":  # in which one ~ gives the right bit
            inverted = [each.at for each in map(ungrouped, operands) if each.token == "~"]
            self.unnoted.update(inverted if len(inverted) == 1 else ())
        if token not in ("&&", "||"):  # whose operands the next of those may look at
            for each in operands:
                self._constants.pop(each, None)
        joins_truths = token in ("(", "&", "|", "^") and truth_count == len(operands)
        if joins_truths or token in ("&&", "||", "!") or note.precedence in compiler.COMPARISONS:
            self._truths.add(note)

    def _report(self, fault: faults.Fault | None, at: int, note: Note, advice: str) -> None:
        self.found[at] = Misreading(fault, at, note, advice)

    def _source(self, note: Note) -> str:
        is_short = note.end - note.start <= _LONGEST_OPERAND
        return self._shown[note.start : note.end] if is_short else "x"

    def _constant(self, note: Note, numbers: list[int]) -> int | None:
        if note.kind == codes.NODE_NUMBER:
            return note.number if self._text[note.at].isdigit() else None
        if note.kind in (codes.NODE_GROUP, codes.NODE_UNARY) and note.token in "(+-":
            return wrap(-numbers[0]) if note.token == "-" else numbers[0]
        if note.kind == codes.NODE_BINARY and note.token in ("+", "-", "*", "**", "/"):
            is_defined = numbers[1] >= {"**": 0, "/": 1}.get(note.token, MIN)
            return wrap(BINARY[OPERATORS[note.token][1]](*numbers)) if is_defined else None
        return None

    def _check_date_or_fraction(self, note: Note, numbers: list[int]) -> None:
        left, right = note.operands
        # After another term, `x - 2024-12-31` is still a date, and `x * 2000/10/5` is none.
        start = left.start if note.token == "/" else max(left.start, right.end - _LONGEST_DATE)
        if right.end - start <= _LONGEST_DATE and right.kind == codes.NODE_NUMBER:
            date = re.compile(_DATE).search(self._text, start, right.end)
            if date and date.end() == right.end and (note.token == "-" or date.start() == start):
                self._report(faults.DATE, date.start(), note, _advice_on(date[0]))
                return
        if note.token == "/" and len(numbers) == 2 and 0 < abs(numbers[0]) < abs(numbers[1]):
            fix = "multiply first, as in x * {} / {}".format(*numbers)
            advice = f"the result is 0, as division drops the fraction: {fix}"
            self._report(faults.ZERO_FRACTION, note.start, note, advice)

    def _is_number(self, note: Note) -> bool:
        """Whether it is a constant that is no truth."""
        return self._constants.get(note, 0) not in (0, 1)

    def _check_conditions(self, note: Note) -> None:
        for operand in note.operands[:1] if note.token == "?" else note.operands:
            if self._is_number(operand):
                shown = self._source(operand)
                advice = f"{shown} is a condition of its own: compare it, as in x == {shown}"
                self._report(faults.CONSTANT_CONDITION, operand.start, note, advice)
        if note.token in ("&&", "||"):
            self._advise_on_choice(note)

    def _advise_on_choice(self, note: Note) -> None:
        """For `tier == 2 || 3`, where the comparison was meant for both numbers."""
        left, right = note.operands
        if note.token == "||" and right.token == "&&" and right.operands:
            right = right.operands[0]
        if left.token in ("&&", note.token) and left.operands:
            left = left.operands[1]
        start, left, shown = left.start, ungrouped(left), self._source(right)
        is_meant = self._is_number(right) or (note.token == "||" and shown in ("0", "1"))
        if is_meant and left.precedence in compiler.COMPARISONS and left.operands:
            first, second = map(self._source, left.operands)
            pair = (shown, second) if left.operands[0].kind == codes.NODE_NUMBER else (first, shown)
            joiner = {"==": "||", "!=": "&&"}.get(left.token, note.token)
            fix = f"write {first} {left.token} {second} {joiner} {pair[0]} {left.token} {pair[1]}"
        elif self._is_number(right) and left.kind == codes.NODE_NUMBER:
            self.found.pop(start, None)
            fix = f"compare with each, as in x == {left.token} || x == {shown}"
        else:
            return
        advice = f"{shown} is a condition of its own: {fix}"
        fault = faults.CONSTANT_CONDITION if self._is_number(right) else None
        self._report(fault, right.start, note, advice)
