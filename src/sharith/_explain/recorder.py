"""Watches the real engine run a traced program, and keeps what it reports."""

from __future__ import annotations

import re

from .._engine import codes
from .._engine.interface import Instruction, Program
from .._engine.notes import function_name
from .._engine.python.lexer import OPERATORS
from .._errors.display import shorten
from .._errors.frames import Frame
from .._errors.hints.bad_values import unsupplied
from .._expansion.nodes import Parameter
from .._expansion.words import Trail
from .._int64 import wrap
from .._runtime.options import FunctionTable
from . import surprises
from .explanation import Step
from .outline import Outline
from .surprises import excerpt

_name_at = re.compile(r"\w+(\[[^]]{0,40}\])?").match
_INCREMENTS = (codes.NODE_PREFIX_STEP, codes.NODE_POSTFIX_STEP)

_Operand = tuple[int, int, int]
"""The number that a node gave, and its start and end in the text."""


def _shown(number: int) -> str:
    return f"({number})" if number < 0 else str(number)


class _Run:
    """One open evaluation, with the nodes that are done and wait for their operator."""

    def __init__(self, frame: Frame, outline: Outline) -> None:
        self.text, self.outline = frame.text, outline
        self.operands: list[_Operand] = []


class Recorder:
    """An observer of the evaluator."""

    def __init__(self, functions: FunctionTable) -> None:
        self._functions = functions
        self.whole: Frame | None = None  # the caller's text, once it has been expanded
        self.whole_outline: Outline | None = None  # once that has started to run
        self.steps: list[Step] = []
        self.skipped: list[str] = []
        self.remarks: dict[str, None] = {}
        self._runs: list[_Run] = []
        self._outlines: dict[tuple[str, str | None], Outline] = {}
        self._open_expansions = 0

    def _remark(self, remark: str | None) -> None:
        if remark:
            self.remarks[remark] = None

    def opened(self, frame: Frame, program: Program) -> None:
        is_whole = not self._runs and not self._open_expansions
        key = frame.text, frame.variable
        outline = None if is_whole else self._outlines.get(key)
        if outline is None:
            outline = Outline(frame, program, self._functions, is_whole)
            self.remarks.update(outline.remarks)
        if is_whole:
            self.whole_outline = outline
        elif frame.variable:  # a value may be evaluated many times over
            self._outlines[key] = outline
        self._runs.append(_Run(frame, outline))

    def closed(self) -> None:
        self._runs.pop()

    def expanding(self) -> None:
        self._open_expansions += 1

    def expanded(self, frame: Frame, trail: Trail) -> None:
        self._open_expansions -= 1
        for node, result in trail.results.items():
            name, operator = (node.name, node.operator) if isinstance(node, Parameter) else ("", "")
            if not result and operator not in ("+", ":+"):  # which are there to give nothing
                empty = f"{shorten(node.source, 30)} is empty, and leaves no text"
                self._remark(_with_cause(empty, name))
        if not self._open_expansions and not self._runs:
            self.whole = frame

    def read_unset(self, frame: Frame) -> None:
        if name := _name_at(frame.text, frame.at):
            shown = shorten(name[0], 30)
            if frame.variable:
                shown += f", in the value of {shorten(frame.variable, 30)},"
            self._remark(_with_cause(f"{shown} is unset, and is read as 0", name[0]))

    def noted(self, instruction: Instruction, number: int) -> None:
        """Each kind of node takes its operands, and gives its step, if any, and its extent."""
        _, end, at, kind = instruction
        run = self._runs[-1]
        start = at
        step: str | None = None
        if kind == codes.NODE_NUMBER:
            if run.text[at:end] != str(abs(number)):
                step = excerpt(run.text, at, end)
        elif kind == codes.NODE_VARIABLE:
            step = excerpt(run.text, at, end)
        elif at in run.outline.arms and kind != codes.NODE_UNARY:
            step, start, end = self._choice(run, at, end)
        elif kind in (codes.NODE_BINARY, codes.NODE_ASSIGNMENT):
            step, start, end = self._operation(run, kind, run.text[at:end], number)
        elif kind == codes.NODE_UNARY:
            step, end = self._unary(run, at, number)
        elif kind in _INCREMENTS:
            step, start, end = self._increment(run, at, number)
        elif kind == codes.NODE_CALL:
            step = _call(run, at)
        elif kind == codes.NODE_GROUP:
            run.operands.pop()
        run.operands.append((number, start, end))
        if step is not None:
            depth = len(self._runs) - 1 + self._open_expansions
            self.steps.append(Step(step, number, depth))

    def _choice(self, run: _Run, at: int, end: int) -> tuple[str, int, int]:
        """Of &&, || or ?, where an arm may be skipped."""
        taken = run.operands.pop() if run.operands[-1][1] > at else None
        condition, start, _ = run.operands.pop()
        arms, shown = run.outline.arms[at], []
        for arm in arms:
            if taken and taken[1:] == arm:
                shown.append(_shown(taken[0]))
            else:
                shown.append("...")
                self.skipped.append(excerpt(run.text, *arm))
        return f"{_shown(condition)} {run.text[at:end]} {' : '.join(shown)}", start, arms[-1][1]

    def _operation(self, run: _Run, kind: int, token: str, number: int) -> tuple[str, int, int]:
        b, _, end = run.operands.pop()
        a, start, left_end = run.operands.pop()
        left = _shown(a) if kind == codes.NODE_BINARY else excerpt(run.text, start, left_end)
        step = f"{left}, {_shown(b)}" if token == "," else f"{left} {token} {_shown(b)}"
        self._remark(surprises.of_operation(OPERATORS[token][1], a, b, step, number))
        return step, start, end

    def _unary(self, run: _Run, at: int, number: int) -> tuple[str | None, int]:
        operand, start, end = run.operands.pop()
        token = run.text[at]
        if not run.text[start].isdigit():
            self._remark(surprises.of_unary(token, operand, at == run.outline.last_inversion))
        is_literal = token == "-" and excerpt(run.text, at, end) == str(number)
        return None if is_literal else token + _shown(operand), end

    def _increment(self, run: _Run, at: int, number: int) -> tuple[str, int, int]:
        _, name_start, name_end = run.operands.pop()
        start, end = min(at, name_start), max(at + 2, name_end)
        step, change = excerpt(run.text, start, end), 1 if run.text[at] == "+" else -1
        old = number if name_start < at else wrap(number - change)
        op = OPERATORS[run.text[at]][1]
        self._remark(surprises.of_operation(op, old, 1, step, wrap(old + change)))
        return step, start, end


def _call(run: _Run, at: int) -> str:
    arguments = []
    while run.operands and run.operands[-1][1] > at:
        arguments.append(_shown(run.operands.pop()[0]))
    return f"{shorten(function_name(run.text, at), 30)}({', '.join(reversed(arguments))})"


def _with_cause(remark: str, name: str) -> str:
    cause = unsupplied(name)
    return f"{remark}, since {cause}" if cause else remark
