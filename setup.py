"""Builds the C core where a compiler works, and otherwise a pure-Python package."""

import importlib.util
import os
import platform
import runpy
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from setuptools import Distribution, Extension, setup
from setuptools.errors import BaseError, CCompilerError


def obstacle() -> str | None:
    """Why the C core cannot be built here.

    Marking the extension `optional` instead would hide real compile errors, and would tag a wheel
    that has no binary as a platform wheel.
    """
    if importlib.util.find_spec("cffi") is None:
        return "cffi is not available"
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return 0; }\n")
        probe = Distribution({"ext_modules": [Extension("probe", [str(source)])]})
        command: Any = probe.get_command_obj("build_ext")
        command.build_lib = command.build_temp = folder
        try:
            probe.run_command("build_ext")
        except (BaseError, CCompilerError, OSError) as error:
            return f"no C compiler with Python's headers works ({error})"
    return None


def build_arguments() -> dict[str, Any]:
    wanted = os.environ.get("SHARITH_BACKEND") or "auto"
    if wanted not in ("auto", "c", "python"):
        sys.exit(f"SHARITH_BACKEND must be auto, c or python, not {wanted!r}")
    if wanted == "python":
        return {}
    if reason := obstacle():
        if wanted == "c":
            sys.exit(f"SHARITH_BACKEND is c, but {reason}")
        print(f"sharith: leaving out the C core, as {reason}", file=sys.stderr)
        return {}
    arguments: dict[str, Any] = {
        "cffi_modules": ["csrc/build.py:ffi"],
        "ext_modules": runpy.run_path("csrc/build.py")["bindings"](),
    }
    is_cpython = platform.python_implementation() == "CPython"
    if is_cpython and not sysconfig.get_config_var("Py_GIL_DISABLED"):
        arguments["options"] = {"bdist_wheel": {"py_limited_api": "cp310"}}
    return arguments


setup(**build_arguments())
