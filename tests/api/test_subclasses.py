"""Subclasses of the public classes, and their copies."""

import copy
import functools
import importlib
import inspect
import itertools
import pickle
import weakref
from unittest import mock

import cloudpickle
import pytest
from support.backends import bound_to_backend

COPIES = {
    "none": lambda original: original,
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda original: pickle.loads(pickle.dumps(original)),
}
CALLBACKS = COPIES | {
    "weak": lambda method: weakref.WeakMethod(method)(),
    "cloudpickle": lambda method: pickle.loads(cloudpickle.dumps(method)),
    "wraps": lambda method: functools.wraps(method)(lambda given: method(given)),
    "unbound": lambda method: method.__func__.__get__(method.__self__),
}


@pytest.fixture
def subclasses(sharith):
    with bound_to_backend("support.subclasses") as module:
        yield module


@pytest.mark.parametrize("how", ["copy", "deepcopy", "pickle"])
def test_a_copy_is_faithful_whatever_is_overridden(subclasses, how):
    faithful = subclasses.use_shell(subclasses.new_shell(("", "")))
    assert faithful[:2] == [10, (True, True, "1 2 10")]
    for key in subclasses.SHELLS:
        original = subclasses.new_shell(key)
        assert subclasses.use_shell(COPIES[how](original)) == faithful, key
        assert original.args == ("5",)


def test_what_a_shallow_copy_declares_is_its_own(sharith):
    shell = sharith.Shell()
    copy.copy(shell).declare("n", integer=True)
    shell.assign("n", "1 + 1")
    assert shell.variables == {"n": "1 + 1"}


def test_a_subclass_is_left_as_it_was_written(sharith):
    members = {"__setstate__": lambda self, state: None}
    kind = type("Session", (sharith.Shell,), members)
    assert vars(kind)["__setstate__"] is members["__setstate__"]
    assert kind({"x": 2}).evaluate("x * 3") == 6


@pytest.mark.parametrize("how", COPIES)
def test_no_name_of_a_subclass_collides(subclasses, how):
    for maker, name in itertools.product(subclasses.MAKERS, subclasses.OWN_NAMES):
        made = COPIES[how](subclasses.with_own_name(maker, name))
        assert subclasses.use(made) == subclasses.use(subclasses.MAKERS[maker]()), (maker, name)
        if how == "none" or maker in ("Shell", "ArithError"):
            assert getattr(made, name) == "own"
    assert COPIES[how](subclasses.Advised("no")).hint == "see the manual (None)"
    assert COPIES[how](subclasses.Constant("no")).hint == "always"


def test_every_private_name_has_our_prefix(sharith):
    error = sharith.explain("v", {"v": 1.5}, strict=True, functions={"f": abs}).error
    made = [sharith.Shell(), sharith.compile("1"), sharith.IndexedArray(), error]
    made += [sharith.explain("1"), sharith.parse("1")]
    kinds = [getattr(sharith, name) for name in sharith.__all__]
    kinds += [getattr(sharith.tree, name) for name in sharith.tree.__all__]
    names = {name for each in made for name in dir(each)}
    names |= {name for each in kinds if isinstance(each, type) for name in dir(each)}
    private = {name for name in names if name[0] == "_" and not name.endswith("__")}
    assert "_sharith_host" in private
    foreign = {name for name in private if name.startswith(("_abc_", "_MutableMapping__"))}
    assert {name for name in private - foreign if not name.startswith("_sharith_")} == set()


@pytest.mark.parametrize("way", CALLBACKS)
def test_a_method_in_c_is_like_one_in_python(sharith, way):
    compat = importlib.import_module("sharith.compat.simpleeval")
    for owner, names, argument in [
        (sharith.Shell({"x": 1}), ["evaluate", "test", "let", "expand"], "x"),
        (sharith.compile("x"), ["evaluate"], {"x": 1}),
        (compat.SimpleEval({}, {}, {"x": 1}), ["eval"], "x"),
        (compat.EvalWithCompoundTypes({}, {}, {"x": 1}), ["eval"], "[x]"),
    ]:
        for name in names:
            method = getattr(owner, name)
            callback = CALLBACKS[way](method)
            assert (callback(argument), callback.__name__) == (method(argument), name)
            parameters = inspect.signature(callback).parameters
            assert list(parameters) == list(inspect.signature(method).parameters)


def test_a_value_without_a_hash_may_stand_among_the_drop_ins_functions(sharith):
    compat = importlib.import_module("sharith.compat.simpleeval")
    table = {"f": abs, "x": -2, "allowed": {1, 2}}
    for _ in range(5):
        assert compat.SimpleEval(names=table, functions=table).eval("f(x) in allowed")
        assert compat.EvalWithCompoundTypes(names=table, functions=table).eval("f(x)") == 2
        assert compat.simple_eval("x + 1", names=table, functions=table) == -1


def test_a_guard_in_assign_covers_declare(subclasses):
    shell = subclasses.SHELLS["", "guard"]()
    with pytest.raises(PermissionError):
        shell.declare("PATH", "/x")
    shell.declare("n", "1 + 1", integer=True)
    assert (shell.log, shell.variables) == (["PATH", "n"], {"n": 2})


def test_an_assign_may_declare_without_a_value(sharith):
    class Integers(sharith.Shell):
        def assign(self, name, value, *, append=False):
            self.declare(name, integer=True)
            super().assign(name, value, append=append)

    shell = Integers()
    shell.assign("x", "1 + 1")
    shell.declare("y", "x * 2")
    assert shell.variables == {"x": 2, "y": 4}


def test_declare_calls_a_patched_assign_once(sharith):
    shell = sharith.Shell()
    with mock.patch.object(shell, "assign", wraps=shell.assign) as patched:
        shell.declare("x", 1)
    patched.assert_called_once_with("x", 1)
    assert shell.variables == {"x": 1}


def test_a_shell_that_skipped_init_says_so(sharith):
    with pytest.raises(AttributeError, match=r"Shell\.__init__"):
        object.__new__(sharith.Shell).evaluate("1")


def test_a_shell_may_be_in_a_circle_with_its_variables(sharith):
    variables = {"x": 1}
    variables["shell"] = sharith.Shell(variables)
    for twin in copy.deepcopy(variables), pickle.loads(pickle.dumps(variables)):
        assert twin["shell"].variables is twin
        assert twin["shell"].evaluate("x + 1") == 2
