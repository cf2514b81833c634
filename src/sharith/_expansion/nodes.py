"""The parts of a parsed text. They hold spans, as copies of nested text would be quadratic."""

import sys
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from .._anchors import Link
from .._errors.classes import ArithError
from .._errors.faults import Fault

DEFAULT_OPERATORS = ("-", "=", "?", "+", ":-", ":=", ":?", ":+")
TRIMS = ("#", "##", "%", "%%")
TRANSFORMS = ("@Q", "@E", "@U", "@u", "@L", "@a")
UNKNOWN_TRANSFORM = "@?"  # its operand holds the fault, which bash raises only if there is a value

# The forms of a message.
SOURCE_FIRST, UNQUOTED_SOURCE_FIRST, SOURCE_LAST = range(3)


class Node(Link):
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

    __slots__ = ("after", "at", "fault", "form")

    def __init__(self, text: str, start: int, end: int, fault: Fault, at: int) -> None:
        super().__init__(text, start, end)
        self.fault, self.at = fault, at
        self.after: Parameter | None = None  # is fetched first, for its effects
        self.form = SOURCE_FIRST


class Shortcut(NamedTuple):
    """An edit with constant operands, for ASCII values. ORDER SHORTCUT"""

    edit: Callable[[str], str]
    character_cost: int = 1
    max_length: int = sys.maxsize

    def takes(self, value: str) -> bool:
        return value.isascii() and len(value) <= self.max_length


class Parameter(Node):
    """`$name`, or `${` prefix name `[` subscript `]` operator operands `}`."""

    __slots__ = (
        "in_default",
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
        self.in_default = False  # in the word of ${name:-word} or its kin
        self.operator = ""
        self.operands: tuple[Word, ...] = ()
        self.shortcut: Shortcut | Literal[False] | None = None  # None until it is asked for

    @property
    def label(self) -> str:
        return f"{self.name}[{self.key.source}]" if self.key else self.name


def node_error(node: Node, fault: Fault, at: int | None = None) -> ArithError:
    at = node.start if at is None else at
    form = node.form if isinstance(node, Malformed) else SOURCE_FIRST
    source = node.source.replace('"', "") if form == UNQUOTED_SOURCE_FIRST else node.source
    message = f"{fault.reason} in {source}" if form == SOURCE_LAST else f"{source}: {fault.reason}"
    return fault.error(message, node.text, node.text[at : node.end], at)


def constant_text(word: Word, quoting: dict[int, str]) -> str | None:
    """What the word expands to, if that is known now."""
    text = ""
    for part in word.parts:
        if isinstance(part, str):
            text += part
        elif isinstance(part, Quoted) and (inner := constant_text(part, {})) is not None:
            text += inner.translate(quoting)
        else:
            return None
    return text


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
