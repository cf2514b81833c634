"""Recognises one expression that the shell has split into words, as in `sharith 1 + 2`."""

from __future__ import annotations

import os
import sys

from .. import ArithError, compile
from .arguments import Arguments, File

_SEPARATE = "each argument is an expression of its own, so quote the expression"
_STAR = "the shell has replaced * with the names of files, so quote the expression"
_OPERATOR_CHARACTERS = "+-*/%<>=!&|^~?:,()"


def _is_expression(text: str) -> bool:
    try:
        compile(text)
    except ArithError:
        return False
    return True


def _is_operator(word: str) -> bool:
    return word != "" and word.strip(_OPERATOR_CHARACTERS) == ""


def _with_stars_restored(words: list[str]) -> list[str]:
    """The shell replaces a bare * with the names in the current folder."""
    try:
        names = {name for name in os.listdir() if not name.startswith(".")}
    except OSError:
        return words
    restored = []
    position = 0
    while position < len(words):
        if words[position] in names and set(words[position : position + len(names)]) == names:
            restored.append("*")
            position += len(names)
        else:
            restored.append(words[position])
            position += 1
    return restored


def _hint(advice: str, arguments: Arguments, words: list[str]) -> str:
    command = ["sharith", *arguments.option_words, " ".join(words)]
    if sys.platform == "win32":
        from subprocess import list2cmdline as join
    else:
        from shlex import join
    return f"{advice}: {join(command)}"


def _typed_words(arguments: Arguments) -> list[str]:
    """The inputs, if they could be the pieces of one expression. A lone - could be a minus."""
    if arguments.is_template or "-f" in arguments.option_words or len(arguments.inputs) < 2:
        return []
    return arguments.inputs


def _first_piece(words: list[str]) -> str | None:
    for word in words:
        if not isinstance(word, File) and not _is_expression(word):
            return word
    return None


def split_expression(arguments: Arguments) -> tuple[str, str] | None:
    """A word that is only a piece of the expression that all the words make, and its hint."""
    words = _typed_words(arguments)
    piece = _first_piece(words)
    if piece is not None and _is_expression(" ".join(words)):
        return piece, _hint(_SEPARATE, arguments, words)

    # The names of files can pass for variables, and then no word is at fault.
    may_be_files = len(words) > 3 and os.path.lexists(words[1])
    if piece is not None or may_be_files:
        restored = _with_stars_restored(words)
        is_clear = piece is not None or len(restored) < len(words)
        if is_clear and _is_expression(" ".join(restored)):
            return piece or "*", _hint(_STAR, arguments, restored)
    return None


def hint_for_operator(arguments: Arguments, word: str) -> str | None:
    """For a piece whose expression cannot be told from the other arguments."""
    if len(arguments.inputs) > 1 and _is_operator(word):
        return _SEPARATE
    return None


def hint_for_minus(arguments: Arguments) -> str | None:
    """For `sharith 5 - 3`, where the - names standard input, and yet reads as a subtraction."""
    words = _typed_words(arguments)
    expression = " ".join(words)
    # With an assignment, the arguments may well be meant for what standard input holds.
    if "-" in words[1:-1] and "=" not in expression and _is_expression(expression):
        return _hint(_SEPARATE, arguments, words)
    return None
