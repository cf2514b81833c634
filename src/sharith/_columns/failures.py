"""What a failure does to its row, and which one a row has met."""

from __future__ import annotations

from typing import NamedTuple

from .._engine.interface import Instruction
from .graph import Graph
from .terms import NO_TERM, ONE, ZERO


class Site(NamedTuple):
    """A place where a row can fail.

    It is an `instruction` of `text`. Or else it is a short text that fails by itself, and with an
    `index_term`, just the name of an array.
    """

    text: str
    instruction: Instruction | None = None
    index_term: int = NO_TERM


class Failures:
    """With `gives_nulls`, a row that its own values fail is left out of `sound`."""

    def __init__(self, graph: Graph, gives_nulls: bool) -> None:
        self.sound = ONE
        self.sites: list[Site] = []  # those that stop a kernel
        self._graph, self._gives_nulls = graph, gives_nulls
        self._conditions: list[tuple[int, int]] = []

    def require(self, holds: int, reached: int, site: Site, is_fault_of_rule: bool) -> None:
        graph = self._graph
        if self._gives_nulls and not is_fault_of_rule:
            self.sound = graph.both(self.sound, graph.choose(reached, graph.truth(holds), ONE))
        else:
            reached = graph.both(reached, self.sound)
            graph.require(holds, reached)
            self.sites.append(site)
            self._conditions.append((holds, reached))

    def first(self) -> tuple[int, int]:
        """Two terms: the number of the first site at which a row fails, or -1, and its index."""
        graph = self._graph
        number, index = graph.literal(-1), ZERO
        for place in reversed(range(len(self.sites))):
            holds, reached = self._conditions[place]
            passes = graph.choose(reached, holds, ONE)
            number = graph.choose(passes, number, graph.literal(place))
            if self.sites[place].index_term != NO_TERM:
                index = graph.choose(passes, index, self.sites[place].index_term)
        return number, index
