"""`${name:-1}` and `${name[key]:-1}` in a strict rule."""

from .._limits import reading_cost
from .._runtime.requests import Subscript
from .._runtime.tasks import Task
from .._texts import is_name
from .._variables.scope import Scope, Value
from . import parsed
from .nodes import Parameter, leaves


def key_value(scope: Scope, name: str, letters: str) -> Value:
    target, subscript, _ = scope.follow(name, None, letters)
    if target is None or subscript:
        return target  # an element, which is checked when it is read
    scope.refuse_whole_array(target)
    return scope.get(target)


def key_variables(subscript: str, flags: int, is_associative: bool) -> list[str]:
    """Those from which the key or the index is to come."""
    if is_associative:
        word = parsed.key(subscript, flags).word
    else:
        word = parsed.formula(subscript, flags, trusted=False).word
    parameters = [part for part, _ in leaves(word) if isinstance(part, Parameter)]
    names = [each.name for each in parameters if not each.operator and not each.key]
    if not is_associative:
        names.append(subscript.strip(" \t\n"))
    return list(filter(is_name, names))


def _lacks_key(scope: Scope, array: str, subscript: str) -> bool:
    is_associative = scope.store.array_kind(array) == "associative"
    scope.context.spend(reading_cost(subscript))
    names = key_variables(subscript, scope.flags, is_associative)
    missing = (None,) if is_associative else (None, "")  # a part of a key may be empty
    outer, scope.context.in_expansion = scope.context.in_expansion, True
    lacks = any(key_value(scope, name, scope.attributes(name)) in missing for name in names)
    scope.context.in_expansion = outer
    return lacks


def value_unless_missing(
    scope: Scope, name: str, written: Subscript | None, letters: str
) -> Task[Value]:
    """None where the default is to be taken."""
    target, subscript, _ = scope.follow(name, written, letters)
    value = None
    if target and not subscript:
        scope.refuse_whole_array(target)
        value = scope.get(target)
    elif written and not (target and scope.exists(target)):
        raise scope.unbound(name)
    elif target and subscript:
        if scope.means_no_element(target, subscript):
            scope.warn_of_subscript(target, subscript.label(target))
        if not _lacks_key(scope, target, subscript.text):
            key = yield from scope.locate(target, subscript, writing=False)
            value = None if key is None else scope.element(target, key)
    return None if value == "" else value
