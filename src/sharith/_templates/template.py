"""Fills in a template one expansion at a time, so that a long one never becomes a tree."""

from __future__ import annotations

import io
from abc import ABC, abstractmethod
from collections.abc import Iterator

from .._engine import codes
from .._errors import faults
from .._expansion.nodes import Parameter, Word
from .._expansion.words import Expander, Trail
from .._limits import MAX_FILLED_LENGTH, MAX_TEMPLATE_LENGTH, NAME_SURCHARGE
from .._runtime.reading import parsing_surcharge
from .._runtime.tasks import Task

Found = tuple[int, int, str | Word]
"""The start and the end of an expansion, and either a plain name or a word that holds it."""

# Plain text is only copied, so most of a long template is cheap.
_FULL_PRICE_LENGTH = 100_000
_CHEAP_CHARACTERS_PER_UNIT = 8

# That text does not pay for the expansions in it.
_WORD_SURCHARGE = 25  # and one for each character
_NAMEREF_SURCHARGE = 12

_MOST_REMEMBERED = 100_000  # characters of expansions


def _text_cost(length: int) -> int:
    full_price = min(length, _FULL_PRICE_LENGTH)
    return full_price + (length - full_price) // _CHEAP_CHARACTERS_PER_UNIT


def check_filled_length(length: int) -> None:
    if length > MAX_FILLED_LENGTH:
        raise faults.FILLED_TOO_LONG.error()


def word_insertion(expander: Expander, word: Word) -> Task[str]:
    expander.trail = Trail(word)
    return expander.expand(word)


def nameref_insertion(expander: Expander, name: str, letters: str) -> Task[str]:
    expander.context.surcharge(_NAMEREF_SURCHARGE)
    node = Parameter(name, 0, len(name), name)
    node.in_document = True
    expansion = expander.parameter(node)
    expansion.letters = letters
    return expansion.expand(None)


class Template(ABC):
    """A kind of template says where its expansions are, and what its plain text stands for."""

    def __init__(self, text: str, expander: Expander) -> None:
        self.text, self.expander, self.context = text, expander, expander.context
        self.at = 0  # the start of the latest expansion
        self.may_fail = False  # by an expansion so far that is malformed, or lacks its hook
        self._remembered: dict[str, Word | None] = {}
        self._remembered_size = 0
        if len(text) > MAX_TEMPLATE_LENGTH:
            raise faults.TEMPLATE_TOO_LONG.error()
        self.context.spend(_text_cost(len(text)))

    @abstractmethod
    def expansions(self) -> Iterator[Found]:
        """In order. It keeps `at` up to date."""

    @abstractmethod
    def parse(self, start: int, end: int) -> Word | None:
        """One expansion, as a word that serves wherever the same text stands, if there is one."""

    def plain(self, text: str) -> str:
        return text

    def line_number(self) -> int:
        """Of the latest expansion, which after an error is the one that failed."""
        return self.text.count("\n", 0, self.at) + 1

    def word_at(self, start: int, end: int) -> Word | None:
        """`parse`, once for each distinct text."""
        self.context.check_length(end - start, "an expansion")
        source = self.text[start:end]
        self.context.surcharge(_WORD_SURCHARGE + len(source))
        if source not in self._remembered:
            self.context.surcharge(parsing_surcharge(source))
            if self._remembered_size > _MOST_REMEMBERED:
                self._remembered, self._remembered_size = {}, 0
            self._remembered[source] = self.parse(start, end)
            self._remembered_size += len(source)
        return self._remembered[source]

    def fill(self) -> Task[str]:
        text, scope = self.text, self.expander.scope
        output = io.StringIO()
        size = done = 0
        for start, end, expansion in self.expansions():
            if not isinstance(expansion, str):
                insertion = yield from word_insertion(self.expander, expansion)
            else:
                letters = scope.attributes(expansion)
                if "n" in letters:
                    insertion = yield from nameref_insertion(self.expander, expansion, letters)
                else:
                    insertion = self._value(expansion)
                self.context.pay_for_expansion(len(insertion), NAME_SURCHARGE)
            size += output.write(self.plain(text[done:start]) + insertion)
            done = end
            check_filled_length(size)
        rest = self.plain(text[done:])
        check_filled_length(size + len(rest))
        return output.getvalue() + rest

    def _value(self, name: str) -> str:
        value = self.expander.scope.get(name)
        if value is not None:
            return str(value)
        if self.context.flags & codes.NOUNSET:
            raise self.expander.scope.unbound(name)
        return ""
