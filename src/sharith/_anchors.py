"""Keeps a long chain of objects from being freed by recursion, which overflows a stack on 3.13.

An anchor refers to itself, so the freeing stops there. The garbage collector later takes each
stretch between two anchors on its own.
"""

from __future__ import annotations

from collections.abc import Iterable

MOST_LINKS = 32
"""Between two anchors. csrc/evaluator/state.h repeats it."""


class Link:
    """An object that may be part of a long chain. Some are public, hence the names."""

    __slots__ = ("_sharith_anchor", "_sharith_links")


def anchor(link: Link) -> None:
    object.__setattr__(link, "_sharith_anchor", link)


def hold(whole: Link, parts: Iterable[Link]) -> None:
    """Tells that `whole` keeps those parts alive, which were made before it."""
    links = 0
    for part in parts:
        links = max(links, getattr(part, "_sharith_links", 0))
    if links == MOST_LINKS:
        anchor(whole)
    else:
        object.__setattr__(whole, "_sharith_links", links + 1)
