"""Picks the engine: the C core where it was built, else its twin in Python."""

from __future__ import annotations

import os

from .interface import Compile


def _choose_backend() -> str:
    wanted = os.environ.get("SHARITH_BACKEND") or "auto"
    if wanted not in ("auto", "c", "python"):
        raise ImportError(f"SHARITH_BACKEND must be auto, c or python, not {wanted!r}")
    if wanted == "python":
        return "python"
    try:
        from . import native  # noqa: F401
    except ImportError as error:
        if wanted == "c":
            raise ImportError(
                f"SHARITH_BACKEND is c, but the C core is missing: {error}"
            ) from error
        return "python"
    return "c"


def _has_c_evaluator() -> bool:
    """PyPy has none, and runs the Python evaluator over the C core."""
    try:
        from . import _evaluator  # noqa: F401
    except ImportError:
        return False
    return True


BACKEND = _choose_backend()
EVALUATES_IN_C = BACKEND == "c" and _has_c_evaluator()

compile_program: Compile
if BACKEND == "c":
    from . import native

    compile_program = native.Program
else:
    from .python import machine

    compile_program = machine.Program
