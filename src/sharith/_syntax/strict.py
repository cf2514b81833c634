"""What `strict` refuses in a text, before any of it runs."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from .. import _faults as faults
from .._cache import Cache
from .._engine import codes, compile_program
from .._errors import ArithError
from .._expansion import nodes
from .._frames import Frame
from .._limits import DEFAULT_MAX_WORK, EVALUATION_COST
from .._options import is_name
from .._variables.scope import Scope
from .notes import read_notes
from .slips import ASSIGNING, find_slips
from .sources import checked_program

if TYPE_CHECKING:
    from .._options import FunctionTable

# Any other expansion, or one that runs into a name, could reach a name that `reads` lacks.
_PLAIN_EXPANSION = re.compile(
    r"""(?<![\w"'}])"?\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})"?(?![\w"'$\[])""", re.ASCII
)
_opaque = re.compile(r"[$`]|\\\n").search


def _refusal(fault: faults.Fault, text: str, at: int, in_subscript: bool) -> ArithError:
    error = fault.error_at(text, at)
    error.in_subscript = in_subscript
    return error


def _check_one(whole: str, start: int, text: str, flags: int) -> list[tuple[int, str]]:
    """Checks the text that stands at `start` in `whole`, and gives its subscripts."""
    calls_end = len(text) if flags & codes.CALLS else 0
    program = compile_program(text, flags | codes.TRACED, calls_end)
    if program.last[0] == codes.OP_FAIL:
        if start:
            return []  # it can only be a key
        raise faults.syntax_error(program.last, text, flags)
    notes = read_notes(program, text)
    slips = list(find_slips(notes, text))
    if flags & codes.READONLY:
        slips += [(faults.ASSIGNMENT, note) for note in notes if note.kind in ASSIGNING]
    if slips:
        fault, note = min(slips, key=lambda slip: slip[1].at)
        error = _refusal(fault, whole, start + note.at, start > 0)
        if fault is faults.ASSIGNMENT:
            error._sharith_flags = flags
            error.name = note.operands[0].token.partition("[")[0]
        raise error
    subscripts = []
    for note in notes:
        name, bracket, rest = note.token.partition("[")
        if bracket:
            subscripts.append((start + note.at + len(name) + 1, rest[:-1]))
    return subscripts


def _check_slips(key: tuple[str, int]) -> None:
    whole, flags = key
    faults.check_length(len(whole), "the expression")
    if not whole.strip(" \t\n"):
        raise faults.EMPTY_RULE.error()
    remaining = _check_one(whole, 0, whole, flags)
    work_left = DEFAULT_MAX_WORK  # each level of nested subscripts reads the inner ones again
    while remaining:
        start, subscript = remaining.pop()
        plain = _PLAIN_EXPANSION.sub(lambda match: "x" * len(match[0]), subscript)
        if opaque := _opaque(plain):
            raise _refusal(faults.OPAQUE_SUBSCRIPT, whole, start + opaque.start(), True)
        work_left -= len(plain) + EVALUATION_COST
        if work_left < 0:
            raise faults.TOO_DEEP.about("subscripts are").error()
        remaining += _check_one(whole, start, plain, flags)


_checked: Cache[tuple[str, int], None] = Cache(_check_slips, lambda key, _: 4 * len(key[0]))


def check_text(text: str, flags: int) -> None:
    """All but whether the functions that it calls exist."""
    _checked[text, flags]


def check_rule(text: str, flags: int, functions: FunctionTable) -> None:
    check_text(text, flags)
    if functions:
        checked_program(text, flags, functions)


def refuse_whole_arrays(subscript: nodes.Word, scope: Scope) -> None:
    """For a subscript that is about to be expanded, where `$a` would give element 0."""
    for part, _ in nodes.leaves(subscript):
        if isinstance(part, nodes.Parameter) and not part.key and is_name(part.name):
            scope.refuse_whole_array(part.name)


def check_index(frame: Frame, scope: Scope) -> None:
    """For a subscript that has been expanded, now that it is known to be no key."""
    for piece in frame.layout().pieces:
        name = piece.source.strip("${}")
        scope.strict_number(name, name, piece.result)
    try:
        check_rule(frame.text, scope.flags, scope.context.functions)
    except ArithError as error:
        error.in_subscript = True
        raise
