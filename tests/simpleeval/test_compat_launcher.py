"""`python -m sharith.compat.simpleeval`, against Python's own way to run the same program."""

import importlib
import subprocess
import sys
import zipapp
from pathlib import Path

import pytest
import simpleeval

LAUNCHER = ["-m", "sharith.compat.simpleeval"]
PROGRAM = """
import atexit, os, pickle, sys, typing
import simpleeval

class Record: pass

atexit.register(lambda: print(type(pickle.loads(pickle.dumps(Record()))).__name__, sys.argv))
print(simpleeval.__name__, file=sys.stderr)
print(simpleeval.simple_eval("6 * 7"), input(), __name__, __file__, __package__)
print(__spec__ and __spec__.name, [name for name in globals() if name[0] != "_"], sys.path[:2])
count: int = 1
print(sorted(globals()), typing.get_type_hints(sys.modules["__main__"]))
print(__doc__, type(__loader__), type(__builtins__), globals().get("__cached__") is None)
if "raise" in sys.argv:
    raise KeyError("on purpose")
sys.exit(int(sys.argv[1]))
"""


def python(folder, *arguments):
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, cwd=folder, input="typed", capture_output=True, text=True, timeout=120
    )


@pytest.fixture
def has_shortcuts(sharith):
    """ci/simpleeval.sh also runs these tests on releases without."""
    return importlib.import_module("sharith.compat.simpleeval").BACKEND is not None


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "tool").mkdir()
    for name in "__main__.py", "script.py":
        (tmp_path / "tool" / name).write_text(PROGRAM)
    zipapp.create_archive(tmp_path / "tool", tmp_path / "tool.pyz")
    return tmp_path


@pytest.mark.parametrize(
    "arguments",
    [
        "tool/script.py 0",
        "tool/script.py 3 -m --help",
        "tool/script.py raise",
        "-m tool.script 4 -x",
        "-m tool 0",
        "tool 5",
        "tool.pyz 0",
    ],
)
def test_a_program_runs_as_under_python(has_shortcuts, folder, arguments):
    arguments = [str(Path(each)) for each in arguments.split()]
    expected, actual = python(folder, *arguments), python(folder, *LAUNCHER, *arguments)
    assert (actual.stdout, actual.returncode) == (expected.stdout, expected.returncode)
    assert expected.stdout.startswith("42 typed __main__")
    messages = actual.stderr.splitlines()
    if not has_shortcuts:
        assert "runs unchanged" in messages.pop(0)
    assert messages[0] == "sharith.compat.simpleeval"
    assert messages[1:][-1:] == expected.stderr.splitlines()[1:][-1:]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "usage:"),
        (["-m"], 2, "usage:"),
        (["-c", "pass"], 2, "usage:"),
        (["missing.py"], 2, "can't open file"),
        (["-m", "missing"], 1, "No module named missing"),
    ],
)
def test_nothing_to_run_is_an_error(sharith, folder, arguments, status, message):
    done = python(folder, *LAUNCHER, *arguments)
    assert (done.returncode, message in done.stderr, done.stdout) == (status, True, "")


def test_a_release_with_a_new_refusal_is_heeded_and_announced(sharith, has_shortcuts, tmp_path):
    source = Path(simpleeval.__file__).read_text(encoding="utf-8")
    start = "    def _eval_binop(self, node):\n"
    refusal = (
        "        if isinstance(node.op, ast.Mod):\n            raise FeatureNotAvailable('no %')\n"
    )
    (tmp_path / "app").mkdir()
    (tmp_path / "app" / "tool.py").write_text(
        "import simpleeval\n"
        "print(simpleeval.BACKEND, 'BACKEND' in simpleeval.__all__)\n"
        "for evaluate in [simpleeval.simple_eval, simpleeval.SimpleEval().eval] * 4:\n"
        "    try: print(evaluate('7 % 4'))\n"
        "    except simpleeval.FeatureNotAvailable: print('refused')\n"
    )
    known = python(tmp_path, *LAUNCHER, "app/tool.py")
    has_walker = sharith.BACKEND == "c" and sys.implementation.name == "cpython"
    backend = ("c" if has_walker else "python") if has_shortcuts else "None"
    assert known.stdout.split() == [backend, "False", *["3"] * 8]
    assert (known.stderr == "") == has_shortcuts

    changed = source.replace(start, start + refusal)
    (tmp_path / "app" / "simpleeval.py").write_text(changed, encoding="utf-8")
    unknown = python(tmp_path, *LAUNCHER, "app/tool.py")
    assert unknown.stdout.split() == ["None", "False", *["refused"] * 8]
    assert (unknown.returncode, unknown.stderr.count("runs unchanged")) == (0, 1)


def test_a_spawned_child_has_simpleeval_itself(sharith, tmp_path):
    (tmp_path / "tool.py").write_text(
        "import multiprocessing, simpleeval\n"
        "def which(): return simpleeval.__name__\n"
        "if __name__ == '__main__':\n"
        "    with multiprocessing.get_context('spawn').Pool(1) as pool:\n"
        "        print(which(), pool.apply(which))\n"
    )
    assert python(tmp_path, *LAUNCHER, "tool.py").stdout == "sharith.compat.simpleeval simpleeval\n"
