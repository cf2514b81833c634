"""The likely cause of an error and its fix, worked out when they are asked for.

A hint goes by the error's code, never by its words. A fix is made of the author's own text.
"""

from __future__ import annotations

import re

from ..._engine import codes
from ..._int64 import is_decimal, parse_decimal
from ..._texts import NAME, on_constant
from ..display import shorten
from ..frames import Frame
from . import bad_values, foreign, portable, rules, suspects
from .comparisons import text_comparison
from .literals import on_literal
from .operands import operation_at
from .scene import BLANKS, LONGEST_HINT, REFERENCE, Failure, Scene, may_assign, scenes_of, with_fix
from .suspects import ASSIGNS, Suspect

_VALUES_TRIED = 8  # of a chain of names, which may be a thousand long

_BAD_SYNTAX = {
    "operand-expected",
    "invalid-operator",
    "trailing-token",
    "missing-parenthesis",
    "expression-expected",
    "colon-expected",
    "not-a-variable",
    "step-needs-variable",
    "digit-too-great",
    "invalid-base",
    "invalid-constant",
    "invalid-number",
}

# These are no fault of the text at which they happen to be noticed.
_PLACELESS = {"too-long", "missing-store-method"}

_BY_CODE = {
    "missing-parenthesis": "a ( is never closed, or an operator is missing before this place",
    "colon-expected": "a ? needs both arms, with a : between them",
    "expression-expected": "neither arm after a ? may be empty",
    "not-a-variable": "only a name can be assigned: write == to compare",
    "invalid-base": "in base#digits, the base is from 2 to 64",
    "invalid-number": "a base has no leading 0, and a number has only one #",
    "no-command-hook": (
        "sharith runs no commands: run it first and pass its output as a variable, "
        "or on a command line, put the expression in double quotes"
    ),
    "empty-rule": "write 1 for a rule that always holds, or 0 for one that never does",
    "opaque-subscript": "work the key out first, and pass it as a variable of its own",
    "bad-subscript": (
        "a subscript has to be closed and not empty, and a negative one has to lie within the array"
    ),
    "negative-length": (
        "the value is too short for that length, which is negative and so counts back from its "
        "end: test first that the value is long enough. A slice of an array takes no such length"
    ),
    "too-deep": "split it into parts, and pass their values as variables",
}

# These only spell out bash's message, which the author of a rule has no reason to know.
_FOR_RULE_AUTHORS = {
    "operand-expected": "a number, a name or a ( is missing at this place, or right after it",
    "invalid-operator": "this character is no operator, and a name has only letters, digits and _",
    "digit-too-great": "this is no number, and a name cannot start with a digit",
    "invalid-constant": "in base#digits, the digits are missing",
    "step-needs-variable": "++ and -- change a variable, once: to add or subtract, use + or -",
}

_NEEDS_A_SHELL = r"\b(?:write|use) (?:[^:]*?(?:\$\((?!\()|`)|\[\[? |\w+\[\w+\])|\bfirst run "


def _on_zero_divisor(scene: Scene, error: Failure) -> str:
    if advice := foreign.on_call(scene, scene.reference_end(), error):
        return advice
    before = scene.text[: scene.at].rstrip(BLANKS)
    is_plain = before.endswith(("/", "%"))
    at = len(before) - 1 if is_plain else max(before.rfind("/="), before.rfind("%="))
    operation = operation_at(scene.text, at)
    if not operation:
        name = shorten(scene.written(scene.at, scene.reference_end()), 30) if is_plain else ""
        return f"the divisor {name} is 0" if name else "the divisor is zero"
    start, operator, end, _ = operation
    divisor = scene.written(operator.end, end)
    if not re.search(rf"[$`]|(?<![\w#]){NAME}", divisor):
        return "the divisor is zero"
    cause = f"the divisor {divisor} is 0"
    if re.fullmatch(REFERENCE, divisor, re.ASCII) and not error.flags & codes.STRICT:
        cause += ", empty, unset or a word"
        if advice := bad_values.unsupplied(divisor) or on_constant(divisor):
            return f"{cause}. If it is unset, {advice}"
    if may_assign(divisor):
        return cause  # a guard would assign twice
    division = scene.written(start, end) if is_plain else f"({scene.written(start, end)})"
    guarded = scene.grouped(f"{divisor} ? {division} : 0", start, end)
    return with_fix(cause, f"to guard it, write {guarded}")


def _on_unbound(scene: Scene, error: Failure) -> str:
    name = shorten(error.name or "the variable", 30)
    if advice := bad_values.unsupplied(name):
        return advice
    advice = f"{name} is not set: check its spelling, or set it first"
    if error.in_command and name.isidentifier():
        advice = f"{name} is not set: export it, pass -v {name}=VALUE, or write ${{{name}:-0}}"
        element = scene.written(scene.at, scene.reference_end())
        if suspects.is_assigned(scene, scene.at, scene.reference_end()):
            advice = f"{name} is not set: export it, or pass -v {name}=VALUE"
        if element.startswith(f"{name}["):
            remedies = f"pass -v '{name}[0]=VALUE' and so on, or write ${{{element}:-0}}"
            advice = f"{name} is not set, and bash exports no array: {remedies}"
    if error.in_command and scene.text == "help":
        return f"for the usage, run sharith --help. As a name, {advice}"
    if scene.text[scene.at : scene.reference_end()] != name:
        return advice
    # A word of another language is read as a name before the syntax is found to be bad.
    if other := foreign.on_call(scene, scene.reference_end(), error) or foreign.on_word(scene):
        return other
    if re.search(r"[=!]=\s*\Z", scene.before(scene.at)):
        return f"{advice}. If {name} is text, {foreign.on_text(scene, error.flags)}"
    return advice


def _on_negative_exponent(scene: Scene) -> str:
    operation = operation_at(scene.text, scene.text.rfind("**", 0, scene.at + 1))
    advice = "bash has no fractions: divide by the positive power instead"
    if not operation or scene.text.count("**") > 1:
        return advice
    exponent = scene.written(operation.operator.end, operation.end)
    return f"the exponent {shorten(exponent, 300)} is negative, and {advice}"


def _on_overflow(scene: Scene) -> str:
    piece = scene.piece_here()
    if piece and is_decimal(piece.result) and parse_decimal(piece.result) is None:
        return f"{suspects.of_piece(scene, piece)}, which is outside {rules.INT64_RANGE}"
    if scene.after(scene.at).startswith(("<<", ">>")):
        return f"a shift count is from 0 to 63, and the result from {rules.INT64_RANGE}"
    return f"every number has to lie from {rules.INT64_RANGE}: count in a larger unit"


def _on_expanded_target(scene: Scene) -> str | None:
    """For `$i++` and `$x = 1`, where the value has taken the place of the name."""
    for piece in scene.pieces_within(scene.at - 30, scene.at + 30):
        suspect = suspects.of_piece(scene, piece)
        operator = re.match(ASSIGNS, scene.after(piece.end))
        is_here = operator and piece.end <= scene.at < piece.end + operator.end()
        if is_here and suspect.parameter and re.match(REFERENCE, suspect.parameter):
            return (
                f"{suspect}, and only a name can be assigned: "
                f"write {suspect.parameter} without the $, or == to compare"
            )
    return None


def _on_syntax(scene: Scene, error: Failure) -> str | None:
    """For a text whose expansions gave nothing malformed at the place."""
    if advice := _on_expanded_target(scene):
        return advice
    if missing := suspects.missing_operands(scene):
        return ". Also, ".join(dict.fromkeys(map(bad_values.on_empty, missing)))
    key = scene.written(0, len(scene.text)) if scene.array else ""
    if re.fullmatch(r"(?!\d+\.?\d*\Z|\d+#)[\w$\"'/.][\w${}\"'/.:@ -]*", shorten(key, 100)):
        return bad_values.not_associative(scene.array or "", error)
    is_quote = scene.after(scene.at).startswith("'") and not scene.before(scene.at)[-1:].isalnum()
    literal = None if is_quote else on_literal(scene)
    if advice := literal or foreign.on_syntax(scene, error):
        return advice
    for piece in reversed(scene.pieces_within(0, scene.at)[-_VALUES_TRIED:]):
        suspect = suspects.of_piece(scene, piece)
        if suspect.is_malformed:  # as after "(5", which fails only at the end
            return _on_value(suspect, error, None)
    is_in_comparison = re.search(r"[=!]=", scene.before(scene.at) + scene.after(scene.at)[:2])
    comparison = is_in_comparison and text_comparison(scene, scene.at)
    if comparison and not error.flags & codes.EXPANDED and (scene.pieces or '""' not in comparison):
        return f"arithmetic compares only numbers: to compare text, write {comparison}"
    if error.code == "trailing-token":
        if scene.after(scene.at).startswith(")"):
            return "this ) closes nothing"
        for suspect in suspects.just_before(scene):
            if not suspect.text:
                return f"{shorten(suspect.origin, 30)} is empty, where an operator is needed"
        return (
            "an operator is missing before this place, and a name cannot hold a blank: "
            "rename a variable or column that has one"
        )
    return None


def _on_place(scene: Scene, error: Failure) -> str | None:
    """From the text that failed, whoever wrote it."""
    code, advice = error.code or "", None
    if code in _BAD_SYNTAX:
        advice = _on_syntax(scene, error)
    elif code in rules.ON_SLIPS:
        advice = rules.ON_SLIPS[code](scene)
    elif code == "division-by-zero":
        advice = _on_zero_divisor(scene, error)
    elif code == "unbound-variable":
        advice = _on_unbound(scene, error)
    elif code == "negative-exponent":
        advice = _on_negative_exponent(scene)
    elif code == "overflow":
        advice = _on_overflow(scene)
    elif code == "readonly-variable":
        advice = rules.on_assignment(scene, error)
    elif code == "unset-element":
        advice = rules.on_unset_element(scene, error)
    elif code == "bad-subscript" and error.flags & codes.STRICT and error.name:
        advice = "a key may not be empty. Only a literal such as -1 counts back, within the array"
    elif code == "whole-array":
        advice = f"{error.name} is a list or a dict: name one element, in brackets after it"
    elif code == "not-posix":
        advice = portable.on_extension(scene) or foreign.on_syntax(scene, error)
        advice = advice or 'the default dialect, "bash", has more'
    if error.flags & codes.STRICT:
        advice = advice or _FOR_RULE_AUTHORS.get(code)
    return advice or _BY_CODE.get(code)


def _on_value(suspect: Suspect, error: Failure, inner: str | None) -> str:
    """`inner` is the advice on the place in the value, for the case that it is a formula."""
    if error.code == "overflow" and suspect.text.strip(BLANKS).lstrip("+-").isalnum():
        return f"{suspect}, which is outside {rules.INT64_RANGE}"
    if advice := bad_values.on_value(suspect, error):
        return advice
    if inner:
        return f"{suspect}, which is evaluated as a formula: {inner}"
    return f"{suspect}, which is neither a number nor a formula that can be evaluated here"


def _on_recursion(suspect: Suspect, error: Failure) -> str:
    is_more_than_a_name = suspect.scene.array or not suspect.text.strip(BLANKS).isidentifier()
    if is_more_than_a_name and (advice := bad_values.on_value(suspect, error)):
        return advice
    comparison = text_comparison(suspect.scene, suspect.start, not suspect.is_expansion)
    advice = f"write {comparison}" if comparison else "use [[ ]]"
    return (
        f"{suspect}, which is evaluated in its turn, and the names lead round in a circle "
        f"or too far. To compare text, {advice}"
    )


def _hint(error: Failure) -> str | None:
    if error.refused_value:
        return rules.on_refused_value(error, *error.refused_value)
    if error.code == "too-much-work":
        option = "--max-work" if error.in_command else "max_work"
        return f"if the text is to be trusted, give it more with {option}"
    if error.code in _PLACELESS:
        return None
    scenes = scenes_of(error)
    scene, values = scenes[-1], suspects.values_on_the_way(scenes)
    if error.let and (advice := foreign.on_split_arguments(*error.let)):
        return advice
    if error.code == "unbound-variable" and (advice := on_constant(error.name or "")):
        return f"{values[-1]}, and {advice}" if values else advice
    is_spelling = error.code == "not-posix" and not scene.piece_here() and not scene.variable
    if error.code in rules.ON_SLIPS or is_spelling:
        return _on_place(scene, error)
    if error.code == "recursion" and values:
        return _on_recursion(values[0], error)
    near = []
    if error.code in _BAD_SYNTAX:
        near = [*suspects.just_before(scene), *suspects.in_the_number(scene)]
    # Text may have a word in it that happens to be a variable, so the outermost comes first.
    malformed = [each for each in values[:_VALUES_TRIED] + near if each.is_malformed]
    advice = _on_place(scene, error)
    if not (malformed or values):
        return advice
    suspect = malformed[0] if malformed else values[-1]
    if not malformed and suspect.scene is scene and error.code in _BAD_SYNTAX:
        if not advice:
            return f"{suspect}, which does not fit in this place"
        is_quoted = suspect.origin in advice
        return advice if is_quoted else f"{suspect}: {advice}"
    if suspect.scene is scene and suspect.start <= scene.at < suspect.end:
        formula = Scene(Frame(suspect.text))  # a fix has to be for the value, not for its place
        formula.at = scene.at - suspect.start
        advice = _on_place(formula, error)
    hint = _on_value(suspect, error, advice)
    if values and suspect is not values[0]:
        hint += f". It is read because {values[0]}"
    return hint


def _without_commands(hint: str) -> str:
    """A template cannot follow advice that needs a shell."""
    first, *others = hint.split(". ")
    if advice := re.search(_NEEDS_A_SHELL, first):
        cause = first[: first.rfind(": ", 0, advice.start() + 2)] if ": " in first else first
        return f"{cause}: work that out first, and pass it as a variable"
    return ". ".join([first, *[each for each in others if not re.search(_NEEDS_A_SHELL, each)]])


def hint_for(error: Failure) -> str | None:
    hint = _hint(error)
    if hint and error.flags & codes.POSIX:
        hint = portable.portable(hint)
    if hint and error.flags & codes.IN_TEMPLATE:
        hint = _without_commands(hint)
    return _BY_CODE.get(error.code or "") if hint and len(hint) > LONGEST_HINT else hint
