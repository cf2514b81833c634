"""Imports sharith once for each back end, so that one process can test both."""

import contextlib
import importlib
import os
import sys

NAMES = ("c", "python")
_modules = {name: {} for name in NAMES}


def _take_modules():
    names = [name for name in sys.modules if name.partition(".")[0] == "sharith"]
    return {name: sys.modules.pop(name) for name in names}


@contextlib.contextmanager
def backend(name):
    """Makes `import sharith` give that back end, here and in child processes."""
    outer_modules, outer_choice = _take_modules(), os.environ.get("SHARITH_BACKEND")
    sys.modules.update(_modules[name])
    os.environ["SHARITH_BACKEND"] = name
    try:
        yield importlib.import_module("sharith")
    finally:
        _modules[name] = _take_modules()
        sys.modules.update(outer_modules)
        del os.environ["SHARITH_BACKEND"]
        if outer_choice is not None:
            os.environ["SHARITH_BACKEND"] = outer_choice
