"""The compiled modules as Python sees them: the collector, wrong arguments and odd calls."""

import collections
import gc
import importlib.util
import itertools
import types

import numpy as np
import pytest
from support import backends


@pytest.fixture
def evaluator():
    with backends.backend("c"):
        yield backends.c_evaluator()


def test_the_collector_is_told_of_all_that_an_object_holds(evaluator):
    held = [{}, ("1",), print, repr, {"f": len}, {"x": "i"}]
    host = evaluator.Host(*held[:4], (0, 100, held[4]), held[5])
    prepared = evaluator.Prepared("f()", (0, 100, held[4]))
    wrapper = evaluator.Wrapper(len, types.MethodType)
    rule = importlib.import_module("sharith").Expression
    finish, names = (importlib.import_module("sharith._engine.steps").STEP_FINISH, *[0] * 5), ("k",)
    plan_type = importlib.import_module("sharith._engine._plan").Plan
    plan = plan_type((finish,), (("", "i", 0),), names, (), 1, 0, np.ndarray)
    walker = importlib.import_module("sharith.compat._native")._walker
    for holder, expected in [
        (host, [type(host), *held]),
        (prepared, [type(prepared), held[4]]),
        (wrapper, [type(wrapper), len, types.MethodType]),
        (vars(rule)["evaluate"], [vars(rule)["_sharith_prepared"]]),
        (plan, [plan_type, names, np.ndarray]),
        (walker, [type(walker)]),
        (evaluator, [type(host), importlib.import_module("sharith._evaluator.helpers").Context]),
    ]:
        listed = gc.get_referents(holder)
        assert set(map(id, expected)) <= set(map(id, listed))
        for each in expected if holder is evaluator else listed:
            assert id(holder) in map(id, gc.get_referrers(each))  # a search that ends early


def test_assign_takes_its_arguments_as_python_does(sharith):
    shell = sharith.Shell()
    shell.assign("x", value=1)
    shell.assign(name="x", value=2, append=True)
    assert shell.variables == {"x": "12"}
    for keywords in {"add": True}, {"append": True, "add": True}:
        with pytest.raises(TypeError, match="add"):
            shell.assign("x", 1, **keywords)


def test_a_chain_of_any_mappings(sharith):
    chain = collections.ChainMap({}, collections.UserDict(x=2))
    assert sharith.evaluate("x + y", chain) == 2
    chain.maps = ({"x": 3},)
    assert sharith.evaluate("x + y", chain) == 3


def test_wrong_arguments_are_refused(evaluator):
    wrapper = evaluator.Wrapper(len, types.MethodType)
    for function in (
        *(evaluator.Host, evaluator.Prepared, evaluator.accelerate),
        *(evaluator.evaluate_text, evaluator.evaluate_in_host, evaluator.fill_plainly),
        *(evaluator.fill_text, evaluator.fill_in_host, evaluator.prepare_word),
        lambda options: evaluator.Prepared("1", (options,)),
    ):
        with pytest.raises(TypeError):
            function(None)
    with pytest.raises(TypeError):
        type(wrapper).__set_name__(wrapper)
    with pytest.raises(LookupError, match="no entry"):
        evaluator.accelerate(wrapper, "len")
    evaluator.accelerate(wrapper, "Expression.evaluate")
    with pytest.raises(TypeError):
        wrapper(1, 2)  # it is in no class yet, so this goes to `len`
    with pytest.raises(AttributeError, match="prepared"):
        type(wrapper).__set_name__(wrapper, int, "evaluate")


def test_a_wrapper_passes_on_the_error_of_a_wrong_self(evaluator):
    shell = importlib.import_module("sharith").Shell
    with pytest.raises(AttributeError):
        shell.__init__(object(), {})
    assert shell.evaluate.__get__(None, shell) is shell.evaluate


def test_a_helper_that_is_missing_fails_the_import(evaluator):
    helpers = importlib.import_module("sharith._evaluator.helpers")
    with pytest.raises(ImportError, match="in use"):
        evaluator.connect(helpers)

    def connect_another(names):
        module = importlib.util.module_from_spec(evaluator.__spec__)
        evaluator.__spec__.loader.exec_module(module)
        module.connect(types.SimpleNamespace(**names))

    missed = set()
    for name in vars(helpers):
        try:
            connect_another({other: each for other, each in vars(helpers).items() if other != name})
        except AttributeError as error:
            assert repr(name) in str(error)
            missed.add(name)
    functions = {name for name, each in vars(helpers).items() if type(each) is types.FunctionType}
    assert {name for name in functions - missed if name[0] != "_"} == {
        "assign_scalar",
        "bad_subscript",
        "protect_subscripts",
        "shortcut_for",
    }
    assert {"Context", "Store", "ChainMap", "environ"} <= missed
    with pytest.raises(TypeError, match="Store is no class"):
        connect_another(vars(helpers) | {"Store": 1})


def outcomes_of_odd_calls(sharith):
    class Text(str):
        pass

    def in_shell(*arguments, **keywords):
        return sharith.Shell(*arguments[1:], **keywords).evaluate(*arguments[:1])

    def compiled(*arguments, **keywords):
        return sharith.compile("x + 1").evaluate(*arguments[1:], **keywords)

    variables = {"x": 4}
    positional = [(), ("x + $#",), (Text("x"),), (1,), ("x", variables), ("x", variables, 3)]
    named = [{"variables": variables}, {"nounset": 1}, {"functions": {}}, {"args": "12"}, {"y": 1}]
    for call, arguments, first, second in itertools.product(
        [sharith.evaluate, in_shell, compiled], positional, [{}, *named], [{}, *named]
    ):
        try:
            yield call(*arguments, **first | second)
        except (TypeError, sharith.ArithError) as error:
            yield type(error).__name__, str(error)


def test_odd_calls_end_alike_on_both_back_ends():
    seen = []
    for name in backends.NAMES:
        with backends.backend(name) as sharith:
            seen.append(list(outcomes_of_odd_calls(sharith)))
    assert seen[0] == seen[1]
    assert {4, 5} <= set(seen[0])
