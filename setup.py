"""Builds the C core where a compiler works, and otherwise a pure-Python package."""

import functools
import importlib.util
import os
import re
import runpy
import sys
import tempfile
from pathlib import Path
from typing import Any

from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

BACKEND = runpy.run_path("csrc/backend.py")

KERNELS = "sharith._engine._plan"
# For a wheel under 500 KB. Only the kernels gain much from -O3, and cffi is slow at any level.
LEVELS = {KERNELS: "-O3", "sharith._engine._core": "-Os"}


def given_flags() -> list[str]:
    return " ".join(os.environ.get(name, "") for name in ("CC", "CFLAGS", "CPPFLAGS")).split()


def optimisation_flags(module: str) -> list[str]:
    """CFLAGS replaces Python's own flags, so `CFLAGS=-g` alone would build with no optimisation."""
    level = LEVELS.get(module, "-O2")
    given = [flag for flag in given_flags() if flag.startswith("-O")]
    if not given:
        return [level, "-DNDEBUG"]
    return [level] if given[-1] == "-Ofast" else []


def wants_debugging() -> bool:
    return any(flag.startswith("-g") for flag in given_flags())


def exact_link_flags() -> list[str]:
    """Linked with fast math, a module makes the whole process flush tiny floats to zero."""
    flags = ["-fno-fast-math", "-fno-unsafe-math-optimizations"]
    names = ("CC", "LDSHARED", "LDFLAGS", "CFLAGS", "CPPFLAGS")
    if any("-Ofast" in os.environ.get(name, "") for name in names):
        flags.append("-O3")
    return flags


def build_error(*flags: str) -> str | None:
    """Why the smallest extension cannot be built with those flags."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return 0; }\n")
        extension = Extension(
            "probe", [str(source)], extra_compile_args=[*flags], extra_link_args=[*flags]
        )
        probe = Distribution({"ext_modules": [extension]})
        command: Any = probe.get_command_obj("build_ext")
        command.build_lib = command.build_temp = folder
        try:
            probe.run_command("build_ext")
        except (BaseError, CCompilerError, OSError) as error:
            return str(error)
    return None


@functools.cache
def tuning_flags() -> list[str]:
    """The modules are made of small functions in many files, and of calls into Python."""
    if any(flag.startswith(("-O", "-flto", "-fno-lto")) for flag in given_flags()):
        return []
    wanted = "-flto", "-fno-plt", "-fno-align-jumps"
    return [flag for flag in wanted if not build_error(flag, "-Werror")]


class BuildExtensions(build_ext):
    def get_ext_filename(self, name: str) -> str:
        """On 3.15 it would end in `.abi3-x86_64-linux-gnu.so`, which older Pythons don't load."""
        return re.sub(r"\.abi3-[\w-]+\.so$", ".abi3.so", super().get_ext_filename(name))

    def build_extension(self, extension: Extension) -> None:
        """Our flags follow the user's. Columns divide with floats, which fast math gets wrong."""
        if self.compiler.compiler_type == "msvc":
            extension.extra_compile_args = ["/std:c11", "/fp:precise"]
        else:
            optimisation = optimisation_flags(extension.name)
            compiling = ["-std=c11", "-fvisibility=hidden", *optimisation, "-fno-fast-math"]
            linking = exact_link_flags()
            if not wants_debugging():  # Python's own `-g` would make the wheel three times as large
                compiling += ["-g0", "-fno-asynchronous-unwind-tables", "-fomit-frame-pointer"]
                linking += ["-s"]
            tuning = tuning_flags()
            if extension.name == KERNELS:  # at link time, gcc no longer unrolls their loops
                tuning = [flag for flag in tuning if flag != "-flto"]
            if tuning:
                compiling += tuning
                linking += [*tuning, *optimisation]
            extension.extra_compile_args, extension.extra_link_args = compiling, linking
        super().build_extension(extension)


class InterpreterSpecific(Distribution):
    """Tags the wheel for this Python alone, so that no installer's cache gives it to another."""

    def has_ext_modules(self) -> bool:
        return True


def obstacle() -> str | None:
    """Why the C core cannot be built here.

    Marking the extension `optional` instead would hide real compile errors, and would tag a wheel
    that has no binary as a platform wheel.
    """
    if BACKEND["CFFI_REFUSES"]:
        return "cffi does not support free-threaded Python before 3.14"
    if importlib.util.find_spec("cffi") is None:
        return "cffi is not available"
    if error := build_error():
        return f"no C compiler with Python's headers works ({error})"
    return None


def wants_c_core() -> bool:
    wanted = os.environ.get("SHARITH_BACKEND") or "auto"
    if wanted not in ("auto", "c", "python"):
        sys.exit(f"SHARITH_BACKEND must be auto, c or python, not {wanted!r}")
    if wanted == "python":
        return False
    if reason := obstacle():
        if wanted == "c":
            sys.exit(f"SHARITH_BACKEND is c, but {reason}")
        print(f"sharith: leaving out the C core, as {reason}", file=sys.stderr)
        return False
    return True


def build_arguments() -> dict[str, Any]:
    if not wants_c_core():
        return {"distclass": InterpreterSpecific} if BACKEND["CFFI_REFUSES"] else {}
    build = runpy.run_path("csrc/build.py")
    arguments: dict[str, Any] = {
        "cffi_modules": ["csrc/build.py:ffi"],
        "ext_modules": build["bindings"](),
        "cmdclass": {"build_ext": BuildExtensions},
    }
    if build["has_stable_abi"]():
        arguments["options"] = {"bdist_wheel": {"py_limited_api": "cp310"}}
    return arguments


def description() -> str:
    """The README for PyPI, where a relative link would lead nowhere, so it becomes a file name."""
    readme = Path("README.md").read_text(encoding="utf-8")
    return re.sub(
        r"(?<![\w\]])\[([^\]]+)\]\((?!\w+://)([\w./-]+)(#[\w-]*)?\)", r"\1 (`\2`)", readme
    )


setup(
    install_requires=BACKEND["requirements"](),
    long_description=description(),
    long_description_content_type="text/markdown",
    **build_arguments(),
)
