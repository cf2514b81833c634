"""Runs the command, on the back end that the `sharith` fixture has chosen."""

import os
import runpy
import sys
import tempfile
from unittest import mock

import pytest

COMMAND = [sys.executable, "-m", "sharith"]

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX streams or a POSIX shell")


def run(*arguments, stdin=b"", **environment):
    """The status, the output and the messages. It runs in this process, as starting one is slow."""
    with _stream() as source, _stream() as output, _stream() as errors:
        source.buffer.write(stdin)
        source.seek(0)
        streams = {"stdin": source, "stdout": output, "stderr": errors}
        with (
            mock.patch.multiple(sys, argv=["sharith", *arguments], **streams),
            mock.patch.dict(os.environ, environment),
        ):
            status = _status()
        output.seek(0)
        errors.seek(0)
        printed, messages = output.buffer.read(), errors.read()
    assert "\x1b" not in messages
    return status, printed, messages


def lines(*values):
    """Values as the command prints them on this platform."""
    return "".join(f"{value}{os.linesep}" for value in values).encode()


def _status():
    with pytest.raises(SystemExit) as ending:
        runpy.run_module("sharith", run_name="__main__")
    return ending.value.code


def _stream():
    return tempfile.TemporaryFile("w+", encoding="utf-8")
