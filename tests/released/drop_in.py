"""Generated uses of the simpleeval drop-in."""

import random

from support import simpleeval_cases
from test_compat_generated import use_evaluator, use_simple_eval

from sharith.compat import simpleeval

from .calls import attempt


def _with_one_table(module, name, table):
    if name == "simple_eval":
        return [module.simple_eval("x + 1", names=table, functions=table) for _ in range(4)]
    return getattr(module, name)(names=table, functions=table).eval("f(x)")


def outcome_of(module, case):
    """A case can be run on simpleeval too."""
    if isinstance(case[0], str):
        name, value = case
        return attempt(_with_one_table, module, name, {"f": abs, "x": -2, "other": value})
    seed, text, makes_evaluator = case
    use = use_evaluator if makes_evaluator else use_simple_eval
    return {"calls": repr(use(module, text, seed))}


def evaluators():
    cases = [
        (name, value)
        for name in ("SimpleEval", "EvalWithCompoundTypes", "simple_eval")
        for value in ({1}, [1], {"k": 1}, frozenset(), bytearray(), eval)
    ]
    for seed in range(1000):
        text = simpleeval_cases.text(random.Random(f"text {seed}"))
        cases += [(seed, text, True), (seed, text, False)]
    for case in cases:
        yield case, outcome_of(simpleeval, case)
