"""The variables that a text visibly reads and writes."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from .._engine import codes
from .._engine.python import lexer
from .._expansion.nodes import DEFAULT_OPERATORS, Arithmetic, Formula, Node, Parameter, Word, leaves
from .._texts import is_name

Names = tuple[frozenset[str], frozenset[str]]
"""Those that are read, and those that are assigned."""

# The lexer is given holes in place of what it would stop at, or would take whole.
_EXPANSION, _OPEN, _CLOSE, _OTHER = (chr(codes.FIRST_HOLE + number) for number in range(4))
_NOT_ARITHMETIC = r"(?a)[^-+*/%&^|<>=!~?:,()\w@#\[\] \t\n]"


def _for_lexer(text: str) -> str:
    text = re.sub(_NOT_ARITHMETIC, _OTHER, text.replace('"', ""))
    return text.replace("[", _OPEN).replace("]", _CLOSE)


def _tokens(text: str) -> Iterator[lexer.Token]:
    """All of them, past any faults."""
    at = 0
    while at < len(text):
        *tokens, (kind, _, start, end, _) = lexer.tokenize(text, codes.HOLES, start=at)
        yield from tokens
        at = start + 1 if kind == lexer.FAULT and not text[start].isdigit() else end
    yield lexer.END, 0, len(text), len(text), 0


class _Names:
    def __init__(self, functions: Container[str]) -> None:
        self.reads: set[str] = set()
        self.writes: set[str] = set()
        self._functions = functions

    def scan(self, text: str) -> None:
        tokens = list(_tokens(text))
        unclosed: list[tuple[str, bool]] = []  # the name before each open bracket, and its step
        name, is_stepped = "", False
        for place, (kind, _, start, end, _) in enumerate(tokens[:-1]):
            if text[start] == _OPEN:
                unclosed.append((name, is_stepped))
                name = ""
                continue
            if text[start] == _CLOSE and unclosed:
                name, is_stepped = unclosed.pop()
            elif kind == lexer.NAME and _EXPANSION not in text[max(start - 1, 0) : end + 1]:
                name = text[start:end]  # one that touches an expansion is not whole: x$n
                is_stepped = place > 0 and tokens[place - 1][0] == lexer.PREFIX_STEP
            else:
                name = ""
            if name and not text.startswith(_OPEN, end):
                may_be_call = kind == lexer.NAME and not is_stepped and name in self._functions
                if not (may_be_call and tokens[place + 1][0] == lexer.OPEN):
                    self._use(name, is_stepped, text, tokens[place + 1])
                name = ""
        self.reads.update(name for name, _ in unclosed if name)

    def _use(self, name: str, is_stepped: bool, text: str, following: lexer.Token) -> None:
        kind, _, start, _, _ = following
        if (
            is_stepped
            or kind in (lexer.ASSIGN, lexer.UPDATE)
            or text.startswith(("++", "--"), start)
        ):
            self.writes.add(name)
        if kind != lexer.ASSIGN:
            self.reads.add(name)

    def add_parameter(self, node: Parameter) -> None:
        if is_name(node.name) and node.operator not in ("*", "@"):
            self.reads.add(node.name)
            if node.operator in ("=", ":=") and not node.prefix:
                self.writes.add(node.name)


def _given_word(node: Node) -> Word | None:
    """The word that an expansion may give as its text."""
    if not isinstance(node, Parameter):
        return None
    is_default = node.operator in DEFAULT_OPERATORS and node.operator[-1] != "?"
    is_replacement = node.operator.startswith("/") and len(node.operands) == 2
    return node.operands[-1] if is_default or is_replacement else None


def _with_holes(word: Word) -> str:
    parts = (part for part, _ in leaves(word))
    return "".join(_for_lexer(part) if isinstance(part, str) else _EXPANSION for part in parts)


def _with_words(formula: Formula) -> str:
    """Each expansion that has a word is replaced by it, which shows the write in ${u:-y}++."""
    texts, remaining = [], [part for part, _ in leaves(formula)][::-1]
    while remaining:
        part = remaining.pop()
        if isinstance(part, str):
            texts.append(_for_lexer(part))
        elif word := _given_word(part):
            remaining += [inner for inner, _ in leaves(word)][::-1]
        else:
            texts.append(_EXPANSION)
    return "".join(texts)


def visible_names(source: str | Formula, functions: Container[str] = ()) -> Names:
    names, with_words = _Names(functions), _Names(functions)
    if isinstance(source, str):
        names.scan(_for_lexer(source))
    remaining: list[str | Node] = [source]
    seen: set[Node] = set()
    while remaining:
        node = remaining.pop()
        if isinstance(node, str) or node in seen:
            continue
        seen.add(node)
        if isinstance(node, Formula):
            names.scan(_with_holes(node))
            with_words.scan(_with_words(node))
        if isinstance(node, Word):
            remaining += node.parts
        elif isinstance(node, Arithmetic):
            remaining.append(node.body)
        elif isinstance(node, Parameter):
            names.add_parameter(node)
            remaining += [*node.operands, *filter(None, [node.index])]
            if word := _given_word(node):
                names.scan(_with_holes(word))
    names.writes |= with_words.writes & names.reads
    return frozenset(names.reads), frozenset(names.writes)
