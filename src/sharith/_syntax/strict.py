"""What `strict` refuses in a text before any of it runs, and the names that it lets through."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from typing import Any

from .._engine import codes, compile_program
from .._engine.cache import Cache
from .._engine.notes import Note, read_notes
from .._engine.python import lexer
from .._errors import faults
from .._errors.classes import ArithError
from .._errors.frames import Frame
from .._expansion import nodes
from .._int64 import wrap
from .._limits import DEFAULT_MAX_WORK, MAX_RULE_LENGTH, STEP_COST
from .._runtime.options import FunctionTable
from .._texts import PLAIN_PARAMETER, is_name
from .._variables.scope import Scope
from .calls import fix_for_call
from .misreadings import Misreading, Misreadings, date_error
from .names import Names, visible_names
from .slips import ASSIGNING, find_slips
from .sources import checked_program

# Any other expansion, or one that runs into a name, could reach a name that `reads` lacks.
_PLAIN_EXPANSION = rf"""(?a)(?<![\w"'}}])"?{PLAIN_PARAMETER}"?(?![\w"'$\[])"""
_opaque = re.compile(r"[$`]|\\\n").search
STEP_AFTER_NAME = r"[\w\]]\s*--"
QUOTED_KEY = r"""\['[^][$'"\\]*'\]"""
_QUOTED = r"""(?s)\\.|'[^']*'|"(?:[^"\\]|\\.)*\""""
_QUOTES = r"""['"\\]"""


def _refusal(fault: faults.Fault, text: str, at: int, in_subscript: bool) -> ArithError:
    error = fault.error_at(text, at)
    error.in_subscript = in_subscript
    return error


_Call = tuple[str, int, int, bool]
"""The name, the number of arguments, the place, and whether that is in a subscript."""

Calls = tuple[_Call, ...]


def default_at(text: str, start: int, flags: int) -> int:
    """That of the `${name:-1}` which starts there."""
    token = lexer.read_defaulted(text, start)
    assert token
    literal = text[start : token[3] - 1].rpartition(":-")[2]
    number = lexer.parse_number(literal.lstrip("+-"), flags)[1]
    return wrap(-number) if literal[0] == "-" else number


class _Vetting:
    """Checks a rule and all its subscripts."""

    def __init__(self, whole: str, flags: int) -> None:
        self._whole, self._flags = whole, flags
        self.calls: list[_Call] = []
        # Each outermost subscript: its start, its text, and the only names that it expands.
        self.outermost: list[tuple[int, str, list[str]]] = []
        if len(whole) > MAX_RULE_LENGTH:
            raise faults.RULE_TOO_LONG.error()
        if not whole.strip(" \t\n"):
            raise faults.EMPTY_RULE.error()
        remaining = self._check_text(0, whole)
        for start, subscript in sorted(remaining):
            expanded = [bare or braced for bare, braced in re.findall(PLAIN_PARAMETER, subscript)]
            self.outermost.append((start, subscript, expanded))
        work_left = DEFAULT_MAX_WORK  # each level of nested subscripts reads the inner ones again
        while remaining:
            start, subscript = remaining.pop()
            work_left -= len(subscript) + STEP_COST
            if work_left < 0:
                raise faults.TOO_DEEP.about("subscripts are").error()
            remaining += self._check_subscript(start, subscript)

    def _check_subscript(self, start: int, text: str) -> list[tuple[int, str]]:
        """Its expansions become names, as which they are checked."""
        pieces, done, inner = [], 0, []
        while (at := text.find("${", done)) >= 0:
            if token := lexer.read_defaulted(text, at):
                inner += self._check_default(start + at, text[at : token[3]])
                pieces.append(text[done:at] + " x".ljust(token[3] - at))
                done = token[3]
            elif braced := re.compile(PLAIN_PARAMETER).match(text, at):
                pieces.append(text[done : braced.end()])
                done = braced.end()
            else:
                break
        plain = "".join(pieces) + text[done:]
        plain = re.sub(_PLAIN_EXPANSION, lambda match: "x" * len(match[0]), plain)
        if opaque := _opaque(plain):
            raise _refusal(faults.OPAQUE_SUBSCRIPT, self._whole, start + opaque.start(), True)
        return inner + self._check_text(start, plain)

    def _check_default(self, start: int, text: str) -> list[tuple[int, str]]:
        """Its literal is checked as any other is. It gives the subscript, if there is one."""
        reference, _, literal = text[len("${") : -len("}")].rpartition(":-")
        at = start + len(text) - len("}") - len(literal)
        program = compile_program(literal, self._flags | codes.TRACED, 0)
        if program.last[0] == codes.OP_FAIL:
            raise faults.fault_of(program.last, self._flags).error_at(self._whole, at)
        for fault, note in find_slips(read_notes(program, literal), literal):
            raise _refusal(fault, self._whole, at + note.at, False)
        return _subscript_of(start + len("${"), reference)

    def _check_text(self, start: int, text: str) -> list[tuple[int, str]]:
        """Checks the text that stands at `start`, and gives its subscripts."""
        flags = self._flags
        program = compile_program(
            text, flags | codes.TRACED, len(text) if flags & codes.CALLS else 0
        )
        if program.last[0] == codes.OP_FAIL:
            if start:
                return []  # it can only be a key
            raise date_error(text, program.last[2]) or faults.syntax_error(
                program.last, text, flags
            )
        notes = read_notes(program, text)
        if slips := slips_in(self._whole, start, text, notes, flags):
            raise slip_error(slips[0], self._whole, start, flags)
        subscripts = []
        for note in notes:
            if note.kind == codes.NODE_CALL:
                self.calls.append((note.token, len(note.operands), start + note.at, start > 0))
            elif note.token.startswith("${"):
                subscripts += self._check_default(start + note.at, note.token)
            else:
                subscripts += _subscript_of(start + note.at, note.token)
        return subscripts


def slips_in(whole: str, start: int, text: str, notes: list[Note], flags: int) -> list[Misreading]:
    """Those of the text that stands at `start`, with those that explain the others first."""
    misreadings = Misreadings(text, whole[start : start + len(text)])
    later = []
    for note in notes:
        misreadings.add(note)
        if flags & codes.READONLY and note.kind in ASSIGNING:
            later.append(Misreading(faults.ASSIGNMENT, note.at, note, ""))
    later += [each for each in misreadings.found.values() if each.fault]
    first = [Misreading(fault, note.at, note, "") for fault, note in find_slips(notes, text)]
    # The zeros of a date are no slip of their own. Any other slip explains an assignment too.
    if any(slip.fault is faults.DATE for slip in later):
        first, later = later, first
    return sorted(first, key=lambda slip: slip.at) + sorted(later, key=lambda slip: slip.at)


def slip_error(slip: Misreading, whole: str, start: int, flags: int) -> ArithError:
    assert slip.fault
    error = _refusal(slip.fault, whole, start + slip.at, start > 0)
    if slip.advice:
        error.hint = slip.advice
    if slip.fault is faults.ASSIGNMENT:
        error._sharith_flags = flags
        error.name = slip.note.operands[0].token.partition("[")[0]
    return error


def _subscript_of(start: int, reference: str) -> list[tuple[int, str]]:
    name, bracket, rest = reference.partition("[")
    return [(start + len(name) + 1, rest[:-1])] if bracket else []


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
    for start, subscript, expanded in _Vetting(whole, flags).outermost:
        inner_reads, inner_writes = _names_in_index(subscript, functions)
        reads.update(inner_reads, expanded)
        writes.update(inner_writes)
        outside.append(whole[done:start])
        done = start + len(subscript)
    outer_reads, outer_writes = visible_names("".join(outside) + whole[done:], functions)
    return outer_reads | reads, outer_writes | writes


_calls: Cache[tuple[str, int], Calls] = Cache(
    lambda key: tuple(_Vetting(*key).calls),
    lambda key, calls: len(key[0]) * (1 if key[0].isascii() else 4) + 140 * len(calls),
)


def check_text(text: str, flags: int) -> Calls:
    """All that does not depend on the functions."""
    return _calls[text, flags]


def check_calls(text: str, calls: Calls, functions: dict[str, Callable[..., Any]]) -> None:
    for name, count, at, in_subscript in calls:
        if name in functions and (fix := fix_for_call(name, functions[name], count)):
            error = _refusal(faults.BAD_CALL.about(name), text, at, in_subscript)
            error.hint = fix
            raise error


def check_rule(text: str, flags: int, functions: FunctionTable) -> Calls:
    calls = check_text(text, flags)
    if functions:
        check_calls(text, calls, functions)
        checked_program(text, flags, functions)
    return calls


def _follows_an_expansion(frame: Frame | None) -> bool:
    while frame and not frame.parts:
        frame = frame.outer
    return frame is not None


def check_expansions(subscript: nodes.Word, scope: Scope) -> None:
    """For a subscript that is about to be expanded. A default checks its own variable."""
    for part, _ in nodes.leaves(subscript):
        if not isinstance(part, nodes.Parameter) or part.key or part.operator == ":-":
            continue
        if is_name(part.name):
            scope.refuse_whole_array(part.name)  # of which `$a` would give element 0


def check_nested_index(frame: Frame, scope: Scope) -> None:
    """In `a["b["i-$n"]"]`, a negative n makes `i--`, which would assign before it fails."""
    if re.search(STEP_AFTER_NAME, frame.text) and _follows_an_expansion(frame):
        with _in_subscript():
            checked_program(frame.text, scope.flags, scope.context.functions)


@contextmanager
def _in_subscript() -> Iterator[None]:
    try:
        yield
    except ArithError as error:
        if error.token.startswith("$"):  # which quotes had hidden, as in a[x\$n]
            raise _refusal(
                faults.OPAQUE_SUBSCRIPT, error.expression, error.position, True
            ) from None
        error.in_subscript = True
        raise


def check_index(frame: Frame, scope: Scope) -> None:
    """For a subscript that has been expanded, now that it is known to be no key."""
    layout, functions = frame.layout(), scope.context.functions
    for piece in layout.pieces:
        name = piece.source.strip("${}")
        scope.strict_number(name, name, piece.result)
    with _in_subscript():
        checked_program(frame.text, scope.flags, functions)
        check_rule(layout.own_text("x"), scope.flags, functions)  # a value makes no slip
