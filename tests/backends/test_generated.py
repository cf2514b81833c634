"""The fallback's generated functions: what goes into them, and that no caller can tell."""

import ast
import copy
import importlib
import itertools
import math
import re
import sys
from collections import ChainMap, UserDict
from types import SimpleNamespace

import pytest
from support import backends, generator
from support.outcomes import Case
from support.recording import BUILTINS, observe

OWN_NAMES = set("variables host unawaited after shortcuts share log store declared".split())  # noqa: SIM905
OWN_ATTRIBUTES = set(
    """get set append attributes array_kind get_element set_element declared options functions
    args""".split()  # noqa: SIM905
)


@pytest.fixture
def made(monkeypatch):
    """The package, its module of generated functions, and each tree that it compiles."""
    with backends.backend(backends.GENERATED) as sharith:
        body = importlib.import_module("sharith._evaluator.generated.body")
        functions = importlib.import_module("sharith._evaluator.generated.functions")
        trees = []

        def recording(tree, *arguments, **keywords):
            trees.append(tree)
            return compile(tree, *arguments, **keywords)

        monkeypatch.setattr(body, "compile", recording, raising=False)
        backends.clear_caches()
        yield SimpleNamespace(sharith=sharith, functions=functions, trees=trees)
        backends.clear_caches()


def run_cases(sharith, count):
    for kind in "Arithmetic", "Common", "Expansions", "Templates", "Rules":
        for number, case in enumerate(getattr(generator, kind)(seed=2).cases(count)):
            observe(sharith, case, number % 2, functions=BUILTINS if kind == "Rules" else None)


def test_a_text_enters_only_as_constants(made):
    run_cases(made.sharith, 100)
    hostile = {"__import__": 1, "exec": [2], "k": "');import os;('", "m": {"__class__": 3}}
    text = "__import__ + exec[0] + m[__class__] + m[$k] + print(1)"
    assert made.sharith.evaluate(text, hostile, functions={"print": int}) == 7
    assert len(made.trees) > 200
    allowed = OWN_NAMES | made.functions._GLOBALS.keys()
    for tree in made.trees:
        assert isinstance(tree, ast.Module)  # and no source
        for node in ast.walk(tree):
            assert not isinstance(node, (ast.Import, ast.ImportFrom, ast.keyword, ast.Global))
            if isinstance(node, ast.Name):
                assert node.id in allowed or re.fullmatch("t[0-9]+", node.id)
            elif isinstance(node, ast.Attribute):
                assert node.attr in OWN_ATTRIBUTES
            elif isinstance(node, ast.Constant):
                assert type(node.value) in (int, bool, str, tuple, type(None))


def test_a_function_sees_no_builtins(made):
    rule = made.sharith.compile("x + 1")
    assert rule.evaluate({"x": 1}) == 2
    function = rule._sharith_prepared.evaluate
    assert function.__globals__ is made.functions._GLOBALS
    assert function.__globals__["__builtins__"] == {}
    assert not {"eval", "exec", "compile", "getattr", "open"} & function.__globals__.keys()


def depth_of(node):
    return 1 + max(map(depth_of, ast.iter_child_nodes(node)), default=0)


def test_size_and_depth_are_capped(made):
    pieces = [("x+", ""), ("~", ""), ("x*(", ")"), ("x?x:", ""), ("x&&(", ")"), ("a[", "]")]
    pieces += [("${u:-", "}"), ("$((", "))"), ("x=", ""), ("x/", ""), ("${a[", "]}")]
    for (opener, closer), count in itertools.product(pieces, [2, 4, 9, 19, 60, 160, 490]):
        made.sharith.evaluate(opener * count + "x" + closer * count, {"x": 1, "a": [1, 1]})
    assert len(made.trees) > 40
    for tree in made.trees:
        assert depth_of(tree) < 50
        assert sum(isinstance(node, ast.stmt) for node in ast.walk(tree)) < 610


VALUES = [3, "12", "123456", "", None, True, -4, "-4", 2**63 - 1, 2**70, "y + 1", "08", "1/0", [5]]
TEXTS = ["x * 2 + y", "y += $x", "${x:-7} + ${#x}", "a[x] + m[$x]", "a[y]++, x / y", "max(x, y)"]


@pytest.mark.full
@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("through_store", [False, True])
@pytest.mark.parametrize("text", TEXTS)
def test_the_thousandth_call_is_as_the_first_when_a_value_changes(
    monkeypatch, text, through_store, strict
):
    options = {"strict": strict, "functions": BUILTINS}
    cases = [
        Case([("evaluate", [text], {})], {"x": x, "y": 1, "a": [1, 2], "m": {"12": 1}})
        for x in VALUES
    ]
    with backends.backend("python") as sharith:
        functions = importlib.import_module("sharith._evaluator.generated.functions")
        with monkeypatch.context() as patch:
            patch.setattr(functions, "threshold", math.inf)
            backends.clear_caches()
            first = [observe(sharith, case, through_store, **options) for case in cases]
        for _ in range(1000 // len(cases)):
            assert [observe(sharith, case, through_store, **options) for case in cases] == first


def test_a_rule_may_be_given_another_kind_of_variables(by_route):
    rule = by_route.compile("n += a[i]")
    for holders in itertools.permutations([dict, ChainMap, UserDict]):
        for holder in holders:
            variables = holder({"n": 1, "a": [5, 6], "i": 1})
            assert (rule.evaluate(variables), variables["n"]) == (7, 7)


def test_a_function_of_the_caller_is_called_once_when_the_text_starts_again(by_route):
    calls = []

    def count(number):
        calls.append(number)
        variables["seen"] = variables["n"]
        return number

    variables = {"n": 0}
    for text in "n = 5, count(1) + seen + a[-9] + count(2)", "n = 5, count(1) + seen + count(2)":
        calls.clear()
        shell = by_route.Shell(variables, functions={"count": count}, on_warning=len)
        assert (shell.evaluate(text), calls) == (8, [1, 2])


def test_a_store_without_attributes_may_declare_one_meanwhile(by_route):
    reads = []

    class Declaring(by_route.Store):
        def get(self, name):
            reads.append(name)
            shell.declare("y", readonly=True)
            return 1

        def set(self, name, value):
            raise AssertionError(name)

    shell = by_route.Shell(Declaring())
    with pytest.raises(by_route.ReadonlyVariableError):
        shell.evaluate("x + (y = 2)")
    assert reads == ["x"]


def test_a_shell_takes_no_function_that_was_made_for_other_options(by_route):
    shell = by_route.Shell({"x": 2**62})
    assert [(shell.evaluate("x * 4"), shell.test("x * 4")) for _ in range(3)] == [(0, False)] * 3
    assert [shell.test("x") for _ in range(3)] == [True] * 3
    shell.configure(overflow="raise")
    with pytest.raises(by_route.ArithOverflowError):
        shell.evaluate("x * 4")


def test_a_shell_keeps_no_function_that_has_left_the_caches(made):
    shell = made.sharith.Shell({"x": 1})
    assert [shell.evaluate("x + 1") for _ in range(3)] == [2] * 3
    assert list(shell._sharith_host.ready) == ["x + 1"]
    importlib.import_module("sharith._engine.cache")._thin_out()
    assert not shell._sharith_host.ready


def states_after_interrupts(sharith, text, start):
    states = set()
    for step in itertools.count():
        variables, steps = copy.deepcopy(start), itertools.count()

        def trace(frame, event, _, step=step, steps=steps):
            frame.f_trace_opcodes = True
            if event == "opcode" and next(steps) == step:
                raise KeyboardInterrupt
            return trace

        outer = sys.gettrace()
        sys._getframe().f_trace_opcodes = True
        sys.settrace(trace)
        try:
            sharith.evaluate(text, variables)
            return states | {repr(variables)}
        except KeyboardInterrupt:
            states.add(repr(variables))
        finally:
            sys.settrace(outer)


def test_ctrl_c_leaves_the_writes_that_came_first(made):
    text, start = "x = 1, a[0] = 2, y = x + 2, x = 4", {"x": 0, "a": [0], "y": 0}
    made.sharith.evaluate(text, copy.deepcopy(start))
    assert made.trees
    assert states_after_interrupts(made.sharith, text, start) == {
        repr({"x": x, "a": [a], "y": y})
        for x, a, y in [(0, 0, 0), (1, 0, 0), (1, 2, 0), (1, 2, 3), (4, 2, 3)]
    }


@pytest.mark.full
def test_functions_push_none_of_20_000_rules_out_of_the_caches(monkeypatch):
    texts = [f"qty > 9 ? price * qty / 10 + {n} : price * qty".ljust(60) for n in range(20_000)]
    with backends.backend("python") as sharith:
        prepared = importlib.import_module("sharith._evaluator.prepared")
        monkeypatch.setattr(prepared.generated, "threshold", 1 / 16)
        backends.clear_caches()
        for text in texts * 4:
            sharith.evaluate(text, {"qty": 1})
        assert len(prepared.cache) == 20_000
        assert sum("evaluate" in vars(each) for each in prepared.cache.values()) > 1000
        backends.clear_caches()
