"""The statements `name=value`, `name+=value` and `name=(...)`."""

from __future__ import annotations

from typing import Any

from .._errors import faults
from .._int64 import MAX
from .._runtime.requests import NumberOf, Subscript
from .._runtime.tasks import Task
from .indexed_array import IndexedArray
from .mappings import kind_of
from .scope import Scope, Value, exact_key, split_reference


def checked_reference(text: str) -> tuple[str, str | None]:
    parts = split_reference(text)
    if parts is None:
        raise faults.INVALID_IDENTIFIER.error_about(f"`{text}'")
    return parts


def assign(scope: Scope, reference: str, value: Any, append: bool) -> Task[None]:
    name, subscript = checked_reference(reference)
    if kind_of(value):
        if subscript:
            raise scope.context.error(faults.LIST_TO_ELEMENT, reference)
        return _assign_array(scope, name, value, append)
    scalar = scope.checked(name, value)
    if scalar is None:
        raise TypeError(
            f"the value for {reference!r} must be an integer, a str or an array, not None"
        )
    written = Subscript(subscript) if subscript else None
    return assign_scalar(scope, name, written, scope.attributes(name), scalar, append)


def _appended(scope: Scope, name: str, letters: str, old: Value, new: int | str) -> Task[int | str]:
    """What `+=` stores."""
    if "i" in letters:
        total: int = (yield NumberOf(old)) + (yield NumberOf(new))
        return scope.fitted(name, total, name)
    text = f"{'' if old is None else old}{new}"
    scope.context.check_length(len(text), f"the value of {name}")
    return text


def assign_scalar(
    scope: Scope,
    name: str,
    written: Subscript | None,
    own_letters: str,
    value: int | str,
    append: bool,
) -> Task[None]:
    context = scope.context
    target, subscript, letters = scope.follow(name, written, own_letters, writing=True)
    if target is None:
        if scope.get(name):
            raise context.error(faults.CIRCULAR_NAMEREF, name)
        if complaint := (yield from scope.write(name, written, own_letters, value)):
            raise faults.UNUSABLE_NAMEREF.error(complaint)
        return
    key = None
    if subscript:
        if not scope.means_no_element(target, subscript):
            key = yield from scope.locate(target, subscript, writing=True)
        if key is None:
            raise context.error(faults.BAD_SUBSCRIPT, f"{target}[{subscript.text}]")
    scope.check_writable(target, letters)
    if key is not None:
        scope.make_array(target)
    if append:
        old = scope.get(target) if key is None else scope.element(target, key)
        value = yield from _appended(scope, target, letters, old, value)
    yield from scope.put(target, key, letters, value)


def _checked_items(scope: Scope, name: str, array: Any) -> list[tuple[Any, int | str]]:
    items = enumerate(array) if isinstance(array, list) else array.items()
    checked = [(key, scope.checked(name, value)) for key, value in items]
    if isinstance(array, dict) and not all(isinstance(key, str) for key in array):
        raise TypeError(
            f"the keys of {name!r} must be str: a sparse array is a sharith.IndexedArray"
        )
    return [(exact_key(key), value) for key, value in checked if value is not None]


def _assign_array(scope: Scope, name: str, array: Any, append: bool) -> Task[None]:
    context = scope.context
    target, subscript, letters = scope.follow(name, None, scope.attributes(name), writing=True)
    if target is None or subscript:
        raise context.error(faults.LIST_TO_ELEMENT, name)
    scope.check_writable(target, letters)
    items = _checked_items(scope, target, array)
    old_kind = scope.store.array_kind(target)
    kind = kind_of(array) or "indexed"
    if old_kind and old_kind != kind:
        if items:
            raise context.error(faults.OTHER_ARRAY_KIND.about(f"{old_kind} to {kind}"), target)
        kind = old_kind
    if kind == "associative" and not append and "i" in letters:
        # Bash empties an indexed array before it evaluates the values, and this kind after.
        for position, (key, value) in enumerate(items):
            items[position] = key, (yield NumberOf(value))
    if not append or not old_kind:
        old = scope.get(target) if append else None
        scope.store.new_array(target, kind)
        if old is not None:
            scope.store.set_element(target, 0 if kind == "indexed" else "0", old)
    appends_list = append and kind == "indexed" and not isinstance(array, IndexedArray)
    first = scope.last_index(target) + 1 if appends_list else 0
    for key, value in items:
        key = key + first if first else key
        if key == "" or (isinstance(key, int) and key > MAX):
            raise context.error(faults.BAD_SUBSCRIPT, f"{target}[{key}]")
        yield from scope.put(target, key, letters, value)
