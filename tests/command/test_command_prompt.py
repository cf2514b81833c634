"""The prompt, on a pseudo-terminal."""

import contextlib
import os
import re
import select
import signal
import subprocess
import time

import pytest
from support.command import COMMAND, posix_only

pytestmark = [posix_only, pytest.mark.usefixtures("sharith")]

PROMPT = b"sharith> "


class Terminal:
    def __init__(self, descriptor, child):
        self.descriptor, self.child = descriptor, child

    def read_until(self, pattern):
        shown = b""
        while not re.search(pattern, shown, re.DOTALL):
            assert select.select([self.descriptor], [], [], 60)[0], shown
            shown += os.read(self.descriptor, 4096)
        return shown

    def enter(self, keys):
        """The lines between the echo of the keys and the next prompt."""
        os.write(self.descriptor, keys.encode() + b"\n")
        return self.read_until(b"\n.*" + PROMPT + b"$").decode().split("\r\n")[1:-1]

    def leave(self, keys):
        os.write(self.descriptor, keys)
        while self.child.poll() is None:  # on macOS, a process cannot end with output unread
            if select.select([self.descriptor], [], [], 0.01)[0]:
                os.read(self.descriptor, 4096)
        return self.child.returncode


@contextlib.contextmanager
def terminal(*arguments, stdout=None, blocking=True, awaited=PROMPT, no_color="1"):
    ours, theirs = os.openpty()
    os.set_blocking(theirs, blocking)
    child = subprocess.Popen(
        [*COMMAND, *arguments],
        stdin=theirs,
        stdout=stdout or theirs,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "NO_COLOR": no_color, "_": "/usr/bin/sharith"},
        start_new_session=True,  # libedit passes Ctrl-C on to the whole process group
    )
    try:
        screen = Terminal(ours, child)
        screen.read_until(awaited)
        yield screen
    finally:
        child.kill()
        child.wait()
        os.close(ours)
        os.close(theirs)


def test_variables_and_the_last_result():
    with terminal() as screen:
        assert screen.enter("_") == ["0"]
        assert screen.enter("x = 6") == ["6"]
        assert screen.enter("_ * 7") == ["42"]
        assert "division by 0" in screen.enter("a[2] = 5, x / 0")[0]
        assert screen.enter("# a comment") == []
        assert screen.enter("$_ + a[2] + x++") == ["53"]
        assert screen.enter("x") == ["7"]
        assert screen.enter("a[-9]")[:2] == ["sharith: a: bad array subscript", "0"]
        assert screen.leave(b"quit\n") == 0


def test_help_and_notes():
    with terminal() as screen:
        assert "the last result" in "".join(screen.enter("help"))
        value, note = screen.enter("2^10")
        assert (value, note.startswith("note: "), "**" in note) == ("8", True, True)
        assert screen.enter("2**10") == ["1024"]


def test_dynamic_names():
    with terminal("--nounset") as screen:
        draws = [int(*screen.enter(text)) for text in ["RANDOM", "$RANDOM"] * 5]
        assert len(set(draws)) > 5
        assert all(0 <= draw < 32768 for draw in draws)
        assert screen.enter(" || ".join(["RANDOM != RANDOM"] * 4)) == ["1"]
        before = int(time.time())
        assert before <= int(*screen.enter("EPOCHSECONDS")) <= time.time()
        screen.enter("RANDOM = 4")
        assert screen.enter("RANDOM + RANDOM") == ["8"]


def test_an_explanation_is_of_the_very_result():
    with terminal("--explain", "--format=hex", "--width=16", "-v", "EPOCHSECONDS=5") as screen:
        *_, value, formatted = screen.enter("x = RANDOM")
        number = int(value.removeprefix("value:"))
        assert formatted.strip() == f"0x{number:04x}"
        assert "value:    5" in screen.enter(f"(x == {number} && _ == x) * EPOCHSECONDS")


def test_editing_colour_and_ctrl_c():
    pytest.importorskip("readline")
    with terminal(no_color="") as screen:
        assert screen.enter("* 7\x016 ") == ["42"]  # Ctrl-A goes to the start of the line
        assert screen.enter("\x1b[A") == ["42"]  # the arrow recalls it
        assert screen.enter("1 / 0")[0].startswith("\x1b[1;31msharith:")
        # Python misses a signal that comes just before it waits for a key.
        while not select.select([screen.descriptor], [], [], 0.1)[0]:
            screen.child.send_signal(signal.SIGINT)
        screen.read_until(PROMPT)
        assert screen.leave(b"exit\n") == 0


def test_a_file_gets_only_the_results(tmp_path):
    with open(tmp_path / "out", "w") as output, terminal(stdout=output, blocking=False) as screen:
        assert screen.enter("6 * 7") == []
        assert screen.enter("2^10")[0].startswith("note: ")
        assert screen.leave(b"\x04") == 0
    assert (tmp_path / "out").read_text() == "42\n8\n"


def test_a_result_that_cannot_be_written_ends_it():
    with open(os.devnull) as unwritable, terminal(stdout=unwritable) as screen:
        assert screen.leave(b"1\n") == 2


def test_a_minus_does_not_wait_for_the_keyboard():
    with terminal("5", "-", "3", awaited=b"quote the expression") as screen:
        assert screen.leave(b"") == 1
