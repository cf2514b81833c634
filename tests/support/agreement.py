"""Checks that no back end, fast path or cache changes an answer. Hypothesis and atheris use it."""

import copy
import warnings
from collections import UserDict

from . import backends
from .outcomes import flatten

METHODS = ["evaluate", "expand", "let"]


def _outcome(sharith, method, text, variables, options):
    warned = []
    shell = sharith.Shell(variables, args=["3", "x"], on_warning=warned.append, **options)
    try:
        result = getattr(shell, method)(text)
    except sharith.ArithError as error:
        assert 0 <= error.position <= len(error.expression)
        result = type(error).__name__, str(error), error.position, error.token, error.render()
        result += error.code, error.name, error.in_subscript
        assert error.code
    return result, warned, flatten(variables)


def _attempt(sharith, function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return function(*arguments, **options), None
        except sharith.ArithError as error:
            return None, str(error)


def _check_explain(sharith, text, variables, options):
    before, after = copy.deepcopy(variables), copy.deepcopy(variables)
    explanation = sharith.explain(text, before, **options)
    assert before == variables
    assert str(explanation)
    value, error = _attempt(sharith, sharith.evaluate, text, after, **options)
    explained = explanation.error and str(explanation.error)
    if "max_work" not in f"{error}{explained}":  # explain's work is not quite the same
        assert (explanation.value, explained) == (value, error)
        written = {name: str(new) for name, (_, new) in explanation.changes.items()}
        assert written.items() <= flatten(after).items()
        assert written or flatten(after) == flatten(before)


def _check_parse(sharith, text, options):
    taken = {"expanded", "dialect", "overflow", "strict", "functions"}
    options = {key: options[key] for key in options.keys() & taken}
    tree, error = _attempt(sharith, sharith.parse, text, **options)
    assert error == _attempt(sharith, sharith.compile, text, readonly=False, **options)[1]
    for node in tree.walk() if tree else ():
        assert 0 <= node.span[0] <= node.span[1] <= len(text)


def check_agreement(text, variables, options, method="evaluate"):
    outcomes = []
    for name in backends.ROUTES:
        with backends.backend(name) as sharith:
            backends.clear_caches()
            for mapping in (dict, UserDict, dict):  # the third call finds the text in the cache
                own = mapping(copy.deepcopy(variables))
                outcomes.append(_outcome(sharith, method, text, own, options))
            if method == "evaluate":
                _check_explain(sharith, text, variables, options)
                _check_parse(sharith, text, options)
    assert outcomes == outcomes[:1] * len(outcomes), (text, variables, options)
