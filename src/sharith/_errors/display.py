"""Shows users' text safely on a terminal."""

from __future__ import annotations

import unicodedata

_CONTEXT = 60  # characters shown on each side of the caret
_LONGEST_INT = 2000  # bits. Python's limit may be set as low as 640 digits


def escape(text: str) -> str:
    """Spells out control characters, which could otherwise move the cursor or hide text."""
    if text.isprintable():
        return text
    return "".join([char if char.isprintable() else ascii(char)[1:-1] for char in text])


def shorten(text: str, kept: int) -> str:
    return text if len(text) <= 2 * kept + 3 else f"{text[:kept]}...{text[-kept:]}"


def safe_repr(value: object) -> str:
    """Python refuses to print an int of thousands of digits, also inside another object."""
    if isinstance(value, int) and value.bit_length() > _LONGEST_INT:
        return f"<{'a negative' if value < 0 else 'an'} integer of {value.bit_length():,} bits>"
    try:
        return repr(value)
    except ValueError:
        return f"<a {type(value).__name__} too large to show>"


def _columns(text: str) -> int:
    visible = [char for char in text if not unicodedata.combining(char)]
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in visible)


def render_error(message: str, expression: str, position: int, hint: str | None) -> str:
    lines = [escape(message)]
    if expression:
        start, end = max(0, position - _CONTEXT), position + _CONTEXT
        if expression.count("\n") > 2:  # such as a template, of which one line is enough
            start = max(start, expression.rfind("\n", 0, position) + 1)
            end = min(end, expression.find("\n", position) % (len(expression) + 1))
        before = ("..." if start else "") + escape(expression[start:position])
        after = escape(expression[position:end]) + ("..." if end < len(expression) else "")
        lines += [f"  {before}{after}", f"  {' ' * _columns(before)}^"]
    if hint:
        lines.append(f"hint: {escape(hint)}")
    return "\n".join(lines)
