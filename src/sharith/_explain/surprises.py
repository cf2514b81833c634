"""What is legal, but is seldom what its author meant."""

from __future__ import annotations

import re

from .._engine import codes
from .._engine.notes import Note
from .._engine.python import compiler
from .._engine.python.arithmetic import MAY_OVERFLOW, overflows, remainder
from .._engine.python.lexer import parse_number
from .._errors.display import shorten
from .._errors.frames import Frame
from .._errors.hints import rules
from .._errors.hints.literals import numeral_at
from .._errors.hints.scene import Scene
from .._int64 import MIN
from .._runtime.options import FunctionTable
from .._syntax.misreadings import Misreadings
from .miscalculations import Miscalculations

WRAPS = "does not fit in 64 bits, and wraps around to"
_EXCERPT_END = 30
_LONGEST_FIX = 100
_works_on_bits = re.compile(r"(?<![&|])[&|](?![&|])|~|<<|>>|\^=|0[xX]|(?<!10)#").search
_is_between_digits = re.compile(r"\d,\d").match
_ends_in_decimal = re.compile(r"(?<![\w#])([1-9]\d*)\s*\Z").search
_starts_with_decimal = re.compile(r"\s*([1-9]\d*)(?![\w#])").match


def excerpt(text: str, start: int, end: int) -> str:
    """Not `shorten`: slicing each link of a long chain whole would be quadratic."""
    if end - start <= 2 * _EXCERPT_END + 3:
        return text[start:end]
    return f"{text[start : start + _EXCERPT_END]}...{text[end - _EXCERPT_END : end]}"


class Wording:
    """Remarks on how one text is written. They hold for an arm that is skipped, too."""

    OPERATORS = frozenset(["^", "**", "<<", ">>", "=", "*", "*=", "+", "-", "%"])
    """Those that `of_node` has a remark for, besides calls and long literals."""

    SAFE_LENGTH = 12
    """So short a literal fits in any base."""

    def __init__(self, frame: Frame, functions: FunctionTable, own_text: str | None) -> None:
        self._frame, self._text = frame, frame.text
        # Here expansions look like names: `$a ^ $b` is no power, whatever they give.
        self._own_text = own_text or frame.layout().own_text("x")
        self._miscalculations = Miscalculations(self._own_text, self._source, functions or {})
        self.misreadings = Misreadings(self._own_text, self._text)
        self._is_about_bits = bool(_works_on_bits(self._own_text))

    def _source(self, note: Note) -> str:
        return excerpt(self._text, note.start, note.end)

    def _literal(self, note: Note) -> str:
        token, variable = shorten(note.token, 20), self._frame.variable
        return f"{token}, in {shorten(variable, 20)}," if variable else token

    def _place(self, source: str) -> str:
        variable = self._frame.variable
        holder = f", the value of {shorten(variable, 20)}" if variable else ""
        return f"in {source}{holder}"

    def _is_among_bits(self, note: Note) -> bool:
        """Whether its own condition works on bits."""
        before = self._own_text[max(note.start - _LONGEST_FIX, 0) : note.start]
        after = self._own_text[note.start : note.end + _LONGEST_FIX]
        condition = re.split(r"&&|\|\|", before)[-1] + re.split(r"&&|\|\|", after)[0]
        return bool(_works_on_bits(condition))

    def _of_octal(self, note: Note) -> str | None:
        is_own = self._own_text[note.at] == "0" and not self._frame.variable
        if len(note.token.lstrip("0")) < 2 or (is_own and self._is_among_bits(note)):
            return None  # it is the same in decimal, or is a mask such as 0777
        cause = f"{self._literal(note)} is octal for its leading 0"
        return f"{cause}, so it is {note.number}: 10# makes it decimal"

    def of_slip(self, code: str, note: Note) -> str | None:
        """For what `strict` would refuse."""
        if code == "octal-literal":
            return self._of_octal(note)
        start, end = note.start, note.end
        if code == "stray-comma":
            start, end = max(note.at - _EXCERPT_END, 0), note.at + _EXCERPT_END
        elif end - start > _LONGEST_FIX:
            start, end = note.at, note.at + 1
        scene = Scene(Frame(self._text[start:end]))
        scene.at = note.at - start
        source = self._source(note)
        if code == "stray-comma" and _is_between_digits(self._text, note.at - 1):
            first, last = numeral_at(scene) or (0, 0)  # one remark for all its commas
            source = scene.text[first:last]
        return f"{self._place(source)}, {rules.ON_SLIPS[code](scene)}"

    def _is_meant_as_power(self, note: Note) -> bool:
        base = _ends_in_decimal(self._own_text, max(note.at - 30, 0), note.at)
        exponent = _starts_with_decimal(self._own_text, note.at + 1, note.at + 30)
        is_small = exponent and 2 <= int(exponent[1]) <= 64
        if base and base[1] in ("2", "10") and is_small:
            return True
        if self._is_about_bits:
            return False
        if base:
            return bool(is_small) or (base[1] in ("2", "10") and not exponent)
        return bool(exponent and exponent[1] in ("2", "3"))

    def _hides_a_sum(self, note: Note) -> bool:
        """`lo + hi >> 1` is an idiom, and the blanks in `x >> 32-n` show what its author meant."""
        operands = note.operands if note.token == "<<" else note.operands[1:]
        sums = [each for each in operands if each.precedence == compiler.SUM]
        is_spaced = self._text[note.at - 1] == " "
        return any(self._text[each.at - 1] == " " or not is_spaced for each in sums)

    def _assigns_a_condition(self, note: Note) -> bool:
        value = note.operands[1]
        is_choice = value.token in ("?", "&&", "||")
        is_literal = is_choice and value.operands[0].kind == codes.NODE_NUMBER
        return is_literal and self._own_text[value.start].isdigit()

    def of_node(self, note: Note) -> str | None:
        token = note.token
        if note.kind == codes.NODE_NUMBER and parse_number(token, codes.CHECKED)[0]:
            return f"{self._literal(note)} {WRAPS} {note.number}"
        advice: str | None
        if token == "^" and self._is_meant_as_power(note):
            advice = "^ is exclusive or: the power operator is **"
        elif token == "**" and self._own_text[note.start] == "-":
            power = excerpt(self._text, note.start + 1, note.end)
            advice = f"the minus sign binds before **: write -({power}) to negate the power"
        elif token in ("<<", ">>") and self._hides_a_sum(note):
            advice = f"+ and - bind before {token}: add parentheses to shift first"
        elif token == "=" and self._assigns_a_condition(note):
            advice = "= assigns all that follows it: == compares"
        else:
            advice = self._miscalculations.of_node(note)
        return self.placed(note, advice)

    def placed(self, note: Note, advice: str | None) -> str | None:
        return advice and f"{self._place(self._source(note))}, {advice}"


def of_operation(op: int, a: int, b: int, step: str, value: int) -> str | None:
    if op in (codes.OP_SHIFT_LEFT, codes.OP_SHIFT_RIGHT) and b != b & 63:
        return f"in {step}, the count is taken modulo 64, so it is {b & 63}"
    if op in MAY_OVERFLOW and overflows(op, a, b):
        return f"{step} {WRAPS} {value}"
    if op == codes.OP_DIVIDE and remainder(a, b):
        return f"{step} is truncated toward zero, to {value}, with remainder {remainder(a, b)}"
    if op == codes.OP_REMAINDER and value < 0:
        fix = "for one from 0 up to n, write (x % n + n) % n"
        return f"{step} is negative, as a remainder takes the sign of the dividend: {fix}"
    return None


def of_unary(token: str, operand: int, is_tested: bool) -> str | None:
    """For an operand that is no literal. `is_tested` says that the result is taken as a truth."""
    if token == "~" and operand in (0, 1) and is_tested:
        return f"~{operand} flips every bit, and is {~operand}, which is true: logical not is !"
    if token == "-" and operand == MIN:
        return f"-({MIN}) {WRAPS} {MIN}"
    return None
