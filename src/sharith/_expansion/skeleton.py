"""Lets one program serve `$i + 1` for every value of `i`.

A skeleton is the text with a hole in the place of each expansion. If it compiles, every hole is an
operand, and a number in it behaves as its digits would in the text.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from .._engine.codes import FIRST_HOLE, MAX_HOLES
from .._engine.programs import hole_after
from .._errors.frames import Filling
from .nodes import Node, Word, leaves

LONGEST_SKELETON = 1000  # in so short a text, the sign of a number cannot pass the limit on nesting
HOLE = f"[{chr(FIRST_HOLE)}-{chr(FIRST_HOLE + MAX_HOLES - 1)}]"
_has_specials = re.compile(rf"[$`\\'\"]|{HOLE}").search
_has_escapes = re.compile(r"[][~]").search


class Skeleton:
    __slots__ = ("expansions", "sources", "text")

    def __init__(self, text: str, expansions: list[tuple[Node, str]]) -> None:
        """With each expansion come the last characters before it."""
        self.text, self.expansions = text, expansions
        self.sources = [node.source for node, _ in expansions]

    def filling(self, results: Mapping[Node, str]) -> tuple[Filling, dict[int, int]] | None:
        """With the numbers for the machine. None unless each result is one that stands alone."""
        texts, known = [], {}
        for hole, (node, before) in enumerate(self.expansions):
            parse, least = hole_after(before)
            number = parse(results[node])
            if number is None or number < least:
                return None
            texts.append(results[node])
            known[~hole] = number
        return Filling(texts, self.sources), known


def skeleton_of(word: Word) -> Skeleton | None:
    if word.end - word.start > LONGEST_SKELETON:
        return None
    text = ""
    expansions: list[tuple[Node, str]] = []
    for part, in_subscript in leaves(word):
        if isinstance(part, Node):
            if not in_subscript and text.count("[") > text.count("]"):
                return None  # as in "a["$i"]", where the result may close the bracket
            expansions.append((part, text[-3:]))
            text += chr(FIRST_HOLE + len(expansions) - 1)
        elif _has_specials(part) or (in_subscript and _has_escapes(part)):
            return None
        else:
            text += part
    return Skeleton(text, expansions) if len(expansions) <= MAX_HOLES else None
