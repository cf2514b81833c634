"""A backslash at the end of a line joins it to the next, before anything else is read."""

from __future__ import annotations

import re

_CONTINUATION_OR_PAIR = r"\\\n|(\\\\)"


def join_lines(text: str) -> str:
    if "\\\\\n" in text:  # some backslashes at the end of a line may be escaped themselves
        return re.sub(_CONTINUATION_OR_PAIR, lambda match: match[1] or "", text)
    return text.replace("\\\n", "")


def original_place(text: str, at: int) -> int:
    """From a place in `join_lines(text)` to that in `text`."""
    for match in re.finditer(_CONTINUATION_OR_PAIR, text):
        if match.start() > at:
            break
        if not match[1]:
            at += len(match[0])
    return at
