"""Holds the short routes to the long way: in answers, in the calls to a store, and in work."""

import bisect
import collections
import contextlib
import copy
import importlib
import math
import os
from unittest import mock

import pytest
from support import backends, usual
from support.recording import observe

WAYS = "long way", *backends.ROUTES
KINDS = [usual.Usual, usual.Assignments, usual.Templates]


@contextlib.contextmanager
def way(name):
    with backends.backend("python" if name == "long way" else name) as sharith:
        with contextlib.ExitStack() as patches:
            if name == "long way":
                prepared = importlib.import_module("sharith._evaluator.prepared")
                patches.enter_context(mock.patch.object(prepared, "DICTS", ()))
                patches.enter_context(mock.patch.object(prepared.generated, "threshold", math.inf))
            backends.clear_caches()
            yield sharith
        backends.clear_caches()


def least_work(sharith, case, through_store, budgets):
    def is_enough(max_work):
        results = observe(sharith, case, through_store, max_work=max_work)[0]
        return "too-much-work" not in str(results[-1])

    return budgets[0] + bisect.bisect_left(budgets, True, key=is_enough)


def assert_alike(runs):
    """Each run is a case, whether it goes through a store, and its options."""
    seen = []
    for name in WAYS:
        with way(name) as sharith:
            seen.append([observe(sharith, case, store, **options) for case, store, options in runs])
    for run, expected, *others in zip(runs, *seen, strict=True):
        assert others == [expected] * len(others), (run[0].commands, run[0].options, *run[1:])
    return seen[0]


def runs_at_the_limit(cases, budgets):
    with way("long way") as sharith:
        for number, case in enumerate(cases):
            work = least_work(sharith, case, number % 2, budgets)
            yield from ((case, number % 2, {"max_work": max(work - n, 1)}) for n in (0, 1))


@pytest.mark.parametrize("count", [150, pytest.param(3000, marks=pytest.mark.full)])
@pytest.mark.parametrize("kind", KINDS)
def test_answers_and_calls_to_a_store(kind, count):
    runs = [(case, store, {}) for case in kind(count).cases(count) for store in (False, True)]
    failures = [results for results, _, _ in assert_alike(runs) if type(results[-1]) is list]
    assert 0 < len(failures) < len(runs) / 2


@pytest.mark.parametrize("count", [30, pytest.param(500, marks=pytest.mark.full)])
@pytest.mark.parametrize("kind", KINDS)
def test_work(kind, count):
    assert_alike(list(runs_at_the_limit(kind(count).cases(count), range(1, 1024))))


@pytest.mark.parametrize("holder", ["OrderedDict", "defaultdict", "environ"])
@pytest.mark.parametrize("kind", KINDS)
def test_other_mappings(kind, holder):
    def outcome(sharith, case):
        variables = copy.deepcopy(case.variables)
        if holder == "environ":
            variables = os.environ
            variables.update({n: str(v) for n, v in case.variables.items() if n not in "am"})
        else:
            variables = getattr(collections, holder)(**variables)
        shell = sharith.Shell(variables, args=case.args, on_warning=len, **case.options)
        try:
            for method, arguments, keywords in case.commands:
                result = getattr(shell, method)(*arguments, **keywords)
        except sharith.ArithError as error:
            result = error.render()
        return result, dict(variables)

    cases = [case for case in kind(1).cases(150) if case.commands[-1][0] != "envsubst"]
    seen = {name: [] for name in WAYS}
    for name, outcomes in seen.items():
        with way(name) as sharith:
            for case in cases:
                with mock.patch.dict(os.environ, clear=True):
                    outcomes.append(outcome(sharith, case))
    assert seen["c"] == seen["python"] == seen["generated"] == seen["long way"]


def test_a_store_that_declares_meanwhile_gets_no_stale_answer(by_route):
    class Meddling(by_route.Store):
        def get(self, name):
            if name == "second":
                shell.declare("first", nameref=True)
            return {"first": "third", "second": True, "third": "7"}[name]

        def set(self, name, value):
            pass

    shell = by_route.Shell(Meddling())
    assert shell.evaluate("${#first} * 10 + $second") == 51


@pytest.mark.parametrize("text", ["${u?}", "$x + a[-9]++ / 0", "1 / a[0]"])
def test_an_error_shows_nothing_of_the_route(by_route, text):
    shell = by_route.Shell({"x": 1, "a": [0]}, on_warning=len)
    for call in lambda: shell.evaluate(text), lambda: shell.expand(f"$(({text}))"):
        with pytest.raises(by_route.ArithError) as caught:
            call()
        assert caught.value.__context__ is None


@pytest.mark.parametrize(("text", "value"), [("f", 5), ("$f", 5), ("n, m[n] = 7, n", 7)])
def test_variables_that_hold_themselves(by_route, text, value):
    variables = {"n": 0, "f": "n = 5, m[n]"}
    variables["m"] = variables
    assert by_route.evaluate(text, variables) == value
