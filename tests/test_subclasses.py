"""Subclasses of the public classes. ci/released.sh holds the same against each release."""

import copy
import functools
import importlib
import pickle
import sys
import threading
from unittest import mock

import pytest


@pytest.fixture
def programs(sharith):
    """Its classes derive from those of one back end, so it is imported anew for each."""
    yield importlib.import_module("released.subclasses")
    for name in [name for name in sys.modules if name.partition(".")[0] == "released"]:
        del sys.modules[name]


def test_a_copy_is_faithful_whatever_is_overridden(programs):
    outcomes = dict(programs.shells())
    assert [case for case, outcome in outcomes.items() if "raised" in outcome] == []
    assert programs.FAITHFUL_COPY["copy"][:2] == [10, (True, True, "1 2 10")]
    assert outcomes["", "", "diamond"]["value"] == ["top", "right"]
    for (state, _, how), outcome in outcomes.items():
        if how in ("copy", "deepcopy", "pickle") and state != "reduce":
            assert outcome["value"] == programs.FAITHFUL_COPY, (state, how)


def test_no_name_of_a_subclass_collides(programs):
    outcomes = dict(programs.others())
    assert [case for case, outcome in outcomes.items() if "raised" in outcome] == []
    for (maker, how, name), outcome in outcomes.items():
        if name and (how == "none" or maker in ("Shell", "ArithError")):
            assert outcome["value"] == {"kept": True}, (maker, how, name)
    for how in programs.COPIES:
        assert outcomes["Advised", how, None]["value"][1] == "see the manual (None)"
        assert outcomes["Constant", how, None]["value"][1] == "always"
        assert outcomes["Counting", how, None]["value"] == ("2 1", 2)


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


def test_a_method_in_c_is_like_one_in_python(programs):
    outcomes = dict(programs.methods())
    for (owner, name, way), outcome in outcomes.items():
        assert outcome == outcomes[owner, name, "none"], (owner, name, way)
        assert outcome["value"][1] == name


def test_a_value_without_a_hash_may_stand_among_the_drop_ins_functions(sharith):
    compat = importlib.import_module("sharith.compat.simpleeval")
    table = {"f": abs, "x": -2, "allowed": {1, 2}}
    for _ in range(5):
        assert compat.SimpleEval(names=table, functions=table).eval("f(x) in allowed")
        assert compat.EvalWithCompoundTypes(names=table, functions=table).eval("f(x)") == 2
        assert compat.simple_eval("x + 1", names=table, functions=table) == -1


def without_wraps(method):
    def wrapper(*arguments, **keywords):
        return method(*arguments, **keywords)

    return wrapper


def with_wraps(method):
    return functools.wraps(method)(without_wraps(method))


@pytest.mark.parametrize("decorate", [lambda method: method, without_wraps, with_wraps])
def test_declare_calls_an_assign_that_is_not_running(sharith, decorate):
    log = []

    class Guarded(sharith.Shell):
        parent = None

        @decorate
        def assign(self, name, value, *, append=False):
            log.append((self, name))
            if name == "PATH":
                raise PermissionError(name)
            self.declare(name, value)
            if self.parent:
                self.parent.declare(name, value)

        @decorate
        def declare(self, *arguments, **keywords):
            super().declare(*arguments, **keywords)

    shell, parent = Guarded(), Guarded()
    with pytest.raises(PermissionError):
        shell.declare("PATH", "/x")
    shell.declare("n", "1 + 1", integer=True)
    shell.parent = parent
    shell.assign("x", 5)
    assert log == [(shell, "PATH"), (shell, "n"), (shell, "x"), (parent, "x")]
    assert (shell.variables, parent.variables) == ({"n": 2, "x": 5}, {"x": 5})


def test_an_assign_in_another_thread_does_not_lift_the_guard(sharith):
    class Guarded(sharith.Shell):
        def assign(self, name, value):
            log.append(name)
            if name == "outer":
                thread = threading.Thread(target=self.declare, args=["inner", 1])
                thread.start()
                thread.join()

    log = []
    Guarded().declare("outer", 1)
    assert log == ["outer", "inner"]


def test_declare_calls_a_patched_assign_once(sharith):
    shell = sharith.Shell()
    with mock.patch.object(shell, "assign", side_effect=shell.declare) as patched:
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
