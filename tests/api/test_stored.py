"""Pickles that released versions wrote, which have to load for ever."""

import base64
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from support import project
from support.backends import bound_to_backend
from support.stored_globals import globals_in, listed_globals

DATA = project.DATA / "pickles"
RELEASES = ["4ef94e3", "db29a17", "e7c388c"]


@pytest.mark.parametrize("commit", RELEASES)
def test_what_a_release_has_stored_does_what_it_did(sharith, commit):
    with bound_to_backend("support.stored") as stored:
        samples = stored.frozen(commit)
        assert len(samples) > 900
        for number, sample in enumerate(samples):
            if sample.get("python") in (None, sys.implementation.cache_tag):  # it holds bytecode
                shown = stored.shown_by(sample)  # which may have gained fields
                assert {key: shown.get(key) for key in sample["shows"]} == sample["shows"], number


@pytest.mark.parametrize("commit", RELEASES)
def test_the_manual_lists_the_globals_that_a_release_has_stored(sharith, commit):
    with bound_to_backend("support.stored") as stored:
        pickles = [each["pickle"] for each in stored.frozen(commit) if "python" not in each]
    used = {name for data in pickles for name in globals_in(base64.b64decode(data))}
    assert {name for name in used if name.startswith("sharith")} <= listed_globals()


def stored(name, version="0.1.0"):
    return pickle.loads((DATA / f"{name}-{version}.pickle").read_bytes())


def test_a_stored_expression(sharith):
    plain, strict = stored("expressions")
    assert plain == sharith.compile("total = price * qty")
    assert plain.evaluate({"price": 3, "qty": 4}) == 12
    options = {"expanded": True, "dialect": "posix", "overflow": "raise", "max_work": 8 * 500}
    assert strict == sharith.compile("x * 2", nounset=True, readonly=True, **options)


def test_a_stored_error(sharith):
    error = stored("error")
    assert type(error) is sharith.DivisionByZeroError
    assert str(error) == 'a / b: division by 0 (error token is "b")'
    fields = error.reason, error.expression, error.token, error.position, error.row
    assert fields == ("division by 0", "a / b", "b", 4, 1)
    assert error.hint == "the divisor b is 0, empty or unset: guard it, as in b ? a / b : 0"
    assert (error.outcome, error.prefixed("((")) == ("fail", f"((: {error}")


def test_a_pickle_names_only_public_classes(sharith):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate("$x", {"x": "08"})
    stored_kinds = [
        caught.value,
        sharith.compile("$x + 1"),
        sharith.IndexedArray(),
        sharith.Shell(),
    ]
    assert b"sharith._" not in pickle.dumps(stored_kinds)


def test_a_stored_array(sharith):
    for array in stored("array"), stored("all", "0.2.0")["array"]:
        assert type(array) is sharith.IndexedArray
        assert dict(array) == {0: "1", 7: 8}
        assert sharith.evaluate("a[-1] + ${#a[@]}", {"a": array}) == 10


def test_a_stored_shell(sharith):
    shell = stored("shell")
    assert (shell.variables, shell.args, shell.note) == ({"x": 1, "a": [2]}, ("5",), "kept")
    assert shell.evaluate("x + a[0]") == 3
    with pytest.raises(sharith.ReadonlyVariableError):
        shell.evaluate("x = 2")
    with pytest.raises(sharith.UnboundVariableError):
        shell.evaluate("typo")
    with pytest.raises(sharith.ArithSyntaxError):
        shell.evaluate("$x")  # it has expanded=True
    assert b"sharith._" not in pickle.dumps(shell)


def test_stored_options(sharith):
    kept = stored("all", "0.2.0")
    options = {"strict": True, "readonly": False, "functions": {"max": max}}
    assert kept["rule"] == sharith.compile("max(a, b)", **options)
    assert kept["rule"].evaluate({"a": 1, "b": 2}) == 2
    assert kept["pattern"] == sharith.compile("${t##+(0)}", extglob=True, dialect="bash5.3")
    assert kept["pattern"].evaluate({"t": "009"}) == 9
    assert kept["tree"] == sharith.parse("max(a, 2)", functions={"max": max})


def test_stored_error_fields(sharith):
    kept = stored("all", "0.2.0")
    error, wrong_type = kept["error"], kept["type error"]
    assert str(error) == '1 +: arithmetic syntax error: operand expected (error token is "+")'
    assert (error.code, error.name, error.in_subscript) == ("operand-expected", "x", True)
    assert isinstance(wrong_type, sharith.ArithError) and isinstance(wrong_type, TypeError)
    assert wrong_type.name == "price"
    assert error.hint and wrong_type.hint


def test_stored_literal_keys(sharith):
    kept = stored("all", "0.3.0")
    assert kept["rule"] == sharith.compile("m[US$5] + 1", expanded=True, literal_keys=True)
    assert kept["rule"].evaluate({"m": {"US$5": 1}}) == kept["explanation"].value == 2
    assert kept["shell"].let("m[US$5]++")
    assert kept["shell"].variables["m"] == {"US$5": 2}


def test_a_stored_shell_that_was_configured(sharith):
    shell = stored("all", "0.3.0")["shell"]
    with pytest.raises(sharith.UnboundVariableError):
        shell.evaluate("typo")
    with pytest.raises(sharith.ReadonlyVariableError):
        shell.evaluate("r = 2")


def test_stored_outcomes(sharith):
    plain, expanded, unset = errors = stored("all", "0.3.0")["errors"]
    assert [error.outcome for error in errors] == ["fail", "abort", "exit"]
    assert [error.prefixed("((") for error in errors] == [f"((: {plain}", str(expanded), str(unset)]


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        ("${x##*[^0-9]} + 1", {"dialect": "posix"}, "not-posix"),
        ("x = 1, 1 +", {}, "operand-expected"),
        ("010", {"strict": True}, "octal-literal"),
    ],
)
def test_a_text_is_checked_when_it_is_used_and_not_when_it_is_loaded(sharith, text, options, code):
    data = pickle.dumps([sharith.compile("1" * len(text), **options), "beside"])
    rule, beside = pickle.loads(data.replace(b"1" * len(text), text.encode()))
    assert (rule.text, beside) == (text, "beside")
    assert pickle.loads(pickle.dumps(rule)) == rule
    variables = {}
    uses = [rule.evaluate, rule.evaluate, rule.evaluate_columns, rule.mask, lambda _: rule.reads]
    for use in uses:
        with pytest.raises(sharith.ArithError) as caught:
            use(variables)
        assert caught.value.code == code
    assert variables == {}


def test_the_manual_lists_every_global(sharith):
    kinds = [getattr(sharith, name) for name in sharith.__all__]
    errors = [kind("no") for kind in kinds if isinstance(kind, type) and Exception in kind.__mro__]
    texts = "", "$x + 1", "x = f(-y++) ? (1) : 2 * 3"
    made = [sharith.parse(text, functions={"f": abs}) for text in texts] + [sharith.tree.Node()]
    made += [sharith.explain("1 + 1"), sharith.compile("1"), sharith.Shell(), *errors]
    pickles = [pickle.dumps(made), *map(Path.read_bytes, DATA.glob("*.pickle"))]
    used = {name for data in pickles for name in globals_in(data) if name.startswith("sharith")}
    assert used == listed_globals()


@pytest.mark.parametrize(
    ("module", "name"),
    [("shell", "Shell"), ("expression", "Expression"), ("functions", "expand")],
)
@pytest.mark.parametrize("package", ["sharith._", "sharith._api."])
def test_a_stored_base_class_or_hook(sharith, package, module, name):
    """cloudpickle names the base of a subclass so, and pickle a function."""
    data = f"c{package}{module}\n{name}\n.".encode()
    code = f"import pickle; print(pickle.loads({data!r}) is __import__('sharith').{name})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"


@pytest.mark.parametrize("name", ["host_of", "_adopt_stored_host"])
def test_a_function_that_a_stored_subclass_calls(sharith, name):
    assert callable(pickle.loads(f"csharith._api.shell_state\n{name}\n.".encode()))
