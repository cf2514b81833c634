"""What can be said of a text before it runs, from one pass over its program."""

from __future__ import annotations

from collections.abc import Iterator

from .._engine import codes
from .._engine.interface import Program
from .._errors.frames import Frame
from .._syntax.notes import Note, stream_notes
from .._syntax.slips import find_slips
from .grouping import Grouping
from .surprises import Wording

_TESTS_TRUTH = ("&&", "||", "?", "!")


class Outline:
    """It keeps no tree, which for a long text would take a thousand times its memory."""

    def __init__(self, frame: Frame, program: Program, is_grouped: bool) -> None:
        self.remarks: dict[str, None] = {}
        self.arms: dict[int, list[tuple[int, int]]] = {}  # by the place of each &&, || and ?
        self.tested: set[int] = set()  # the place of each ~ whose result is taken as a truth
        self._wording = Wording(frame)
        is_whole = program.last[0] != codes.OP_FAIL
        self._grouping = Grouping(len(frame.text)) if is_grouped and is_whole else None
        for fault, note in find_slips(self._notes(program, frame.text), frame.text):
            self._remark(self._wording.of_slip(fault.code, note))
        self.grouping = str(self._grouping) if self._grouping else None
        self._grouping = None

    def _remark(self, remark: str | None) -> None:
        if remark:
            self.remarks[remark] = None

    def _mark_tested(self, note: Note) -> None:
        while note.kind == codes.NODE_GROUP and note.operands:
            note = note.operands[0]
        if note.token == "~":
            self.tested.add(note.at)

    def _notes(self, program: Program, text: str) -> Iterator[Note]:
        grouping, wording = self._grouping, self._wording
        note = None
        for note in stream_notes(program, text):
            if grouping:
                grouping.add(note)
            if note.token in Wording.OPERATORS or note.end - note.at > Wording.SAFE_LENGTH:
                self._remark(wording.of_node(note))
            if note.token in _TESTS_TRUTH:
                self.arms[note.at] = [(arm.start, arm.end) for arm in note.operands[1:]]
                for operand in note.operands[:1] if note.token == "?" else note.operands:
                    self._mark_tested(operand)
            yield note
            # Nothing looks further down than the operands of an operand, or through parentheses.
            for operand in note.operands:
                if operand.kind != codes.NODE_GROUP:
                    for inner in operand.operands:
                        inner.operands = ()
        if note and grouping:
            self._mark_tested(note)
