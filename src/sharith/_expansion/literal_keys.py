"""The option `literal_keys`: keys get the backslashes that bash's own expansion would give them."""

from __future__ import annotations

import re
from collections.abc import Callable

from .._errors.frames import SUBSCRIPT_QUOTING
from .._texts import NAME
from . import has_quoting

# After `${`, a name is in an expansion that the host has left to us.
_ELEMENT = rf"(?<![\w#@$])(?<!\$\{{)(?<!\$\{{!)({NAME})\["
_brackets = re.compile(r"[][]").finditer
_ESCAPED_KEY = r"""\[(?:[^][$`\\'"]|\\[][$`~\\'"])*\]"""


def _key_end(text: str, start: int) -> int | None:
    """Where the bracket before `start` is closed. Nothing in a key hides a bracket."""
    depth = 1
    for bracket in _brackets(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if not depth:
            return bracket.start()
    return None


def with_escaped_keys(text: str, is_associative: Callable[[str], bool]) -> str:
    pieces, done, at = [], 0, 0
    next_element = re.compile(_ELEMENT, re.ASCII).search
    while element := next_element(text, at):
        at = element.end()
        if not is_associative(element[1]):
            continue
        end = _key_end(text, at)
        if end is None:
            break
        if has_quoting(key := text[at:end]):
            pieces += [text[done:at], key.translate(SUBSCRIPT_QUOTING)]
            done = end
        at = end
    return "".join(pieces) + text[done:]


def without_escaped_keys(index: str) -> str:
    """As much of an index, such as the `m[US\\$5]` of `a[m[US\\$5]]`, as may need expanding."""
    return re.sub(_ESCAPED_KEY, "", index)
