"""Hints for a number that its author wrote in a way that bash does not know."""

from __future__ import annotations

import re
from decimal import Decimal

from ..._engine.python import compiler
from ..._int64 import MAX
from ..._texts import NAME
from .bad_values import DATE_WITHOUT_NANOSECONDS, TIME_WITHOUT_NANOSECONDS
from .flaws import HEXADECIMAL
from .operands import operation_at
from .scene import REFERENCE, Scene, expansion_of, with_fix

_NUMERAL = re.compile(
    r"(?:&[Hh]|#)?(?:[\w.#@]|(?<=\d),(?=\d)|(?<=\w)'(?=\w)|(?<=\d[eE])[-+](?=\d))+", re.ASCII
)
_FRACTION = r"(?<![\w.#])(\d+\.\d*|\.\d+)[fFdD]?(?![\w.])"
_TYPE_SUFFIX = r"(?:[uU]?[lL]{1,2}|[lL]{0,2}[uU]|n|_?[iu](?:8|16|32|64|128|size))"
_OTHER_LANGUAGE = "is how another language writes it"

# A shape, what is wrong with it, and how bash spells it.
_SPELLINGS = (
    (rf"0[bB]([01_']+){_TYPE_SUFFIX}?|([01]{{4,}})[bB]|%([01]+)", _OTHER_LANGUAGE, "2#{}"),
    (rf"0[oO]([0-7_']+){_TYPE_SUFFIX}?", _OTHER_LANGUAGE, "8#{}"),
    (r"\d*'[bB]([01_]+)", _OTHER_LANGUAGE, "2#{}"),
    (r"\d*'[hH]([\da-fA-F_]+)|(?:&[Hh]|#x?|16r)([\da-fA-F]{2,})", _OTHER_LANGUAGE, "0x{}"),
    (r"(0[\da-fA-F]+|\d+[a-fA-F][\da-fA-F]*)[hH]", _OTHER_LANGUAGE, "0x{}"),
    (r"(\d+#\w+)#", _OTHER_LANGUAGE, "{}"),
    (rf"(0[xX][\da-fA-F_']+|\d[\d_']*){_TYPE_SUFFIX}", "has a type suffix, which bash lacks", "{}"),
    (r"(0[xX][\da-fA-F_']+|[1-9]\d*(?:[_']\d+)+)", "has separators, which bash lacks", "{}"),
    (r"([1-9]\d{0,2}(?:,\d{3})+)", "is split by the comma operator", "{}"),
)
_SIZES = {"K": "1024", "M": "1024 ** 2", "G": "1024 ** 3", "T": "1024 ** 4"}


def numeral_at(scene: Scene) -> tuple[int, int] | None:
    """The start and the end of what was meant as one number."""
    for match in _NUMERAL.finditer(scene.text, max(scene.at - 100, 0), scene.at + 100):
        if match.start() <= scene.at < match.end():
            return match.span()
    return None


def _scaled(scene: Scene, start: int, end: int, digits: int, scale: int) -> str | None:
    """The operation that the fraction is part of, in integers."""
    text = scene.text[:start] + "1" * (end - start) + scene.text[end:]
    text = re.sub(_FRACTION, lambda match: "1" * len(match[0]), text)
    if text[:start].endswith("-") and not operation_at(text, start - 1):
        start, digits = start - 1, -digits
    reached = len(text[:start].rstrip()) - 1
    following = len(text) - len(text[end:].lstrip())
    for at in (reached, following):
        operation = operation_at(text, at)
        if not operation:
            continue
        operator = operation.operator
        left, right = (operation.start, operator.start), (operator.end, operation.end)
        own, other = (right, left) if at == reached else (left, right)
        operand = scene.written(*other)
        if text[slice(*own)].strip() != text[start:end] or re.search(_FRACTION, operand):
            continue
        symbol = text[operator.start : operator.end]
        if symbol == "*":
            return f"{operand} * {digits} / {scale}"
        if symbol == "/" and at == reached:
            return f"{operand} * {scale} / {digits}"
        if operator.precedence in compiler.COMPARISONS:
            larger = f"({operand}) * {scale}" if operation.inner else f"{operand} * {scale}"
            return f"{larger} {symbol} {digits}" if at == reached else f"{digits} {symbol} {larger}"
    return None


def _on_fraction(scene: Scene, start: int, end: int, number: Decimal) -> str:
    cause = f"{scene.written(start, end)} is a fraction, and bash has only integers"
    if scene.pieces_within(start, end) or not -18 < number.adjusted() < 18:
        return cause
    scale = 10 ** -int(number.normalize().as_tuple().exponent)
    digits = int(number * scale)
    if digits > MAX or scale > MAX:
        return cause
    if fix := _scaled(scene, start, end, digits, scale):
        return with_fix(cause, f"write {fix}")
    return f"{cause}: count in a unit {scale:,} times smaller, in which it is {digits}"


def _on_decimal(scene: Scene, start: int, end: int) -> str | None:
    """For one with a point or an exponent."""
    numeral = scene.text[start:end]
    match = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)[eE][-+]?\d\d?|\d+\.\d*|\.\d+)[fFdDL]?", numeral)
    if not match:
        return None
    number = Decimal(match[1])
    if number != int(number) or scene.pieces_within(start, end):
        return _on_fraction(scene, start, end, number)
    kind = "in scientific notation" if "e" in numeral.lower() else "written as a fraction"
    cause = f"{numeral} is {kind}, and bash has only integers"
    return f"{cause}: write {int(number)}" if int(number) <= MAX else f"{cause}, of 64 bits"


def _on_base(scene: Scene, start: int, end: int) -> str | None:
    numeral = scene.text[start:end]
    if scene.pieces_within(start, end):
        return None
    if named := re.match(rf"(\d+)#({REFERENCE})(?![\w#@])", scene.after(start), re.ASCII):
        base, name = named.groups()
        fix = f"{base}#{expansion_of(name)}"
        advice = f"after {base}#, {name} is read as digits: for the variable, write {fix}"
        if name == "N":
            return f"if date +%N printed the N, this {DATE_WITHOUT_NANOSECONDS}. Else, {advice}"
        return advice
    if re.fullmatch(rf"{NAME}#\w+", numeral):
        return f"a base has to be digits by the time it is read: write ${numeral}"
    if signed := re.match(r"(\d+#)([-+])(\d\w*)", scene.after(start)):
        return "a sign goes before the base: write {1}{0}{2}".format(*signed.groups())
    if numeral.endswith("#") and numeral[:-1].isdigit():
        return f"{numeral} needs digits right after it, or an expansion that gives them"
    if digits := re.fullmatch(r"([2-9]|[1-5]\d|6[0-4])#\w+", numeral):
        return f"{numeral} has a digit that base {digits[1]} lacks"
    if re.fullmatch(r"0[xX]\w+", numeral):
        return f"{numeral} is hexadecimal, which has only the digits 0 to 9 and a to f"
    if re.fullmatch(r"0[bB]\d+", numeral):
        return f"{numeral} looks binary, which is written after 2#, with only the digits 0 and 1"
    return None


def _on_suffix(scene: Scene, start: int, end: int) -> str | None:
    match = re.fullmatch(rf"(\d+)({NAME})", scene.text[start:end])
    if not match:
        return None
    written, number = scene.written(start, end), scene.written(start, start + match.end(1))
    if size := re.fullmatch(r"([kKMGT])(i?B|i|b)?", match[2]):
        fix = scene.grouped(f"{number} * {_SIZES[size[1].upper()]}", start, end)
        return f"{written} has a unit, which bash does not know: write {fix}"
    return (
        f"{written} is neither a number nor a name: rename a column so named, leave out a unit, "
        f"or to multiply by a variable, write {number} * {match[2]}"
    )


def on_literal(scene: Scene) -> str | None:
    span = numeral_at(scene)
    if not span:
        return None
    start, end = span
    numeral, written = scene.text[start:end], scene.written(start, end)
    is_own = written == numeral
    if re.fullmatch(TIME_WITHOUT_NANOSECONDS, numeral):  # as the user's own shell has expanded it
        return f"{written} ends in N, so this {DATE_WITHOUT_NANOSECONDS}"
    for shape, cause, spelling in _SPELLINGS:
        if match := re.fullmatch(shape, numeral):
            first, last = match.span(match.lastindex or 0)
            digits = scene.written(start + first, start + last)
            fix = spelling.format(re.sub("[_',]", "", digits) if is_own else digits)
            return f"{written} {cause}: write {fix}"
    if re.fullmatch(r"0\d*[89]\d*", numeral):
        subject = written if is_own else f"{written} gives {numeral!r}, which"
        return f"{subject} is octal for its leading 0, and octal has no 8 or 9: write 10#{written}"
    if re.fullmatch(r"\d+(,\d+)+", numeral):
        return f"{written} is split by the comma operator, and bash has only integers"
    if re.fullmatch(r"\d+(\.\d+){2,}", numeral):
        return f"{written} is a dotted version, not a number: compare it part by part"
    if advice := _on_decimal(scene, start, end) or _on_base(scene, start, end):
        return advice
    if numeral[0].isdigit() and re.fullmatch(HEXADECIMAL, numeral) and len(numeral) > 2:
        return f"{written} is not decimal: if it is hexadecimal, write 0x{written}"
    return _on_suffix(scene, start, end)
