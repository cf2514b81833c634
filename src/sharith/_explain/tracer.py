"""Runs the real engine on a traced program, and keeps what it reports."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .._display import shorten
from .._engine import codes
from .._errors import ArithError
from .._expansion import needs_expansion
from .._expansion.nodes import Formula, Word
from .._int64 import wrap
from .._options import Options
from .._runtime.driver import Call, Frame, programs
from .._syntax.builder import build_tree
from .._syntax.notes import Note, read_notes
from .._tasks import finish
from .._variables.store import Store
from . import surprises
from .explanation import Explanation, Step
from .overlay import Overlay

if TYPE_CHECKING:
    from .._engine.interface import Instruction
    from .._tasks import Task
    from .._variables.scope import Value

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


class Tracer(Call):
    def __init__(self, store: Store, options: Options) -> None:
        self.warnings: list[str] = []
        super().__init__(store, options, on_warning=self.warnings.append)
        self.flags |= codes.TRACED
        self.expanded: str | None = None
        self.steps: list[Step] = []
        self.skipped: list[str] = []
        self.notes: dict[str, None] = {}
        self._runs: list[_Run] = []
        self._read: dict[str, dict[tuple[int, int], Note]] = {}
        self._open_expansions = 0

    def _remark(self, remarks: Iterable[str]) -> None:
        self.notes.update(dict.fromkeys(remarks))

    def run(self, frame: Frame) -> Task[int]:
        if frame.text not in self._read:
            notes = read_notes(programs[frame.text, self.flags], frame.text)
            self._read[frame.text] = {(note.at, note.kind): note for note in notes}
        self._runs.append(_Run(frame, self._read[frame.text]))
        value: int = yield from super().run(frame)
        self._runs.pop()
        return value

    def expand(self, word: Word, quoting: dict[int, str] | None = None) -> Task[str]:
        self._open_expansions += 1
        text: str = yield from super().expand(word, quoting)
        self._open_expansions -= 1
        if isinstance(word, Formula):
            empty = [node for node, result in self.trail.results.items() if not result]
            self._remark(
                f"{shorten(node.source, 30)} is empty, and leaves no text" for node in empty
            )
            if not self._open_expansions and not self._runs:
                self.expanded = text
        return text

    def checked(self, name: str, value: Any) -> Value:
        number = super().checked(name, value)
        if isinstance(number, int) and number != operator.index(value):
            self._remark([f"the value of {name} {surprises.WRAPS} {number}"])
        return number

    def plain_number(self, value: Value) -> int | None:
        if value is None and self.frame and (name := _name_at(self.frame.text, self.frame.at)):
            self._remark([f"{shorten(name[0], 30)} is unset, and is read as 0"])
        return super().plain_number(value)

    def note(self, instruction: Instruction, number: int) -> None:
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


def _grouping(text: str | None, flags: int) -> str | None:
    if text is None or (program := programs[text, flags]).last[0] == codes.OP_FAIL:
        return None
    return str(build_tree(read_notes(program, text), range(len(text))))


def explain_text(text: str, store: Store, options: Options) -> Explanation:
    overlay = Overlay(store)
    tracer = Tracer(overlay, options)
    value = error = None
    try:
        task = tracer.text(text, options.expanded)
        if options.expanded or not needs_expansion(text):
            tracer.expanded = text
        value = finish(task)
    except ArithError as raised:
        error = raised
    return Explanation(
        text=text,
        expanded=tracer.expanded,
        grouping=_grouping(tracer.expanded, tracer.flags),
        steps=tuple(tracer.steps),
        skipped=tuple(tracer.skipped),
        changes=overlay.changes(),
        notes=tuple(tracer.notes),
        warnings=tuple(tracer.warnings),
        value=value,
        error=error,
    )
