"""Holds the C evaluator against its twin: the same outcome, calls to a store, and work.

For a long run: python -m tests.support.twins Common 100000
"""

import bisect
import sys

from . import backends, generator
from .recording import FUNCTIONS, observe

GRACE = 1_000_000
OPTIONS = [
    *[{}] * 6,
    {"expanded": True},
    {"overflow": "raise"},
    {"readonly": True},
    {"dialect": "posix"},
    {"dialect": "bash5.3", "extglob": True},
    {"strict": True},
]


def _work(sharith, case, through_store, options, budgets=range(1, 1024)):
    """The least max_work that is enough, up to a point."""

    def is_enough(max_work):
        results = observe(sharith, case, through_store, max_work=max_work, **options)[0]
        return "too-much-work" not in str(results[-1])

    return bisect.bisect_left(budgets, True, key=is_enough) + budgets[0]


def work_with_surcharges(sharith, kind, count):
    """Each text comes after a key that is long enough to use up the surcharges that are free."""
    source, works = getattr(generator, kind)(count), []
    for case in source.cases(count):
        *commands, (_, (text, *_), _) = case.commands
        case.commands = [*commands, ("evaluate", ["${keyed[$long]:+}" + text], {})]
        case.variables |= {"keyed": {}, "long": "k" * GRACE}
        works.append(
            (text, _work(sharith, case, source.chance(0.5), {}, range(GRACE, GRACE + 4096)))
        )
    return works


def disagreements(kind, count, seed, names=backends.NAMES):
    source = getattr(generator, kind)(seed)
    runs = []
    for case in source.cases(count):
        options = source.pick(OPTIONS) | ({"functions": FUNCTIONS} if kind == "Calls" else {})
        runs.append((case, source.chance(0.5), options | {"max_work": 20_000}))
    with backends.backend(names[0]) as sharith:
        for case, through_store, options in runs[: count // 4]:
            others = {name: value for name, value in options.items() if name != "max_work"}
            work = _work(sharith, case, through_store, others)
            runs += [(case, through_store, others | {"max_work": max(work - n, 1)}) for n in (0, 1)]
    seen = []
    for name in names:
        with backends.backend(name) as sharith:
            seen.append(
                [observe(sharith, case, through, **options) for case, through, options in runs]
            )
    for run, first, *others in zip(runs, *seen, strict=True):
        if any(other != first for other in others):
            yield "\n    ".join(map(str, [run, first, *others]))


def main(kind, count, first_seed="1000"):
    found = 0
    for seed in range(int(first_seed), int(first_seed) + int(count) // 2000):
        for disagreement in disagreements(kind, 2000, seed):
            print(disagreement, flush=True)
            found += 1
    print(f"{count} {kind} cases, {found} disagreements")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
