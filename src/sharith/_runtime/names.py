"""The variables that a text visibly reads and writes."""

from __future__ import annotations

import re

from .._expansion.nodes import Arithmetic, Formula, Node, Parameter, Word, leaves
from .._variables.scope import is_name

# An expansion is left as a `$`. What touches one is no whole name: x$n.
_TOKEN = re.compile(
    r"(?:\+\+|--)(?=\s*[A-Za-z_])|[0-9$][\w@#$]*|\w[\w$]*\[?|[<>]{2}=|[-+*/%&^|<>=!]?=|\S", re.ASCII
)
_after_name = re.compile(r"\s*(?:(\+\+|--)|(=)(?!=)|(?:[-+*/%&^|]|<<|>>)=)").match


def _scan(text: str, reads: set[str], writes: set[str]) -> None:
    unclosed: list[tuple[str, bool]] = []  # the names before each open bracket
    at, stepped = 0, False
    while match := _TOKEN.search(text, at):
        name, at = match[0], match.end()
        if name[-1] == "[":
            unclosed.append((name[:-1], stepped))
        elif name == "]" and unclosed:
            name, stepped = unclosed.pop()
        if is_name(name):
            update = _after_name(text, at)
            if update or stepped:
                writes.add(name)
            if not (update and update[2]):
                reads.add(name)
            at = update.end() if update else at
        stepped = name in ("++", "--")


def _literal_text(formula: Word) -> str:
    return "".join(part if isinstance(part, str) else "$" for part in leaves(formula))


def visible_names(source: str | Formula) -> tuple[frozenset[str], frozenset[str]]:
    reads: set[str] = set()
    writes: set[str] = set()
    remaining: list[str | Node] = [source]
    seen: set[Node] = set()
    if isinstance(source, str):
        _scan(source, reads, writes)
    while remaining:
        node = remaining.pop()
        if isinstance(node, str) or node in seen:
            continue
        seen.add(node)
        if isinstance(node, Formula):
            _scan(_literal_text(node), reads, writes)
        if isinstance(node, Word):
            remaining += node.parts
        elif isinstance(node, Arithmetic):
            remaining.append(node.body)
        elif isinstance(node, Parameter):
            if is_name(node.name) and node.operator not in ("*", "@"):
                reads.add(node.name)
                if node.operator in ("=", ":=") and not node.prefix:
                    writes.add(node.name)
            remaining += [*node.operands, *filter(None, [node.index])]
    return frozenset(reads), frozenset(writes)
