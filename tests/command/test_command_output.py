"""-o FILE."""

import errno
import importlib
import os
import stat
import subprocess
import threading

import pytest
from support.command import COMMAND, posix_only, run

pytestmark = posix_only


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "site.conf"
    path.write_bytes(b"listen $PORT;\r\n")
    path.chmod(0o640)
    return path


def fill(source, target, **variables):
    return run("--envsubst", "-f", str(source), "-o", str(target), **variables)


def test_it_may_name_the_input_and_keeps_its_mode(sharith, old):
    with old.open("rb") as reader:
        assert fill(old, old, PORT="80") == (0, b"", "")
        assert reader.read() == b"listen $PORT;\r\n"  # who has it open never sees half of each
    assert (old.read_bytes(), stat.S_IMODE(old.stat().st_mode)) == (b"listen 80;\r\n", 0o640)
    assert os.listdir(old.parent) == [old.name]


def test_after_an_error_nothing_is_written(sharith, old):
    new = old.with_name("new")
    assert fill(old, old)[0] == fill(old, new)[0] == 1
    assert run("--keep-going", "-o", str(old), "1", "1/0", "2")[0] == 1
    assert (old.read_bytes(), os.listdir(old.parent)) == (b"listen $PORT;\r\n", [old.name])


@pytest.mark.parametrize("target", ["site.conf", "not yet"])
def test_a_symbolic_link_is_followed(sharith, old, target):
    link = old.with_name("link")
    link.symlink_to(target)
    assert fill(old, link, PORT="80") == (0, b"", "")
    assert link.is_symlink()
    assert old.with_name(target).read_bytes() == b"listen 80;\r\n"


def test_a_new_file_has_the_usual_mode(sharith, tmp_path):
    (tmp_path / "usual").touch()
    assert run("-o", str(tmp_path / "new"), "6 * 7") == (0, b"", "")
    assert (tmp_path / "new").read_text() == "42\n"
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_what_is_no_file_is_written(sharith, old):
    pipe, got = old.with_name("pipe"), []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: got.append(pipe.read_bytes()), daemon=True)
    reader.start()
    assert fill(old, pipe, PORT="80") == (0, b"", "")
    reader.join(60)
    assert (got, pipe.is_fifo()) == ([b"listen 80;\r\n"], True)


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "-"])
def test_standard_output_is_added_to(sharith, old, name):
    with old.open("ab") as output:
        subprocess.run([*COMMAND, "-o", name, "1"], stdout=output, check=True, timeout=120)
    assert old.read_bytes() == b"listen $PORT;\r\n1\n"


@pytest.mark.parametrize(("cause", "expected"), [(errno.EBUSY, b"new"), (errno.ENOSPC, None)])
def test_a_mounted_file_is_written_but_a_full_disk_loses_nothing(
    sharith, old, monkeypatch, cause, expected
):
    def refuse(*paths):
        raise OSError(cause, os.strerror(cause))

    before = old.read_bytes()
    write_whole = importlib.import_module("sharith._cli.output_file").write_whole
    monkeypatch.setattr(os, "replace", refuse)
    if expected:
        write_whole(str(old), b"new")
    else:
        with pytest.raises(OSError, match="space"):
            write_whole(str(old), b"new")
    assert (old.read_bytes(), os.listdir(old.parent)) == (expected or before, [old.name])


def test_trouble(sharith, old):
    for target in old.parent, old.parent / "no" / "folder", "", f"{old.parent}/new/":
        status, _, messages = fill(old, target, PORT="80")
        assert (status, messages.startswith(f"sharith: cannot write {target}: ")) == (2, True)
    assert run("--test", "-o", str(old), "1")[0] == 2
    status, _, messages = run("-offset*2", offset="1")
    assert (status, "put --" in messages) == (2, True)
