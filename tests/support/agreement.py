"""Checks that no back end, fast path or cache changes an answer. Hypothesis and atheris use it."""

import copy
from collections import UserDict

from . import backends
from .outcomes import flatten

METHODS = ["evaluate", "expand", "let"]


def _outcome(sharith, method, text, variables, options):
    warnings = []
    shell = sharith.Shell(variables, args=["3", "x"], on_warning=warnings.append, **options)
    try:
        result = getattr(shell, method)(text)
    except sharith.ArithError as error:
        assert 0 <= error.position <= len(error.expression)
        result = type(error).__name__, str(error), error.position, error.token, error.render()
    return result, warnings, flatten(variables)


def check_agreement(text, variables, options, method="evaluate"):
    outcomes = []
    for name in backends.NAMES:
        with backends.backend(name) as sharith:
            sharith._cache.clear_caches()
            for mapping in (dict, dict, UserDict):  # first call, cached, and without the quick path
                own = mapping(copy.deepcopy(variables))
                outcomes.append(_outcome(sharith, method, text, own, options))
    assert outcomes == outcomes[:1] * len(outcomes), (text, variables, options)
