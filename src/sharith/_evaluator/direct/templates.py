"""Fills in a short template that has only common expansions."""

from __future__ import annotations

from ..._engine.cache import Cache
from ..._engine.codes import NOUNSET
from ..._limits import EXPANSION_COST
from ..._templates import Kind, pieces
from .calls import Call, Unusual
from .words import Word

Piece = tuple[str, str | Word | None]
"""Plain text, and the name or the expansion after it."""


def _pieces(key: tuple[str, int, Kind]) -> list[Piece] | None:
    found = pieces.cut(*key)
    if found is None:
        return None
    try:
        return [
            (plain, each if each is None or type(each) is str else Word(each, key[1]))
            for plain, _, each in found
        ]
    except Unusual:
        return None


_templates = Cache(_pieces, lambda key, _: pieces.weight_of(key))


def fill(call: Call, text: str, kind: Kind) -> str:
    """It is one step, so its work need only be known to fit."""
    found = _templates[text, call.flags, kind]
    if found is None:
        raise Unusual
    filled = ""
    for plain, expansion in found:
        filled += plain
        if isinstance(expansion, Word):
            filled += str(expansion.value(call))
        elif expansion is not None:
            value = call.scalar(expansion)
            if value is None and call.flags & NOUNSET:
                raise Unusual
            insertion = "" if value is None else str(value)
            call.pay(EXPANSION_COST + len(insertion), 0)
            filled += insertion
    return filled
