"""Finds one step that does the work of several, or does it with narrower numbers.

A step that takes a column as its third value leaves the accumulator where it is. So a weighted sum,
or fields packed into a word, need no temporary slots.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .._engine import codes, steps
from .bounds import NARROW, Bounds
from .terms import COLUMN, LITERAL, PARAMETER, ZERO, Term


class _Field(NamedTuple):
    """Adjacent bits of a column."""

    column: int
    lowest: int
    width: int

    @property
    def detail(self) -> int:
        return self.lowest + 64 * (64 - self.width)


class Fuser:
    def __init__(self, terms: Sequence[Term], bounds: Sequence[Bounds]) -> None:
        self._terms, self._bounds = terms, bounds

    def cheapest(self, op: int, left: int, right: int) -> Term:
        if op == codes.OP_POWER and self._terms[right].literal == 2:
            op, right = codes.OP_MULTIPLY, left
        fused = None
        if op == codes.OP_MULTIPLY:
            fused = self._narrow_product(left, right)
        elif op == codes.OP_AND:
            fused = self._shift_and_mask(left, right)
        elif op == codes.OP_ADD:
            fused = self._add_to(left, right) or self._add_to(right, left)
        elif op == codes.OP_SUBTRACT:
            fused = self._with_product(steps.STEP_SUBTRACT_PRODUCT, left, right)
        elif op == codes.OP_OR:
            fused = self._or_into(left, right) or self._or_into(right, left)
        return fused or Term(op, left, right)

    def _is_number(self, index: int) -> bool:
        return self._terms[index].op in (LITERAL, PARAMETER)

    def _is_column(self, index: int) -> bool:
        return self._terms[index].op in (COLUMN, steps.STEP_WIDEN)

    def _narrow_product(self, left: int, right: int) -> Term | None:
        if self._bounds[left].within(NARROW) and self._bounds[right].within(NARROW):
            return Term(steps.STEP_MULTIPLY_NARROW, left, right)
        return None

    def _shift_and_mask(self, shifted: int, mask: int) -> Term | None:
        shift, bits = self._terms[shifted], self._terms[mask].literal
        count = self._terms[shift.right].literal if shift.op == codes.OP_SHIFT_RIGHT else None
        if count is None or bits is None:
            return None
        if bits >> (64 - count % 64):  # it keeps copies of the sign that the shift brings in
            return None
        return Term(steps.STEP_FIELD, shift.left, mask, detail=count % 64)

    def _field(self, index: int) -> _Field | None:
        term = self._terms[index]
        if self._is_column(index):
            return _Field(index, 0, 64)
        if term.op not in (codes.OP_AND, steps.STEP_FIELD) or not self._is_column(term.left):
            return None
        mask = self._terms[term.right].literal or 0
        has_only_low_bits = mask > 0 and mask & (mask + 1) == 0
        return _Field(term.left, term.detail, mask.bit_length()) if has_only_low_bits else None

    def _add_to(self, total: int, addend: int) -> Term | None:
        term = self._terms[addend]
        if term.op == steps.STEP_MULTIPLY_NARROW and not self._is_number(total):
            field = self._field(term.left)
            if field and self._is_number(term.right):
                return Term(steps.STEP_ADD_FIELD, total, term.right, field.column, field.detail)
        return self._with_product(steps.STEP_ADD_PRODUCT, total, addend)

    def _with_product(self, op: int, total: int, product: int) -> Term | None:
        term = self._terms[product]
        if term.op not in steps.MULTIPLICATIONS or self._is_number(total):
            return None
        column, factor = term.left, term.right
        if self._is_number(column):
            column, factor = factor, column
        if self._is_column(column) and (self._is_column(factor) or self._is_number(factor)):
            return Term(op, total, factor, column)
        return None

    def _or_into(self, word: int, part: int) -> Term | None:
        term, count = self._terms[part], ZERO
        if term.op == codes.OP_SHIFT_LEFT and self._is_number(term.right):
            part, count = term.left, term.right
        elif self._is_column(part):
            return None
        field = self._field(part)
        if field is None or self._is_number(word):
            return None
        return Term(steps.STEP_OR_FIELD, word, count, field.column, field.detail)
