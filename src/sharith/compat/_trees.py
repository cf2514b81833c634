"""A bounded cache of parsed texts. Its trees are shared, so only stock code may see them."""

from __future__ import annotations

import ast
import re

from ._original import STOCK_PARSE

# Sizes are in characters of text, each of which takes up to about 400 bytes as a tree.
CAPACITY = 64_000
_ENTRY_OVERHEAD = 4
_LONGEST_TEXT = 4_000
_MOST_TEXTS_COUNTED = 20_000
_SIGHTS_TO_KEEP = 3
_SIGHTS_TO_MAKE_ROOM = 30

# Python warns as it parses a keyword right after a number, or an unknown escape.
# These match some harmless texts too, which are then not kept.
_KEYWORD_AFTER_NUMBER = re.compile(r"[0-9](?<!\w\w)\w*(?:\.\w*)?(?:and|or|not|i[fns]|else)")
_LETTER_AFTER_DIGIT = re.compile(r"[0-9]\.?[a-zA-Z]")  # much quicker, and seldom matches
_DOUBTFUL_ESCAPE = re.compile(r"""\\[^'"abfnrtvx\n]""")
_LEAST_DIGIT_LIMIT = 640  # sys.set_int_max_str_digits may later refuse a number so long
_LONG_NUMBER = re.compile(rf"(?<![\d_])[\d_]{{{_LEAST_DIGIT_LIMIT}}}")


def _is_one_statement(text: str, tree: ast.stmt) -> bool:
    if ";" not in text and "\n" not in text and "\r" not in text:
        return True
    lines = text.strip().encode().splitlines()
    return tree.end_lineno == len(lines) and tree.end_col_offset == len(lines[-1])


def _parses_silently(text: str, tree: ast.stmt) -> bool:
    """Whether parsing again would give no warning or error, which a later call would miss."""
    if type(tree) is not ast.Expr or (
        len(text) >= _LEAST_DIGIT_LIMIT and _LONG_NUMBER.search(text)
    ):
        return False
    if _LETTER_AFTER_DIGIT.search(text) and _KEYWORD_AFTER_NUMBER.search(text):
        return False
    if "\\" in text and _DOUBTFUL_ESCAPE.search(text.replace("\\\\", "")):
        return False
    return _is_one_statement(text, tree)


class TreeCache:
    """Keeps a text from its third sight, as keeping a tree costs a quarter as much as parsing it.

    A hit is a plain look-up in `trees`, so there is no order of use. When full, it turns texts
    away until one has come often, and then empties. So more rules than it holds still get hits.
    """

    def __init__(self) -> None:
        self.trees: dict[str, ast.stmt] = {}
        self._size = 0
        self._sights: dict[int, int] = {}

    def wants(self, text: str) -> bool:
        """Whether to keep a text that it lacks. This sight is counted for next time."""
        key = hash(text)  # which keeps no text alive
        sights = self._sights[key] = self._sights.get(key, 0) + 1
        if sights < _SIGHTS_TO_KEEP or len(text) > _LONGEST_TEXT:
            if len(self._sights) > _MOST_TEXTS_COUNTED:
                self._sights.clear()
            return False
        if self._size + len(text) + _ENTRY_OVERHEAD <= CAPACITY:
            return True
        if sights >= _SIGHTS_TO_MAKE_ROOM:
            self.clear()
        return False

    def clear(self) -> None:
        self.trees.clear()
        self._size = 0
        self._sights.clear()

    def parse_and_keep(self, text: str) -> ast.stmt:
        tree: ast.stmt = STOCK_PARSE(text)
        if _parses_silently(text, tree):
            self._size += len(text) + _ENTRY_OVERHEAD
            self.trees[text] = tree
        return tree
