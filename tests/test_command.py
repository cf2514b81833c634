import json
import os
import pty
import select
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "sharith"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture
def run(sharith, tmp_path):
    def run(*arguments, stdin=b"", **environment):
        done = subprocess.run(
            [*COMMAND, *arguments],
            input=stdin,
            capture_output=True,
            cwd=tmp_path,
            env=os.environ | environment,
        )
        assert b"Traceback" not in done.stderr
        assert b"\x1b" not in done.stderr
        return done.returncode, done.stdout, done.stderr.decode()

    return run


@pytest.mark.parametrize(
    ("arguments", "values"),
    [
        (["x = 6", "x * 7"], "6 42"),
        (["-5+3", "-v", "v=2", "-v+1", "--v", "-f*2", "-vv==0"], "-2 -1 1 0 1"),
        (["x = 2", "-x", "-FROM_ENV"], "2 -2 -41"),
        (["-v", "count=2", "--", "--count"], "1"),
        (["$((1 + 2))", "(( 3 ))", "FROM_ENV + 1"], "3 3 42"),
        (["-va[2]=x+1", "-v", "x=4", "a[-1]"], "5"),
        (["--format", "hex", "255", "-255", "0"], "0xff -0xff 0x0"),
        (["--format=octal", "8", "0"], "010 0"),
        (["--format", "binary", "5"], "2#101"),
        (["--format", "64", "4095"], "64#__"),
        (["--overflow", "wrap", "2**64"], "0"),
        (["--expand", "port $((8000 + FROM_ENV))"], "port 8041"),
    ],
)
def test_values(run, arguments, values):
    status, output, errors = run(*arguments, FROM_ENV="41")
    assert (status, output.decode().split(), errors) == (0, values.split(), "")


def test_every_format_reads_back(sharith):
    from sharith._cli.formats import formatter

    for base in range(2, 65):
        for value in 0, 1, -1, base - 1, 2**63 - 1, -(2**63), 1234567890123:
            assert sharith.evaluate(formatter(base)(value), overflow="raise") == value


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
        (["--format", "--", "1"], 2, "needs a value"),
        (["--overflow=--", "1"], 2, "wrap or raise"),
        (["--json=1"], 2, "takes no value"),
        (["-fnosuch"], 2, "no option"),
        (["--expand", "${x#$'a'}${x:-$'\\ud800'}"], 1, "cannot be written"),
        (["-f"], 2, "needs a value"),
        (["--test", "--json"], 2, "do not go with"),
        (["--test", "--expand"], 2, "not allowed"),
        (["--expand", __file__], 2, "write -f"),
        (["-f", "absent\x1b"], 2, "absent\\x1b: No such file"),
        (["-f", "."], 2, "Is a directory"),
    ],
)
def test_statuses(run, arguments, status, words):
    outcome = run(*arguments)
    assert outcome[:2] == (status, b"")
    assert words in outcome[2] if words else not outcome[2]


def test_help_and_version(run, sharith):
    lines = run("--help")[1].decode().splitlines()
    assert len(lines) < 24
    assert max(map(len, lines)) <= 80
    assert f"{sharith.__version__} ({sharith.BACKEND} back end)" in run("--version")[1].decode()


ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-32", "latin-1", "big-endian"]


def encoded(text, encoding):
    return (
        f"\ufeff{text}".encode("utf-16-be") if encoding == "big-endian" else text.encode(encoding)
    )


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_files_in_any_encoding(run, tmp_path, encoding, end):
    lines = ["x = 6", "", "  # café", " \t", *["x++"] * 20_000, "$x * 2"]
    (tmp_path / "in").write_bytes(encoded(end.join(lines), encoding))
    expected = "".join(f"{n}\n" for n in [6, *range(6, 20_006), 40_012])
    assert run("-f", "in") == (0, expected.encode(), "")

    template = f"café '$((1 +{end} N))' \\{end}joined{end}"
    filled = encoded(f"café '3' joined{end}", encoding)
    assert run("--expand", stdin=encoded(template, encoding), N="2") == (0, filled, "")


@pytest.mark.parametrize(
    ("template", "status", "words"),
    [
        ("# 機能\nlisten $((80));\n".encode("cp932"), 2, "line 1: its encoding is unclear"),
        ("$((80))\n".encode("utf-16-le"), 2, "UTF-16 without"),
        ("café $X\n".encode("cp1252"), 2, "is not UTF-8"),
        (b"# run `nginx -t`\n", 1, "a backslash keeps"),
        (b"Host $host\n", 1, "write \\$"),
        (b"a\nb\nc ${PORT\nd\n", 1, "\n  ...c ${PORT...\n"),
    ],
)
def test_a_template_that_would_come_out_damaged(run, template, status, words):
    outcome = run("--expand", "--nounset", "-v", "X=é", stdin=template)
    assert outcome[:2] == (status, b"")
    assert words in outcome[2]


def test_a_damaged_file(run):
    status, _, errors = run(stdin="1\n".encode("utf-16")[:-1])
    assert (status, "not valid utf-16" in errors) == (2, True)
    assert "UTF-16 without" in run(stdin="1\n".encode("utf-16-le"))[2]


def test_an_error_names_the_file_and_line(run, tmp_path):
    (tmp_path / "in").write_text("1\n\n1/0\n" + "1+" * 2_000_000 + "\n5\n")
    status, output, errors = run("-f", "in")
    assert (status, output) == (1, b"1\n")
    assert errors.startswith("sharith: in: line 3: 1/0: division by 0")
    status, output, errors = run("--keep-going", "-f", "in", "6")
    assert (status, output) == (1, b"1\n5\n6\n")
    assert "line 4: the expression is longer" in errors

    status, output, errors = run("--expand", stdin=b"$x \\\n\n$((1/0))\n")
    assert (status, output) == (1, b"")
    assert errors.startswith("sharith: standard input: line 3: 1/0")


def test_a_warning_does_not_stop_it(run):
    assert run(stdin=b"a[-1]") == (
        0,
        b"0\n",
        "sharith: standard input: line 1: a: bad array subscript\n",
    )


def test_json(run):
    status, output, _ = run("--json", "--keep-going", "--format=hex", "255", "08")
    value, failure = map(json.loads, output.splitlines())
    assert (status, value) == (1, {"expression": "255", "value": 255, "formatted": "0xff"})
    assert "10#08" in failure["error"]["hint"]
    explained = json.loads(run("--json", "--explain", "x = 7 / 2")[1])
    assert explained["steps"][0] == {"text": "7 / 2", "value": 3, "depth": 0}
    assert explained["changes"] == {"x": [None, 3]}


def test_explain_keeps_variables(run):
    output = run("--explain", "x = 2", "$((x ^ 10))")[1].decode()
    assert "grouping: (x ^ 10)" in output
    assert output.endswith("value:    8\n")


def test_a_pipe_gets_each_answer_at_once_and_may_close(sharith):
    with subprocess.Popen(COMMAND, **PIPES, bufsize=0) as child:
        child.stdin.write(b"6 * 7\n")
        assert child.stdout.readline() == b"42\n"
        child.stdout.close()
        child.stdin.write(b"1\n")
        assert (child.wait(60), child.stderr.read()) == (141, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
def test_a_full_disk(sharith):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "1"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (
        2,
        "sharith: cannot write the output: No space left on device\n",
    )


@pytest.mark.parametrize("no_color", ["", "1"])
def test_the_prompt(sharith, no_color):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": no_color}
    child = subprocess.Popen(COMMAND, **dict.fromkeys(PIPES, theirs), env=environment)

    def send(keys):
        os.write(ours, keys)
        shown = b""
        while not shown.endswith(b"sharith> ") or (keys and b"\n" not in shown):
            assert select.select([ours], [], [], 60)[0], shown
            shown += os.read(ours, 4096)
        return shown

    try:
        send(b"")
        assert b"\n6\r\n" in send(b"x = 6\n")
        failure = send(b"x / 0\n")
        assert b"division by 0" in failure
        assert (b"\x1b[1;31m" in failure) == (not no_color)
        assert b"\n42\r\n" in send(b"* 7\x01x \n")  # Ctrl-A goes to the start of the line
        assert b"\n42\r\n" in send(b"\x1b[A\n")  # the arrow recalls it
        os.write(ours, b"\x04")
        assert child.wait(60) == 0
    finally:
        child.kill()
        child.wait()
        os.close(ours)
        os.close(theirs)
