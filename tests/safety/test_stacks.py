"""No text and no re-entry overflows a stack."""

import os
import platform
import shutil
import subprocess
import sys

import pytest
from support import stacks
from support.project import TESTS

# The sanitizer's frames are several times as large.
ROOM = 8 if "ASAN_OPTIONS" in os.environ else 1


def check(function, names, kilobytes, recursion_limit=1000):
    arguments = function, list(names), kilobytes * ROOM, recursion_limit
    command = [sys.executable, "-c", f"from support import stacks; stacks.main{arguments}"]
    done = subprocess.run(command, cwd=TESTS, capture_output=True, text=True, timeout=280)
    assert (done.returncode, done.stdout.splitlines()) == (0, list(names)), done.stderr[-2000:]


@pytest.mark.full
@pytest.mark.parametrize("name", stacks.DEEP)
def test_a_deep_text_on_a_small_stack(sharith, name):
    check("use_deep_text", [name], 128)


@pytest.mark.parametrize("kilobytes", [0, 512])
def test_endless_re_entry(sharith, kilobytes):
    check("re_enter", stacks.ENDLESS, kilobytes)


@pytest.mark.parametrize("kilobytes", [0, 128, 512])
@pytest.mark.parametrize("sharith", ["c"], indirect=True)  # Python alone cannot see its stack
def test_endless_re_entry_under_a_high_recursion_limit(sharith, kilobytes):
    check("re_enter", stacks.ENDLESS, kilobytes, 100_000)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a stack always has a limit")
def test_a_stack_without_a_limit_is_not_taken_for_full(sharith):
    code = """if True:
        import resource, sharith
        highest = resource.getrlimit(resource.RLIMIT_STACK)[1]
        resource.setrlimit(resource.RLIMIT_STACK, (highest, highest))
        print(sharith.evaluate("f + 1", {"f": "1 + 1"}))
    """
    assert subprocess.check_output([sys.executable, "-c", code], timeout=60) == b"3\n"


LOADER = "/lib64/ld-linux-x86-64.so.2"
IS_GLIBC_ON_X86 = (platform.libc_ver()[0], platform.machine()) == ("glibc", "x86_64")
RAISED_LIMIT = "import resource as r; r.setrlimit(r.RLIMIT_STACK, (2**29, r.RLIM_INFINITY)); "


@pytest.mark.skipif(
    not (os.path.exists(LOADER) and shutil.which("setarch")) or ROOM > 1,
    reason="it needs glibc on x86-64, and the usual layout of memory",
)
@pytest.mark.parametrize("sharith", ["c"], indirect=True)
@pytest.mark.parametrize(
    ("starter", "first", "kilobytes"), [([LOADER], "", 0), (["setarch", "-R"], RAISED_LIMIT, 1024)]
)
def test_endless_re_entry_on_a_stack_that_is_hard_to_guess(sharith, starter, first, kilobytes):
    if starter == [LOADER] and not IS_GLIBC_ON_X86:
        pytest.skip("that loader cannot start this Python")
    arguments = "re_enter", ["function"], kilobytes, 10**6
    code = f"{first}from support import stacks; stacks.main{arguments}"
    environment = os.environ | {"PADDING": "x" * 110_000}
    command = [*starter, sys.executable, "-c", code]
    done = subprocess.run(command, cwd=TESTS, env=environment, capture_output=True, timeout=120)
    if done.stderr.startswith(b"setarch:"):
        pytest.skip("this system does not let a program fix its addresses")
    assert (done.returncode, done.stdout) == (0, b"function\n"), done.stderr[-2000:]


def test_a_deep_chain_that_ends_has_its_value(sharith):
    def countdown(number):
        return number and shell.evaluate(f"countdown({number - 1}) + 1")

    shell = sharith.Shell(functions={"countdown": countdown})
    assert countdown(60) == 60
