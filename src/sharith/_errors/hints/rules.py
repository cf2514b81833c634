"""Hints for what `strict` and `readonly` refuse. `explain` gives the same fixes for slips."""

from __future__ import annotations

import re
from itertools import pairwise

from ..._engine import codes
from ..._engine.python import compiler
from ..display import safe_repr, shorten
from .bad_values import has_editing_key, kind_of_number, kind_of_text, on_editing_key
from .flaws import DATE, PADDED, diagnose
from .literals import numeral_at
from .operands import operation_at
from .scene import BLANKS, Failure, Scene, with_fix

INT64_RANGE = "-2**63 to 2**63 - 1"


def _on_octal(scene: Scene) -> str:
    match = re.match(r"0*(\d+)", scene.after(scene.at))
    digits = match[1] if match else ""
    if match and len(match[0]) == 3 and re.search(r"\d,$", scene.text[: scene.at][-2:]):
        return "a comma does not mark thousands: leave it out"
    if len(digits) == 1:
        return f"leave out the leading 0: write {digits}"
    return f"for the decimal number, write {digits}, and for the octal one, write 8#{digits}"


def _on_chained_comparison(scene: Scene) -> str:
    cause = "the second comparison takes the 0 or 1 of the first"
    operation = operation_at(scene.text, scene.at, compiler.EQUALITY)
    if not operation:
        return f"{cause}: join them with &&"
    operators = sorted([operation.operator, *operation.inner])
    operators = [each for each in operators if each.precedence in compiler.COMPARISONS]
    starts = [operation.start, *(each.end for each in operators)]
    ends = [*(each.start for each in operators), operation.end]
    pairs = pairwise(zip(starts, ends, strict=True))
    fix = " && ".join(scene.written(start, end) for (start, _), (_, end) in pairs)
    return with_fix(cause, f"write {scene.grouped(fix, operation.start, operation.end)}")


def _on_bare_comparison(scene: Scene) -> str:
    symbol = scene.text[scene.at]
    cause = f"the comparison binds before {symbol}"
    other = "" if symbol == "^" else f", or use {symbol * 2} to join conditions"
    operation = operation_at(scene.text, scene.at)
    operators = operation.inner if operation else []
    inner = [each for each in operators if each.precedence in compiler.COMPARISONS]
    if not (operation and inner):
        return f"{cause}: add parentheses{other}"
    start, end = operation.start, operation.end
    if later := [each for each in inner if each.start > scene.at]:
        fix = f"({scene.written(start, later[0].start)}) {scene.written(later[0].start, end)}"
    else:
        fix = f"{scene.written(start, inner[-1].end)} ({scene.written(inner[-1].end, end)})"
    return with_fix(cause, f"write {fix}{other}")


def _on_stray_comma(scene: Scene) -> str:
    cause = "the comma drops what is before it"
    span = numeral_at(scene)
    numeral = scene.text[slice(*span)] if span else ""
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", numeral):
        return f"{cause}: if it marks thousands, write {numeral.replace(',', '')}"
    if re.search(r"\d,\d", numeral):
        return f"{cause}: it is no decimal mark, as there are only integers"
    return f"{cause}: conditions are joined with && or ||"


ON_SLIPS = {
    "octal-literal": _on_octal,
    "chained-comparison": _on_chained_comparison,
    "bare-comparison": _on_bare_comparison,
    "stray-comma": _on_stray_comma,
}


def on_assignment(scene: Scene, error: Failure) -> str:
    """The place is that of the operator before the text runs, and of the name while it does."""
    name = shorten(error.name or "the variable", 30)
    why = "under readonly=True" if error.flags & codes.READONLY else "here"
    if error.flags & codes.STRICT and error.flags & codes.READONLY:
        why = "in a strict rule, unless readonly=False"
    cause = f"{name} cannot be assigned {why}"
    equals = re.compile(r"\s*=(?!=)").match(scene.text, scene.reference_end())
    if not equals:
        return f"{cause}: use its value without changing it, and == to compare"
    operation = operation_at(scene.text, equals.end() - 1)
    if not operation:
        return f"{cause}: == compares"
    left = scene.written(operation.start, operation.operator.start)
    right = scene.written(operation.operator.end, operation.end)
    return with_fix(cause, f"to compare, write {left} == {right}")


def on_unset_element(scene: Scene, error: Failure) -> str:
    element = scene.written(scene.at, scene.reference_end())
    name, _, rest = element.partition("[")
    remedy = f"add it to {error.name}, or give a default, as in ${{{element}:-0}}"
    if not rest.startswith(("$", '"', "'")):  # a rule cannot compare a key, which is text
        remedy += ", or test the subscript first, with ? :"
    advice = f"{element or error.name} is not set: {remedy}"
    if rest[:-1].isidentifier():
        key = rest[:-1]
        in_dict = f"the key is the word {key}: for its value, write {name}[${key}]"
        return f"{advice}. Only if {name} is a dict, {in_dict}"
    return advice


def _kind_of_str(value: str, in_command: bool) -> str:
    if not value.strip(BLANKS):
        return "empty: pass 0 if that is what it means"
    found = diagnose(value)
    if not found.is_number:
        kind, _ = kind_of_text(value)
        return f"{kind}: a rule has only integers, so give it one that stands for this"
    integer = "a decimal integer" if in_command else "an int"
    if not found.flaws and found.is_like(PADDED):
        fix = "leave them out" if in_command else "convert it with int() first"
        return f"padded with zeros, which bash reads as octal: {fix}"
    if not found.flaws and found.has_good_digits:
        return f"not written as bash prints a number: pass it as {integer}"
    if found.flaws == [DATE] and found.has_good_digits:
        return f"a date: pass it as an integer, such as {found.rest}"
    return f"{kind_of_number(found)}: convert it to {integer} first"


def _kind_of_object(value: object) -> str:
    if isinstance(value, bytes):
        return "bytes: convert it with int() first"
    if type(value).__module__ == "datetime":
        return "no integer: pass a count, such as of days or seconds"
    if "nan" in safe_repr(value).lower():
        return "a missing value: fill it in with an integer first"
    return "no integer: convert it with round(), after scaling it to a unit such as cents"


def on_refused_value(error: Failure, label: str, value: object) -> str:
    """`value` is None if it was of a kind that an error does not keep."""
    label = shorten(label, 30)
    if value is None:
        return (
            f"{label} holds no integer: pass an int, a list of them, or a dict of them by str keys"
        )
    verb = "gives" if label.endswith(")") else "holds"
    holds = f"{label} {verb} {shorten(safe_repr(value), 25)}"
    if error.code == "overflow":
        fix = "count in a larger unit"
        if isinstance(value, int) and 0 <= value < 2**64:
            fix = (
                "if it is a field of bits, subtract 2**64 or view a column as int64, which keeps "
                f"every bit, and otherwise {fix}"
            )
        return f"{holds}, which is outside {INT64_RANGE}: {fix}"
    if isinstance(value, str) and has_editing_key(value):
        return on_editing_key(holds)
    if error.code == "not-posix":
        return f"{holds}, and in POSIX a value has to be an integer constant"
    if not isinstance(value, str):
        return f"{holds}, which is {_kind_of_object(value)}"
    return f"{holds}, which is {_kind_of_str(value, error.in_command)}"
