"""An expression that the shell has split into several arguments."""

import json
import shlex
import subprocess

import pytest
from support.command import COMMAND, lines, posix_only, run

pytestmark = pytest.mark.usefixtures("sharith")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@posix_only
@pytest.mark.parametrize(
    ("typed", "files", "output"),
    [
        ("1 + 2", [], "3\n"),
        ("-v 'x=1 + 1' --format hex x '<<' 4", [], "0x20\n"),
        ("'${#HOME}' '&&' 7", [], "1\n"),
        ("6 * 7", ["notes.txt", ".hidden"], "42\n"),
        ("2 * 3 * 7", ["Desktop", "Documents"], "42\n"),
    ],
)
def test_the_hint_works_when_pasted(tmp_path, typed, files, output):
    def in_shell(script):
        script = f'sharith() {{ {shlex.join(COMMAND)} "$@"; }}; {script}'
        return subprocess.run(["sh", "-c", script], capture_output=True, text=True).stdout

    for name in files:
        (tmp_path / name).touch()
    status, printed, errors = run(*in_shell(f"printf '%s\\n' {typed}").splitlines())
    assert (status, printed) == (1, b"")
    assert in_shell(errors.partition("quote the expression: ")[2]) == output


@pytest.mark.parametrize(
    ("arguments", "status", "output"),
    [
        (["x", "=", "6"], 1, b""),
        (["1 +", "2"], 1, b""),
        (["6", "*", "7"], 1, b""),
        (["--test", "1", "<", "2"], 2, b""),
        (["--keep-going", "1", "+", "2"], 1, lines(1, 2)),
        (["x=1", "x", "+", "2"], 1, lines(1, 1)),
        (["5", "-", "3"], 1, lines(5)),
    ],
)
def test_it_says_to_quote(arguments, status, output):
    outcome = run(*arguments)
    assert outcome[:2] == (status, output)
    assert "quote the expression" in outcome[2]


def test_json_has_the_hint():
    assert "quote the expression" in json.loads(run("--json", "1", "+", "2")[1])["error"]["hint"]


@pytest.mark.parametrize("arguments", [["+"], ["1", "2 +"], ["1", "+08"], ["1", "-1 / 0"]])
def test_other_errors_keep_their_own_hints(arguments):
    status, _, errors = run(*arguments)
    assert status == 1
    assert "quote the expression" not in errors


def test_separate_expressions_stay_separate(tmp_path):
    (tmp_path / "x").touch()
    assert run("x = 1", "x", "+2", "-3") == (0, lines(1, 1, 2, -3), "")
    assert run("1", "-", "3", stdin=b"2\n") == (0, lines(1, 2, 3), "")
    assert run("sum = 0", "-", "sum") == (0, lines(0, 0), "")
