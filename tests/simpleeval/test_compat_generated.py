"""The drop-in against simpleeval on generated cases: values, errors, warnings and every call."""

import importlib
import random
from unittest import mock

import pytest
import simpleeval
from support import simpleeval_cases as cases


def use_evaluator(module, text, seed):
    source = random.Random(seed)
    session = cases.Session(module, cases.values(source), source.choice(cases.CHANGES))
    keywords = session.keywords(source.choice(cases.NAMES), source.choice(cases.OPERATORS))
    make = source.choice(cases.CLASSES)(session)
    change = source.choice(cases.CHANGES) if source.random() < 0.2 else cases.CHANGES[0]
    call = source.choice(cases.CALLS)

    def run():
        if not session.evaluator:
            session.evaluator = make(**keywords)
            change(session.evaluator)
        return call(session.evaluator, text, source), session.evaluator.expr

    return [cases.outcome(run) for _ in range(5)], session.log


def use_simple_eval(module, text, seed):
    source = random.Random(seed)
    session = cases.Session(module, cases.values(source), None)
    keywords = session.keywords(source.choice(cases.NAMES), source.choice(cases.OPERATORS))
    return [cases.outcome(module.simple_eval, text, **keywords) for _ in range(2)], session.log


def compare(seeds):
    compat = importlib.import_module("sharith.compat.simpleeval")
    outcomes = []
    for seed in seeds:
        source = random.Random(f"text {seed}")
        text = cases.text(source)
        name, value = source.choice(cases.SETTINGS)
        with mock.patch.object(simpleeval, name, value, create=True):
            for use in use_evaluator, use_simple_eval:
                expected = use(simpleeval, text, seed)
                assert use(compat, text, seed) == expected, (text, seed, use.__name__)
        outcomes.append(expected[0][0][0])
    errors = [kind for kind in outcomes if issubclass(kind, Exception)]
    assert 0.2 < len(errors) / len(outcomes) < 0.8
    refusals = {
        simpleeval.FeatureNotAvailable,
        simpleeval.NumberTooHigh,
        simpleeval.IterableTooLong,
    }
    assert refusals <= set(errors)


def test_generated_cases(sharith):
    compare(range(700))


@pytest.mark.full
def test_many_more_generated_cases(sharith):
    compare(range(700, 6000))
