"""Finds where a bracket, a quote or an expansion ends."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable

from .._engine import codes
from .._errors.classes import ArithError
from .._errors.faults import TOO_DEEP, TOO_ENTANGLED, UNCLOSED
from .._limits import MAX_LENGTH

Ends = dict[int, int | None]
"""Of the pairs that have been passed, by their starts. One that is never closed has None."""

_COMMAND_OPENERS = ("${ ", "${\t", "${\n", "${|")  # of bash 5.3

_SCANNED_PER_UNIT = 32  # characters of a template, past its first MAX_LENGTH
_MOST_PAIRS = 200_000  # that are open, or are remembered. It bounds the memory of a scan

_EXPANSION = r"\\.|\$\$|\$[({\[]|[`\"]"
_QUOTE = _EXPANSION + r"|\$'[^'\\]*(?:\\.[^'\\]*)*'|'[^']*'?"
_COMMENT = r"(?<![^\s;&|(])#[^\n]*"
_AFTER_KEYWORD = r"(?<=[;&|(\n])|(?<=\bthen)|(?<=\bdo)|(?<=\belse)"
_CASE = rf"(?:{_AFTER_KEYWORD}|(?<=\bin)|(?<=[{{)]))[ \t]{{0,80}}(?:case\s|esac\b)"
# Among commands, a brace counts only where a keyword could stand.
_BRACE = (
    rf"(?:{_AFTER_KEYWORD}|(?<=[)!])|(?<=[$\s]\{{)(?=\s)|(?<=[;&\s]\}})|(?<=\bif|\bfi)|(?<=\bdone)"
    r"|(?<=\besac)|(?<=\belif)|(?<=\bwhile)|(?<=\buntil))[ \t]{0,80}(?:\{(?=\s)|\})"
)

# For each opener: its closer, and what else matters before that. A { starts a list of commands.
_RULES = {
    "`": ("`", r"\\.|`"),
    '"': ('"', _EXPANSION),
    "${": ("}", _QUOTE + "|}"),
    "$[": ("]", _QUOTE + r"|[][]"),
    "[": ("]", _QUOTE + r"|[][]"),
    "(": (")", _QUOTE + "|[()]"),
    "$(": (")", rf"{_QUOTE}|[()]|{_COMMENT}|{_CASE}"),
    "case": ("esac", rf"{_QUOTE}|{_COMMENT}|{_CASE}"),
    "{": ("}", rf"{_QUOTE}|[(]|{_COMMENT}|{_CASE}|{_BRACE}"),
}


@functools.cache
def _rule(opener: str) -> tuple[str, re.Pattern[str]]:
    """Compiling them all would add a tenth to the time of an import."""
    closer, pattern = _RULES[opener]
    return closer, re.compile(pattern, re.DOTALL)


class Scanner:
    """Remembers every pair that it passes, so that nested ones are not scanned again.

    `spend` is for a template, which may be too long to be scanned for nothing.
    """

    def __init__(
        self, text: str, flags: int = 0, spend: Callable[[int], None] | None = None
    ) -> None:
        self.text = text
        self._has_brace_commands = bool(flags & codes.BASH_5_3)
        self._spend = spend
        self._ends: Ends = {}
        # Quotes can hide a pair from one scan and not from the next. This keeps that linear.
        unpaid_length = min(len(text), MAX_LENGTH) if spend else len(text)
        self._characters_left = 16 * unpaid_length + 10_000

    def starts_brace_command(self, at: int) -> bool:
        return self._has_brace_commands and self.text.startswith(_COMMAND_OPENERS, at)

    def _opened(self, start: int, opener: str) -> tuple[int, str]:
        return start, "{" if opener == "${" and self.starts_brace_command(start) else opener

    def count_token(self, start: int, end: int, open_pairs: int, ends: Ends) -> None:
        """For a search that began at `start`, and whose find ends at `end`. It may empty `ends`."""
        if open_pairs > _MOST_PAIRS:
            raise TOO_DEEP.about("brackets and quotes are").error()
        if len(ends) >= _MOST_PAIRS:
            ends.clear()
        if self._spend and end > MAX_LENGTH:
            self._spend(1 + (end - start) // _SCANNED_PER_UNIT)
            return
        self._characters_left -= end - start
        if self._characters_left < 0:
            raise TOO_ENTANGLED.error()

    def end(self, start: int) -> int | None:
        """Just past the closer of the opener at `start`, or None if it has none."""
        text, ends = self.text, self._ends
        if start in ends:
            return ends[start]
        opener = text[start : start + 2] if text[start] == "$" else text[start]
        unclosed = [self._opened(start, opener)]
        at = start + len(opener)
        while unclosed:
            closer, pattern = _rule(unclosed[-1][1])
            match = pattern.search(text, at)
            self.count_token(at, match.end() if match else len(text), len(unclosed), ends)
            if not match:
                ends.update((position, None) for position, _ in unclosed)
                break
            found, at = match[0].strip(), match.end()
            if found == closer:
                opened_at, _ = unclosed.pop()
                ends[opened_at] = at
            elif found not in _RULES:
                continue
            elif match.start() not in ends:
                unclosed.append(self._opened(match.start(), found))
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

    def arithmetic_parts(self, start: int) -> tuple[tuple[str, ...], int] | None:
        """As `find_parts` gives them."""
        text = self.text
        if text.startswith("$[", start):
            close = self._closed_end(start, start, "]") - 1
            return (text[start + 2 : close],), close + 1
        is_command = text.startswith("((", start)
        if not is_command and not text.startswith("$((", start):
            return None
        at = start + (2 if is_command else 3)
        close = self._closed_end(start, at - 1, ")") - 1
        if close + 1 == len(text):
            raise self._unclosed(start, ")")
        if text[close + 1] != ")":
            return None
        parts = []
        while at <= close:
            cut = self.find(";", at, close) if is_command else close
            parts.append(text[at:cut])
            at = cut + 1
        return tuple(parts), close + 2

    def _closed_end(self, start: int, opener: int, closer: str) -> int:
        end = self.end(opener)
        if end is None:
            raise self._unclosed(start, closer)
        return end

    def _unclosed(self, start: int, closer: str) -> ArithError:
        return UNCLOSED.about(closer).error(None, self.text, self.text[start:], start)

    def find(self, wanted: str, start: int, end: int) -> int:
        """The first of the wanted characters outside quotes and expansions, or else `end`."""
        search = re.compile(f"{_QUOTE}|[{wanted}]", re.DOTALL).search
        while start < end and (match := search(self.text, start, end)):
            if match[0] in wanted:
                return match.start()
            start = (self.end(match.start()) or end) if match[0] in _RULES else match.end()
        return end
