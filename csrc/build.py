"""What setup.py builds: the cffi module ``sharith._engine._core``, and the bindings."""

import os
import platform
import sysconfig
from pathlib import Path
from typing import Any

from cffi import FFI
from setuptools import Extension

CSRC = Path("csrc")

# The modules that use Python.h: the folder of each, and what else it links.
BINDINGS = {
    "sharith._engine._evaluator": ("evaluator", ["lexer.c", "compiler.c", "stack.c", "wrapper.c"]),
    "sharith._engine._plan": ("plan", ["columns/*.c"]),
    "sharith.compat._walker": ("walker", ["stack.c", "wrapper.c"]),
}

# cffi drops the GIL around each call. Beside a busy thread, getting it back takes a thousand
# times as long as the call, so these macros in its generated code keep it.
KEEP_GIL = """
#ifndef PYPY_VERSION
#undef Py_BEGIN_ALLOW_THREADS
#undef Py_END_ALLOW_THREADS
#undef _cffi_restore_errno
#undef _cffi_save_errno
#define Py_BEGIN_ALLOW_THREADS {
#define Py_END_ALLOW_THREADS }
#define _cffi_restore_errno()
#define _cffi_save_errno()
#endif
"""


def declarations(header: str) -> str:
    lines = (CSRC / header).read_text(encoding="utf-8").splitlines()
    return "\n".join(line for line in lines if not line.startswith("#"))


def has_stable_abi() -> bool:
    free_threaded = sysconfig.get_config_var("Py_GIL_DISABLED")
    return platform.python_implementation() == "CPython" and not free_threaded


def files(*patterns: str) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in CSRC.glob(pattern))


def build_options() -> dict[str, Any]:
    return {
        "depends": files("**/*.h"),
        "include_dirs": [os.fspath(CSRC)],
        "define_macros": [("Py_LIMITED_API", "0x030A0000")] if has_stable_abi() else [],
        "py_limited_api": has_stable_abi(),
    }


def bindings() -> list[Extension]:
    """PyPy emulates the C API slowly, so it gets the cffi module alone."""
    if platform.python_implementation() != "CPython":
        return []
    return [
        Extension(name, files(f"{folder}/*.c", *core), **build_options())
        for name, (folder, core) in BINDINGS.items()
    ]


ffi = FFI()
ffi.cdef(declarations("sharith.h"))
ffi.set_source(
    "sharith._engine._core",
    '#include "sharith.h"\n' + KEEP_GIL,
    sources=files("lexer.c", "compiler.c", "machine.c"),
    **build_options(),
)
