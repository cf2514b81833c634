"""The forms of an envsubst template that follow bash's syntax: arithmetic, and edits."""

import re
from collections.abc import Container

from .._expansion.nodes import Arithmetic, Command, Formula, Malformed, Node, Parameter, Word
from .._syntax.names import visible_names
from .._texts import NAME, is_name

_GIVING_A_DEFAULT = ("-", "=", "+", ":-", ":=", ":+")


class Form(Word):
    """It stands in the template, and its parts in a text of their own."""

    __slots__ = ("assigns", "foreign", "names")

    def __init__(
        self, text: str, start: int, end: int, parts: list[str | Node], functions: Container[str]
    ) -> None:
        super().__init__(text, start, end)
        self.parts = parts
        self.names: dict[str, bool] = {}  # and whether each has a default
        self.assigns = False
        self.foreign: Node | None = None  # such as $1 or a command
        remaining = [(part, False) for part in parts]
        while remaining:
            node, in_formula = remaining.pop()
            if isinstance(node, Formula) and not in_formula:
                self._add_formula(node, functions)
            in_formula = in_formula or isinstance(node, Formula)
            remaining += [(part, in_formula) for part in reversed(inner_parts(node))]
            if isinstance(node, Parameter) and is_name(node.name):
                has_default = node.operator in _GIVING_A_DEFAULT
                self.names[node.name] = has_default or self.names.get(node.name, False)
            elif isinstance(node, (Parameter, Command, Malformed)):
                self.foreign = self.foreign or node

    def _add_formula(self, formula: Formula, functions: Container[str]) -> None:
        reads, writes = visible_names(formula, functions)
        self.assigns = self.assigns or bool(writes)
        placeholders = re.findall(rf"@({NAME})@", formula.source)  # of another tool
        for name in sorted(reads.union(writes, placeholders)):
            self.names.setdefault(name, False)


def inner_parts(node: str | Node) -> list[str | Node]:
    if isinstance(node, Word):
        return node.parts
    if isinstance(node, Arithmetic):
        return [node.body]
    return list(node.operands) if isinstance(node, Parameter) else []
