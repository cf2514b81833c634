"""The C code beside the interpreter that loads it."""

import contextlib
import importlib.util
import re
import subprocess
import sys
import sysconfig

import pytest
from support.project import ROOT

CSRC = ROOT / "csrc"
IS_FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))

SUBINTERPRETER = '''
import _testcapi, sys
code = """
import sys; sys.path[:] = %r
import sharith
assert sharith.evaluate("x * 7", {"x": 6}) == sharith.Shell(args=[42]).evaluate("$1") == 42
print(sharith.BACKEND, flush=True)
""" % sys.path
sys.exit(_testcapi.run_in_subinterp(code))
'''


@pytest.mark.skipif(not importlib.util.find_spec("_testcapi"), reason="needs CPython's _testcapi")
def test_a_subinterpreter_can_import_it(sharith):
    command = [sys.executable, "-c", SUBINTERPRETER]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    # Without the GIL every subinterpreter is isolated, and there cffi refuses to load.
    allowed = {sharith.BACKEND, "python"} if IS_FREE_THREADED else {sharith.BACKEND}
    assert (done.returncode, done.stdout.strip() in allowed) == (0, True), done.stderr


@pytest.mark.skipif(not CSRC.exists(), reason="needs the source tree")
def test_the_c_avoids_what_breaks_on_other_pythons():
    """The first frees None where headers and interpreter differ. The second can deadlock."""
    sources = [path.read_text(encoding="utf-8") for path in CSRC.rglob("*.[ch]")]
    assert sources
    for source in sources:
        assert not re.findall(r"Py_RETURN_\w+;|PyGILState_\w+\(", source)


@pytest.mark.skipif(not hasattr(sys, "getrefcount"), reason="needs reference counts")
@pytest.mark.skipif(sys.version_info >= (3, 12), reason="they are immortal, and their counts drift")
def test_calls_keep_the_counts_of_the_singletons(sharith):
    shell = sharith.Shell({"x": None, "y": True, "v": "1 +"})

    def counts_after(calls):
        for _ in range(calls):
            sharith.Shell({}, nounset=False, expanded=True)
            assert (shell.test("x"), shell.test("y + ${x:-0}")) == (False, True)
            with contextlib.suppress(sharith.ArithError):
                shell.evaluate("v")
        return [sys.getrefcount(each) for each in (None, True, False)]

    for before, after in zip(counts_after(10), counts_after(2000), strict=True):
        assert abs(after - before) < 1000
