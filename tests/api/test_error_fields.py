"""The code, the name and in_subscript of an error."""

import pickle
import re
from pathlib import Path

import pytest
from support.project import ROOT

VARIABLES = {
    "a": [1],
    "m": {},
    "zero": 0,
    "bad": "1 / zero",
    "outer": "bad",
    "me": "me",
    "t": ["08"],
}


@pytest.mark.parametrize(
    ("text", "options", "code", "name", "in_subscript"),
    [
        ("1 / zero", {}, "division-by-zero", None, False),
        ("outer + 1", {}, "division-by-zero", "bad", False),
        ("$bad", {}, "division-by-zero", None, False),
        ("t[0]", {}, "digit-too-great", "t", False),
        ("a[1 / 0]", {}, "division-by-zero", None, True),
        ("a[outer] = 1", {}, "division-by-zero", "bad", True),
        ("${a[1 +]}", {}, "operand-expected", None, True),
        ("m[${u:?}]", {}, "parameter-not-set", "u", True),
        ("a[0] / 0", {}, "division-by-zero", None, False),
        ("${a:1/0}", {}, "division-by-zero", None, False),
        ("me", {}, "recursion", "me", False),
        ("1 2", {}, "trailing-token", None, False),
        ("1 2", {"dialect": "bash5.3"}, "trailing-token", None, False),
        ("2**3", {"dialect": "posix"}, "not-posix", None, False),
        ("typo", {"nounset": True}, "unbound-variable", "typo", False),
        ("a[$typo]", {"nounset": True}, "unbound-variable", "typo", True),
        ("$3", {"nounset": True}, "unbound-variable", "3", False),
        ("a[zero++]", {"readonly": True}, "readonly-variable", "zero", True),
        ("2**63", {"overflow": "raise"}, "overflow", None, False),
        ("outer", {"max_work": 24}, "too-much-work", "outer", False),
        ("$(date)", {}, "no-command-hook", None, False),
    ],
)
def test_fields(sharith, text, options, code, name, in_subscript):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.evaluate(text, VARIABLES, **options)
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert (error.code, error.name, error.in_subscript) == (code, name, in_subscript)
        assert error.args == (str(error),)


def test_errors_of_the_same_text_are_independent(sharith):
    for _ in range(3):
        with pytest.raises(sharith.DivisionByZeroError) as caught:
            sharith.evaluate("1 / zero")
        error = caught.value
        assert (error.row, error.__context__, error.position) == (None, None, 4)
        assert "zero" in error.hint
        error.row, error.hint, error.position, error.args = 5, "mine", 0, ()


def test_an_error_of_the_callers_own_has_none(sharith):
    error = sharith.ArithError("mine")
    assert (error.code, error.name, error.in_subscript, error.hint) == (None, None, False, None)


def test_the_manual_lists_every_code():
    import sharith

    sources = "".join(p.read_text("utf-8") for p in Path(sharith.__file__).parent.rglob("*.py"))
    in_code = set(re.findall(r'(?:Fault|_syntax|_expansion)\(\s*"([a-z-]+)"', sources))
    in_code |= set(re.findall(r'\.error\(\s*\w+Error,\s*"([a-z-]+)"', sources))
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    section = page.partition("### Codes")[2].partition("\n## ")[0]
    cells = re.findall(r"(?m)^\| (`.*?) \|", section)
    assert set(re.findall(r"`([a-z-]+)`", " ".join(cells))) == in_code
