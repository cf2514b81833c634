"""Text that is compared in arithmetic, where `[[ ]]` was needed."""

from __future__ import annotations

import re

from .scene import BLANKS, NEARBY, REFERENCE, Scene, expansion_of, is_formula, is_valid

_CLAUSE_END = r"&&|\|\||[?()]"


def _is_text(side: str) -> bool:
    bare = side.strip(BLANKS)
    return not bare or not is_valid(bare) or not is_formula(bare)


def _word(scene: Scene, start: int, end: int, is_variable: bool) -> str | None:
    """One side, as a word of `[[ ]]`."""
    written = scene.written(start, end)
    own = scene.masked[start:end].strip(BLANKS)
    if re.fullmatch(r"'[^']*'|\"[^\"]*\"", own):
        return written
    if re.search(r"[\"'`$\\!]", own):
        return None
    if is_variable and re.fullmatch(REFERENCE, written, re.ASCII):
        return f'"{expansion_of(written)}"'
    return f'"{written}"'


def text_comparison(scene: Scene, at: int, is_variable: bool = False) -> str | None:
    """The `[[ ]]` for the comparison around that place, if both of its sides may be text.

    `is_variable` says that what stands at the place is known to be a variable.
    """
    start, end = max(at - NEARBY, 0), min(at + NEARBY, len(scene.text))
    for boundary in re.compile(_CLAUSE_END).finditer(scene.masked, start, end):
        if boundary.end() > at:
            end = boundary.start()
            break
        start = boundary.end()
    operators = list(re.compile("==|!=").finditer(scene.masked, start, end))
    if len(operators) != 1 or end - start >= NEARBY:
        return None
    middle, second = operators[0].span()
    if not (_is_text(scene.text[start:middle]) and _is_text(scene.text[second:end])):
        return None
    is_on_right = is_variable and at >= second
    is_left_variable = not is_on_right and (is_variable or not scene.pieces_within(second, end))
    left = _word(scene, start, middle, is_left_variable)
    right = _word(scene, second, end, is_on_right)
    if not (left and right and "$" in left + right):
        return None
    return f"[[ {left} {operators[0][0]} {right} ]]"
