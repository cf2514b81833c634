"""Writes a text in full parentheses, as its tree would be shown, without building the tree."""

from __future__ import annotations

from .._engine import codes
from .._engine.notes import Note


class Grouping:
    """Each token keeps the place that it has in the text, and so do the parentheses."""

    def __init__(self, length: int) -> None:
        self._tokens = [""] * length
        self._opened = [0] * length
        self._closed = [0] * length
        self._spaced = {",": ", "}  # a long text shares these

    def add(self, note: Note) -> None:
        kind, token, tokens = note.kind, note.token, self._tokens
        if kind == codes.NODE_GROUP:
            return
        if kind == codes.NODE_CALL:
            token += "("
            for argument in note.operands[:-1]:
                tokens[argument.end] = ", "
            self._closed[note.end - 1] += 1
        elif note.operands:
            self._opened[note.start] += 1
            self._closed[note.end - 1] += 1
            if len(note.operands) > 1:
                token = self._spaced.get(token) or self._spaced.setdefault(token, f" {token} ")
            if kind == codes.NODE_CONDITIONAL:
                tokens[note.operands[1].end] = " : "
        tokens[note.at] = token

    def __str__(self) -> str:
        places = zip(self._opened, self._tokens, self._closed, strict=True)
        pieces: list[str] = []
        for opened, token, closed in places:
            if opened:
                pieces.append("(" * opened)
            pieces.append(token)
            if closed:
                pieces.append(")" * closed)
        return "".join(pieces)
