"""sharith.compat.simpleeval against the real package."""

import importlib

import simpleeval

from ..support import backends
from .scalar import python_text, unseen_texts
from .timing import race, results

CALLS = {
    "simple_eval": "simple_eval({}, names=names)",
    "SimpleEval.eval": "evaluator.eval({})",
    "SimpleEval.eval parsed once": "evaluator.eval({}, tree)",
}


def _times(backend, workloads, call, change=lambda source, names: (source, names), unseen=False):
    times = {}
    with backends.backend(backend):
        ours = importlib.import_module("sharith.compat.simpleeval")
        for workload in workloads["scalar"]:
            source, names = change(python_text(workload["expr"]), workload["vars"])
            scope = {"source": source, "names": names, "unseen": unseen_texts}
            scope["tree"], sides = simpleeval.SimpleEval.parse(source), {}
            for side, module, tag in ("ours", ours, "our"), (call, simpleeval, "their"):
                scope |= {
                    f"{tag}_simple_eval": module.simple_eval,
                    f"{tag}_evaluator": module.SimpleEval(names=names),
                }
                sides[side] = f"{tag}_{CALLS[call]}"
            answers = {eval(side.format("source"), scope) for side in [*sides.values()] * 3}
            assert len(answers) == 1, workload
            if unseen:
                loops = {key: f"for t in texts: {side.format('t')}" for key, side in sides.items()}
                totals = race(loops, scope, "texts = unseen(source)")
                count = len(unseen_texts(source))
                times[workload["name"]] = {side: total / count for side, total in totals.items()}
            else:
                calls = {key: side.format("source") for key, side in sides.items()}
                times[workload["name"]] = race(calls, scope)
    return times


def compat(workloads):
    for call, target in ("simple_eval", 20), ("SimpleEval.eval", 10):
        for title, backend, goal, keywords in [
            ("integer rules", "c", target, {}),
            ("floats", "c", 1 / 1.1, {"change": lambda text, names: (f"({text}) / 2", names)}),
            ("big integers", "c", 1 / 1.1, {"change": lambda t, n: (f"({t}) + 2**70", n)}),
            ("text never seen", "c", 1 / 1.1, {"unseen": True}),
            ("fallback", "python", 1 / 1.1, {}),
        ]:
            times = _times(backend, workloads, call, **keywords)
            yield from results(times, [(f"Drop-in, {title}", "ours", call, goal)])
    call = "SimpleEval.eval parsed once"
    yield from results(
        _times("c", workloads, call), [("Drop-in, a given tree", "ours", call, 1 / 1.1)]
    )
