"""Races the sides of a comparison, and holds the results."""

import dataclasses
import math
import statistics
import timeit
from collections.abc import Callable

ROUNDS = 7
PAIRED_ROUNDS = 15
ROUND_SECONDS = 0.03


@dataclasses.dataclass
class Result:
    """`figures` gives each workload's (ours, theirs), in `unit`. Lower is better."""

    title: str
    peer: str
    target: float | None
    figures: dict
    unit: str = "ns"
    summary: Callable = statistics.geometric_mean
    each: float | None = None  # a target for every workload

    @property
    def ratio(self):
        return self.summary(theirs / ours for ours, theirs in self.figures.values())

    def __str__(self):
        verdict = ""
        if self.target:
            verdict = (
                f"  (target {self.target:.3g}x{'' if self.ratio >= self.target else ', MISSED'})"
            )
        if self.each:
            least = min(theirs / ours for ours, theirs in self.figures.values())
            verdict += f"  (each {self.each:.3g}x{'' if least >= self.each else ', MISSED'})"
        lines = [f"{self.title}, against {self.peer}: {self.ratio:.2f}x{verdict}"]
        for name, (ours, theirs) in self.figures.items():
            cells = (f"{figure:>12,.{2 if figure < 100 else 0}f}" for figure in (ours, theirs))
            lines.append(f"    {name:<32}{''.join(cells)} {self.unit}{theirs / ours:>9.2f}x")
        return "\n".join(lines)


def race(sides, scope=None, setup="pass", rounds=ROUNDS):
    """Each side's best time in ns. Sides take turns, so that a slow moment hits them all."""
    timers = {name: timeit.Timer(side, setup, globals=scope) for name, side in sides.items()}
    counts = {}
    for name, timer in timers.items():
        first = timer.timeit(1)
        estimate = first if first > ROUND_SECONDS else timer.timeit(3) / 3
        counts[name] = 1 if setup != "pass" else math.ceil(ROUND_SECONDS / estimate)
    best = dict.fromkeys(sides, math.inf)
    for _ in range(rounds):
        for name, timer in timers.items():
            best[name] = min(best[name], timer.timeit(counts[name]) / counts[name] * 1e9)
    return best


def median_round(time_ours, time_theirs):
    """The two times of the round whose ratio is the median.

    A shell's time is a difference of two runs, so its best round would be a slow run of the second.
    """
    rounds = [(time_ours(), time_theirs()) for _ in range(PAIRED_ROUNDS)]
    return sorted(rounds, key=lambda times: times[1] / times[0])[PAIRED_ROUNDS // 2]


def results(times, comparisons, unit="ns"):
    """`times` is by workload, then side. A comparison is (title, our side, peer, target)."""
    for title, ours, peer, target in comparisons:
        figures = {name: (sides[ours], sides[peer]) for name, sides in times.items()}
        yield Result(title, peer, target, figures, unit)
