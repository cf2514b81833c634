"""Where the command's variables come from."""

import json
import os
import sys
from types import SimpleNamespace

import pytest
from support.command import lines, run

pytestmark = pytest.mark.usefixtures("sharith")


@pytest.fixture
def windows(sharith, monkeypatch):
    """The environment after `set count=5` and the like, as Python gives it on Windows."""
    from sharith._cli import variables

    monkeypatch.setattr(variables, "sys", SimpleNamespace(platform="win32"))
    for name, value in {"COUNT": "5", "PORT": "80", "TWICE": "count * 2"}.items():
        monkeypatch.setenv(name, value)


@pytest.mark.parametrize(
    ("arguments", "values"),
    [
        (["count + 1", "Count", "COUNT", "$count", "${#count}"], [6, 5, 5, 5, 1]),
        (["--nounset", "twice", "${count:-9}"], [10, 5]),
        (["-v", "name=count", "name", "${!name}"], [5, 5]),
        (["count++", "count", "COUNT", "twice"], [5, 6, 5, 12]),
        (["COUNT = 7", "COUNT", "count"], [7, 7, 5]),
        (["count[1] = 2", "count[0] + count[1]"], [2, 7]),
        (["-v", "count=1", "count", "COUNT"], [1, 5]),
        (["-v", "UPPER=1", "-v", "lower=2", "upper", "LOWER"], [0, 0]),
        (["N1 = 1", "n1", "n1 = 2", "N1"], [1, 0, 2, 1]),
    ],
)
def test_windows_ignores_case_only_in_the_environment(windows, arguments, values):
    assert run(*arguments) == (0, lines(*values), "")


def test_windows_names_in_every_mode(windows):
    assert run(stdin=b"count + 1\ntwice\n") == (0, lines(6, 10), "")
    assert run("--test", "count == 5") == (0, b"", "")
    assert run("--expand", "listen $port;") == (0, b"listen 80;\n", "")
    assert run("--expand", stdin=b"$port $((twice)) ${!TWIC*}") == (0, b"80 10 TWICE", "")
    explained = json.loads(run("--explain", "--json", "count += twice")[1])
    assert (explained["value"], explained["changes"]) == (15, {"count": ["5", 15]})


@pytest.mark.skipif(sys.platform == "win32", reason="its environment ignores case")
def test_elsewhere_case_matters():
    assert run("count", "COUNT", COUNT="5") == (0, lines(0, 5), "")


def test_assignments_stay_out_of_the_environment():
    from sharith._cli.variables import from_environment

    from_environment()["ASSIGNED"] = 1
    assert "ASSIGNED" not in os.environ


@pytest.mark.parametrize("name", ["RANDOM", "EPOCHSECONDS"])
def test_an_unset_dynamic_name_is_0_with_one_warning(name):
    status, output, errors = run(f"{name} % 6", name)
    assert (status, output) == (0, lines(0, 0))
    assert errors.count(f"-v {name}=${name}") == errors.count("\n") == 1


@pytest.mark.parametrize(
    ("arguments", "keywords", "status"),
    [
        (["$RANDOM % 6"], {}, 1),
        (["--nounset", "RANDOM"], {}, 1),
        (["--test", "RANDOM % 2"], {}, 1),
        (["--json", "RANDOM"], {}, 0),
        (["--explain", "RANDOM"], {}, 0),
        (["--expand", "id=$RANDOM"], {}, 0),
        (["--expand"], {"stdin": b"id=$((RANDOM))"}, 0),
        (["-v", "die=RANDOM % 6", "die"], {}, 0),
        ([], {"stdin": b"DIE", "DIE": "RANDOM % 6"}, 0),
    ],
)
def test_every_mode_warns(arguments, keywords, status):
    outcome = run(*arguments, **keywords)
    assert outcome[0] == status
    assert "add -v RANDOM=$RANDOM" in outcome[2]


def test_the_warning_names_the_line():
    status, output, errors = run(stdin=b"x = 1\n" + b"#\n" * 40_000 + b"RANDOM + x\nx\n")
    assert (status, output) == (0, lines(1, 1, 1))
    assert errors.startswith("sharith: standard input: line 40002: warning: RANDOM is unset")


@pytest.mark.parametrize(
    ("arguments", "values"),
    [
        (["-v", "RANDOM=7", "RANDOM % 6"], [1]),
        (["RANDOM = 3", "RANDOM"], [3, 3]),
        (["0 && RANDOM"], [0]),
        (["RANDOM_SEED + MY_RANDOM"], [0]),
    ],
)
def test_no_warning_unless_it_is_read_while_unset(arguments, values):
    assert run(*arguments) == (0, lines(*values), "")
