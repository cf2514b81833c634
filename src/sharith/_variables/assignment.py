"""The assignment statements: `name=value`, `name+=value` and `name=(...)`."""

from __future__ import annotations

from .._engine import codes
from .._errors import ArithError, ArithOverflowError, check_length
from .._int64 import MAX, MIN, wrap
from .indexed_array import IndexedArray
from .scope import exact_key

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .._tasks import Task
    from .scope import Scope, Subscript, Value
    from .store import ArrayKind


def _combined(scope: Scope, name: str, old: Value, new: int | str) -> Task[int | str]:
    """What `+=` stores."""
    if "i" not in scope.attributes(name):
        text = f"{'' if old is None else old}{new}"
        check_length(len(text), f"the value of {name}")
        return text
    total: int = (yield scope.number(old)) + (yield scope.number(new))
    if scope.flags & codes.CHECKED and not MIN <= total <= MAX:
        raise scope.error(ArithOverflowError, name, "integer overflow")
    return wrap(total)


def assign_scalar(
    scope: Scope, name: str, written: Subscript | None, value: int | str, append: bool
) -> Task[None]:
    target, subscript = scope.follow(name, written, writing=True)
    if target is None:
        if scope.get(name):
            raise scope.error(ArithError, name, "circular name reference")
        if complaint := (yield from scope.write(name, written, value)):
            raise ArithError(complaint)
        return
    key = None
    if subscript:
        if not scope.means_no_element(target, subscript):
            key = yield from scope.locate(target, subscript, writing=True)
        if key is None:
            raise scope.error(ArithError, f"{target}[{subscript.text}]", "bad array subscript")
    scope.check_writable(target)
    if (
        key is not None
        and not scope.store.array_kind(target)
        and (first := scope.get(target)) is not None
    ):
        scope.store.set_element(target, 0, first)  # it is an array even if the value fails
    if append:
        old = scope.get(target) if key is None else scope.element(target, key)
        value = yield from _combined(scope, target, old, value)
    yield from scope.put(target, key, value)


def _checked_items(scope: Scope, name: str, array: Any) -> list[tuple[Any, int | str]]:
    items = enumerate(array) if isinstance(array, list) else array.items()
    checked = [(key, scope.checked(name, value)) for key, value in items]
    if isinstance(array, dict) and not all(isinstance(key, str) for key in array):
        raise TypeError(
            f"the keys of {name!r} must be str: a sparse array is a sharith.IndexedArray"
        )
    return [(exact_key(key), value) for key, value in checked if value is not None]


def assign_array(scope: Scope, name: str, array: Any, append: bool) -> Task[None]:
    target, subscript = scope.follow(name, None, writing=True)
    if target is None or subscript:
        raise scope.error(ArithError, name, "cannot assign list to array member")
    scope.check_writable(target)
    items = _checked_items(scope, target, array)
    kind: ArrayKind = "associative" if isinstance(array, dict) else "indexed"
    old_kind = scope.store.array_kind(target)
    if old_kind and old_kind != kind:
        if items:
            raise scope.error(ArithError, target, f"cannot convert {old_kind} to {kind} array")
        kind = old_kind
    if kind == "associative" and not append and "i" in scope.attributes(target):
        # Bash empties an indexed array before it evaluates the values, and this kind after.
        for position, (key, value) in enumerate(items):
            items[position] = key, (yield scope.number(value))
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
            raise scope.error(ArithError, f"{target}[{key}]", "bad array subscript")
        yield from scope.put(target, key, value)
