"""The transforms that change a value: `${x@Q}`, `@E`, `@U`, `@u` and `@L`."""

from __future__ import annotations

from collections.abc import Callable

from .._limits import STEP_COST
from . import ansi_c, characters
from .pattern_items import Budget


def _quoted(text: str) -> str:
    if text == "'":
        return "\\'"
    if all(map(characters.is_printable, set(text))):
        return ansi_c.single_quoted(text)
    return f"$'{_each_changed(text, ansi_c.escaped)}'"


def _each_changed(text: str, change: Callable[[str], str]) -> str:
    return text.translate({ord(char): change(char) for char in set(text)})


_TRANSFORMS: dict[str, Callable[[str], str]] = {
    "@Q": _quoted,
    "@E": ansi_c.decode,
    "@U": lambda text: _each_changed(text, characters.upper),
    "@u": lambda text: _each_changed(text[:1], characters.upper) + text[1:],
    "@L": lambda text: _each_changed(text, characters.lower),
}


def transformed(text: str, operator: str, budget: Budget) -> str:
    budget.spend(STEP_COST + len(text))
    return _TRANSFORMS[operator](text)
