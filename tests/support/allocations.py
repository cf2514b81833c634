"""Fails each allocation in turn, our own and then Python's. ci/sanitize.sh runs it.

The result has to be a MemoryError or the right answer, and the next call has to work.
"""

import _testcapi
import copy
import ctypes
import itertools
import sys
from collections import ChainMap, UserDict

import numpy as np

import sharith

from . import backends
from .recording import FUNCTIONS

VARIABLES = {
    **{"big": 10**12, "v": "big + 1", "a": [10**10, 2], "m": {"key": 10**9}, "s": "12", "k": "key"},
    **{"wide": "é", "long": "0" * 200, "sparse": sharith.IndexedArray({500: 1}), "keyed": "m[é]"},
    **{f"v{n}": f"v{n + 1}" for n in range(20)},
}
# These enter no Python code, which may itself not cope with a failed allocation.
TEXTS_FOR_C = [
    "big * v + a[s % 11] + m[key] + s + v0 + keyed",
    "new = big++, " * 20 + "a[0] += v, m[key]--, m[5]++, sparse[600] = sparse[500] + big",
    "big + (" * 60 + "v" + ")" * 60,
    "$s + ${#a[@]} + ${big:-0} + ${big:2:3} + $((a[$s - 12])) + m[$k$wide] + ${u:-$s$s}",
    "$long$s + " + "+".join(["$big"] * 60) + " + ${m[$k]}",
]
TEXTS = [
    *TEXTS_FOR_C,
    "${s%2} + ${u:=1} + ${!k:-0} + a[-1] + m[$s[0]] + min($v, big) + a[a[1] - 1]",
]


def countdowns():
    """Each compiled module has its own."""
    for name in "_core", "_evaluator", "_plan":
        library = ctypes.CDLL(sys.modules[f"sharith._engine.{name}"].__file__)
        yield ctypes.c_long.in_dll(library, "allocations_before_failure")


def failing_at(countdown):
    def fail(count, call):
        """Gives whether the call got as far as that allocation."""
        countdown.value = count
        try:
            return call(), countdown.value < 0
        finally:
            countdown.value = -1

    return fail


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


def evaluation(text, mapping, is_seen):
    def prepare():
        backends.clear_caches()
        first, second = (mapping(copy.deepcopy(VARIABLES)) for _ in range(2))
        functions = FUNCTIONS if "min" in text else None
        if is_seen:
            sharith.evaluate(text, first, functions=functions)
        return lambda: sharith.Shell(second, args=["1"], functions=functions).evaluate(text)

    return prepare


def main():
    rule, columns = sharith.compile("a * a + 1"), {"a": list(range(300))}
    rule.evaluate_columns(columns)
    counts = []
    for fail in map(failing_at, countdowns()):
        cases = itertools.product(TEXTS, [dict, UserDict, ChainMap], [False, True])
        count = sum(check(fail, evaluation(*case)) for case in cases)
        counts.append(count + check(fail, lambda: lambda: rule.evaluate_columns(columns)))
    for case in itertools.product(TEXTS_FOR_C, [dict], [False, True]):
        counts.append(check(fail_in_python, evaluation(*case)))
    assert all(counts), counts
    print(f"{sum(counts)} failed allocations each gave a MemoryError")


main()
