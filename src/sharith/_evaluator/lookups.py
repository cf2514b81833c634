"""Tells the C evaluator the short way to the element that a strict rule looks up."""

import re

from .._errors.classes import ArithError
from .._expansion import has_quoting, nodes, parsed
from .._limits import reading_cost
from .._syntax import strict
from .._texts import is_name

_MOST_NESTED = 3  # each takes room on the C stack
_ESCAPED = r"""[][$`~\\'"]"""  # by expansion, in a subscript
# A negative number may make a `--`, and an arm that is not taken is expanded too.
_TRAPS = r'-"?\$|\?|&&|\|\|'


def _plain_name(part: str | nodes.Node) -> str | None:
    if isinstance(part, nodes.Parameter) and not (part.operator or part.key or part.prefix):
        return part.name
    return None


def _key(subscript: str, flags: int) -> tuple[str | None, str | None]:
    """The key of a dict if it is spelt out, and otherwise the variable that holds it."""
    if not has_quoting(subscript):
        return subscript, None
    word = parsed.key(subscript, flags).word
    parts = [part for part, _ in nodes.leaves(word) if part != ""]
    variable = _plain_name(parts[0]) if len(parts) == 1 else None
    return nodes.constant_text(word, {}) or None, variable


def _index_rule(subscript: str, flags: int) -> tuple[str | None, bool]:
    """What the index of a list expands to, with names for numbers, and whether it has no such."""
    if not has_quoting(subscript):
        return subscript, True
    pieces, is_constant = [], True
    for part, in_subscript in nodes.leaves(parsed.formula(subscript, flags, trusted=False).word):
        if isinstance(part, str) and not (in_subscript and re.search(_ESCAPED, part)):
            pieces.append(part)
        elif (name := _plain_name(part)) and not in_subscript and not re.search(_TRAPS, subscript):
            pieces.append(name)
            is_constant = False
        else:
            return None, False
    return "".join(pieces), is_constant


def _is_rule(text: str, flags: int) -> bool:
    try:
        strict.check_text(text, flags)
    except ArithError:
        return False
    return "--" not in text


def lookup(subscript: str, flags: int) -> tuple[str | None, str | None, str | None, bool, int]:
    """As `lookup` in csrc/evaluator/program.h."""
    if subscript in ("", "@", "*") or subscript.count("[") > _MOST_NESTED:
        return None, None, None, False, 0
    key, variable = _key(subscript, flags)
    if is_name(bare := subscript.strip(" \t\n")):
        variable = bare
    index, is_constant = _index_rule(subscript, flags)
    if index is not None and not _is_rule(index, flags):
        index = None
    return key, variable, index, is_constant, reading_cost(subscript)
