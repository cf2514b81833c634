"""Closed, full, size-limited and non-blocking streams: a short result never has status 0."""

import errno
import io
import os
import select
import shlex
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from support.command import COMMAND, lines, posix_only, run

pytestmark = pytest.mark.usefixtures("sharith")
needs_dev_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")

PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
PRINTING_MODES = [
    ["1"],
    ["-f", "sums"],
    ["--keep-going", "1", "2"],
    ["--json", "1"],
    ["--explain", "1"],
    ["--expand", "text"],
    ["--expand", "-f", "sums"],
    ["--help"],
    ["--version"],
]
LONG_TEXT = b"123456789\n" * 20_000  # its own values, and its own filled template


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sums").write_bytes(b"1 + 1\n")


def main_on(arguments, **streams):
    """The status. Python has None for a stream that was closed when it started."""
    from sharith._cli import main

    with open("errors", "w") as errors, open("output", "w") as output:
        streams = {"stdout": output, "stderr": errors} | streams
        with mock.patch.multiple(sys, argv=["sharith", *arguments], **streams):
            return main()


def in_shell(script, **environment):
    script = f'sharith() {{ {shlex.join(COMMAND)} "$@"; }}; {script}'
    done = subprocess.run(["sh", "-c", script], capture_output=True, env=os.environ | environment)
    return done.returncode, done.stderr.decode()


@pytest.mark.parametrize("arguments", PRINTING_MODES, ids=" ".join)
class TestEveryMode:
    def test_closed_output(self, arguments):
        assert main_on(arguments, stdout=None) == 2
        message = "sharith: cannot write the output: it is closed\n"
        assert Path("errors").read_text() == message

    @needs_dev_full
    def test_full_output(self, arguments):
        with open("/dev/full", "w") as full:
            assert main_on(arguments, stdout=full) == 2
            message = "sharith: cannot write the output: No space left on device\n"
            assert Path("errors").read_text() == message
            assert main_on(arguments, stdout=full, stderr=full) == 2

    def test_closed_pipe(self, arguments):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "w") as pipe:
            assert main_on(arguments, stdout=pipe) == 141
        assert Path("errors").read_text() == ""


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["1 / 0"], 1),
        (["--test", "1 / 0"], 2),
        (["--jsno"], 2),
        (["-f", "absent"], 2),
        (["--no-nounset", "a[-1]"], 0),
    ],
)
def test_a_lost_message_leaves_the_status(arguments, status):
    assert main_on(arguments, stderr=None) == status
    assert Path("output").read_text() == ("0\n" if status == 0 else "")


def test_test_needs_no_streams():
    closed = dict.fromkeys(PIPES)
    assert main_on(["--test", "1"], **closed) == 0
    assert main_on(["--test", "0"], **closed) == 1


@pytest.mark.parametrize("arguments", [[], ["--expand"], ["--test"]])
def test_closed_input(arguments):
    assert main_on(arguments, stdin=None) == 2
    assert "standard input: it is closed" in Path("errors").read_text()


def test_a_write_that_fails_only_on_closing():
    close = os.close

    def close_over_quota(descriptor):
        close(descriptor)
        raise OSError(errno.EIO, "over quota")

    with mock.patch("os.close", close_over_quota):
        assert main_on(["1"]) == 2
    assert "cannot write the output: over quota" in Path("errors").read_text()


@pytest.mark.parametrize("mode", ["w", "a"])
@pytest.mark.parametrize("arguments", [["-f", "sums"], ["--expand", "-f", "sums"]])
def test_a_file_that_is_also_the_output(arguments, mode):
    with open("sums", mode) as output:
        assert main_on(arguments, stdout=output) == 2
    assert "sums: is also the output" in Path("errors").read_text()


@posix_only
@pytest.mark.parametrize(
    ("script", "status", "words"),
    [
        ("sharith 1 >&-", 2, "it is closed"),
        ("sharith 1 1<sums", 2, "cannot write the output"),
        pytest.param("sharith 1/0 2>/dev/full", 1, "", marks=needs_dev_full),
        ("ulimit -f 8; sharith --expand <long >output", 2, "File too large"),
        ("ulimit -f 8; sharith <long >output", 2, "File too large"),
    ],
)
@pytest.mark.parametrize("unbuffered", ["1", pytest.param("", marks=pytest.mark.full)])
def test_the_status_of_a_real_process(script, status, words, unbuffered):
    Path("long").write_bytes(LONG_TEXT[:20_000])
    # Under a limit on files, Python may leave half a .pyc, and fail on it the next time.
    outcome = in_shell(script, PYTHONUNBUFFERED=unbuffered, PYTHONDONTWRITEBYTECODE="1")
    assert outcome[0] == status, outcome
    assert words in outcome[1]
    # A build that measures coverage complains of the same limit on files.
    lines = [line for line in outcome[1].splitlines() if not line.startswith("LLVM Profile")]
    assert len(lines) == bool(words)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


@posix_only
@pytest.mark.parametrize(
    ("arguments", "stream"),
    [
        (["-f", "long"], "stdout"),
        (["--expand", "-f", "long"], "stdout"),
        (["--keep-going", "-f", "faulty"], "stderr"),
    ],
)
def test_non_blocking_output_is_complete(arguments, stream):
    Path("long").write_bytes(LONG_TEXT)
    Path("faulty").write_bytes((b"1 / 0" + b" " * 200 + b"\n") * 300)
    status, output, errors = run(*arguments)
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    received = []

    def drain():
        with open(reader, "rb") as pipe:
            wait_until(lambda: not select.select([], [writer], [], 0)[1])  # it is full
            received.append(pipe.read())

    thread = threading.Thread(target=drain)
    thread.start()
    with open(writer, "w") as pipe:
        assert main_on(arguments, **{stream: pipe}) == status
    thread.join()
    assert received == [output if stream == "stdout" else errors.encode()]


@posix_only
@pytest.mark.parametrize(
    ("arguments", "pieces", "output"),
    [
        ([], [b"1+1\n12", b"34\n"], b"2\n1234\n"),
        ([], [b"\xef", b"\xbb\xbf1", b"2"], b"12\n"),
        (["--expand"], [b"$((1", b"2))"], b"12"),
    ],
)
def test_a_pause_in_non_blocking_input_is_not_its_end(arguments, pieces, output):
    reader, writer = os.pipe()
    os.set_blocking(reader, False)

    def send_slowly():
        with open(writer, "wb", buffering=0) as pipe:
            for piece in pieces:
                pipe.write(piece)
                wait_until(lambda: not select.select([reader], [], [], 0)[0])  # it has been read
                time.sleep(0.05)

    thread = threading.Thread(target=send_slowly)
    thread.start()
    with open(reader) as pipe:
        assert main_on(arguments, stdin=pipe) == 0
        thread.join()
    assert Path("output").read_bytes() == output


def test_a_pipe_gets_each_answer_at_once_and_may_close():
    with subprocess.Popen(COMMAND, **PIPES, bufsize=0) as child:
        child.stdin.write(b"6 * 7\n")
        assert child.stdout.readline() == lines(42)
        child.stdout.close()
        child.stdin.write(b"1\n")
        assert (child.wait(60), child.stderr.read()) == (141, b"")


def test_it_stops_when_nobody_reads_its_errors():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        assert main_on(["--keep-going", "1 / 0", "1"], stderr=pipe) == 141


@posix_only
def test_ctrl_c():
    with subprocess.Popen(COMMAND, **PIPES, bufsize=0) as child:
        child.stdin.write(b"1\n")
        assert child.stdout.readline() == b"1\n"
        child.send_signal(signal.SIGINT)
        assert (child.wait(60), child.stderr.read()) == (130, b"")


def test_results_and_messages_stay_in_order():
    Path("sums").write_bytes(b"1\na[-1]\n2\n1 / 0\n3\n")
    with open("both", "w") as both:
        assert (
            main_on(["--keep-going", "--no-nounset", "-f", "sums"], stdout=both, stderr=both) == 1
        )
    starts = [line[:1] for line in Path("both").read_text().splitlines()]
    assert [start for start in starts if start not in " h"] == ["1", "s", "0", "2", "s", "3"]


def test_the_output_keeps_the_encoding_of_its_stream():
    with open("wide", "w", encoding="utf-16") as output:
        assert main_on(["1", "2"], stdout=output) == 0
    assert Path("wide").read_bytes() == lines(1, 2).decode().encode("utf-16")


def test_the_null_device_gets_no_prompt():
    with open(os.devnull) as null:
        assert main_on([], stdin=null) == 0
    assert Path("output").read_text() == Path("errors").read_text() == ""


@pytest.mark.parametrize(
    ("console_mode", "is_terminal", "takes_colour"),
    [(None, False, False), (0x3, True, False), (0x7, True, True)],
    ids=["NUL", "an old console", "a console that takes escapes"],
)
def test_character_devices_on_windows(monkeypatch, console_mode, is_terminal, takes_colour):
    from sharith._cli import terminal

    monkeypatch.setattr(terminal, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(terminal, "_console_mode", lambda stream: console_mode)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.delenv("TERM", raising=False)
    device = mock.Mock(io.TextIOBase, isatty=lambda: True)
    assert terminal.is_terminal(device) == is_terminal
    assert terminal.takes_colour(device) == takes_colour
