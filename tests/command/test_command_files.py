"""The command on files of expressions and on templates, as people save them."""

import subprocess

import pytest
from support.command import COMMAND, lines, posix_only, run

pytestmark = pytest.mark.usefixtures("sharith")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


# How a file is saved, and what the command has to be told of it.
ENCODINGS = {
    "utf-8": [],
    "utf-8-sig": [],
    "latin-1": [],
    "cp1252": ["--encoding", "cp1252"],
    "utf-16": ["--encoding", "utf-16"],
    "utf-16-be": ["--encoding=utf-16-be"],
    "utf-32": ["--encoding", "utf-32"],
}


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_files_in_any_encoding(tmp_path, encoding, end):
    texts = ["x = 6", "", "  # café", " \t", *["x++" + " " * 100] * 1000, "$x * 2"]
    (tmp_path / "in").write_bytes(end.join(texts).encode(encoding))
    expected = lines(6, *range(6, 1006), 2012)
    if ENCODINGS[encoding]:
        expected = expected.decode().encode(encoding)
    assert run(*ENCODINGS[encoding], "-f", "in") == (0, expected, "")


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_here_documents_in_any_encoding(encoding):
    template = "café '$((1 +\n N))' \\\njoined\r\n".encode(encoding)
    filled = "café '3' joined\r\n".encode(encoding)
    assert run("--expand", *ENCODINGS[encoding], stdin=template, N="2") == (0, filled, "")


def test_a_pipe_gets_one_byte_order_mark(tmp_path):
    (tmp_path / "in").write_text("é $((1 + 1))\n", encoding="utf-16", newline="")
    command = [*COMMAND, "--envsubst", "--encoding", "utf-16", "-f", "in", "-f", "in"]
    assert subprocess.check_output(command) == "é 2\né 2\n".encode("utf-16")


@pytest.mark.parametrize("mode", [[], ["--expand"], ["--envsubst"]])
@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_wide_encoding_has_to_be_named(mode, encoding):
    status, output, errors = run(*mode, stdin="# sum\n$((1))\n".encode(encoding))
    assert (status, output) == (2, b"")
    assert "--encoding" in errors


@pytest.mark.parametrize(
    ("mode", "template", "filled"),
    [
        ("--expand", "\n# 機能\nlisten $((80));", "\n# 機能\nlisten 80;"),
        ("--expand", "\n表$N", "\n表2"),
        ("--expand", "\nチ $N", "\nチ 2"),
        ("--envsubst", "\n${U:-マップ}", "\nマップ"),
    ],
)
def test_a_second_byte_that_would_be_syntax(mode, template, filled):
    status, output, errors = run(mode, stdin=template.encode("cp932"), N="2")
    assert (status, output) == (2, b"")
    assert "line 2: " in errors and "--encoding" in errors
    outcome = run(mode, "--encoding", "cp932", stdin=template.encode("cp932"), N="2")
    assert outcome == (0, filled.encode("cp932"), "")


@pytest.mark.parametrize(
    ("mode", "plain"), [("--expand", "表示 マ ボ"), ("--envsubst", "表$ マ ボ チ 能\n")]
)
def test_a_second_byte_that_is_no_syntax_passes(mode, plain):
    template = f"{plain} $((n = N + 1))".encode("cp932")
    assert run(mode, stdin=template, N="2") == (0, f"{plain} 3".encode("cp932"), "")


@pytest.mark.parametrize(
    ("template", "status", "words"),
    [
        (b"# run `nginx -t`\n", 1, "a backslash keeps"),
        (b"Host $host\n", 1, "write \\$"),
        (b"a\nb\nc ${PORT\nd\n", 1, "\n  ...c ${PORT...\n"),
    ],
)
def test_a_template_that_would_come_out_damaged(template, status, words):
    outcome = run("--expand", "--nounset", stdin=template)
    assert outcome[:2] == (status, b"")
    assert words in outcome[2]


@pytest.mark.parametrize("mode", [[], ["--envsubst"]])
@pytest.mark.parametrize(("encoding", "data"), [("utf-16", b"\xff\xfe1"), ("utf-8", b"#\xe9\n")])
def test_a_file_that_is_not_in_the_encoding_that_is_named(mode, encoding, data):
    status, output, errors = run(*mode, "--encoding", encoding, stdin=data)
    assert (status, output.decode(encoding)) == (2, "")
    assert f"not valid for --encoding {encoding}" in errors


def test_an_error_names_the_file_and_line(tmp_path):
    (tmp_path / "in").write_text("1\n\n1/0\n" + "1+" * 2_000_000 + "\n5\n")
    status, output, errors = run("-f", "in")
    assert (status, output) == (1, lines(1))
    assert errors.startswith("sharith: in: line 3: 1/0: division by 0")
    status, output, errors = run("--keep-going", "-f", "in", "6")
    assert (status, output) == (1, lines(1, 5, 6))
    assert "line 4: the expression is longer" in errors

    status, output, errors = run("--expand", stdin=b"$x \\\n\n$((1/0))\n", x="1")
    assert (status, output) == (1, b"")
    assert errors.startswith("sharith: standard input: line 3: 1/0")


def test_a_warning_does_not_stop_it():
    assert run("--no-nounset", stdin=b"a[-1]") == (
        0,
        lines(0),
        "sharith: standard input: line 1: a: bad array subscript\n",
    )


def test_lines_are_counted_across_reads():
    status, output, errors = run(stdin=(b"1" + b" " * 999 + b"\n\n") * 200 + b"1/0")
    assert (status, output) == (1, lines(*[1] * 200))
    assert errors.startswith("sharith: standard input: line 401: ")


def test_test_takes_the_last_line():
    assert run("--test", stdin=b"1\n0\n# end\n") == (1, b"", "")
    assert run("--test", stdin=b"0\n$((1))\n\n") == (0, b"", "")


def test_mixed_line_ends():
    assert run(stdin=b"1\r\n2\n3\r4") == (0, lines(1, 2, 3, 4), "")
    template = b"a $((1))\nb \\\r\nc \\\\\r\nd\r\n"
    assert run("--expand", stdin=template) == (0, b"a 1\nb \\\r\nc \\\r\nd\r\n", "")  # as bash


@pytest.mark.parametrize(("encoding", "value"), [("utf-16", "caf\udce9"), ("latin-1", "€")])
def test_a_value_has_to_fit_the_encoding(encoding, value):
    arguments = "--expand", "--encoding", encoding, "-v"
    template = "name $X\n".encode(encoding)
    status, output, errors = run(*arguments, f"X={value}", stdin=template)
    assert (status, output) == (1, b"")
    assert f"cannot be written in {encoding}" in errors
    assert run(*arguments, "X=café", stdin=template) == (0, "name café\n".encode(encoding), "")


def test_without_an_encoding_all_bytes_pass_through():
    assert run("--envsubst", "-v", "X=é", stdin=b"\xe9 $X") == (0, b"\xe9 \xc3\xa9", "")
    assert run("--expand", "-v", "X=caf\udce9", stdin=b"$X\n") == (0, b"caf\xe9\n", "")


@posix_only
def test_a_character_that_no_encoding_has():
    template = "${x:=a}${x/a/$'\\ud800'}"
    for outcome in run("--expand", template), run("--expand", stdin=template.encode()):
        assert outcome[:2] == (1, b"")
        assert "cannot be written" in outcome[2]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_envsubst_in_any_encoding(encoding, end):
    inside = " " if end == "\r" else end
    template = f"é $N ${{U:-cafés}} \\{end}$((1 +{inside}N)) `a` \\\\$1{end}"
    filled = f"é 2 cafés \\{end}3 `a` \\\\$1{end}"
    outcome = run("--envsubst", *ENCODINGS[encoding], stdin=template.encode(encoding), N="2")
    assert outcome == (0, filled.encode(encoding), "")


@pytest.mark.parametrize("names", ["$A ${B}", "$A,$B", "${A}${B}", " $B,\n\t$A "])
def test_envsubst_with_names(tmp_path, names):
    (tmp_path / "in").write_bytes(b"$A $B $host")
    assert run("--envsubst", names, "-f", "in", A="1", B="2", host="h") == (0, b"1 2 $host", "")
    assert run("--envsubst", "", "-f", "in", A="1") == (0, b"$A $B $host", "")


@pytest.mark.parametrize(
    ("template", "status", "words"),
    [
        (b"a\r\nb\r\n$host\r\n", 1, "host (line 3): unbound variable"),
        (b"$host", 1, "use --envsubst ''"),
        (b"a\n${U:?is needed}", 1, "line 2: U: is needed"),
        (b"$X\n\n$((1/0))", 1, "line 3: 1/0: division by 0"),
    ],
)
def test_envsubst_prints_nothing_after_an_error(template, status, words):
    outcome = run("--envsubst", "--nounset", "-v", "X=1", stdin=template)
    assert outcome[:2] == (status, b"")
    assert words in outcome[2]


@pytest.mark.parametrize("mode", ["--envsubst", "--expand"])
def test_a_long_template(mode):
    line = b"x" * 999 + b"\n"
    assert run(mode, stdin=line * 2000 + b"$N", N="2") == (0, line * 2000 + b"2", "")
    assert "line 2003: 1/0" in run(mode, stdin=line * 2000 + b"\\\n\\\\\n$((1/0))")[2]
