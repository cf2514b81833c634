"""Fails each allocation in turn, our own and then Python's. ci/sanitize.sh runs it.

The result has to be a MemoryError or the right answer, and the next call has to work.
"""

import _imp
import _testcapi
import copy
import ctypes
import functools
import gc
import importlib.util
import itertools
import os
import pickle
import sys
from collections import ChainMap, UserDict

import numpy as np

import sharith

from . import backends
from .arrow_stream import Stream
from .recording import BUILTINS, FUNCTIONS, recording_store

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


# Python's own code may give any error for want of memory, but has to leave ours in working order.
TEXTS_WITH_HELPERS = [
    "${big#1} + ${big:$s} + ${#wide[@]} + ${big:=1} + ${m[$big]:-0} + m['key'] + m[1000]",
    "m[$wide$big] + formulas[$s - 12] + formulas[$big * 0 + 1]",
    "a[-1] + $u + ${s/$big/1} + a[-9] + ${r} + r++ + sparse[-1] + (a[9] = big) + min($big, big)",
    "$u $big + " + " " * 300 + "bad[$big * 0]",
    "v0, deep0",
]
DEEP = {f"deep{n}": f"{' ' * 300}deep{n + 1}" for n in range(35)} | {"deep35": "1 / 0"}
ARRAYS = {"bad": ["1 / 0"], "formulas": ["a[${big%$s} * 0]", "m[$big$u] / 0"]}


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
    gc.collect()  # which empties the lists of spare tuples and dicts
    _testcapi.set_nomemory(count, count + 1)
    try:
        return call(), count < 600
    finally:
        _testcapi.remove_mem_hooks()


def fail_in_helpers(count, call):
    try:
        return fail_in_python(count, call)
    except SystemError as error:
        raise MemoryError from error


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


def through_helpers(text, kind):
    def outcome(shell):
        try:
            return shell.evaluate(text)
        except sharith.ArithError as error:
            return error.code

    def prepare():
        variables = pickle.loads(stored) | DEEP | ARRAYS
        shell = sharith.Shell(kind(variables), functions=FUNCTIONS, on_warning=id)
        shell.declare("r", "big", nameref=True)
        return lambda: outcome(shell)

    stored = pickle.dumps(VARIABLES)  # quicker than deepcopy
    return prepare


def strict_rule(mapping):
    """Its look-ups are prepared afresh, but its check stays in Python's cache."""
    text = "${u:-999} + ${m[$big]:-0} + a[$s / 12] + a[m['key'] * 0] + twice(big) + a[${u:-0}]"
    text += " + a[min($s, 1) + m['key'] * 0] + a[twice($s) * 0]"

    def prepare():
        backends.c_evaluator().clear_cache()
        shell = sharith.Shell(mapping(VARIABLES), strict=True, functions=BUILTINS)
        return lambda: shell.evaluate(text)

    return prepare


def statements(kind):
    template = "$big ${s} $r ${u:-$big} $((big + 1)) ${u:-'x'} $wide"

    def prepare(call):
        shell = sharith.Shell(kind(pickle.loads(stored)))
        shell.declare("r", "big", nameref=True)
        shell.declare("n", "big", integer=True)
        return lambda: (call(shell), shell.evaluate("n"))

    stored = pickle.dumps(VARIABLES)
    for call in (
        lambda shell: shell.expand(template),
        lambda shell: sharith.envsubst(
            "$((999 + n)) ${u:-} $a$b$c$d$e$f", dict.fromkeys("abcdefn", 1)
        ),
        lambda shell: sharith.envsubst("$u", nounset=False),
        lambda shell: sharith.envsubst("$PATH ${PATH:+1}", os.environ),
        lambda shell: shell.evaluate("m['key'] + m[$big] + ${big/1/$big} + ${r:1}"),
        lambda shell: shell.assign("n", "big * 2", append=True),
        lambda shell: shell.assign("r", 1000),
        lambda shell: shell.assign("n", 1000),
    ):
        yield functools.partial(prepare, call)


def making_objects():
    evaluator = backends.c_evaluator()
    plan_type = sys.modules["sharith._engine._plan"].Plan
    finish = (sys.modules["sharith._engine.steps"].STEP_FINISH, 0, 0, 0, 0, 0)
    plan = (finish,), (("", "i", 0),), ("k",), (), 1, 1, np.ndarray
    table = None, np.zeros(2, np.int64), np.zeros(2, np.uint8), 0, 0
    block = 0, (np.zeros(1, np.int64),), (1000,), (table,)
    for call in (
        lambda: plan_type(*plan).run(*block),
        lambda: evaluator.Prepared("1 + 999", (0, 100, None)).evaluate(None),
        lambda: evaluator.Host({}, (), None, None, (0, 100, None)).declared,
        lambda: evaluator.Wrapper(dict, None)(VARIABLES, key=1)["key"],
        lambda: sharith.Shell(VARIABLES, args=["1"] * 30, functions=FUNCTIONS).evaluate("big"),
    ):
        yield lambda call=call: call


def from_arrow():
    """For the plan's own allocations. A mask on a default has them all."""
    rule, column = sharith.compile("${a:-0} > 1", strict=True), np.ma.array([5, 5], mask=[0, 1])
    rule.mask({"a": column})
    route, stream = rule._sharith_columns._quick_routes["b1"], Stream([column])
    capsules = stream.__arrow_c_stream__(), stream.__arrow_c_stream__()
    return lambda: len(route._fill_arrow(capsules, route._treatments, (), ())) + stream.lent


def importing(name):
    spec = importlib.util.find_spec(f"sharith.{name}")

    def prepare():
        module = importlib.util.module_from_spec(spec)
        return lambda: _imp.exec_dynamic(module)

    return prepare


def main():
    rule, columns = sharith.compile("a * a + 1"), {"a": list(range(300))}
    rule.evaluate_columns(columns)
    counts = []
    gc.freeze()  # so that collecting is quick
    for fail in map(failing_at, countdowns()):
        cases = itertools.product(TEXTS, [dict, UserDict, ChainMap], [False, True])
        count = sum(check(fail, evaluation(*case)) for case in cases)
        count += check(fail, strict_rule(dict))
        counts.append(count + check(fail, lambda: lambda: rule.evaluate_columns(columns)))
    counts.append(check(fail, from_arrow))
    for case in itertools.product(TEXTS_FOR_C, [dict], [False, True]):
        counts.append(check(fail_in_python, evaluation(*case)))
    counts += [check(fail_in_python, prepare) for prepare in making_objects()]
    for name in "_engine._evaluator", "_engine._plan", "compat._walker":
        counts.append(check(fail_in_helpers, importing(name)))
    sys.unraisablehook = id  # closing a generator takes memory too
    kinds = [dict, ChainMap, lambda variables: recording_store(sharith, variables)]
    for case in itertools.product(TEXTS_WITH_HELPERS, kinds):
        counts.append(check(fail_in_helpers, through_helpers(*case)))
    counts += [check(fail_in_helpers, each) for kind in kinds for each in statements(kind)]
    counts.append(check(fail_in_helpers, strict_rule(ChainMap)))
    assert all(counts), counts
    print(f"{sum(counts)} failed allocations each gave a MemoryError")


main()
