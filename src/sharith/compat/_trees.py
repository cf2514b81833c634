"""A bounded cache of parsed texts. Its trees are shared, so only stock code may see them."""

from __future__ import annotations

import ast
import re

from ._original import STOCK_PARSE

# Sizes are in characters of text, each of which takes up to about 400 bytes as a tree.
CAPACITY = 64_000
_ENTRY_OVERHEAD = 4
_LONGEST_TEXT = 4_000
_PATIENCE = 8 * CAPACITY
_MOST_SIGHTINGS = 20_000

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

    A hit is a plain look-up in `trees`, so there is no order of use. When full, it turns texts
    away for a while and then empties. So more rules in turn than it holds still get some hits.
    """

    def __init__(self) -> None:
        self.trees: dict[str, ast.stmt] = {}
        self._offered_size = 0
        self._sightings: dict[int, int] = {}

    def wants(self, text: str) -> bool:
        """Whether to keep a text that it lacks. This sight is counted for next time."""
        key = hash(text)  # which keeps no text alive
        if sightings := self._sightings.get(key):
            self._sightings[key] = 2
            return sightings == 2 and self._has_room(text)
        if len(text) <= _LONGEST_TEXT:
            if len(self._sightings) >= _MOST_SIGHTINGS:
                self._sightings.clear()
            self._sightings[key] = 1
        return False

    def _has_room(self, text: str) -> bool:
        size = len(text) + _ENTRY_OVERHEAD
        if self._offered_size + size <= CAPACITY:
            return True
        self._offered_size += size
        if self._offered_size > _PATIENCE:
            self.clear()
        return False

    def clear(self) -> None:
        self.trees.clear()
        self._offered_size = 0

    def parse_and_keep(self, text: str) -> ast.stmt:
        tree: ast.stmt = STOCK_PARSE(text)
        if _parses_silently(text, tree):
            self._offered_size += len(text) + _ENTRY_OVERHEAD
            self.trees[text] = tree
        return tree
