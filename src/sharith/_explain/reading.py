"""The notes that a text shows by itself, with no variables."""

from __future__ import annotations

import re

from .._engine import codes, compile_program
from .._errors.frames import Frame
from .._evaluator.rule import Rule
from .._expansion import nodes
from .._limits import DEFAULT_MAX_WORK, STEP_COST
from .outline import Outline

_WORD = re.compile(r"[\w#\0]+", re.ASCII)
_PARAMETER = re.compile(r"\$(?:\w+|\{\w+\})", re.ASCII)


def _as_names(covered: str) -> str:
    """An expansion, which NULs cover, becomes a name, together with any `10#` that it touches."""
    return _WORD.sub(lambda word: "x" * len(word[0]) if "\0" in word[0] else word[0], covered)


def _inner_formulas(node: nodes.Node) -> list[nodes.Word]:
    if isinstance(node, nodes.Arithmetic):
        return [node.body]
    if not isinstance(node, nodes.Parameter):
        return []
    words = [*node.operands, node.index]
    return [word for word in words if isinstance(word, nodes.Formula)]


def _read(source: str | nodes.Word) -> tuple[str, str, list[nodes.Word]]:
    """The text to show, one of the same length to compile, and the formulas in its expansions."""
    if isinstance(source, str):
        return source, _as_names(_PARAMETER.sub(lambda match: "\0" * len(match[0]), source)), []
    shown, covered, inner = [], [], []
    for part, _ in nodes.leaves(source):
        shown.append(part if isinstance(part, str) else part.source)
        covered.append(part if isinstance(part, str) else "\0" * len(part.source))
        inner += [] if isinstance(part, str) else _inner_formulas(part)
    return "".join(shown), _as_names("".join(covered)), inner


def notes_of(rule: Rule) -> tuple[str, ...]:
    remarks: dict[str, None] = {}
    remaining: list[str | nodes.Word] = [rule.source]
    work_left = DEFAULT_MAX_WORK  # each level of nesting reads the inner ones again
    while remaining and work_left > 0:
        shown, text, inner = _read(remaining.pop())
        work_left -= len(text) + STEP_COST
        calls_end = len(text) if rule.functions else 0
        program = compile_program(text, codes.TRACED | rule.flags & codes.STRICT, calls_end)
        outline = Outline(Frame(shown), program, rule.functions, is_grouped=False, own_text=text)
        remarks.update(outline.remarks)
        subscripts = [shown[start:end] for start, end in outline.subscripts]
        remaining += reversed([*inner, *subscripts])
    return tuple(remarks)
