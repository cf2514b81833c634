"""Keeps the indexes of an IndexedArray in order, at a logarithmic cost for each."""

from __future__ import annotations

from bisect import bisect_left
from itertools import islice


class IndexOrder:
    """The first `count` keys that a dict got, as sorted runs, each under half the one before.

    It catches up when it is read. So an assignment, which the C evaluator makes too, need touch
    only the dict.
    """

    __slots__ = ("count", "last", "runs")

    def __init__(self) -> None:
        self.runs: list[list[int]] = []
        self.count = 0
        self.last = -1

    def catch_up(self, elements: dict[int, int | str]) -> None:
        size = len(elements)
        if size == self.count:
            return
        try:
            run = sorted(islice(reversed(elements), max(size - self.count, 0)))
        except RuntimeError:
            run = []
        if not run or len(elements) != size:  # another thread has changed the dict meanwhile
            run = sorted(elements)
            self.runs, self.count, self.last = [], 0, -1
            if not run:
                return
        self.count += len(run)
        self.last = max(self.last, run[-1])
        while self.runs and len(self.runs[-1]) <= 2 * len(run):
            run = sorted(self.runs.pop() + run)
        self.runs.append(run)

    def remove(self, index: int) -> None:
        for run in self.runs:
            place = bisect_left(run, index)
            if place < len(run) and run[place] == index:
                del run[place]
                self.count -= 1
                break
        self.runs = [run for run in self.runs if run]
        self.last = max([run[-1] for run in self.runs], default=-1)

    def starting_at(self, start: int, count: int | None) -> list[int]:
        found: list[int] = []
        for run in self.runs:
            place = bisect_left(run, start)
            found += run[place : None if count is None else place + count]
        return sorted(found)[:count]
