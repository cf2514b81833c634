"""The nodes that ``sharith.parse`` gives. They are immutable, and work with ``match``.

``node.span`` is ``(start, end)`` in the parsed text. Equality leaves spans out. ``str(node)`` shows
the grouping in full parentheses. None of these recurses, however deep the tree is, and nor does
pickling or copying.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from . import _anchors

__all__ = [
    "Assignment",
    "Call",
    "Chain",
    "Conditional",
    "Empty",
    "Expansion",
    "Group",
    "Increment",
    "Literal",
    "Node",
    "Number",
    "Unary",
    "Variable",
    "Word",
]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Node(_anchors.Link):
    """The base of all nodes."""

    span: tuple[int, int] = field(default=(0, 0), kw_only=True)

    def walk(self) -> Iterator[Node]:
        """This node and all below it, each before its parts, from left to right."""
        remaining = [self]
        while remaining:
            node = remaining.pop()
            yield node
            remaining += [each for each in reversed(_fields(node)) if isinstance(each, Node)]

    def _sharith_shown(self) -> list[Node | str]:
        """The pieces of str()."""
        return []

    def __str__(self) -> str:
        return _joined(self, lambda node: node._sharith_shown())

    def __repr__(self) -> str:
        return _joined(self, _fields)

    def __eq__(self, other: object) -> bool:
        return repr(self) == repr(other) if isinstance(other, Node) else NotImplemented

    def __hash__(self) -> int:
        return hash(repr(self))

    def __reduce__(self) -> tuple[Callable[[list[_Row]], Node], tuple[list[_Row]]]:
        """Pickling and copying would recurse into the parts, so they get the tree as a table."""
        return _from_rows, (_rows(self),)


def _fields(node: Node) -> list[Node | str]:
    """The pieces of repr()."""
    pieces: list[Node | str] = [f"{type(node).__name__}("]
    names: tuple[str, ...] = type(node).__match_args__
    for name in names:
        value = getattr(node, name)
        pieces.append(f"{', ' * (len(pieces) > 1)}{name}=")
        if isinstance(value, tuple) and value and isinstance(value[0], Node):
            items = [piece for item in value for piece in (item, ", ")]
            pieces += ["(", *items[:-1], ",)" if len(value) == 1 else ")"]
        else:
            pieces.append(value if isinstance(value, Node) else repr(value))
    return [*pieces, ")"]


def _joined(root: Node, pieces_of: Callable[[Node], list[Node | str]]) -> str:
    texts: list[str] = []
    remaining: list[Node | str] = [root]
    while remaining:
        piece = remaining.pop()
        if isinstance(piece, str):
            texts.append(piece)
        else:
            remaining += reversed(pieces_of(piece))
    return "".join(texts)


def _anchored(node: Node) -> Node:
    """For a new node whose parts have been through here."""
    values = [getattr(node, name) for name in node.__dataclass_fields__]
    parts = [each for value in values for each in (value if type(value) is tuple else [value])]
    _anchors.hold(node, [part for part in parts if isinstance(part, Node)])
    return node


# A node's class, its fields that hold no node, and for the others the rows of those nodes.
_Row = tuple[type[Node], dict[str, Any], dict[str, int | list[int]]]


def _rows(root: Node) -> list[_Row]:
    """Each node comes before its parts."""
    nodes = [root]
    rows: list[_Row] = []
    while len(rows) < len(nodes):
        node = nodes[len(rows)]
        values: dict[str, Any] = {}
        parts: dict[str, int | list[int]] = {}
        for name in node.__dataclass_fields__:
            value = getattr(node, name)
            if isinstance(value, Node):
                parts[name] = len(nodes)
                nodes.append(value)
            elif isinstance(value, tuple) and value and isinstance(value[0], Node):
                parts[name] = list(range(len(nodes), len(nodes) + len(value)))
                nodes += value
            else:
                values[name] = value
        rows.append((type(node), values, parts))
    return rows


def _from_rows(rows: list[_Row]) -> Node:
    """Pickles have this name in them."""
    built: dict[int, Node] = {}
    for row, (kind, values, parts) in reversed(list(enumerate(rows))):
        nodes = {
            name: built.pop(part) if isinstance(part, int) else tuple(map(built.pop, part))
            for name, part in parts.items()
        }
        arguments: dict[str, Any] = values | nodes
        built[row] = _anchored(kind(**arguments))
    return built[0]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Empty(Node):
    """Text with nothing but blanks. Its value is 0."""


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Number(Node):
    """A literal: its int64 ``value``, and its ``text`` as written."""

    value: int
    text: str

    def _sharith_shown(self) -> list[Node | str]:
        return [self.text]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Variable(Node):
    """A name. Its ``subscript`` is text, since only the array tells whether it is arithmetic."""

    name: str
    subscript: str | None = None

    def _sharith_shown(self) -> list[Node | str]:
        return [self.name if self.subscript is None else f"{self.name}[{self.subscript}]"]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Unary(Node):
    """``+``, ``-``, ``!`` or ``~`` before an operand."""

    operator: str
    operand: Node

    def _sharith_shown(self) -> list[Node | str]:
        return ["(", self.operator, self.operand, ")"]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Increment(Node):
    """``++`` or ``--``, before its target if ``prefix``, and else after it."""

    operator: str
    target: Variable
    prefix: bool

    def _sharith_shown(self) -> list[Node | str]:
        before, after = (self.operator, "") if self.prefix else ("", self.operator)
        return ["(", before, self.target, after, ")"]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Chain(Node):
    """Operands with binary operators of one precedence between them, applied from the left.

    ``**`` groups to the right, so its chains have two operands and nest.
    """

    operands: tuple[Node, ...]
    operators: tuple[str, ...]

    def _sharith_shown(self) -> list[Node | str]:
        pieces: list[Node | str] = ["(" * len(self.operators), self.operands[0]]
        for operator, operand in zip(self.operators, self.operands[1:], strict=True):
            pieces += [", " if operator == "," else f" {operator} ", operand, ")"]
        return pieces


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Conditional(Node):
    """``condition ? then : otherwise``"""

    condition: Node
    then: Node
    otherwise: Node

    def _sharith_shown(self) -> list[Node | str]:
        return ["(", self.condition, " ? ", self.then, " : ", self.otherwise, ")"]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Assignment(Node):
    """``=``, ``+=`` and the like."""

    target: Variable
    operator: str
    value: Node

    def _sharith_shown(self) -> list[Node | str]:
        return ["(", self.target, f" {self.operator} ", self.value, ")"]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Call(Node):
    """A call of one of the ``functions``."""

    name: str
    arguments: tuple[Node, ...]

    def _sharith_shown(self) -> list[Node | str]:
        pieces: list[Node | str] = [self.name, "("]
        for place, argument in enumerate(self.arguments):
            pieces += [", ", argument] if place else [argument]
        return [*pieces, ")"]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Group(Node):
    """Parentheses that stand in the text."""

    inner: Node

    def _sharith_shown(self) -> list[Node | str]:
        return [self.inner]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Literal(Node):
    """The text between expansions, as written."""

    text: str

    def _sharith_shown(self) -> list[Node | str]:
        return [self.text]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Expansion(Node):
    """One ``$`` expansion or command substitution, as written."""

    text: str

    def _sharith_shown(self) -> list[Node | str]:
        return [self.text]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Word(Node):
    """Text with expansions, whose grouping is unknown until they have been made."""

    parts: tuple[Literal | Expansion, ...]

    def _sharith_shown(self) -> list[Node | str]:
        return list(self.parts)
