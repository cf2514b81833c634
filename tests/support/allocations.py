"""Fails each allocation in turn, the core's and then Python's. ci/sanitize.sh runs it.

The result has to be a MemoryError or the right answer, and the next call has to work.
"""

import _testcapi
import copy
import ctypes
import itertools
from collections import UserDict

import numpy as np

import sharith
from sharith._engine import _core
from sharith._options import DEFAULTS
from sharith._runtime.quick import quick_function

COUNTDOWN = ctypes.c_long.in_dll(ctypes.CDLL(_core.__file__), "allocations_before_failure")
VARIABLES = {"big": 10**12, "v": "big + 1", "a": [10**10, 2], "m": {"key": 10**9}, "s": "12"}
TEXTS = [
    "big * v + a[s % 11] + m[key] + s",
    "new = big++, " * 20 + "a[0] += v, m[key]--",
    "big + (" * 40 + "v" + ")" * 40,
    "$s + ${#a[@]} + ${big:-0}",
]


def fail_in_core(count, call):
    """Gives whether the call got as far as that allocation."""
    COUNTDOWN.value = count
    try:
        return call(), COUNTDOWN.value < 0
    finally:
        COUNTDOWN.value = -1


def fail_in_python(count, call):
    _testcapi.set_nomemory(count, count + 1)
    try:
        return call(), count < 400
    finally:
        _testcapi.remove_mem_hooks()


def check(fail, prepare):
    expected, failures = prepare()(), 0
    for count in itertools.count():
        try:
            value, reached = fail(count, prepare())
        except MemoryError:
            failures += 1
        else:
            assert np.all(value == expected)
            if not reached:
                return failures
        assert np.all(prepare()() == expected)


def quick_path(text, variables):
    """The part that allocates Python's objects from C. Elsewhere Python itself may not cope."""
    return quick_function(text, DEFAULTS)(variables)


def evaluation(text, mapping, evaluate=sharith.evaluate):
    def prepare():
        sharith._cache.clear_caches()
        variables = mapping(copy.deepcopy(VARIABLES)) if mapping else None
        return lambda: evaluate(text, variables)

    return prepare


def main():
    counts = []
    for text in TEXTS:
        counts += [check(fail_in_core, evaluation(text, kind)) for kind in (dict, UserDict, None)]
        counts += [
            check(fail_in_python, evaluation(text, kind, quick_path)) for kind in (dict, None)
        ]
    rule, columns = sharith.compile("a * a + 1"), {"a": list(range(300))}
    counts.append(check(fail_in_core, lambda: lambda: rule.evaluate_columns(columns)))
    assert all(counts), counts
    print(f"{sum(counts)} failed allocations each gave a MemoryError")


main()
