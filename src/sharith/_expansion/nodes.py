"""The parts of a parsed text. They hold spans, as copies of nested text would be quadratic."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from .._faults import Fault


class Node:
    """Stands for `text[start:end]`."""

    __slots__ = ("end", "start", "text")

    def __init__(self, text: str, start: int, end: int) -> None:
        self.text, self.start, self.end = text, start, end

    @property
    def source(self) -> str:
        return self.text[self.start : self.end]


class Word(Node):
    """Literal text and expansions, side by side."""

    __slots__ = ("parts",)
    parts: list[str | Node]


class Formula(Word):
    """A word that is evaluated as arithmetic once it has been expanded."""

    __slots__ = ("skeleton",)
    skeleton: Any  # a skeleton.Skeleton, or None


class Quoted(Word):
    """A word in which pattern characters mean themselves."""

    __slots__ = ()


class Brackets(Word):
    """A subscript in arithmetic. What it expands to is not expanded again."""

    __slots__ = ()


class Arithmetic(Node):
    __slots__ = ("body",)
    body: Formula


class Command(Node):
    __slots__ = ("command",)
    command: str


class Tilde(Node):
    __slots__ = ()


class Malformed(Node):
    """Malformed or refused text. Like bash, sharith reports it only when it gets there."""

    __slots__ = ("after", "at", "fault")
    after: Parameter | None  # is expanded first, for its effects
    at: int
    fault: Fault


class Parameter(Node):
    """`$name`, or `${` prefix name `[` subscript `]` operator operands `}`."""

    __slots__ = (
        "in_document",
        "index",
        "key",
        "name",
        "operands",
        "operator",
        "prefix",
        "shortcut",
    )

    def __init__(self, text: str, start: int, end: int, name: str, prefix: str = "") -> None:
        super().__init__(text, start, end)
        self.name = name
        self.prefix = prefix  # "#" or "!"
        # The subscript, read as arithmetic and as a key: the array's kind decides later.
        self.index: Formula | None = None
        self.key: Word | None = None
        self.in_document = False
        self.operator = ""
        self.operands: tuple[Word, ...] = ()
        self.shortcut: Callable[[str], str] | None = None  # for an edit with plain operands

    @property
    def label(self) -> str:
        return f"{self.name}[{self.key.source}]" if self.key else self.name


def leaves(word: Word) -> Iterator[tuple[str | Node, bool]]:
    """A word's literal text and expansions, with its quotes gone and its brackets as text.

    With each comes whether it stands in a subscript.
    """
    remaining = [(part, False) for part in reversed(word.parts)]
    while remaining:
        part, in_subscript = remaining.pop()
        if isinstance(part, Brackets):
            inside = [(each, True) for each in reversed(part.parts)]
            remaining += [("]", in_subscript), *inside, ("[", in_subscript)]
        elif isinstance(part, Word):
            remaining += [(each, in_subscript) for each in reversed(part.parts)]
        else:
            yield part, in_subscript
