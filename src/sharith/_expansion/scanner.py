"""Finds where a bracket, a quote or an expansion ends."""

from __future__ import annotations

import re

from .._faults import TOO_ENTANGLED

_EXPANSION = r"\\.|\$\$|\$[({\[]|[`\"]"
_QUOTE = _EXPANSION + r"|\$'(?:[^'\\]|\\.)*'|'[^']*'?"
_WORD_START = r"(?<![^\s;&|(])"
_COMMAND_START = (
    r"(?:(?<=[;&|(\n])|(?<=\bthen)|(?<=\bdo)|(?<=\belse)|(?<=\bin)|(?<=[{)]))[ \t]{0,80}"
)

# For each opener: its closer, and what else matters before that.
_RULES = {
    opener: (closer, re.compile(pattern, re.DOTALL).search)
    for opener, closer, pattern in [
        ("`", "`", r"\\.|`"),
        ('"', '"', _EXPANSION),
        ("${", "}", _QUOTE + "|}"),
        ("$[", "]", _QUOTE + r"|[][]"),
        ("[", "]", _QUOTE + r"|[][]"),
        ("(", ")", _QUOTE + "|[()]"),
        ("$(", ")", rf"{_QUOTE}|[()]|{_WORD_START}#[^\n]*|{_COMMAND_START}(?:case\s|esac\b)"),
        ("case", "esac", rf"{_QUOTE}|{_WORD_START}#[^\n]*|{_COMMAND_START}(?:case\s|esac\b)"),
    ]
}


class Scanner:
    """Remembers every pair that it passes, so that nested ones are not scanned again."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._ends: dict[int, int | None] = {}
        # Quotes can hide a pair from one scan and not from the next. This keeps that linear.
        self._characters_left = 16 * len(text) + 10_000

    def end(self, start: int) -> int | None:
        """Just past the closer of the opener at `start`, or None if it has none."""
        text, ends = self.text, self._ends
        if start in ends:
            return ends[start]
        opener = text[start : start + 2] if text[start] == "$" else text[start]
        unclosed = [(start, opener)]
        at = start + len(opener)
        while unclosed:
            closer, search = _RULES[unclosed[-1][1]]
            match = search(text, at)
            self._characters_left -= (match.end() if match else len(text)) - at
            if self._characters_left < 0:
                raise TOO_ENTANGLED.error()
            if not match:
                ends.update((position, None) for position, _ in unclosed)
                break
            found, at = match[0].strip(), match.end()
            if found == closer:
                ends[unclosed.pop()[0]] = at
            elif found not in _RULES:
                continue
            elif match.start() not in ends:
                unclosed.append((match.start(), found))
            else:
                at = ends[match.start()] or len(text)
        return ends[start]

    def arithmetic_end(self, start: int) -> int | None:
        """Just past the arithmetic expansion at `start`. `$((a) | b)` is a command instead."""
        if self.text.startswith("$[", start):
            return self.end(start)
        if not self.text.startswith("$((", start):
            return None
        inner = self.end(start + 2)
        return inner + 1 if inner and self.text.startswith(")", inner) else None

    def find(self, wanted: str, start: int, end: int) -> int:
        """The first of the wanted characters outside quotes and expansions, or else `end`."""
        search = re.compile(f"{_QUOTE}|[{wanted}]", re.DOTALL).search
        while start < end and (match := search(self.text, start, end)):
            if match[0] in wanted:
                return match.start()
            start = (self.end(match.start()) or end) if match[0] in _RULES else match.end()
        return end
