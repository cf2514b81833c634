"""Builds the tree that `parse` gives."""

from __future__ import annotations

from collections.abc import Container, Sequence

from .. import tree
from .._engine import codes
from .._engine.notes import Note, read_notes
from .._engine.programs import program_for
from .._expansion import nodes
from .._expansion.places import original_places


def _chain_links(note: Note) -> list[Note]:
    """The notes of a chain, given its last, in the order of their operators."""
    links = [note]
    while links[-1].operands[0].precedence == note.precedence:
        links.append(links[-1].operands[0])
    return links[::-1]


def _node(note: Note, built: dict[Note, tree.Node], span: tuple[int, int]) -> tree.Node:
    kind, token = note.kind, note.token
    if kind == codes.NODE_NUMBER:
        return tree.Number(note.number, token, span=span)
    if kind == codes.NODE_CALL:
        return tree.Call(token, tuple(map(built.pop, note.operands)), span=span)
    if token.startswith("$"):  # a default
        return tree.Expansion(token, span=span)
    if not note.operands:
        name, bracket, rest = token.partition("[")
        return tree.Variable(name, rest[:-1] if bracket else None, span=span)
    if kind == codes.NODE_BINARY:
        links = _chain_links(note)
        operands = [links[0].operands[0], *(link.operands[1] for link in links)]
        operators = tuple(link.token for link in links)
        return tree.Chain(tuple(map(built.pop, operands)), operators, span=span)
    first, *others = map(built.pop, note.operands)
    if kind == codes.NODE_GROUP:
        return tree.Group(first, span=span)
    if kind == codes.NODE_UNARY:
        return tree.Unary(token, first, span=span)
    if kind == codes.NODE_CONDITIONAL:
        return tree.Conditional(first, *others, span=span)
    assert isinstance(first, tree.Variable)
    if kind == codes.NODE_ASSIGNMENT:
        return tree.Assignment(first, token, others[0], span=span)
    return tree.Increment(token, first, kind == codes.NODE_PREFIX_STEP, span=span)


def build_tree(notes: list[Note], places: Sequence[int]) -> tree.Node:
    """`places` has the index in the user's text of each character that was compiled."""
    inner_links = {
        note.operands[0]
        for note in notes
        if note.precedence and note.operands[0].precedence == note.precedence
    }
    built: dict[Note, tree.Node] = {}
    for note in notes:
        if note not in inner_links:
            node = _node(note, built, (places[note.start], places[note.end - 1] + 1))
            built[note] = tree._anchored(node) if note.operands else node
    return built[notes[-1]] if notes else tree.Empty()


def _word(text: str, formula: nodes.Formula) -> tree.Word:
    places = original_places(text, formula.text)
    parts: list[tree.Literal | tree.Expansion] = []
    done = 0
    for part, _ in nodes.leaves(formula):
        if not isinstance(part, str):
            start, end = places[part.start], places[part.end - 1] + 1
            parts.append(tree.Literal(text[done:start], span=(done, start)))
            parts.append(tree.Expansion(text[start:end], span=(start, end)))
            done = end
    parts.append(tree.Literal(text[done:], span=(done, len(text))))
    return tree.Word(tuple(part for part in parts if part.text), span=(0, len(text)))


def tree_of(
    text: str, source: str | nodes.Formula, flags: int, functions: Container[str] | None
) -> tree.Node:
    """`source` is what `checked_source` gave for the text."""
    if not isinstance(source, str):
        return _word(text, source)
    notes = read_notes(program_for(source, flags | codes.TRACED, functions, source), source)
    return build_tree(notes, original_places(text, source))
