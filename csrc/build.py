"""The cffi build script of ``sharith._engine._core``, which setup.py names."""

import os
import platform
import sys
import sysconfig
from pathlib import Path

from cffi import FFI

CSRC = Path("csrc")

# cffi drops the GIL around each call. Beside a busy thread, getting it back takes
# a thousand times as long as the call, so these macros in its generated code keep it.
SOURCE = """
#include "columns/columns.h"
#include "sharith.h"
void sh_export_quick(intptr_t list_address);

#ifdef PYPY_VERSION
#define sh_run_plan_without_gil sh_run_plan
#else
static int64_t sh_run_plan_without_gil(const sh_plan *plan, int64_t **columns, int64_t rows,
                                       int level) {
    PyThreadState *thread = PyEval_SaveThread();
    int64_t done = sh_run_plan(plan, columns, rows, level);
    PyEval_RestoreThread(thread);
    return done;
}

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


def compiler_options() -> list[str]:
    if sys.platform == "win32":
        return ["/std:c11"]
    return ["-std=c11", "-fvisibility=hidden"]


def files(pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in CSRC.rglob(pattern))


ffi = FFI()
ffi.cdef(declarations("sharith.h"))
ffi.cdef(declarations("columns/columns.h"))
ffi.cdef("void sh_export_quick(intptr_t list_address);")
ffi.cdef("int64_t sh_run_plan_without_gil(const sh_plan *, int64_t **, int64_t, int);")
ffi.set_source(
    "sharith._engine._core",
    SOURCE,
    sources=files("*.c"),
    depends=files("*.h"),
    include_dirs=[os.fspath(CSRC)],
    define_macros=[("Py_LIMITED_API", "0x030A0000")] if has_stable_abi() else [],
    py_limited_api=has_stable_abi(),
    extra_compile_args=compiler_options(),
)
