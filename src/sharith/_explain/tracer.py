"""Runs the real engine on a traced program, and keeps what it reports."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from .._context import Context
from .._display import shorten
from .._engine import codes
from .._engine.interface import Instruction, Program
from .._errors import ArithError
from .._evaluator.evaluator import Evaluator
from .._expansion import needs_expansion
from .._expansion.words import Trail
from .._frames import Frame
from .._int64 import wrap
from .._programs import program_for
from .._syntax.builder import build_tree
from .._syntax.notes import Note, read_notes
from .._variables.mapping_store import as_store
from . import surprises
from .explanation import Explanation, Step
from .overlay import Overlay

if TYPE_CHECKING:
    from .._options import FunctionTable

_name_at = re.compile(r"\w+(\[[^]]{0,40}\])?").match
_STEPS = (codes.NODE_PREFIX_STEP, codes.NODE_POSTFIX_STEP)


class _Run:
    """One open evaluation: its notes by place and kind, and the values of those that are done."""

    def __init__(self, frame: Frame, notes: dict[tuple[int, int], Note]) -> None:
        self.frame, self.notes = frame, notes
        self.values: dict[Note, int] = {}

    def source(self, note: Note) -> str:
        """Not `shorten`: slicing each link of a long chain whole would be quadratic."""
        text, start, end = self.frame.text, note.start, note.end
        return (
            text[start:end]
            if end - start < 64
            else f"{text[start : start + 30]}...{text[end - 30 : end]}"
        )

    def shown(self, note: Note) -> str:
        if note not in self.values:
            return "..."
        return f"({self.values[note]})" if self.values[note] < 0 else str(self.values[note])


class Tracer:
    """An observer of the evaluator."""

    def __init__(self) -> None:
        self.whole: Frame | None = None  # the caller's text, once it has been expanded
        self.steps: list[Step] = []
        self.skipped: list[str] = []
        self.notes: dict[str, None] = {}
        self._runs: list[_Run] = []
        self._read: dict[Program, dict[tuple[int, int], Note]] = {}
        self._open_expansions = 0

    def _remark(self, remarks: Iterable[str]) -> None:
        self.notes.update(dict.fromkeys(remarks))

    def opened(self, frame: Frame, program: Program) -> None:
        if program not in self._read:
            notes = read_notes(program, frame.text)
            self._read[program] = {(note.at, note.kind): note for note in notes}
        self._runs.append(_Run(frame, self._read[program]))

    def closed(self) -> None:
        self._runs.pop()

    def expanding(self) -> None:
        self._open_expansions += 1

    def expanded(self, frame: Frame, trail: Trail) -> None:
        self._open_expansions -= 1
        empty = [node for node, result in trail.results.items() if not result]
        self._remark(f"{shorten(node.source, 30)} is empty, and leaves no text" for node in empty)
        if not self._open_expansions and not self._runs:
            self.whole = frame

    def read_unset(self, frame: Frame) -> None:
        if name := _name_at(frame.text, frame.at):
            self._remark([f"{shorten(name[0], 30)} is unset, and is read as 0"])

    def noted(self, instruction: Instruction, number: int) -> None:
        run = self._runs[-1]
        note = run.notes[instruction[2], instruction[3]]
        run.values[note] = number
        self.skipped += [run.source(each) for each in note.operands if each not in run.values]
        if (text := self._step(run, note, number)) is not None:
            self.steps.append(Step(text, number, len(self._runs) - 1 + self._open_expansions))

    def _step(self, run: _Run, note: Note, value: int) -> str | None:
        """What to show for a node that is done, if anything."""
        kind, token, operands = note.kind, shorten(note.token, 30), note.operands
        if kind == codes.NODE_NUMBER:
            self._remark(
                shorten(each, 100) for each in surprises.of_literal(note, run.frame.variable)
            )
            return None if token == str(abs(value)) else token
        if kind in (codes.NODE_TARGET, codes.NODE_GROUP):
            return None
        if kind == codes.NODE_VARIABLE:
            return token
        if kind == codes.NODE_CALL:
            return f"{token}({', '.join(map(run.shown, operands))})"
        shown, first = [run.shown(each) for each in operands], run.values[operands[0]]
        if kind == codes.NODE_CONDITIONAL:
            return "{} ? {} : {}".format(*shown)
        if kind == codes.NODE_UNARY:
            self._remark(surprises.of_unary(note, first))
            return None if token == "-" and run.source(note) == str(value) else token + shown[0]
        if kind in _STEPS:
            change = 1 if note.token == "++" else -1
            old = value if kind == codes.NODE_POSTFIX_STEP else wrap(value - change)
            self._remark(
                surprises.of_operation(note.op, old, 1, run.source(note), wrap(old + change))
            )
            return run.source(note)
        left = run.source(operands[0]) if kind == codes.NODE_ASSIGNMENT else shown[0]
        step = f"{left}, {shown[1]}" if token == "," else f"{left} {token} {shown[1]}"
        if kind == codes.NODE_BINARY:
            self._remark(surprises.of_grouping(note, run.source(note)))
        else:
            self._remark(surprises.of_assignment(note, run.source(note)))
        self._remark(
            surprises.of_operation(note.op, first, run.values.get(operands[1], 0), step, value)
        )
        return step


def _grouping(whole: Frame, context: Context) -> str | None:
    program = program_for(whole.text, context.flags, context.functions, whole.own_text)
    if program.last[0] == codes.OP_FAIL:
        return None
    return str(build_tree(read_notes(program, whole.text), range(len(whole.text))))


def explain_text(
    text: str, variables: object, flags: int, max_work: int, functions: FunctionTable
) -> Explanation:
    warnings: list[str] = []
    context = Context(flags | codes.TRACED, max_work, functions, warnings.append)
    overlay, tracer = Overlay(as_store(variables, context)), Tracer()
    evaluator = Evaluator(context, overlay)
    evaluator.observer = tracer
    value = error = None
    try:
        context.check_length(len(text), "the expression")
        if flags & codes.EXPANDED or not needs_expansion(text):
            tracer.whole = Frame(text, own_text=text)
        value = evaluator.finish(evaluator.text(text))
    except ArithError as raised:
        error = raised
    too_large = {} if flags & codes.CHECKED else overlay.too_large
    wraps = [f"the value of {name} {surprises.WRAPS} {wrap(n)}" for name, n in too_large.items()]
    return Explanation(
        text=text,
        expanded=tracer.whole.text if tracer.whole else None,
        grouping=_grouping(tracer.whole, context) if tracer.whole else None,
        steps=tuple(tracer.steps),
        skipped=tuple(tracer.skipped),
        changes=overlay.changes(),
        notes=(*wraps, *tracer.notes),
        warnings=tuple(warnings),
        value=value,
        error=error,
    )
