"""Cuts a short template into its pieces ahead of time, so that it can be filled in many times."""

import re
from typing import Any, NamedTuple

from .._engine import codes
from .._errors.classes import LimitError
from .._expansion.nodes import Parameter, Word
from .._expansion.parsed import prepared_weight_of
from .._expansion.words import Expander
from .._runtime.context import Context
from .._runtime.options import Options
from .._variables.mappings import MappingStore
from .._variables.scope import Scope
from . import EXTENDED, HERE_DOCUMENT, Kind
from .envsubst import Envsubst
from .extended import Extended
from .here_document import HereDocument
from .template import Template

_has_quoting = re.compile(r"""["'\\`~\r]|\$\$""").search


class Piece(NamedTuple):
    """Plain text, and the expansion after it. ORDER PIECE"""

    plain: str
    surcharge: int  # for finding and parsing the expansion
    expansion: Any  # a name, a Word, or None at the end


def template_of(text: str, kind: Kind, expander: Expander) -> Template:
    if kind == HERE_DOCUMENT:
        return HereDocument(text, expander)
    syntax, only = kind if isinstance(kind, tuple) else (kind, None)
    return (Extended if syntax == EXTENDED else Envsubst)(text, expander, only)


def cut(text: str, flags: int, kind: Kind) -> list[Piece] | None:
    """None if it has a fault, or if its pieces depend on the caller's hook or functions."""
    if flags & codes.CALLS and isinstance(kind, tuple):
        return None
    context = Context(Options(flags, len(text)))
    scope = Scope(MappingStore({}, context), context, None)
    template = template_of(text, kind, Expander(scope, (), None))
    pieces, done, grace = [], 0, context.grace_left
    try:
        for start, end, expansion in template.expansions():
            plain = template.plain(template.text[done:start])
            pieces.append(Piece(plain, grace - context.grace_left, expansion))
            done, grace = end, context.grace_left
    except LimitError:
        return None
    pieces.append(Piece(template.plain(template.text[done:]), grace - context.grace_left, None))
    return None if template.may_fail else pieces


def weight_of(key: tuple[str, int, Kind]) -> int:
    """The most bytes that the key takes, with the pieces and what an evaluator makes of them."""
    text, _, kind = key
    names = kind[1] if isinstance(kind, tuple) else ()
    return prepared_weight_of(text) + sum(150 + len(name) for name in names)


def reads_as_in_arithmetic(word: Word) -> bool:
    """Whether the source of a piece's expansion would give the same in an expression."""
    remaining = [word]
    while remaining:
        for part in remaining.pop().parts:
            if isinstance(part, Parameter):
                remaining += part.operands
            elif isinstance(part, str) and ("$" in part or "{" in part):  # plain only to envsubst
                return False
    return not _has_quoting(word.source)
