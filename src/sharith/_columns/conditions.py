"""Refuses the slips in conditions that `strict` refuses, as no table is a bash script."""

from __future__ import annotations

from .._engine import codes, compile_program
from .._engine.notes import Note, read_notes, ungrouped
from .._engine.python.compiler import COMPARISONS
from .._errors import faults
from .._evaluator.rule import Rule
from .._syntax.misreadings import Misreading
from .._syntax.strict import slip_error, slips_in

_CODES = {"chained-comparison", "bare-comparison", "inverted-truth", "constant-condition", "date"}


def _notes(rule: Rule, text: str) -> list[Note]:
    """A text with a fault has none."""
    calls_end = len(text) if rule.functions else 0
    program = compile_program(text, rule.flags | codes.TRACED, calls_end)
    return [] if program.last[0] == codes.OP_FAIL else read_notes(program, text)


def _is_in_a_condition(slip: Misreading) -> bool:
    if slip.fault is faults.STRAY_COMMA:  # as in `total > 1,500` and `a > 1, b < 2`
        return ungrouped(slip.note.operands[0]).precedence in COMPARISONS
    return slip.fault is not None and slip.fault.code in _CODES


def check_conditions(rule: Rule, texts: list[tuple[int, str]]) -> None:
    """`texts` are the rule and its indexes, each with its start."""
    if rule.flags & codes.STRICT:
        return
    for start, text in texts:
        slips = slips_in(rule.text, start, text, _notes(rule, text), rule.flags)
        if slip := next(filter(_is_in_a_condition, slips), None):
            raise slip_error(slip, rule.text, start, rule.flags)


def check_filter(rule: Rule) -> None:
    """An assignment lasts for one row, so as a condition, `qty = 3` can only be a slip."""
    conditions = _notes(rule, rule.text)[-1:]
    while conditions:
        note = conditions.pop()
        if note.kind == codes.NODE_ASSIGNMENT and note.token == "=":
            slip = Misreading(faults.ASSIGNMENT, note.at, note, "")
            raise slip_error(slip, rule.text, 0, rule.flags & ~codes.STRICT)
        if note.token in ("(", "!", "&", "|", "&&", "||"):
            conditions += reversed(note.operands)
