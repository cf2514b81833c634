"""An expression that the shell has split into several arguments."""

import json

import pytest
from support.command import lines, run

pytestmark = pytest.mark.usefixtures("sharith")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "status", "output"),
    [
        (["x", "=", "6"], 1, b""),
        (["1 +", "2"], 1, b""),
        (["6", "*", "7"], 1, b""),
        (["--test", "1", "<", "2"], 2, b""),
        (["--keep-going", "1", "+", "2"], 1, lines(1, 2)),
        (["x=1", "x", "+", "2"], 1, b""),
        (["5", "-", "3"], 1, b""),
        (["6", "notes.txt", "7"], 1, lines(6)),
    ],
)
def test_it_says_to_quote(arguments, status, output):
    outcome = run(*arguments)
    assert outcome[:2] == (status, output)
    assert "quote the expression" in outcome[2]


def test_json_has_the_hint():
    assert "quote the expression" in json.loads(run("--json", "1", "+", "2")[1])["error"]["hint"]


@pytest.mark.parametrize("arguments", [["+"], ["1", "+08"], ["1", "-1 / 0"]])
def test_other_errors_keep_their_own_hints(arguments):
    status, _, errors = run(*arguments)
    assert status == 1
    assert "quote the expression" not in errors


def test_an_error_that_may_have_either_cause_gets_both_hints():
    errors = run("1", "2.5")[2]
    assert "quote the expression" in errors and "2.5 is a fraction" in errors


def test_separate_expressions_stay_separate(tmp_path):
    (tmp_path / "x").touch()
    assert run("x = 1", "x", "+2", "-3") == (0, lines(1, 1, 2, -3), "")
    assert run("1", "-f", "-", "3", stdin=b"2\n") == (0, lines(1, 2, 3), "")
    assert run("x = 1", "-", stdin=b"x + 1") == (0, lines(1, 2), "")
