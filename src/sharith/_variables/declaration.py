"""The statement `declare`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._engine import codes
from .._errors import faults
from .._texts import is_name
from .assignment import checked_reference
from .scope import MAX_NAMEREF_LINKS, Scope, split_reference


def _mark(declared: dict[str, str], name: str, letter: str, wanted: bool | None) -> None:
    if wanted is not None:
        others = declared.get(name, "").replace(letter, "")
        declared[name] = others + letter if wanted else others


def _refer(scope: Scope, declared: dict[str, str], name: str, value: Any) -> None:
    """`declare -n`"""
    context = scope.context
    if not is_name(name) or scope.store.array_kind(name):
        raise context.error(faults.ARRAY_NAMEREF, name)
    target = scope.get(name) if value is None else scope.checked(name, value)
    if target is not None:
        parts = split_reference(str(target))
        if parts is None:
            raise context.error(faults.INVALID_NAMEREF, f"`{target}'")
        if parts[0] == name:
            raise context.error(faults.SELF_NAMEREF, name)
        _mark(declared, name, "i", False)
        scope.store.set(name, target)
    _mark(declared, name, "n", True)


def _stop_referring(scope: Scope, declared: dict[str, str], name: str) -> str:
    """`declare +n` ends the last link of a chain. Gives what that link referred to."""
    link = name
    for _ in range(MAX_NAMEREF_LINKS):
        letters = scope.attributes(link)
        target = scope.get(link) if "n" in letters else None
        if target is None and link != name:
            break
        if target is None or not is_name(str(target)) or "n" not in scope.attributes(str(target)):
            if "n" in letters and scope.is_readonly(letters):
                raise scope.context.error(faults.READONLY, name, link)
            _mark(declared, link, "n", False)
            return name if target is None else str(target)
        link = str(target)
    return name


def declare(
    scope: Scope,
    declared: dict[str, str],
    reference: str,
    value: Any,
    integer: bool | None,
    readonly: bool | None,
    nameref: bool | None,
    assign: Callable[[str, Any], None],
) -> None:
    """`declared` has the Shell's own attributes, which the scope sees too."""
    written = variable = checked_reference(reference)[0]
    if nameref is False:
        reference = _stop_referring(scope, declared, written) + reference.removeprefix(written)
        variable = checked_reference(reference)[0]
    letters = scope.attributes(variable)
    if not nameref:
        target, _, target_letters = scope.follow(variable, None, letters)
        variable, letters = (target, target_letters) if target else (variable, letters)
    if (value is not None or readonly is False or nameref) and scope.is_readonly(letters):
        raise scope.context.error(faults.READONLY, written, variable)
    if scope.flags & codes.BASH_5_3 and integer is not None and "r" in letters:
        raise scope.context.error(faults.READONLY, variable, variable)
    if nameref:
        _refer(scope, declared, reference, value)
    _mark(declared, variable, "i", integer)
    try:
        if value is not None and not nameref:
            assign(reference, value)
    finally:
        _mark(declared, variable, "r", readonly)  # bash does so even when the value fails
