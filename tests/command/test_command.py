"""The command's options, statuses and forms of output."""

import json
import re
import subprocess

import pytest
from support.command import COMMAND, lines, run

pytestmark = pytest.mark.usefixtures("sharith")


def test_it_runs_as_a_module():
    done = subprocess.run([*COMMAND, "6 * 7", "1 / 0"], capture_output=True)
    assert (done.returncode, done.stdout) == (1, lines(42))
    assert done.stderr.startswith(b"sharith: 1 / 0: division by 0")


@pytest.mark.parametrize(
    ("arguments", "values"),
    [
        (["x = 6", "x * 7"], "6 42"),
        (["-5+3", "-v", "v=2", "-v", "x=4", "-x*2", "--v", "-x + 1"], "-2 -8 1 -3"),
        (["-v", "v=2", "-v", "f=3", "--", "-v+1", "-f*2", "-v==0", "-v"], "-1 -6 0 -2"),
        (["x = 1", "--keep-going", "x + 1", "--overflow", "x + 2"], "1 2 3"),
        (["x = 2", "-x", "-FROM_ENV"], "2 -2 -41"),
        (["-v", "count=2", "--", "--count"], "1"),
        (["$((1 + 2))", "(( 3 ))", "FROM_ENV + 1"], "3 3 42"),
        (["-va[2]=x+1", "-v", "x=4", "a[-1]"], "5"),
        (["--format", "hex", "255", "-255", "0"], "0xff -0xff 0x0"),
        (["--format=octal", "8", "0"], "010 0"),
        (["--format", "binary", "5"], "2#101"),
        (["--format", "64", "4095"], "64#__"),
        (["--format", "hex", "--width", "32", "~0xff", "1"], "0xffffff00 0x00000001"),
        (["--format=16", "--width=5", "-1", "32"], "0x1f 0x00"),
        (["--format=hex", "--width=64", "1 << 63"], "0x8000000000000000"),
        (["--format=octal", "--width=8", "-1", "8", "0"], "0377 0010 0000"),
        (["--format=binary", "--width=4", "2", "-2", "18"], "2#0010 2#1110 2#0010"),
        (["--format=36", "--width=16", "35", "0"], "36#z 36#0"),
        (["--width=8", "x = -1", "x == -1", "256"], "255 1 0"),
        (["--width=64", "-1"], "18446744073709551615"),
        (["--width=1", "2", "3"], "0 1"),
        (["--overflow", "wrap", "2**64"], "0"),
        (["--expand", "port $((8000 + FROM_ENV))"], "port 8041"),
    ],
)
def test_values(arguments, values):
    status, output, errors = run(*arguments, FROM_ENV="41")
    assert (status, output.decode().split(), errors) == (0, values.split(), "")


@pytest.mark.parametrize(
    "text", ["-value*2", "-vx==1", "-v+1", "-f*2", "-foo", "-height", "--count"]
)
def test_an_expression_that_starts_like_an_option_needs_two_dashes(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "oo").write_text("7")
    variables = dict.fromkeys(["value", "vx", "v", "f", "foo", "height", "count"], "1")
    status, output, messages = run(text, **variables)
    assert (status, output) == (2, b"")
    assert "put -- before" in messages
    assert run("--", text, **variables)[::2] == (0, "")


def test_every_format_reads_back(sharith):
    from sharith._cli.formats import formatter

    for base in range(2, 65):
        for value in 0, 1, -1, base - 1, 2**63 - 1, -(2**63), 1234567890123:
            assert sharith.evaluate(formatter(base)(value), overflow="raise") == value


def test_every_width_reads_back_as_the_low_bits(sharith):
    from sharith._cli.formats import formatter

    for width in range(1, 65):
        for base in 2, 3, 8, 10, 16, 64:
            values = [0, 1, -1, 2**63 - 1, -(2**63), -1234567890123]
            texts = [formatter(base, width)(value) for value in values]
            for text, value in zip(texts, values, strict=True):
                assert sharith.evaluate(text) % 2**64 == value % 2**width
            if base in (2, 8, 16):
                assert len({len(text) for text in texts}) == 1


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["-v", "mon=08", "mon"], 1, "  08\n  ^\nhint: mon holds '08'"),
        (["1 \x1b[2J"], 1, "\\x1b[2J"),
        (["1 \udcff"], 1, "invalid arithmetic operator"),
        (["--posix", "2**2"], 1, "not in POSIX"),
        (["--overflow", "2**63"], 1, "overflow"),
        (["--overflow=raise", "2**63"], 1, "overflow"),
        (["--nounset", "typo"], 1, "typo: unbound variable"),
        (["--test", "2 > 1"], 0, ""),
        (["--test", "1", "1 > 2"], 1, ""),
        (["--test", "1 >"], 2, "operand expected"),
        (["--test"], 2, "no expression"),
        (["--jsno", "1"], 2, "--jsno"),
        (["-v", "x"], 2, "NAME=VALUE"),
        (["-v", "a[1+]=1", "1"], 2, "operand expected"),
        (["--format", "65"], 2, "base from 2 to 64"),
        (["--width", "0", "1"], 2, "from 1 to 64"),
        (["--width", "65", "1"], 2, "from 1 to 64"),
        (["--width=", "1"], 2, "from 1 to 64"),
        (["--width"], 2, "expected one argument"),
        (["--width=8", "--test", "1"], 2, "do not go with --test"),
        (["--width=8", "--expand", "1"], 2, "do not go with --expand"),
        (["--format", "--", "1"], 2, "expected one argument"),
        (["--overflow=x", "1"], 2, "invalid choice"),
        (["--json=1"], 2, "--json"),
        (["-fnosuch"], 2, "no option"),
        (["--encoding", "rot13"], 2, "--encoding rot13 is not"),
        (["--encoding", "nosuch"], 2, "--encoding nosuch is not"),
        (["--form", "hex", "1"], 2, "--form is no option"),
        (["-f"], 2, "expected one argument"),
        (["--test", "--json"], 2, "do not go with"),
        (["--test", "--expand"], 2, "not allowed"),
        (["--dialect", "zsh", "1"], 2, "bash5.3"),
        (["--dialect=bash5.3", "1+"], 1, "arithmetic syntax error"),
        (["--dialect", "posix", "2**3"], 1, "not in POSIX"),
        (["--strict", "0 < 1 < 2"], 1, "do not chain"),
        (["--strict", "--expand"], 2, "does not go with --expand"),
        (["--strict", "--envsubst"], 2, "does not go with --envsubst"),
        (["--envsubst", "--expand"], 2, "not allowed"),
        (["--envsubst", "PORT"], 2, "in single quotes"),
        (["--envsubst", "site.conf"], 2, "-f FILE or standard input"),
        (["--envsubst", "-v", "$A $B"], 2, "GNU envsubst is --variables"),
        (["--envsubst", "--variables"], 2, "takes a list"),
        (["--envsubst", "$A", "--variables", "-f", __file__], 2, "and no file"),
        (["--variables", "$A"], 2, "only with --envsubst"),
        (["--expand", "--extended"], 2, "only with --envsubst"),
        (["--envsubst", "$A", "$B"], 2, "in one argument"),
        (["--expand", __file__], 2, "write -f"),
        (["-f", "absent\x1b"], 2, "absent\\x1b: "),
        (["-f", "absent"], 2, "absent: No such file"),
        (["-f", "."], 2, "sharith: .: "),
    ],
)
def test_statuses(arguments, status, words):
    outcome = run(*arguments)
    assert outcome[:2] == (status, b"")
    assert words in outcome[2] if words else not outcome[2]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["min(3, 4)"], "write 3 < 4 ? 3 : 4"),
        (["sqrt(4)"], "spell sqrt out"),
        (["--no-nounset", "-v", "k=a.b", "seen[$k]"], "declare -A seen"),
        (["seen[1]"], "-v 'seen[0]=VALUE'"),
        (["--no-nounset", "seen[a.b]"], "declare -A seen"),
        (["-v", "t=089", "${t##+(0)}"], "pass --extglob"),
        (["--strict", "-v", "n=1", "$n"], "under --strict"),
        (["--strict", "-v", "n=08", "n"], "leave them out"),
        (["--strict", "-v", "n=0x10", "n"], "as a decimal integer"),
        (["--strict", "-v", "n=1.5", "n"], "to a decimal integer"),
        (["--expand", "$((min(3, 4)))"], "write 3 < 4 ? 3 : 4"),
    ],
)
def test_a_hint_names_only_what_the_command_has(arguments, words):
    for mode in [[]] if "--expand" in arguments else [[], ["--json"], ["--explain"]]:
        _, output, messages = run(*mode, *arguments)
        shown = output.decode() + messages
        assert words in shown
        assert not re.search(r"functions=|=True|dict|int\(", shown)


def test_the_work_budget_has_an_option_that_its_hint_names():
    status, _, messages = run("--max-work", "7", "1 + 1")
    assert status == 1 and "--max-work" in messages.partition("hint:")[2]
    assert run("--max-work", "8", "1 + 1")[:2] == (0, lines(2))
    assert run("--max-work", "5", "--envsubst", stdin=b"plain text")[0] == 1
    assert run("--max-work", "lots", "1")[0] == 2


def test_help_and_version(sharith):
    lines = run("--help")[1].decode().splitlines()
    assert len(lines) < 24
    assert max(map(len, lines)) <= 80
    assert f"{sharith.__version__} ({sharith.BACKEND} back end)" in run("--version")[1].decode()


def test_json():
    status, output, _ = run("--json", "--keep-going", "--format=hex", "255", "08")
    value, failure = map(json.loads, output.splitlines())
    assert (status, value) == (1, {"expression": "255", "value": 255, "formatted": "0xff"})
    assert "10#08" in failure["error"]["hint"]
    explained = json.loads(run("--json", "--explain", "x = 7 / 2")[1])
    assert explained["steps"][0] == {"text": "7 / 2", "value": 3, "depth": 0}
    assert explained["changes"] == {"x": [None, 3]}


def test_json_names_the_fault():
    error = json.loads(run("--json", "--nounset", "-v", "a[0]=1", "a[nosuch]")[1])["error"]
    fields = error["code"], error["name"], error["in_subscript"]
    assert fields == ("unbound-variable", "nosuch", True)


def test_extglob():
    assert run("--extglob", "${t##*(0)} + 1", t="0070") == (0, lines(71), "")


def test_explain_keeps_variables():
    output = run("--explain", "x = 2", "$((x ^ 10))")[1].decode()
    assert "grouping: (x ^ 10)" in output
    assert output.splitlines()[-1] == "value:    8"


def test_explain_keeps_elements_and_what_came_before_an_error():
    texts = ["x = 4, x[2] = 5, ${y:=x[2]}, 1 / 0", "x[0] * 100 + x[-1] * 10 + y"]
    status, output, errors = run("--explain", "--keep-going", *texts)
    assert (status, output.splitlines()[-1]) == (1, b"value:    455")
    assert "division by 0" in errors


def test_width_reaches_json_and_explain():
    record = json.loads(run("--json", "--width=8", "-1")[1])
    assert record == {"expression": "-1", "value": -1, "formatted": "255"}
    assert run("--explain", "--width=8", "-1")[1].endswith(lines("value:    -1", " " * 10 + "255"))
