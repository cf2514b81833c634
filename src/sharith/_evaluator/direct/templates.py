"""Fills in a short template that has only common expansions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..._engine.cache import Cache
from ..._engine.codes import NOUNSET
from ..._int64 import parse_decimal
from ..._limits import EXPANSION_COST
from ..._templates import HERE_DOCUMENT, Kind, pieces
from .calls import Call, Unusual, checked
from .words import Word

Piece = tuple[str, str | Word | None]
"""Plain text, and the name or the expansion after it."""


def _cut(key: tuple[str, int, Kind]) -> tuple[list[Piece], tuple[tuple[str, int], ...]] | None:
    found = pieces.cut(*key)
    if found is None:
        return None
    try:
        return [
            (plain, each if each is None or type(each) is str else Word(each, key[1]))
            for plain, _, each in found[0]
        ], found[1]
    except Unusual:
        return None


_templates = Cache(_cut, lambda key, _: pieces.weight_of(key))


def _joined(call: Call, found: list[Piece], read: Callable[[str], object]) -> str:
    """It is one step, so its work need only be known to fit. `read` is for plain names."""
    filled = ""
    for plain, expansion in found:
        if type(expansion) is str:
            value = read(expansion)
            if value is None and call.flags & NOUNSET:
                raise Unusual
            if type(value) is not str:
                value = "" if value is None else str(checked(value))
            call.work += EXPANSION_COST + len(value)
            if call.work > call.limit:
                raise Unusual
            filled += plain + value
        elif isinstance(expansion, Word):
            filled += plain + str(expansion.value(call))
        else:
            filled += plain
    return filled


def fill_document(call: Call, text: str) -> str:
    found = _templates[text, call.flags, HERE_DOCUMENT]
    if found is None:
        raise Unusual
    return _joined(call, found[0], call.scalar)


def fill_envsubst(text: str, kind: Kind, variables: Any, flags: int, limit: int) -> str:
    """It checks a copy of the values, as `pieces.Cut` demands. The call checks their types."""
    found = _templates[text, flags, kind]
    if found is None:
        raise Unusual
    values = {}
    for name, demand in found[1]:
        value = values[name] = variables.get(name)
        if demand and (value is not None or demand == pieces.NUMBER):
            number = values[name] = parse_decimal(value) if type(value) is str else value
            if type(number) is not int or number < 0:
                raise Unusual
    return _joined(Call(values, None, flags, limit, len(text)), found[0], variables.get)
