"""Works out once what a subscript of a strict rule means, for C and for generated functions."""

import re
from typing import NamedTuple

from .._engine import codes
from .._engine.programs import new_program
from .._errors.classes import ArithError
from .._expansion import nodes, parsed
from .._expansion.fetching import ALL
from .._expansion.rule_defaults import key_variables
from .._expansion.skeleton import HOLE, LONGEST_SKELETON, Skeleton
from .._limits import reading_cost
from .._syntax import strict
from .._texts import is_name

_MOST_NESTED = 3  # each takes room on the C stack
_OPENS_ANOTHER = r"\[[^][]*(?=\[)"
_PLAIN_DEFAULT = r":-(0|-?[1-9][0-9]*)\}\Z"


class Lookup(NamedTuple):
    """As `lookup` in csrc/evaluator/program.h."""

    key: str | None
    variable: str | None
    defaulted: str | None
    key_variables: tuple[str, ...]
    index_variables: tuple[str, ...]
    skeleton: str | None
    expansions: str | None
    reading_cost: int


def _plain_name(part: str | nodes.Node) -> str | None:
    if isinstance(part, nodes.Parameter) and not (part.operator or part.key or part.prefix):
        return part.name
    return None


def _defaulted(part: str | nodes.Node) -> str | None:
    """The text of a default whose literal is spelled as its number would be."""
    if isinstance(part, nodes.Parameter) and re.search(_PLAIN_DEFAULT, part.source):
        return part.source
    return None


def _runs_with_holes(text: str, flags: int) -> bool:
    """Whether any numbers in them leave it the same rule."""
    calls_end = len(text) if flags & codes.CALLS else 0
    program = new_program(text, flags | codes.HOLES, calls_end)
    if len(text) > LONGEST_SKELETON or program.last[0] != codes.OP_RETURN:
        return False
    return not any(re.search(HOLE, subscript or "") for _, subscript in program.references)


def _is_good_rule(text: str, subscript: str, flags: int) -> bool:
    try:
        calls = strict.check_text(text, flags)
        # Quotes may have hidden a call from the check of the whole rule.
        return not calls or len(calls) == len(strict.check_text(f"x[{subscript}]", flags))
    except ArithError:
        return False


def index_skeleton(subscript: str, flags: int) -> Skeleton | None:
    """If the index is itself a good rule, with a hole for each `$name` that it has."""
    if re.search(HOLE, subscript):
        return None
    text = ""
    expansions: list[tuple[nodes.Node, str]] = []
    for part, _ in nodes.leaves(parsed.formula(subscript, flags, trusted=False).word):
        if isinstance(part, str):
            text += part
        elif _plain_name(part) and len(expansions) < codes.MAX_HOLES:
            expansions.append((part, text[-3:]))
            text += chr(codes.FIRST_HOLE + len(expansions) - 1)
        else:
            return None
    if expansions and not _runs_with_holes(text, flags):
        return None
    if re.search(strict.STEP_AFTER_NAME, text):
        return None
    if not _is_good_rule(re.sub(HOLE, "x", text), subscript, flags):
        return None
    return Skeleton(text, expansions)


def _expansions_alone(skeleton: Skeleton) -> str:
    """Each in its place, with blanks for the rest."""
    first, *others = [" " * len(piece) for piece in re.split(HOLE, skeleton.text)]
    return first + "".join(map(str.__add__, skeleton.sources, others))


def lookup(subscript: str, flags: int) -> Lookup | None:
    if subscript in ("", *ALL) or len(re.findall(_OPENS_ANOTHER, subscript)) >= _MOST_NESTED:
        return None
    word = parsed.key(subscript, flags).word
    parts = [part for part, _ in nodes.leaves(word) if part != ""]
    only_part = parts[0] if len(parts) == 1 else ""
    index = index_skeleton(subscript, flags)
    return Lookup(
        nodes.constant_text(word, {}) or None,
        subscript if is_name(subscript) else _plain_name(only_part),
        _defaulted(only_part),
        tuple(key_variables(subscript, flags, is_associative=True)),
        tuple(key_variables(subscript, flags, is_associative=False)),
        index.text if index else None,
        _expansions_alone(index) if index and index.expansions else None,
        reading_cost(subscript),
    )
