"""The quick path for the commonest expansions, where each gives a plain number.

They are `$x`, `${x:-1}`, `${#x}`, `${a[i]}`, `${#a[@]}`, `${x:0:2}` and trims such as `${x%.*}`.
"""

from __future__ import annotations

import re

from .._expansion.nodes import Parameter
from .._expansion.parser import TRIMS
from .._expansion.skeleton import parse_padded
from .._int64 import parse_decimal
from .._variables.scope import is_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .._engine.interface import Quick
    from .._expansion.skeleton import Skeleton

    Refine = Callable[[Any, dict[str, Any]], object]
    """From a variable's value, and all variables, to what the expansion gives. None declines."""

_SHORT = 5000  # a longer list or text is left to the driver, which counts the work
_LARGE = 10**18
_MAX_SIGN_PATTERNS = 8


def _count(value: Any, variables: dict[str, Any]) -> int | None:
    if type(value) is not list or len(value) > _SHORT:
        return None
    return len([item for item in value if item is not None])


def _is_short_text(value: object) -> bool:
    return type(value) is str and len(value) <= _SHORT


def _length(value: Any, variables: dict[str, Any]) -> int | None:
    return len(value) if _is_short_text(value) else None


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


def _default(operator: str, word: str) -> Refine | None:
    number = parse_decimal(word)

    def default(value: Any, variables: dict[str, Any]) -> object:
        is_missing = value is None or (type(value) is str and not value and operator == ":-")
        return word if is_missing else value

    return None if number is None else default


def _edit(operator: str, operands: list[str]) -> Callable[[str], str] | None:
    if operator == ":":
        if not all(re.fullmatch("0|[1-9][0-9]{0,3}", each) for each in operands):
            return None
        start, length = int(operands[0]), int(operands[1]) if operands[1:] else _SHORT
        return lambda text: text[start : start + length]
    from_start = operator[0] == "#"
    literal = operands[0].removeprefix("*") if from_start else operands[0].removesuffix("*")
    if operator not in TRIMS or not re.fullmatch(r"[\w.,:=+-]{1,20}", literal, re.ASCII):
        return None
    if literal == operands[0]:
        remove = str.removeprefix if from_start else str.removesuffix
        return lambda text: remove(text, literal)
    split = str.split if operator in ("#", "%%") else str.rsplit
    return lambda text: split(text, literal, 1)[-from_start]


def _refinement(node: Parameter) -> Refine | None:
    subscript, operands = node.key.source if node.key else None, [w.source for w in node.operands]
    if node.prefix:
        return {None: _length, "@": _count, "*": _count}.get(subscript)
    if subscript:
        index = subscript.removeprefix("$")
        is_simple = is_name(index) or parse_decimal(subscript) is not None
        return _element(index) if is_simple and not node.operator else None
    if node.operator in ("-", ":-"):
        return _default(node.operator, operands[0])
    edit = _edit(node.operator, operands)
    return edit and (lambda value, _: edit(value) if _is_short_text(value) else None)


def quick_skeleton(skeleton: Skeleton, prepare: Callable[[str], Quick]) -> Quick | None:
    readers = []
    for node, decimal in zip(skeleton.expansions, skeleton.decimal, strict=True):
        if not isinstance(node, Parameter) or not is_name(node.name) or node.prefix == "!":
            return None
        refine = None
        if (node.prefix or node.key or node.operator) and not (refine := _refinement(node)):
            return None
        readers.append((node.name, refine, decimal))
    programs: dict[int, Quick] = {}  # by which holes are negative, a bit for each

    def with_signs(signs: int) -> Quick:
        program = prepare(skeleton.text([bool(signs >> n & 1) for n in range(len(readers))]))
        if len(programs) < _MAX_SIGN_PATTERNS:
            programs[signs] = program
        return program

    def evaluate(variables: Any, holes: object = None, /) -> int | None:
        if type(variables) is not dict:
            return None
        numbers: list[int] = []
        signs = 0
        for name, refine, decimal in readers:
            value = variables.get(name)
            if refine:
                value = refine(value, variables)
            if type(value) is str:
                value = parse_padded(value) if decimal else parse_decimal(value)
            if type(value) is not int:
                return None
            if not 0 <= value < _LARGE:
                if decimal or not -_LARGE < value < 0:
                    return None
                signs |= 1 << len(numbers)
                value = -value
            numbers.append(value)
        return (programs.get(signs) or with_signs(signs))(variables, numbers)

    return evaluate
