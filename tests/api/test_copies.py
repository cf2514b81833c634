"""Copies and pickles of a Shell, and subclasses of str and int."""

import copy
import enum
import pickle

import pytest


def echo(command):
    return command


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_of_a_shell_is_independent(sharith, duplicate):
    shell = sharith.Shell({"a": [1], "x": 1}, args=["5"], run_command=echo, nounset=True)
    shell.declare("n", "1 + 1", integer=True)
    subshell = duplicate(shell)
    subshell.assign("a[0]", 99)
    subshell.assign("n", "2 + x")
    subshell.declare("x", readonly=True)
    subshell.args = ["6"]
    assert shell.evaluate("x++, a[0] + n + $1") == 8
    assert subshell.evaluate("a[0] + n + x + $1 + $(100)") == 209
    with pytest.raises(sharith.UnboundVariableError):
        subshell.evaluate("typo")


def without_lock(shell):
    return {name: value for name, value in vars(shell).items() if name != "lock"}


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.parametrize(
    "members",
    [
        {"__slots__": ("note", "unfilled")},
        {"__getstate__": without_lock},
        {
            "__getstate__": without_lock,
            "__setstate__": lambda self, state: vars(self).update(state),
        },
    ],
)
def test_a_copy_of_a_subclass_of_shell(sharith, monkeypatch, members, duplicate):
    kind = type("Session", (sharith.Shell,), members | {"__module__": __name__})
    monkeypatch.setitem(globals(), "Session", kind)
    shell = kind({"x": 1}, args=["5"])
    shell.note = "kept"
    subshell = duplicate(shell)
    assert (type(subshell), subshell.note, subshell.evaluate("x += $1")) == (kind, "kept", 6)
    assert shell.variables == {"x": 1}


class Key(str, enum.Enum):
    K, X, SUM = "k", "x", "1 + 2"


class Size(int, enum.Enum):
    ONE = 1


def test_subclasses_of_str_and_int_count_as_what_they_hold(sharith):
    variables = {"m": {Key.K: 5}, Key.X: Size.ONE, "v": Key.SUM, "a": [Key.K, Size.ONE]}
    shell = sharith.Shell(variables, args=[Key.K, Size.ONE], run_command=lambda text: Key.K)
    text = "${m[@]} ${!m[@]} ${!x*} $x $v ${a[@]} $1 $2 $(c) $((m[$1] + v + x + $x))"
    assert shell.expand(text) == "5 k x 1 1 + 2 k 1 k 1 k 10"
    shell.assign(Key.K, {Key.X: Key.SUM})
    shell.assign("b", sharith.IndexedArray({Size.ONE: Size.ONE}))
    shell.declare(Key.X, Key.K, nameref=True)
    assert shell.expand("${!k[@]} ${k[x]} ${!b[@]} ${!x}") == "x 1 + 2 1 k"
    with pytest.raises(sharith.ArithError, match=r"^`1 \+ 2': not a valid"):
        shell.assign(Key.SUM, 1)


def test_a_store_may_give_such_keys(sharith):
    class Host(sharith.Store):
        get = set = {}.get

        def array_kind(self, name):
            return "indexed"

        def keys(self, name):
            return [Size.ONE]

        def get_element(self, name, key):
            return type(key).__name__

    assert sharith.expand("${!a[@]} ${a[@]}", Host()) == "1 int"
