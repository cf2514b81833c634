"""sharith.compat.simpleeval, held against the real package."""

import ast
import copy
import importlib
import operator
import random
import subprocess
import sys
import warnings
from collections import defaultdict
from unittest import mock

import pytest
import simpleeval
from support.generator import EDGES

BINARY = "+ - * // % + - * // % & | ^ / < <= > >= == != and or and or".split()  # noqa: SIM905
ODD = ["1.5", "'s'", "None", "int(b)", "missing", "2**64", "int", "1if a else 2", "a is b", "1;2"]


@pytest.fixture
def compat(sharith):
    return importlib.import_module("sharith.compat.simpleeval")


def outcome(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            value = function(*arguments, **keywords)
        except Exception as error:
            value = error
    shown = value.args if isinstance(value, Exception) else value
    return type(value), shown, [warning.category for warning in caught]


def text(source, depth):
    if depth <= 0:
        atoms = ["a", "b", "c", "é", "a", "b", "True", "False", "0", "1", "3", "7", "0x1f", "1_000"]
        return source.choice(ODD if source.random() < 0.02 else atoms)
    x, y, z = (text(source, depth - source.randint(1, 2)) for _ in range(3))
    forms = [f"{x} {source.choice(BINARY)} {y}"] * 6 + [
        f"{x} if {y} else {z}",
        f"({x}) < ({y}) <= ({z})",
    ]
    forms += [f"{source.choice(['-', '+', '~', 'not '])}({x})"]
    forms += [f"(({x}) {source.choice(['**', '<<', '>>'])} (({y}) % 70 - 2))"]
    return f"({source.choice(forms)})" if source.random() < 0.7 else source.choice(forms)


def value(source):
    kinds = [source.randint(-9, 9)] * 12 + [source.random() < 0.5] * 5 + [source.choice(EDGES)] * 2
    return source.choice([*kinds, source.choice([2.5, "7", None, 2**70])])


def test_generated_expressions(compat, monkeypatch):
    rule = importlib.import_module("sharith.compat._rules").Rule
    source, results, run = random.Random(8), [], rule.value
    monkeypatch.setattr(rule, "value", lambda *given: results.append(run(*given)) or results[-1])
    ours, theirs = compat.SimpleEval(), simpleeval.SimpleEval()
    for _ in range(2000):
        expression = text(source, source.randint(1, 3))
        for _ in range(3):
            ours.names = theirs.names = names = {name: value(source) for name in "abcé"}
            expected = outcome(theirs.eval, expression)
            assert outcome(ours.eval, expression) == expected, (expression, names)
            assert outcome(compat.simple_eval, expression, names=names) == expected
    on_engine = sum(result is not None for result in results)
    assert 0.5 < on_engine / 12_000 < 0.9  # both routes are well used


def thrice(function, *arguments, **keywords):
    """The first calls only get the engine ready."""
    first, *later = [outcome(function, *arguments, **keywords) for _ in range(3)]
    assert later == [first] * 2
    return first[1] if first[0] in (int, bool, float) else first[0]


def test_every_public_name_is_there(compat):
    scope = {}
    exec("from sharith.compat.simpleeval import *", scope)
    for name in vars(simpleeval):
        if not name.startswith("_"):
            is_ours = name in ("simple_eval", "SimpleEval", "EvalWithCompoundTypes")
            assert (scope[name] is getattr(simpleeval, name)) != is_ours
    compound = compat.EvalWithCompoundTypes(names={"a": 2})
    assert isinstance(compound, simpleeval.EvalWithCompoundTypes)
    assert (compound.eval("[x * a for x in (1, 2)]"), thrice(compound.eval, "-7 // a")) == (
        [2, 4],
        -4,
    )


@pytest.mark.parametrize(
    ("limit", "text"),
    [("MAX_POWER", "2 ** 11"), ("MAX_SHIFT", "1 << 11"), ("MAX_SHIFT_BASE", "16 << 7")],
)
def test_a_limit_set_on_our_module_takes_effect(compat, limit, text):
    assert thrice(compat.simple_eval, text) == 2048
    with mock.patch.object(compat, limit, 10):
        assert thrice(compat.simple_eval, text) is simpleeval.NumberTooHigh
    assert thrice(compat.simple_eval, text) == 2048


def test_the_default_limit_holds_where_the_result_is_small(compat):
    assert thrice(compat.simple_eval, "1 ** 5000000") is simpleeval.NumberTooHigh


def test_later_customisations_count(compat):
    def changed(change):
        evaluator = compat.SimpleEval()
        assert thrice(evaluator.eval, "2 ^ 3") == 1
        change(evaluator)
        return thrice(evaluator.eval, "2 ^ 3")

    assert changed(lambda e: e.operators.update({ast.BitXor: operator.pow})) == 8
    assert changed(lambda e: e.nodes.update({ast.Constant: lambda node: 5})) == 0
    assert changed(lambda e: e.operators.clear()) is simpleeval.OperatorNotDefined
    assert changed(lambda e: e.nodes.pop(ast.BinOp)) is simpleeval.FeatureNotAvailable
    assert changed(lambda e: setattr(e, "parse", lambda text: ast.Constant(9))) == 9
    assert thrice(compat.simple_eval, "2 ^ 3", {ast.BitXor: operator.pow}) == 8
    assert thrice(compat.simple_eval, "2 ^ 3", None, {"f": eval}) is simpleeval.FeatureNotAvailable
    with mock.patch.object(simpleeval.SimpleEval, "_eval_binop", lambda self, node: 7):
        assert thrice(compat.simple_eval, "2 ^ 3") == thrice(compat.SimpleEval().eval, "2 ^ 3") == 7


@pytest.mark.parametrize("method", ["_eval", "_eval_name", "_eval_compare"])
def test_a_subclass_overrides(compat, method):
    subclass = type("Subclass", (compat.SimpleEval,), {method: lambda self, node: 99})
    assert thrice(subclass(names={"a": 1}).eval, "(a > 0) * a") == 99


def test_an_override_further_down_the_bases(compat):
    class Capped(simpleeval.SimpleEval):
        def eval(self, expr, previously_parsed=None):
            return min(super().eval(expr, previously_parsed), 10)

    assert thrice(type("Both", (compat.SimpleEval, Capped), {})().eval, "50 + 50") == 10


@pytest.mark.parametrize("method", ["eval", "_eval_constant"])
def test_a_patch_on_either_class(compat, method):
    for module in compat, simpleeval:
        with mock.patch.object(module.SimpleEval, method, lambda *arguments: 5):
            assert thrice(compat.simple_eval, "1") == thrice(compat.SimpleEval().eval, "1") == 5
    with mock.patch.object(compat, "DISALLOW_FUNCTIONS", [eval]):
        assert thrice(compat.simple_eval, "1") == 1


def test_a_patch_from_before_the_import(sharith):
    code = "import simpleeval; simpleeval.SimpleEval._eval_constant = lambda self, node: 5; "
    code += "from sharith.compat.simpleeval import *; print([simple_eval('1') for _ in 'abc'])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[5, 5, 5]\n"


def test_a_tree_that_is_given_is_used(compat):
    evaluator = compat.SimpleEval()
    assert (thrice(evaluator.eval, "1 + 1"), evaluator.expr) == (2, "1 + 1")
    assert thrice(evaluator.eval, "1 + 1", evaluator.parse("5")) == 5


def test_a_copy_uses_its_own_names(compat):
    evaluator = compat.SimpleEval(names={"a": 1})
    assert thrice(evaluator.eval, "a") == 1
    twin = copy.deepcopy(evaluator)
    twin.names["a"] = 2
    assert thrice(twin.eval, "a") == 2


def test_names_are_asked_for_as_often_as_simpleeval_asks(compat):
    names = mock.Mock(spec=lambda node: None, return_value=2**62)
    assert thrice(compat.simple_eval, "a * a or b", names=names) == 2**124
    assert names.call_count == 3 * 2
    counted = defaultdict(int)
    assert thrice(compat.simple_eval, "a and b", names=counted) == 0
    assert list(counted) == ["a"]


def test_without_simpleeval_the_error_says_what_to_install(sharith):
    code = "import sys; sys.modules['simpleeval'] = None; import sharith.compat.simpleeval"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "ImportError: sharith.compat.simpleeval needs simpleeval" in done.stderr
