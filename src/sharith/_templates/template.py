"""A template is read one expansion at a time, so that a long one never becomes a tree."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TypeVar

from .._engine.codes import OWN_BUDGET
from .._errors import faults
from .._expansion.nodes import Word
from .._limits import (
    MAX_FILLED_LENGTH,
    MAX_TEMPLATE_LENGTH,
    WORK_PER_TEMPLATE_CHARACTER,
    reading_cost,
)
from .._runtime.context import Context

T = TypeVar("T")

Found = tuple[int, int, str | Word]
"""The start and the end of an expansion, and either a plain name or a word that holds it."""

_MOST_REMEMBERED = 100_000  # characters of expansions


def check_filled_length(length: int) -> None:
    if length > MAX_FILLED_LENGTH:
        raise faults.FILLED_TOO_LONG.error()


class Memory(dict[str, T]):
    """What has been made of the latest expansions, by their source."""

    _size = 0

    def remember(self, source: str, made: T) -> None:
        if self._size > _MOST_REMEMBERED:
            self.clear()
            self._size = 0
        self[source] = made
        self._size += len(source)


class Template(ABC):
    """A kind of template says where its expansions are, and what its plain text stands for."""

    def __init__(self, text: str, context: Context) -> None:
        self.text, self.context = text, context
        self._words: Memory[Word | None] = Memory()
        if len(text) > MAX_TEMPLATE_LENGTH:
            raise faults.TEMPLATE_TOO_LONG.error()
        self._most_for_one = context.max_work  # expansion
        if not context.flags & OWN_BUDGET:
            context.max_work = max(context.max_work, WORK_PER_TEMPLATE_CHARACTER * len(text))
            context.work_left = context.max_work
        context.spend(len(text))

    def set_work_aside(self) -> int:
        """What a long template has beyond the budget of one expansion. It is to be refunded."""
        spare = max(self.context.work_left - self._most_for_one, 0)
        self.context.work_left -= spare
        return spare

    @abstractmethod
    def expansions(self) -> Iterator[Found]:
        """In order."""

    @abstractmethod
    def parse(self, start: int, end: int) -> Word | None:
        """One expansion, as a word that serves wherever the same text stands, if there is one."""

    @abstractmethod
    def line_number(self) -> int | None:
        """After an error, that of the expansion that failed."""

    def plain(self, text: str) -> str:
        return text

    def word_at(self, start: int, end: int) -> Word | None:
        """`parse`, once for each distinct text."""
        self.context.check_length(end - start, "an expansion")
        source = self.text[start:end]
        self.context.spend(reading_cost(source))
        if source not in self._words:
            self._words.remember(source, self.parse(start, end))
        return self._words[source]
