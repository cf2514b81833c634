"""Where the command's variables come from."""

import json
import os
import sys
import time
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
        (["--no-nounset", "-v", "UPPER=1", "-v", "lower=2", "upper", "LOWER"], [0, 0]),
        (["--no-nounset", "N1 = 1", "n1", "n1 = 2", "N1"], [1, 0, 2, 1]),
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
    assert run("--no-nounset", "count", "COUNT", COUNT="5") == (0, lines(0, 5), "")


def test_assignments_stay_out_of_the_environment():
    from sharith._cli.variables import from_environment

    from_environment()["ASSIGNED"] = 1
    assert "ASSIGNED" not in os.environ


@pytest.mark.parametrize("text", ["n++", "--n", "n += 1"])
def test_a_name_that_is_assigned_can_have_no_default(text):
    status, _, messages = run("--", text)
    assert (status, messages.endswith("export it, or pass -v n=VALUE\n")) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        *[([text], 1) for text in ("n * 2", "$n * 2")],
        *[([mode, "n * 2"], 1) for mode in ("--json", "--explain", "--strict")],
        (["--test", "n == 5"], 2),
        (["--expand", "port $n"], 1),
    ],
)
def test_an_unseen_name_is_an_error(arguments, status):
    outcome = run(*arguments)
    assert outcome[0] == status
    assert "n is not set: export it, pass -v n=VALUE, or write ${n:-0}" in outcome[2]
    assert run("-v", "n=5", *arguments)[0] == run(*arguments, n="5")[0] == 0


def test_the_ways_to_take_an_unset_name_for_0():
    assert run("${n:-0} * 2") == run("--strict", "${n:-0} * 2") == (0, lines(0), "")
    assert run("--nounset", "--no-nounset", "n * 2") == (0, lines(0), "")
    assert run("--no-nounset", "--nounset", "n * 2")[0] == 1


def test_words_are_not_taken_for_0():
    assert run("--test", "ENV == staging", ENV="prod")[0] == 2
    assert "sharith --help" in run("help")[2]
    assert "write 1" in run("True")[2]


def test_a_strict_rule_may_still_assign():
    assert run("--strict", "x = 2", "x + 1") == (0, lines(2, 3), "")
    assert run("--strict", "--explain", "x = 2")[::2] == (0, "")


@pytest.mark.parametrize(("name", "end"), [("RANDOM", 2**15), ("SRANDOM", 2**32)])
@pytest.mark.parametrize("form", ["{}", "${}", "die"])
def test_random_numbers(name, end, form):
    status, output, errors = run("-v", f"die={name}", stdin=lines(*[form.format(name)] * 200))
    numbers = set(map(int, output.split()))
    assert (status, errors) == (0, "")
    assert len(numbers) > 150 and min(numbers) >= 0 and end // 2 < max(numbers) < end


@pytest.mark.parametrize("mode", [[], ["--strict"], ["--no-nounset"]])
def test_the_time(mode):
    before = int(time.time())
    assert before <= int(run(*mode, "EPOCHSECONDS")[1]) <= time.time()


def test_a_made_up_name_that_is_set_keeps_its_value():
    assert run("-v", "RANDOM=7", "RANDOM % 6", "SRANDOM", SRANDOM="9") == (0, lines(1, 9), "")
    assert run("RANDOM = 3", "RANDOM") == (0, lines(3, 3), "")
    assert json.loads(run("--json", "--explain", "RANDOM = 3")[1])["changes"] == {
        "RANDOM": [None, 3]
    }
    assert b"RANDOM: unset -> 3" in run("--explain", "RANDOM = 3")[1]


def test_a_template_gets_no_random_number():
    status, output, errors = run("--expand", "id=$RANDOM")
    assert (status, output) == (1, b"")
    assert "-v RANDOM=$RANDOM" in errors
