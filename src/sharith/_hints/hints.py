"""The likely cause of an error and its fix, worked out when they are asked for."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import Protocol

from .._display import shorten
from .._frames import Frame
from .bad_values import Suspect, advice_on


class Failure(Protocol):
    """What a hint needs of an ArithError."""

    code: str | None
    expression: str
    position: int


_NUMERAL = r"[\w.,#@]"
_TEST_OPERATORS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}


# Other languages' ways. In a pattern, \0 is the place of the error.
_FOREIGN = {
    r"\0(and|or|not)\b|\bnot\s+\0": "the logical operators are &&, || and !",
    r"\0if\b": "a choice is written condition ? a : b",
    r"[A-Za-z_]\w*\s*\0\(": "there are no functions: for min(a, b), write a < b ? a : b",
    r"/\0/": "/ already gives a whole number",
    r"=\0[<>]|<\0>|==\0=": "the comparisons are ==, !=, <, <=, > and >=",
    r"\0;": "a comma separates expressions",
    r"\s\0#": "an expression cannot hold a comment",
    r"[A-Za-z_]\0\.[A-Za-z_]": "a name has only letters, digits and _",
}

_BAD_SYNTAX = {
    "operand-expected",
    "invalid-operator",
    "trailing-token",
    "digit-too-great",
    "not-a-variable",
    "missing-parenthesis",
}

_BY_CODE = {
    "negative-exponent": "bash has no fractions: divide by the positive power instead",
    "missing-parenthesis": "a ( is never closed, or an operator is missing before this place",
    "colon-expected": "both arms are needed: condition ? a : b",
    "expression-expected": "neither arm of condition ? a : b may be empty",
    "invalid-base": "in base#digits, the base is from 2 to 64",
    "invalid-number": "a base has no leading 0, and a number has only one #",
    "overflow": "a value has to lie from -2**63 to 2**63 - 1; by default it wraps around",
    "unbound-variable": "check its spelling, or set it first",
    "no-command-hook": (
        "sharith runs no commands: have your shell run it first, by putting it in double quotes"
    ),
}


class _Scene:
    """The whole text that was being evaluated, the place of the error, and the expansions."""

    def __init__(self, error: Failure, frame: Frame | None) -> None:
        self.code, self.text, self.at = error.code, error.expression, error.position
        self.variable = frame.variable if frame else None
        self.expansions: list[tuple[int, Suspect]] = []
        if frame:
            layout = frame.layout()
            self.text = layout.text
            self.at += len(self.text) - len(self.text.lstrip(" \t"))
            self.expansions = [(p.start, Suspect(p.result, p.source)) for p in layout.pieces]
        self.before, self.after = self.text[: self.at], self.text[self.at :]

    def suspects(self) -> Iterator[Suspect]:
        if self.variable:
            yield Suspect(self.text, self.variable)
        reached = len(self.before.rstrip())
        for start, suspect in self.expansions:
            # After `50%`, the error is at the next token.
            if start <= self.at and reached <= start + len(suspect.text):
                yield suspect
        if quoted := re.match(r"'[^']*'", self.after):
            yield Suspect(quoted[0])
        before = re.match(f"{_NUMERAL}*", self.before[::-1])
        after = re.match(f"{_NUMERAL}*", self.after)
        if before and after and after[0]:
            yield Suspect(before[0][::-1] + after[0])


def _missing_digits(scene: _Scene) -> str:
    end = scene.text.find("#", scene.at) + 1
    base = scene.text[scene.at : end]
    for start, suspect in scene.expansions:
        name = suspect.name
        if start == end and not suspect.text:
            return f"{suspect.origin} is empty, and {base} needs digits: write {base}${{{name}:-0}}"
        if start == end and suspect.text[0] in "-+":
            sign = "negative" if suspect.text[0] == "-" else "signed"
            return (
                f"{suspect} {sign}, and the sign has to come before {base}: "
                f"write ${{{name}%%[0-9]*}}{base}${{{name}#[-+]}}"
            )
    return f"{base} needs digits right after it, and a sign goes before it: -{base}5"


def _zero_divisor(scene: _Scene) -> str:
    given = [s.origin for start, s in scene.expansions if start == scene.at and s.text == "0"]
    name = re.match(r"[A-Za-z_]\w*(\[[^]]*\])?", scene.after)
    if re.search(r"[/%]\s*$", scene.before[-100:]) and (given or name):
        divisor = shorten(given[0] if given else name[0] if name else "", 20)
        state = "0" if given else "0, empty or unset"
        return f"the divisor {divisor} is {state}: guard it, as in {divisor} ? a / {divisor} : 0"
    return "the divisor is zero: guard it, as in b ? a / b : 0"


def _foreign_syntax(scene: _Scene) -> str | None:
    if scene.variable:
        return None
    marked = f"{scene.before[-40:]}\0{scene.after[:40]}"
    return next((text for pattern, text in _FOREIGN.items() if re.search(pattern, marked)), None)


def _bad_syntax(scene: _Scene) -> str | None:
    char = scene.after[:1]
    if char == "\0":
        return "there is a NUL character: the text may be UTF-16 without a byte order mark"
    if not char.isascii():
        name = unicodedata.name(char, "not valid text")
        return f"U+{ord(char):04X} ({name}) is not ASCII: type it again, as it may have been pasted"
    if char == "\r" and not scene.variable and not scene.expansions:
        return "there is a carriage return, as from a Windows file: save it with LF line ends"
    if scene.variable and char in ("$", "`"):
        return f"the value of {scene.variable} is not expanded: leave out the $ in it"
    if advice := _foreign_syntax(scene):
        return advice
    if test := re.search(r"\s-(eq|ne|lt|le|gt|ge)\s+$", scene.before[-100:]):
        return f"-{test[1]} belongs to [ ]: in arithmetic, write {_TEST_OPERATORS[test[1]]}"
    if advice := next(filter(None, map(advice_on, scene.suspects())), None):
        return advice
    empty = [(abs(start - scene.at), s) for start, s in scene.expansions if not s.text.strip()]
    if empty:
        suspect = min(empty)[1]
        name = suspect.name
        fix = f"${{{name}:-0}}" if name[0].isdigit() else f"{name} without the $, or ${{{name}:-0}}"
        if name not in suspect.origin:
            fix = "a default, as in ${x:-0}"
        origin = shorten(suspect.origin, 20)
        return f"{origin} is empty or unset, which leaves an operator bare: write {fix}"
    if scene.code == "not-a-variable":
        return "only a name can be assigned: leave out any $ before it, or write == to compare"
    return None


def hint_for(error: Failure, frame: Frame | None) -> str | None:
    scene = _Scene(error, frame)
    if scene.code == "division-by-zero":
        return _zero_divisor(scene)
    if scene.code == "invalid-constant":
        return _missing_digits(scene)
    if scene.code == "recursion" and scene.variable:
        return (
            f"{Suspect(scene.text, scene.variable)} evaluated in its turn, and the names lead "
            "round in a circle: a variable may not name itself. To compare words, use [[ ]]"
        )
    is_syntax = scene.code in _BAD_SYNTAX
    return (_bad_syntax(scene) if is_syntax else None) or _BY_CODE.get(scene.code or "")
