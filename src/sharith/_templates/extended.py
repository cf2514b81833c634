"""A template of Compose or Flux: envsubst's, with more operators and `$$`."""

from __future__ import annotations

import re
from collections.abc import Callable

from .._expansion.nodes import Node, Word
from .._expansion.parser import BARE, IN_QUOTES, Parser
from .._expansion.scanner import Scanner
from .._runtime.tasks import Task
from .._texts import NAME
from .envsubst import EDIT, Envsubst, starts

_START = starts(":?[-=?+]", rf"\{{(?:#(?=\w+\}})|(?=\w+(?::|{EDIT})))(?P<edited>{NAME})|\$")


class _EditParser(Parser):
    """In a pattern or a replacement, what is not ours is plain, as in the text around it."""

    def __init__(self, source: str, flags: int, is_ours: Callable[[str], bool]) -> None:
        super().__init__(Scanner(source, flags), trusted=True, flags=flags)
        self._is_ours = is_ours

    def _is_plain(self, at: int, limit: int) -> bool:
        if self.text[at] != "$" or self.text.startswith(("$'", '$"'), at, limit):
            return self.text[at] == "`"
        match = re.compile(_START, re.ASCII).match(self.text, at, limit)
        if not match or not match.lastgroup:
            return True
        return match.lastgroup != "arithmetic" and not self._is_ours(match[match.lastgroup])

    def _part(self, word: Word, at: int, mode: int) -> Task[tuple[str | Node, int]]:
        if self.text.startswith("$$", at, word.end):
            return "$", at + 2
        if mode & (BARE | IN_QUOTES) and self._is_plain(at, word.end):
            return self.text[at], at + 1
        return (yield from super()._part(word, at, mode))


class Extended(Envsubst):
    _start, _in_default = _START, "[{}]"

    def plain(self, text: str) -> str:
        return text.replace("$$", "$")

    def _parts_in_bash(self, source: str) -> list[str | Node]:
        if source.startswith("$(("):
            return super()._parts_in_bash(source.replace("$$", "\\$"))
        return _EditParser(source, self.context.flags, self.is_ours).document().parts
