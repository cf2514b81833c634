"""The command on files of expressions and on templates, as people save them."""

import pytest
from support.command import lines, posix_only, run

pytestmark = pytest.mark.usefixtures("sharith")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-32", "latin-1", "big-endian"]


def encoded(text, encoding):
    return (
        f"\ufeff{text}".encode("utf-16-be") if encoding == "big-endian" else text.encode(encoding)
    )


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_files_in_any_encoding(tmp_path, encoding, end):
    texts = ["x = 6", "", "  # café", " \t", *["x++" + " " * 100] * 1000, "$x * 2"]
    (tmp_path / "in").write_bytes(encoded(end.join(texts), encoding))
    expected = lines(6, *range(6, 1006), 2012)
    assert run("-f", "in") == (0, expected, "")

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
def test_a_template_that_would_come_out_damaged(template, status, words):
    outcome = run("--expand", "--nounset", "-v", "X=é", stdin=template)
    assert outcome[:2] == (status, b"")
    assert words in outcome[2]


def test_a_damaged_file():
    status, _, errors = run(stdin="1\n".encode("utf-16")[:-1])
    assert (status, "not valid utf-16" in errors) == (2, True)
    assert "UTF-16 without" in run(stdin="1\n".encode("utf-16-le"))[2]


def test_an_error_names_the_file_and_line(tmp_path):
    (tmp_path / "in").write_text("1\n\n1/0\n" + "1+" * 2_000_000 + "\n5\n")
    status, output, errors = run("-f", "in")
    assert (status, output) == (1, lines(1))
    assert errors.startswith("sharith: in: line 3: 1/0: division by 0")
    status, output, errors = run("--keep-going", "-f", "in", "6")
    assert (status, output) == (1, lines(1, 5, 6))
    assert "line 4: the expression is longer" in errors

    status, output, errors = run("--expand", stdin=b"$x \\\n\n$((1/0))\n")
    assert (status, output) == (1, b"")
    assert errors.startswith("sharith: standard input: line 3: 1/0")


def test_a_warning_does_not_stop_it():
    assert run(stdin=b"a[-1]") == (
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
    assert run("--expand", stdin=template) == (0, b"a 1\nb c \\\r\nd\r\n", "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "big-endian"])
def test_a_value_has_to_fit_the_marked_encoding(encoding):
    template = encoded("name $X\n", encoding)
    status, output, errors = run("--expand", "-v", "X=caf\udce9", stdin=template)
    assert (status, output) == (2, b"")
    assert "a value for it is not UTF-8" in errors

    filled = encoded("name café\n", encoding)
    assert run("--expand", "-v", "X=café", stdin=template) == (0, filled, "")
    # These are the bytes of é, as an ASCII locale gives them.
    assert run("--expand", "-v", "X=caf\udcc3\udca9", stdin=template) == (0, filled, "")


def test_without_a_mark_the_bytes_of_a_value_pass_through():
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
    template = f"é $N ${{U:-café}} \\{end}$((1 +{inside}N)) `a` \\\\$1{end}"
    filled = f"é 2 café \\{end}3 `a` \\\\$1{end}"
    outcome = run("--envsubst", stdin=encoded(template, encoding), N="2")
    assert outcome == (0, encoded(filled, encoding), "")


@pytest.mark.parametrize("names", ["$A ${B}", "$A,$B", "${A}${B}", " $B,\n\t$A "])
def test_envsubst_with_names(tmp_path, names):
    (tmp_path / "in").write_bytes(b"$A $B $host")
    assert run("--envsubst", names, "-f", "in", A="1", B="2", host="h") == (0, b"1 2 $host", "")
    assert run("--envsubst", "", "-f", "in", A="1") == (0, b"$A $B $host", "")


@pytest.mark.parametrize(
    ("template", "status", "words"),
    [
        ("$X\n".encode("utf-16-le"), 2, "UTF-16 without"),
        ("$X\n".encode("utf-16-be"), 2, "UTF-16 without"),
        ("\n${X:-マップ}\n".encode("cp932"), 2, "line 2: its encoding is unclear"),
        (b"a\r\nb\r\n$host\r\n", 1, "line 3: host: unbound variable"),
        (b"$host", 1, "a list of the names"),
        (b"a\n${U:?is needed}", 1, "line 2: U: is needed"),
        (b"$X\n\n$((1/0))", 1, "line 3: 1/0: division by 0"),
    ],
)
def test_envsubst_prints_nothing_after_an_error(template, status, words):
    outcome = run("--envsubst", "--nounset", "-v", "X=1", stdin=template)
    assert outcome[:2] == (status, b"")
    assert words in outcome[2]


def test_envsubst_warns_of_mixed_encodings():
    status, output, errors = run("--envsubst", "-v", "X=é", stdin=b"\xe9 $X")
    assert (status, output) == (0, b"\xe9 \xc3\xa9")
    assert "warning: it is not UTF-8" in errors


@pytest.mark.parametrize("mode", ["--envsubst", "--expand"])
def test_a_long_template(mode):
    line = b"x" * 999 + b"\n"
    assert run(mode, stdin=line * 2000 + b"$N", N="2") == (0, line * 2000 + b"2", "")
    assert "line 2003: 1/0" in run(mode, stdin=line * 2000 + b"\\\n\\\\\n$((1/0))")[2]
