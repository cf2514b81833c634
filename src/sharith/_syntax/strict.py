"""What `strict` refuses in a text before any of it runs, and the names that it lets through."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from contextlib import contextmanager

from .._engine import codes, compile_program
from .._engine.cache import Cache
from .._errors import faults
from .._errors.classes import ArithError
from .._errors.frames import Frame
from .._expansion import nodes
from .._limits import DEFAULT_MAX_WORK, EVALUATION_COST
from .._runtime.options import FunctionTable
from .._texts import PLAIN_PARAMETER, is_name
from .._variables.scope import Scope
from .names import Names, visible_names
from .notes import read_notes
from .slips import ASSIGNING, find_slips
from .sources import checked_program

# Any other expansion, or one that runs into a name, could reach a name that `reads` lacks.
_PLAIN_EXPANSION = rf"""(?a)(?<![\w"'}}])"?{PLAIN_PARAMETER}"?(?![\w"'$\[])"""
_opaque = re.compile(r"[$`]|\\\n").search
QUOTED_KEY = r"""\['[^][$'"\\]*'\]"""
_QUOTED = r"""(?s)\\.|'[^']*'|"(?:[^"\\]|\\.)*\""""
_QUOTES = r"""['"\\]"""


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


def _vet(whole: str, flags: int) -> list[tuple[int, str, list[str]]]:
    """Gives each outermost subscript: its start, its text, and the only names that it expands."""
    faults.check_length(len(whole), "the expression")
    if not whole.strip(" \t\n"):
        raise faults.EMPTY_RULE.error()
    remaining = [(*each, True) for each in _check_one(whole, 0, whole, flags)]
    outermost = []
    work_left = DEFAULT_MAX_WORK  # each level of nested subscripts reads the inner ones again
    while remaining:
        start, subscript, is_outermost = remaining.pop()
        plain = re.sub(_PLAIN_EXPANSION, lambda match: "x" * len(match[0]), subscript)
        if opaque := _opaque(plain):
            raise _refusal(faults.OPAQUE_SUBSCRIPT, whole, start + opaque.start(), True)
        if is_outermost:
            expanded = [bare or braced for bare, braced in re.findall(_PLAIN_EXPANSION, subscript)]
            outermost.append((start, subscript, expanded))
        work_left -= len(plain) + EVALUATION_COST
        if work_left < 0:
            raise faults.TOO_DEEP.about("subscripts are").error()
        remaining += [(*each, False) for each in _check_one(whole, start, plain, flags)]
    return sorted(outermost)


def _names_in_index(subscript: str, functions: Container[str]) -> Names:
    """All that it can name as arithmetic, where each expansion gives a number.

    A quote that the evaluator leaves in is a fault, past which nothing is read. So taking them all
    out shows every name.
    """
    text = f"[{subscript}]"
    keeps_nested_quotes = "$" not in subscript and "~" not in subscript
    if keeps_nested_quotes or re.fullmatch(QUOTED_KEY, text):
        text = re.sub(QUOTED_KEY, "[]", text)
    text = re.sub(_PLAIN_EXPANSION, " 1 ", text)
    reads, writes = visible_names(re.sub(_QUOTES, "", text), functions)
    if re.search(_QUOTES, text):  # a quoted bracket may have parted a name from its operator
        writes |= visible_names(re.sub(_QUOTED, "", text), functions)[1] & reads
    return reads, writes


def names_of_rule(whole: str, flags: int, functions: Container[str]) -> Names:
    """Every name that it can read or assign, from the very subscripts that have been vetted."""
    reads: set[str] = set()
    writes: set[str] = set()
    outside, done = [], 0
    for start, subscript, expanded in _vet(whole, flags):
        inner_reads, inner_writes = _names_in_index(subscript, functions)
        reads.update(inner_reads, expanded)
        writes.update(inner_writes)
        outside.append(whole[done:start])
        done = start + len(subscript)
    outer_reads, outer_writes = visible_names("".join(outside) + whole[done:], functions)
    return outer_reads | reads, outer_writes | writes


def _check_slips(key: tuple[str, int]) -> None:
    _vet(*key)


_checked: Cache[tuple[str, int], None] = Cache(_check_slips, lambda key, _: 4 * len(key[0]))


def check_text(text: str, flags: int) -> None:
    """All but whether the functions that it calls exist."""
    _checked[text, flags]


def check_rule(text: str, flags: int, functions: FunctionTable) -> None:
    check_text(text, flags)
    if functions:
        checked_program(text, flags, functions)


def _follows_an_expansion(frame: Frame | None) -> bool:
    while frame and not frame.parts:
        frame = frame.outer
    return frame is not None


def check_expansions(subscript: nodes.Word, scope: Scope) -> None:
    """For a subscript that is about to be expanded."""
    text = subscript.source
    # A `$` that quotes have hidden once may now join a name, as in a[b[c[x\$n]]].
    if "$" in text and _follows_an_expansion(scope.context.frame):
        raise _refusal(faults.OPAQUE_SUBSCRIPT, text, text.index("$"), True)
    for part, _ in nodes.leaves(subscript):
        if isinstance(part, nodes.Parameter) and not part.key and is_name(part.name):
            scope.refuse_whole_array(part.name)  # of which `$a` would give element 0


def check_nested_index(frame: Frame, scope: Scope) -> None:
    """In `a[b[i-$n]]`, a negative n makes `i--`, which would assign before it fails."""
    if "--" in frame.text and _follows_an_expansion(frame):
        with _in_subscript():
            checked_program(frame.text, scope.flags, scope.context.functions)


@contextmanager
def _in_subscript() -> Iterator[None]:
    try:
        yield
    except ArithError as error:
        error.in_subscript = True
        raise


def check_index(frame: Frame, scope: Scope) -> None:
    """For a subscript that has been expanded, now that it is known to be no key."""
    for piece in frame.layout().pieces:
        name = piece.source.strip("${}")
        scope.strict_number(name, name, piece.result)
    with _in_subscript():
        check_rule(frame.text, scope.flags, scope.context.functions)
