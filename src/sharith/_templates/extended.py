"""A template of Compose or Flux: envsubst's, with more operators, `$$` and nested braces."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .._expansion.nodes import Arithmetic, Formula, Node, Parameter, Word
from .._expansion.parser import BARE, IN_QUOTES, Parser
from .._expansion.scanner import Scanner
from .._runtime.tasks import Task
from .._syntax.names import visible_names
from .._texts import NAME
from .envsubst import Envsubst

_EDIT = r"[#%/^,~]|@[QEPAKakUuL]\}"
_START = (
    rf"\$(?:(?P<bare>{NAME})|\{{(?P<braced>{NAME})(?:\}}|(?P<operator>:?[-=?+]))"
    rf"|(?P<arithmetic>\(\()|\{{(?:#(?=\w+\}})|(?=\w+(?::|{_EDIT})))(?P<edited>{NAME})"
    r"|(?P<dollar>\$))"
)

# Without the substring, as `${PORT:8080}` is also Spring's default.
_ONLY_EXTENDED = rf"\$\{{(?:#({NAME})\}}|({NAME})(?:[-=?+]|{_EDIT}))"
_PLAIN_IN_PATTERN = rf"""`|(?!{_START})\$(?!['"])"""


def forms_left(text: str) -> Iterator[tuple[str, str]]:
    """The start and the name of each expansion that only `extended` would fill in."""
    if not re.search(_ONLY_EXTENDED, text):  # saves the scan of all its arithmetic
        return
    scanner, at, last_brace = Scanner(text, 0), 0, text.rfind("}")
    search = re.compile(rf"\$\(\(|{_ONLY_EXTENDED}").search
    while match := search(text, at, last_brace + 1):
        at = match.end()
        if match[0] == "$((":
            at = scanner.arithmetic_end(match.start()) or at
        else:
            yield match[0], match[1] or match[2]


class _EditParser(Parser):
    """A pattern or a replacement has no commands and no arguments, like the text around it."""

    def _part(self, word: Word, at: int, mode: int) -> Task[tuple[str | Node, int]]:
        if self.text.startswith("$$", at, word.end):
            return "$", at + 2
        plain = re.compile(_PLAIN_IN_PATTERN, re.ASCII)
        if mode & (BARE | IN_QUOTES) and plain.match(self.text, at, word.end):
            return self.text[at], at + 1
        return (yield from super()._part(word, at, mode))


class Extended(Envsubst):
    _start, _brace = _START, "[{}]"

    def plain(self, text: str) -> str:
        return text.replace("$$", "$")

    def _as_in_bash(self, match: re.Match[str], source: str, names: set[str]) -> list[str | Node]:
        if match.lastgroup == "arithmetic":
            return super()._as_in_bash(match, source.replace("$$", "\\$"), names)
        flags = self.context.flags
        word = _EditParser(Scanner(source, flags), trusted=True, flags=flags).document()
        if self._only is not None:
            self._pay_for_names(source)
            names.update([match["edited"]], self._names_in(word))
        return word.parts

    def _names_in(self, word: Word) -> Iterator[str]:
        """Unlike in arithmetic, the letters of a replacement are no names."""
        remaining: list[str | Node] = [word]
        while remaining:
            node = remaining.pop()
            if isinstance(node, Formula):
                reads, writes = visible_names(node, self.context.functions or ())
                yield from reads | writes
            elif isinstance(node, Word):
                remaining += node.parts
            elif isinstance(node, Arithmetic):
                remaining.append(node.body)
            elif isinstance(node, Parameter):
                yield node.name
                remaining += [*node.operands, *filter(None, [node.index])]
