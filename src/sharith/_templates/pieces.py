"""Cuts a short template into its pieces ahead of time, so that it can be filled in many times."""

import re
from typing import Any

from .._engine import codes
from .._errors.classes import LimitError
from .._expansion.nodes import Arithmetic, Node, Parameter, Word
from .._expansion.parsed import prepared_weight_of
from .._runtime.context import Context
from .._runtime.options import Options
from .._texts import NAME
from . import EXTENDED, HERE_DOCUMENT, Kind
from .envsubst import Envsubst
from .extended import Extended
from .forms import Form, inner_parts
from .here_document import HereDocument
from .template import Template

Piece = tuple[str, int, Any]
"""Plain text, the work of finding and parsing the expansion after it, and that expansion:
a name, a Word, or None at the end. ORDER PIECE"""

Cut = tuple[tuple[Piece, ...], tuple[tuple[str, int], ...]]
"""The pieces, and for envsubst each name that their Words read, with a demand. ORDER CUT

Bash's rules give envsubst's answer if they raise no error, and each value is a str or an int64
that meets its demand. A number is decimal, and not negative.
"""

ANY, NUMBER_OR_UNSET, NUMBER = range(3)  # ORDER DEMAND

_QUOTING = r"""["'\\`~\r]|\$\$"""
_DEFAULTED = rf"\{{{NAME}:?-(?:0|[1-9]\d*)\}}"
_VALUE = rf"(?:\d+#)?\$(?:{NAME}|\{{{NAME}\}}|{_DEFAULTED})"
_VALUES_STAND_ALONE = rf"\$(?:(?:{_VALUE}|[\w#]+)(?![\w#$])|[-+*/%&^|<>=!~?:,() \t\n])*"


def envsubst_template(text: str, kind: Kind, context: Context) -> Envsubst:
    syntax, only = kind if isinstance(kind, tuple) else (kind, None)
    return (Extended if syntax == EXTENDED else Envsubst)(text, context, only)


def _demands(words: set[Word]) -> dict[str, int] | None:
    """None if some form needs the care of filler.py whatever its values are."""
    names: dict[str, int] = {}
    remaining: list[str | Node] = list(words)
    while remaining:
        node = remaining.pop()
        if isinstance(node, Form) and node.source.startswith("$(("):
            if node.assigns or not re.fullmatch(_VALUES_STAND_ALONE, node.source, re.ASCII):
                return None
            needed = set(re.findall(NAME, re.sub(_DEFAULTED, "", node.source)))
            for name in node.names:
                demand = NUMBER if name in needed else NUMBER_OR_UNSET
                names[name] = max(names.get(name, ANY), demand)
            continue
        if isinstance(node, Parameter):
            if node.key or node.prefix == "!" or node.operator in (":", "=", ":="):
                return None
            names.setdefault(node.name, ANY)
        elif not isinstance(node, (str, Word)):
            return None
        remaining += inner_parts(node)
    return names


def _pieces(template: Template) -> list[Piece]:
    context = template.context
    pieces, done, work_left = [], 0, context.work_left
    for start, end, expansion in template.expansions():
        plain = template.plain(template.text[done:start])
        pieces.append((plain, work_left - context.work_left, expansion))
        done, work_left = end, context.work_left
    return [*pieces, (template.plain(template.text[done:]), work_left - context.work_left, None)]


def cut(text: str, flags: int, kind: Kind) -> Cut | None:
    """None if it has a fault, or if its pieces depend on the caller's hook or functions."""
    context = Context(Options(flags))
    try:
        if kind == HERE_DOCUMENT:
            document = HereDocument(text, context, may_run_commands=False)
            pieces = _pieces(document)
            return None if document.may_fail else (tuple(pieces), ())
        template = envsubst_template(text, kind, context)
        pieces = _pieces(template)
    except LimitError:
        return None
    if flags & codes.CALLS or (template.unfillable and flags & codes.NOUNSET):
        return None
    names = _demands({each for _, _, each in pieces if isinstance(each, Word)})
    return None if names is None else (tuple(pieces), tuple(names.items()))


def weight_of(key: tuple[str, int, Kind]) -> int:
    """The most bytes that the key takes, with the pieces and what an evaluator makes of them."""
    text, _, kind = key
    names = kind[1] if isinstance(kind, tuple) else ()
    return prepared_weight_of(text) + sum(150 + len(name) for name in names)


def reads_as_in_arithmetic(word: Word) -> bool:
    """Whether the source of a piece's expansion would give the same in an expression."""
    remaining: list[str | Node] = [word]
    while remaining:
        part = remaining.pop()
        if isinstance(part, str) and ("$" in part or "{" in part):  # plain only to envsubst
            return False
        if not isinstance(part, Arithmetic):
            remaining += inner_parts(part)
    return not re.search(_QUOTING, word.source)
