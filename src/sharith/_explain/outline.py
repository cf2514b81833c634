"""What can be said of a text before it runs, from one pass over its program."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .._engine import codes
from .._engine.interface import Program
from .._engine.notes import Note, stream_notes, ungrouped
from .._errors.faults import USE_NOT
from .._errors.frames import Frame
from .._runtime.options import FunctionTable
from .._syntax.slips import find_slips
from .grouping import Grouping
from .miscalculations import is_truth
from .surprises import Wording

_TESTS_TRUTH = ("&&", "||", "?", "!")


class Outline:
    """It keeps no tree, which for a long text would take a thousand times its memory."""

    def __init__(
        self,
        frame: Frame,
        program: Program,
        functions: FunctionTable,
        is_grouped: bool,
        own_text: str | None = None,
    ) -> None:
        """`own_text` is what has been compiled, if names stand there for the frame's expansions."""
        self.remarks: dict[str, None] = {}
        self.arms: dict[int, list[tuple[int, int]]] = {}  # by the place of each &&, || and ?
        self.subscripts: list[tuple[int, int]] = []  # the start and the end of each
        self.last_inversion: int | None = None  # the place of a ~ that gives the whole result
        self._wording = Wording(frame, functions, own_text)
        is_whole = program.last[0] != codes.OP_FAIL
        self._grouping = Grouping(len(frame.text)) if is_grouped and is_whole else None
        text = own_text or frame.text
        for fault, note in find_slips(self._notes(program, text), text):
            self._remark(self._wording.of_slip(fault.code, note))
        misreadings = self._wording.misreadings
        for _, at, note, advice in misreadings.found.values():
            if at not in misreadings.unnoted:
                self._remark(self._wording.placed(note, advice))
        self.grouping = str(self._grouping) if self._grouping else None
        self._grouping = None

    def _remark(self, remark: str | None) -> None:
        if remark:
            self.remarks[remark] = None

    def _remark_on_tests(self, tested: Iterable[Note]) -> None:
        for operand in map(ungrouped, tested):
            if operand.token == "~":
                self._remark(self._wording.placed(operand, USE_NOT))

    def _notes(self, program: Program, text: str) -> Iterator[Note]:
        grouping, wording = self._grouping, self._wording
        note = None
        for note in stream_notes(program, text):
            if grouping:
                grouping.add(note)
            wording.misreadings.add(note)
            is_long = note.end - note.at > Wording.SAFE_LENGTH
            if note.token in Wording.OPERATORS or note.kind == codes.NODE_CALL or is_long:
                self._remark(wording.of_node(note))
            if note.token == "|" and any(map(is_truth, note.operands)):
                self._remark_on_tests(note.operands)
            elif "[" in note.token:
                opener, closer = note.token.index("["), note.token.rindex("]")
                self.subscripts.append((note.at + opener + 1, note.at + closer))
            if note.token in _TESTS_TRUTH:
                self.arms[note.at] = [(arm.start, arm.end) for arm in note.operands[1:]]
                self._remark_on_tests(note.operands[:1] if note.token == "?" else note.operands)
            yield note
            # Nothing looks further down than the operands of an operand, or through parentheses.
            for operand in note.operands:
                if operand.kind != codes.NODE_GROUP:
                    for inner in operand.operands:
                        inner.operands = ()
        if grouping and note and (whole := ungrouped(note)).token == "~":
            self.last_inversion = None if whole.at in wording.misreadings.found else whole.at
