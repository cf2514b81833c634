"""Holds C, its twin and generated functions together: the same outcome, calls to a store, and work.

For a long run: python -m tests.support.twins Common 100000
"""

import bisect
import sys

from . import backends, generator
from .recording import BUILTINS, FUNCTIONS, THROUGH_MAPPING, WITHOUT_ATTRIBUTES, observe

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


def disagreements(kind, count, seed, names=backends.ROUTES):
    source = getattr(generator, kind)(seed)
    runs = []
    for case in source.cases(count):
        options = source.pick(OPTIONS) | ({"functions": FUNCTIONS} if kind == "Calls" else {})
        if kind == "Rules":
            options = source.pick([{}, options | {"functions": BUILTINS}, {"functions": BUILTINS}])
        through_store = source.pick([True, True, False, False, THROUGH_MAPPING, WITHOUT_ATTRIBUTES])
        runs.append((case, through_store, options | {"max_work": 50_000}))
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
