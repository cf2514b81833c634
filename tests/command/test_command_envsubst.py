"""The command in the place of GNU envsubst, and what it says of a template that needs more."""

import os
import random
import re
import subprocess

import pytest
from support.bash import program
from support.command import COMMAND, lines, posix_only, run

VARIABLES = {"PORT": "80", "APP": "shop", "EMPTY": "", "N": "2", "TRICKY": "$APP \\ `a` }"}


def gnu_envsubst(*arguments, stdin=b"", **variables):
    command = [program("envsubst"), *arguments]
    done = subprocess.run(command, input=stdin, env=variables, capture_output=True, check=True)
    return done.stdout


def generated_text(seed, encoding):
    pieces = [*"$$$$${{}}}\\`\"'():-=?+#[]1_ é", "\n", "\r\n", "\r", "${", "APP", "N", "UNSET"]
    text = "".join(random.Random(seed).choices([*pieces, "$TRICKY", "${PORT}"], k=30_000))
    # Takes out what GNU envsubst lacks.
    return re.sub(r"\$(?=\(\(|\{\w+:[-=?+])", "$ ", text).encode(encoding)


@posix_only
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1"])
@pytest.mark.parametrize("names", [[], ["$APP ${PORT},$UNSET"]])
def test_against_gnu_envsubst(sharith, encoding, names):
    text = generated_text(encoding, encoding)
    variables = VARIABLES | {"_": "u"}
    expected = gnu_envsubst(*names, stdin=text, **variables)
    assert expected != text
    assert run("--envsubst", "--no-nounset", *names, stdin=text, **variables) == (0, expected, "")


@pytest.mark.parametrize(
    ("names", "listed"),
    [
        ("${} ", []),
        ("", []),
        (" \n", []),
        ("${PORT} ${discovery.type} ${my-svc_PORT}", ["PORT"]),
        ("${BASH_FUNC_f%%} ${ echo $APP; } ${}} ${PORT}", ["APP", "PORT"]),
        ("$$PORT", ["PORT"]),
        ("\\$PORT", ["PORT"]),
        ("$PORT:$HOST,$PORT", ["PORT", "HOST", "PORT"]),
        ("${PORT:-1}", []),
    ],
)
def test_a_list_of_names(sharith, names, listed):
    expected = b"listen 80" if "PORT" in listed else b"listen $PORT"
    assert run("--envsubst", names, stdin=b"listen $PORT", **VARIABLES) == (0, expected, "")
    assert run("--envsubst", names, "--variables") == (0, lines(*listed), "")


@posix_only
def test_generated_lists_against_gnu_envsubst(sharith):
    source = random.Random(27)
    pieces = [*"$$${}}\\'\":,.-_1 \né", "${", "${", "$PORT", "${APP}", "PORT", "APP", "N", "%%"]
    text = b"$PORT ${APP} $N $_ $PORT_ $APP1"
    for _ in range(100):
        names = "".join(source.choices(pieces, k=source.randint(0, 20))) + " $"
        expected = gnu_envsubst("--", names, stdin=text, **VARIABLES)
        assert run("--envsubst", "--no-nounset", "--", names, stdin=text, _="", **VARIABLES) == (
            0,
            expected,
            "",
        )
        listed = gnu_envsubst("--variables", "--", names)
        assert run("--envsubst", "--variables", "--", names) == (0, listed, "")


def test_one_error_names_all_that_are_unset(sharith):
    names = [f"name_{number}" for number in range(200)]
    text = "$APP ${ROOT:-/srv}\n" + "".join(f"${name}\n" for name in names)
    status, output, messages = run("--envsubst", stdin=text.encode(), **VARIABLES)
    assert (status, output) == (1, b"")
    assert all(f"{name} (line {line})" in messages for line, name in enumerate(names, 2))
    (listed,) = re.findall(r"--envsubst '(.*)'", messages)
    expected = text.replace("$APP ${ROOT:-/srv}", "shop /srv").encode()
    assert run("--envsubst", listed, stdin=text.encode(), **VARIABLES) == (0, expected, "")


@pytest.mark.parametrize(
    ("text", "arguments", "start"),
    [
        ("\n${APP^^}", [], "line 2: ${APP^^}: this form needs --extended, or a list"),
        ("\n\n$((N / 0))", [], "line 3: N / 0: division by 0"),
        ("$((2**64))", [], "line 1: 2**64: integer overflow"),
        ("$a", ["-v", "a[0]=1"], "line 1: a: a template takes a str or an int"),
    ],
)
def test_other_errors_have_their_line(sharith, text, arguments, start):
    status, output, messages = run("--envsubst", *arguments, stdin=text.encode(), **VARIABLES)
    assert (status, output) == (1, b"")
    assert messages.startswith(f"sharith: standard input: {start}")


def test_an_assignment_ends_with_its_file(sharith, tmp_path):
    (tmp_path / "a").write_text("${X:=a}$((N += 1)) ")
    (tmp_path / "b").write_text("${X:=b}$N")
    files = "-f", str(tmp_path / "a"), "-f", str(tmp_path / "b")
    assert run("--envsubst", *files, **VARIABLES) == (0, b"a3 b2", "")


def test_extended(sharith):
    text = b"app: ${APP^} $$HOME ${own-x}\r\nkey: ${PASSWORD?not set}\r\n"
    filled = b"app: Shop $HOME ${own-x}\r\nkey: ${PASSWORD?not set}\r\n"
    assert run("--envsubst", "--extended", "$APP", stdin=text, **VARIABLES) == (0, filled, "")
    status, output, messages = run("--extended", "--envsubst", stdin=text, **VARIABLES)
    assert (status, output) == (1, b"")
    assert messages.startswith("sharith: standard input: line 2: PASSWORD: not set\n")


@pytest.mark.parametrize("text", ["${U-マ}", "${U:-ボ}", "${APP#表}", "${APP/a/ソ1}"])
def test_half_a_character_is_not_taken_for_syntax(sharith, text):
    expected = sharith.envsubst(text, {"APP": "表a"}, extended=True).encode("shift_jis")
    arguments = "--envsubst", "--extended", "--encoding", "shift_jis"
    assert run(*arguments, stdin=text.encode("shift_jis"), APP="表a") == (0, expected, "")
    status, output, messages = run(*arguments[:2], stdin=text.encode("shift_jis"), APP="a")
    assert (status, output) == (2, b"")
    assert "--encoding" in messages


@posix_only
def test_python_can_be_kept_from_setting_lc_ctype(sharith):
    environment = {key: value for key, value in os.environ.items() if not re.match("LC_|LANG", key)}
    done = subprocess.run(
        [*COMMAND, "--envsubst", "--no-nounset"],
        input="<$LC_CTYPE> é".encode(),
        env=environment | {"PYTHONCOERCECLOCALE": "0"},
        capture_output=True,
        timeout=120,
    )
    assert (done.returncode, done.stdout) == (0, "<> é".encode())
