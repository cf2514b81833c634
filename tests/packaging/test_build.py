"""What setup.py makes, whatever the user's compiler flags are."""

import importlib
import os
import platform
import shutil
import subprocess
import sys

import pytest
from support.project import ROOT

BINDINGS = {
    "evaluator": "sharith._engine._evaluator",
    "plan": "sharith._engine._plan",
    "walker": "sharith.compat._walker",
}

# A compiler that only records its commands, and makes the output that each names.
RECORDER = """#!/bin/sh
echo "$*" >>"$0.log"
while [ "$1" != -o ]; do shift; done
: >"$2"
"""
DIVISIONS = """
import numpy as np, sharith, sys
assert sharith.BACKEND == "c" and sharith.__file__.startswith(sys.argv[1])
assert sys.float_info.min / 2 > 0, "the import turned tiny floats off"
random = np.random.default_rng(1)
quotient = sharith.compile("a / b").evaluate_columns
assert quotient({"a": [28236736058932891] * 64, "b": [49] * 64})[0] == 28236736058932891 // 49
for bits in range(1, 56):
    b = random.integers(1, 200, 4096)
    a = b * random.integers(0, 2**bits, 4096)
    assert (quotient({"a": a, "b": b}) == a // b).all()
    assert (quotient({"a": a + b - 1, "b": b}) == a // b).all()
"""

needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs a compiler like gcc")


@pytest.fixture
def project(tmp_path):
    built = shutil.ignore_patterns("*.so", "*.egg-info", "__pycache__")
    for folder in ("csrc", "src"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=built)
    for file in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, tmp_path)
    return tmp_path


def python(project, *arguments, **settings):
    ours = ("CC", "CFLAGS", "CPPFLAGS", "LDFLAGS", "LDSHARED", "LD_PRELOAD")
    environment = {name: value for name, value in os.environ.items() if name not in ours}
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=project,
        env=environment | {"SHARITH_BACKEND": "c"} | settings,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def compilations(project, **settings):
    """The words of each command that compiles one of our files."""
    compiler = project / "cc"
    compiler.write_text(RECORDER)
    compiler.chmod(0o755)
    python(project, "setup.py", "build_ext", CC=str(compiler), LDSHARED=str(compiler), **settings)
    commands = [line.split() for line in (project / "cc.log").read_text().splitlines()]
    ours = [words for words in commands if "-Icsrc" in words]
    assert len(ours) > 5
    return ours


@pytest.mark.skipif(platform.python_implementation() != "CPython", reason="PyPy has no bindings")
def test_every_binding_was_built():
    sources = [path for path in (ROOT / "csrc").glob("*/*.c") if path.parent.name != "columns"]
    names = {BINDINGS[path.parent.name] for path in sources}
    for name in ["sharith._engine._core", *names]:
        assert importlib.import_module(name).__file__.endswith((".so", ".pyd"))


@pytest.mark.full
@needs_posix
@pytest.mark.parametrize(
    ("flags", "level"),
    [("-g", None), ("-g -O0", "-O0"), ("-Os", "-Os"), ("-Ofast", None), ("-Ofast -O1", "-O1")],
)
def test_it_is_optimised_unless_the_user_names_a_level(project, flags, level):
    levels = {
        words[words.index("-c") + 1]: [word for word in words if word.startswith("-O")][-1]
        for words in compilations(project, CFLAGS=flags)
    }
    ours = {
        "csrc/columns/columns.c": "-O3",
        "csrc/evaluator/call.c": "-O2",
        "csrc/machine.c": "-Os",
    }
    for source, our_level in ours.items():
        assert levels[source] == (level or our_level)
    assert set(levels.values()) == ({level} if level else set(ours.values()))


@pytest.mark.full
@needs_posix
@pytest.mark.parametrize(
    ("flags", "last"), [({}, "-g0"), ({"CFLAGS": "-O2"}, "-g0"), ({"CFLAGS": "-g3"}, "-g3")]
)
def test_debug_information_is_left_out_unless_the_user_asks(project, flags, last):
    for words in compilations(project, **flags):
        assert [word for word in words if word.startswith("-g")][-1] == last


FAST_MATH = [
    (compiler, flags)
    for compiler in ("cc", "clang")
    for flags in ("-Ofast", "-O2 -ffast-math -funsafe-math-optimizations")
]


@pytest.mark.full
@needs_posix
@pytest.mark.sweep
@pytest.mark.parametrize("build", range(len(FAST_MATH)), ids=[" ".join(each) for each in FAST_MATH])
def test_fast_math_changes_no_answer(project, build, sample_size):
    compiler, flags = FAST_MATH[build]
    if build >= sample_size(len(FAST_MATH)):
        pytest.skip("not in the sample")
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    python(project, "setup.py", "build_ext", "--inplace", CC=compiler, CFLAGS=flags)
    source = str(project / "src")
    python(project, "-c", DIVISIONS, source, PYTHONPATH=source)


@pytest.mark.full
def test_the_description_for_pypi_has_no_relative_link(project):
    python(project, "setup.py", "egg_info", SHARITH_BACKEND="python")
    metadata = (project / "src/sharith.egg-info/PKG-INFO").read_text(encoding="utf-8")
    assert "| The API (`docs/api.md`) |" in metadata
    assert metadata.count("](") == metadata.count("](https://")
    assert "Requires-Dist: cffi" in metadata


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast"])
def test_the_kernels_refuse_fast_math(flag):
    kernel = ROOT / "csrc" / "columns" / "kernel_portable.c"
    command = ["cc", "-std=c11", flag, "-fsyntax-only", kernel]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode != 0
    assert "would divide wrongly with fast math" in done.stderr


@pytest.mark.full
@needs_posix
@pytest.mark.parametrize("has_it", [True, False])
def test_link_time_optimisation_is_used_where_the_compiler_has_it(project, has_it):
    compiler = project / "cc"
    refusal = "" if has_it else '\ncase "$*" in *-flto*) exit 1 ;; esac\n'
    compiler.write_text(RECORDER.replace("\n", refusal or "\n", 1))
    compiler.chmod(0o755)
    python(project, "setup.py", "build_ext", CC=str(compiler), LDSHARED=str(compiler))
    commands = (project / "cc.log").read_text().splitlines()
    assert {"-flto" in line for line in commands if "csrc/evaluator/" in line} == {has_it}
