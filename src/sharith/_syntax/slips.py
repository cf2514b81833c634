"""What is legal in a text, but is seldom what its author meant. `strict` refuses these."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from .._engine import codes
from .._engine.notes import Note
from .._engine.python import compiler
from .._errors import faults
from .names import visible_names

_BITWISE = (compiler.BIT_AND, compiler.BIT_XOR, compiler.BIT_OR)
ASSIGNING = (codes.NODE_ASSIGNMENT, codes.NODE_PREFIX_STEP, codes.NODE_POSTFIX_STEP)
_is_octal = re.compile(r"0[0-7]+").fullmatch
_is_between_digits = re.compile(r"[0-9],[0-9]").fullmatch


def _assigns_itself(note: Note) -> bool:
    if note.kind == codes.NODE_VARIABLE and "[" in note.token:
        return bool(visible_names(note.token)[1])
    return note.kind in ASSIGNING


def find_slips(notes: Iterable[Note], text: str) -> Iterator[tuple[faults.Fault, Note]]:
    """Looks at every arm, whether it would be taken or not."""
    comparisons: set[Note] = set()  # also in parentheses, or joined by &, ^ and |
    bare: set[Note] = set()  # those that have a comparison outside any parentheses
    assigning: set[Note] = set()
    has_commas = "," in text
    for note in notes:
        operands, precedence = note.operands, note.precedence
        if note.kind == codes.NODE_NUMBER and _is_octal(note.token):
            yield faults.OCTAL_LITERAL, note
        elif note.kind == codes.NODE_GROUP and operands[0] in comparisons:
            comparisons.add(note)
        elif precedence in compiler.COMPARISONS:
            inner = [each for each in operands if each.precedence in compiler.COMPARISONS]
            compares_truths = len(inner) == 2 and inner[0].precedence == compiler.ORDER
            if inner and not compares_truths:
                yield faults.CHAINED_COMPARISON, note
            comparisons.add(note)
            bare.add(note)
        elif precedence in _BITWISE:
            has_bare = not bare.isdisjoint(operands)
            if comparisons.issuperset(operands):
                comparisons.add(note)
                if has_bare:
                    bare.add(note)
            elif has_bare:
                yield faults.BARE_COMPARISON.about(note.token), note
        elif precedence == compiler.COMMA:
            before = operands[0].operands[1] if operands[0].token == "," else operands[0]
            if before not in assigning or _is_between_digits(text[note.at - 1 : note.at + 2]):
                yield faults.STRAY_COMMA, note
        if has_commas and (_assigns_itself(note) or not assigning.isdisjoint(operands)):
            assigning.add(note)
