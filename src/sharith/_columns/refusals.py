"""The errors for a rule that columns cannot run, or that does not match its table."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from .._engine import codes
from .._errors import faults
from .._errors.classes import ArithError, ExpansionError, LimitError
from .._evaluator.rule import Rule
from .._syntax.strict import QUOTED_KEY
from .._texts import NAME, is_name, on_constant
from .needs import KeyedLookUp

_ON_KEYS = "to look up a dict by a column, as in rate[$country], compile the rule with strict=True"
_RENAME = "rename it to letters, digits and _, with no digit first"
# In an index, a strict rule leaves these until it gets to them: a key, and the start of a default.
_KEPT = rf"""\[(?P<quote>"?)\$(?:{NAME}|\{{{NAME}\}})(?P=quote)\]|\$\{{(?={NAME}(?:\[|:-))"""


def _with_hint(error: ArithError, hint: str | None) -> ArithError:
    error.hint = hint
    return error


def _unsupported(
    rule: Rule, reason: str, at: int, hint: str | None = None, kind: type[ArithError] = ArithError
) -> ArithError:
    return _with_hint(faults.Fault("unsupported", kind, reason).error_at(rule.text, at), hint)


def expansion(rule: Rule) -> ArithError:
    at = min((rule.text.index(char) for char in "$`" if char in rule.text), default=0)
    reason = "evaluate_columns takes no expansions: name a column without the $"
    hint = _ON_KEYS if "[" in rule.text[:at] else None
    if rule.text[at] == "`":
        quoted = rule.text[at + 1 :].partition("`")[0]
        hint = "leave them out" if is_name(quoted) else _RENAME
        reason = f"backticks do not quote the name of a column: {hint}"
    elif rule.text.startswith("${", at) and ":-" in rule.text:
        hint = "for a default, compile the rule with strict=True"
    return _unsupported(rule, reason, at, hint, ExpansionError)


def check_subscript(rule: Rule, subscript: str, is_key: bool, at: int) -> None:
    rest = subscript
    if rule.flags & codes.STRICT and not is_key:
        rest = re.sub(_KEPT, "", rest)
        if "~" not in subscript:  # which would take a key's quotes away, as in rate[order['zone']]
            rest = re.sub(QUOTED_KEY, "", rest)
    if re.search(r"""[$`"'\\]""", rest):
        reason = "evaluate_columns takes no expansions or quotes in a subscript"
        remedy = f"an index needs no $, and {_ON_KEYS}"
        if rule.flags & codes.STRICT:
            reason = "evaluate_columns takes a $name in a subscript only on its own"
            remedy = "a key is just $name, with no blanks, and an index needs no $ or quotes"
        raise _unsupported(rule, reason, at, remedy, ExpansionError)
    if subscript in ("", "@", "*"):
        raise faults.BAD_SUBSCRIPT.error_at(rule.text, at)


def inverted_truth(rule: Rule, name: str, at: int) -> ArithError:
    error = faults.INVERTED_TRUTH.error_at(rule.text, at, subject=name)
    error.name = name
    return _with_hint(error, f"{name} is a bool, and {faults.USE_NOT}")


def assignment_to_array(rule: Rule, at: int) -> ArithError:
    return _unsupported(rule, "evaluate_columns cannot assign to arrays", at)


def assignment_to_key(rule: Rule, name: str, at: int) -> ArithError:
    reason = f"evaluate_columns cannot assign to {name}, as a subscript expands it"
    return _unsupported(rule, reason, at, "in an index, leave out the $")


def subscripted_column(rule: Rule, name: str, at: int) -> ArithError:
    reason = f"{name} is a column, and arrays to look up belong in variables="
    error = _unsupported(rule, reason, at)
    error.name = name
    return error


def other_function(rule: Rule, name: str, at: int) -> ArithError:
    reason = f"the function {name} cannot run on columns: only Python's own min, max and abs can"
    hint = "compute it as a column of its own, or call evaluate on each row"
    return _unsupported(rule, reason, at, hint)


def too_much(rule: Rule, reason: str, at: int) -> ArithError:
    return faults.Fault("too-deep", LimitError, reason).error_at(rule.text, at)


def unbound(rule: Rule, name: str, at: int, cause: str, hint: str | None) -> ArithError:
    error = faults.UNBOUND.error_at(rule.text, at)
    error.args = (f"{name}: unbound variable: {cause}",)
    error.name = name
    return _with_hint(error, hint)


def missing_array(rule: Rule, name: str, at: int, variables: Collection[Any]) -> ArithError:
    similar = get_close_matches(name, [str(each) for each in variables], 1)
    array = "{...}" if rule.text.startswith((f"{name}[$", f"{name}['"), at) else "[...]"
    hint = f"variables has {similar[0]!r}" if similar else f"pass variables={{{name!r}: {array}}}"
    return unbound(rule, name, at, "there is no such array in variables", hint)


def missing_element(
    rule: Rule,
    look_up: KeyedLookUp,
    at: int,
    variables: Mapping[str, Any],
    present: Collection[Any],
) -> ArithError:
    name, key = look_up.array, look_up.subscript
    error = faults.UNSET_ELEMENT.error_at(rule.text, at, subject=look_up.text)
    error.name = name
    keys = [str(each) for each in variables[name]] if isinstance(variables[name], dict) else []
    if key in present or key in variables:
        return _with_hint(error, f"the key is the word {key}: for its value, write {name}[${key}]")
    if similar := get_close_matches(key.strip("'\""), keys, 1, cutoff=0.5):
        return _with_hint(error, f"{name} has {similar[0]!r}")
    return _with_hint(error, f"it is the same in every row, so add it to {name}")


def missing_column(rule: Rule, name: str, at: int, present: Collection[Any]) -> ArithError:
    labels = [str(each) for each in present]
    # A label such as `unit-cost` reads as arithmetic on other names.
    misread = [label for label in labels if name in label and label in rule.text]
    similar = [label for label in misread if not is_name(label)]
    similar = similar or get_close_matches(name, labels, 1)
    hint = f"there is a column {similar[0]!r}" if similar else None
    if similar and not is_name(similar[0]):
        hint = f"{hint}: {_RENAME}"
    return unbound(rule, name, at, "there is no such column", on_constant(name) or hint)
