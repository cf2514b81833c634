"""The texts that have been parsed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._engine import codes
from .._engine.cache import Cache
from .continuations import join_lines
from .nodes import Malformed, Word
from .parser import Parser
from .scanner import Scanner

_PARSER_FLAGS = codes.POSIX | codes.EXTGLOB | codes.BASH_5_3 | codes.STRICT

_Key = tuple[str, Callable[[Parser], Word], bool, int]


class Parsed:
    __slots__ = ("first_fault", "has_commands", "word")

    def __init__(self, key: _Key) -> None:
        text, read, trusted, flags = key
        scanner = Scanner(join_lines(text) if trusted else text, flags)
        parser = Parser(scanner, trusted=trusted, flags=flags)
        self.word: Any = read(parser)
        self.first_fault: Malformed | None = parser.first_fault
        self.has_commands = parser.has_commands


def weight_of(text: str) -> int:
    """The most bytes that it takes once it has been parsed."""
    quotes = sum(map(text.count, "\"'\\[`"))
    operators = text.count("${")  # a shortcut's tables may come to hold all of ASCII
    has_wildcards = any(map(text.count, "[?*"))
    per_operator = 14_000 if has_wildcards and any(map(text.count, "#%/")) else 1500
    return 400 + 8 * len(text) + 500 * text.count("$") + 400 * quotes + per_operator * operators


def prepared_weight_of(text: str) -> int:
    """With the functions or the programs for its expansions, and for the arithmetic in them."""
    inner_formulas = text.count("[") + 2 * text.count(":")
    return weight_of(text) + 1200 * (1 + text.count("$") + inner_formulas) + 150 * len(text)


_parsed = Cache(Parsed, lambda key, _: weight_of(key[0]))


def formula(text: str, flags: int, *, trusted: bool) -> Parsed:
    return _parsed[text, Parser.arithmetic, trusted, flags & _PARSER_FLAGS]


def document(text: str, flags: int) -> Parsed:
    return _parsed[text, Parser.document, True, flags & _PARSER_FLAGS]


def key(text: str, flags: int) -> Parsed:
    return _parsed[text, Parser.key, False, flags & _PARSER_FLAGS & ~codes.POSIX]
