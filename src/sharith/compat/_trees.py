"""A bounded cache of parsed texts. Its trees are shared, so only stock code may see them."""

from __future__ import annotations

import ast
import re

from ._original import STOCK_PARSE

# Sizes are in characters of text, each of which takes up to about 400 bytes as a tree.
CAPACITY = 64_000
_ENTRY_OVERHEAD = 4
_LONGEST_TEXT = 4_000

# Python warns as it parses a keyword right after a number, or an unknown escape.
# These match some harmless texts too, which are then not kept.
_KEYWORD_AFTER_NUMBER = re.compile(r"[0-9](?<!\w\w)\w*(?:\.\w*)?(?:and|or|not|i[fns]|else)")
_LETTER_AFTER_DIGIT = re.compile(r"[0-9]\.?[a-zA-Z]")  # much quicker, and seldom matches
_DOUBTFUL_ESCAPE = re.compile(r"""\\[^'"abfnrtvx\n]""")


def _is_one_statement(text: str, tree: ast.stmt) -> bool:
    if ";" not in text and "\n" not in text and "\r" not in text:
        return True
    lines = text.strip().encode().splitlines()
    return tree.end_lineno == len(lines) and tree.end_col_offset == len(lines[-1])


def _parses_silently(text: str, tree: ast.stmt) -> bool:
    """Whether parsing gave no warning, which a later call would otherwise miss."""
    if type(tree) is not ast.Expr:
        return False
    if _LETTER_AFTER_DIGIT.search(text) and _KEYWORD_AFTER_NUMBER.search(text):
        return False
    if "\\" in text and _DOUBTFUL_ESCAPE.search(text.replace("\\\\", "")):
        return False
    return _is_one_statement(text, tree)


class TreeCache:
    """Keeps a text from its third sight, as keeping a tree costs a quarter as much as parsing it.

    A hit is a plain look-up in `trees`, so there is no order of use: when full, it empties.
    """

    def __init__(self) -> None:
        self.trees: dict[str, ast.stmt] = {}
        self._trees_size = 0
        self._sightings: dict[str, int] = {}
        self._sightings_size = 0

    def is_repeated(self, text: str) -> bool:
        """Whether the text was seen twice lately. This sight is counted for next time."""
        if sightings := self._sightings.get(text):
            self._sightings[text] = 2
            return sightings == 2
        if len(text) <= _LONGEST_TEXT:
            size = len(text) + _ENTRY_OVERHEAD
            self._sightings_size += size
            if self._sightings_size > CAPACITY:
                self._sightings.clear()
                self._sightings_size = size
            self._sightings[text] = 1
        return False

    def parse_and_keep(self, text: str) -> ast.stmt:
        tree: ast.stmt = STOCK_PARSE(text)
        if _parses_silently(text, tree):
            size = len(text) + _ENTRY_OVERHEAD
            self._trees_size += size
            if self._trees_size > CAPACITY:
                self.trees.clear()
                self._trees_size = size
            self.trees[text] = tree
        return tree
