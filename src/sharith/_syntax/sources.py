"""Checks a text's syntax without evaluating it."""

from __future__ import annotations

from .._engine import codes
from .._engine.interface import Program
from .._engine.programs import program_for
from .._errors.faults import check_length, syntax_error
from .._errors.frames import Layout
from .._expansion import has_keys_to_escape, literal_keys, needs_expansion, nodes, parsed
from .._runtime.options import FunctionTable


def checked_program(text: str, flags: int, functions: FunctionTable) -> Program:
    """For text with nothing to expand. It raises on bad syntax."""
    check_length(len(text), "the expression")
    program = program_for(text, flags, functions, text)
    if program.last[0] == codes.OP_FAIL:
        raise syntax_error(program.last, text, flags, functions)
    return program


def checked_source(text: str, flags: int, functions: FunctionTable) -> str | nodes.Formula:
    """Raises on bad syntax. Gives the text without its quotes, or the formula if it expands."""
    check_length(len(text), "the expression")
    if not flags & codes.EXPANDED and needs_expansion(text):
        reading = parsed.formula(text, flags, trusted=True)
        if malformed := reading.first_fault:
            raise nodes.node_error(malformed, malformed.fault, malformed.at)
        formula: nodes.Formula = reading.word
        parts = []
        for part, in_subscript in nodes.leaves(formula):
            if not isinstance(part, str):
                return formula
            parts.append((part, None, in_subscript))
        text = Layout(parts).text
    elif has_keys_to_escape(text, flags):
        text = literal_keys.with_escaped_keys(text, lambda name: True)  # as any array may be
    checked_program(text, flags, functions)
    return text
