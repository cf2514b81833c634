"""The quick path for the commonest expansions: `$x`, `${x:-1}`, `${#x}`, `${a[i]}`, `${#a[@]}`."""

from __future__ import annotations

from .._expansion.nodes import Parameter
from .._expansion.skeleton import parse_padded
from .._int64 import parse_decimal
from .._variables.scope import is_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .._engine.interface import Quick
    from .._expansion.nodes import Node
    from .._expansion.skeleton import Skeleton

    Refine = Callable[[Any, dict[str, Any]], object]
    """From a variable's value, and all variables, to what the expansion gives. None declines."""

_SHORT = 10_000  # a longer list or text is left to the driver, which counts the work


def _count(value: Any, variables: dict[str, Any]) -> int | None:
    if type(value) is not list or len(value) > _SHORT:
        return None
    return len([item for item in value if item is not None])


def _length(value: Any, variables: dict[str, Any]) -> int | None:
    return len(value) if type(value) is str and len(value) <= _SHORT else None


def _element(subscript: str) -> Refine:
    constant = parse_decimal(subscript)

    def element(value: Any, variables: dict[str, Any]) -> object:
        index = variables.get(subscript) if constant is None else constant
        if type(index) is str:
            index = parse_decimal(index)
        if type(value) is list and type(index) is int and 0 <= index < len(value):
            return value[index]
        return None

    return element


def _reader(node: Node) -> tuple[str, object, Refine | None] | None:
    """The name to fetch, what stands for it if it is unset, and what to do with its value."""
    if not isinstance(node, Parameter) or not is_name(node.name) or node.prefix == "!":
        return None
    subscript = node.key.source if node.key else None
    if node.prefix:
        refine = {None: _length, "@": _count, "*": _count}.get(subscript)
        return refine and (node.name, None, refine)
    if subscript:
        index = subscript.removeprefix("$")
        is_simple = is_name(index) or parse_decimal(subscript) is not None
        return (node.name, None, _element(index)) if is_simple and not node.operator else None
    if node.operator in ("-", ":-"):
        default = parse_decimal(node.operands[0].source)
        return None if default is None else (node.name, default, None)
    return None if node.operator else (node.name, None, None)


def quick_skeleton(skeleton: Skeleton, prepare: Callable[[str], Quick]) -> Quick | None:
    readers = []
    for node, decimal in zip(skeleton.expansions, skeleton.decimal, strict=True):
        if not (reader := _reader(node)):
            return None
        readers.append((*reader, decimal))
    run = prepare(skeleton.text([False] * len(readers)))

    def evaluate(variables: Any, holes: object = None, /) -> int | None:
        if type(variables) is not dict:
            return None
        numbers = []
        for name, default, refine, decimal in readers:
            value = variables.get(name, default)
            if refine:
                value = refine(value, variables)
            if type(value) is str:
                if value[:1] == "0" and not decimal and value != "0":
                    return None  # octal
                value = parse_padded(value)
            if type(value) is not int or not 0 <= value < 1_000_000_000_000_000_000:
                return None
            numbers.append(value)
        return run(variables, numbers)

    return evaluate
