"""Imports sharith once for each back end, so that one process can test both."""

import contextlib
import gc
import importlib
import os
import sys

NAMES = ("c", "python")
PAIRING = "pairing"  # what PyPy gets: the Python evaluator over the C core
GENERATED = "generated"  # the fallback, on which each text gets its function at once
ROUTES = (*NAMES, GENERATED)
_modules = {"c": {}, "python": {}, GENERATED: {}, PAIRING: {"sharith._engine._evaluator": None}}


def take_modules():
    names = [name for name in sys.modules if name.partition(".")[0] == "sharith"]
    return {name: sys.modules.pop(name) for name in names}


@contextlib.contextmanager
def backend(name):
    """Makes `import sharith` give that back end, here and in child processes."""
    outer_modules, outer_choice = take_modules(), os.environ.get("SHARITH_BACKEND")
    sys.modules.update(_modules[name])
    os.environ["SHARITH_BACKEND"] = {PAIRING: "c", GENERATED: "python"}.get(name, name)
    try:
        sharith = importlib.import_module("sharith")
        if name in (PAIRING, GENERATED):
            sys.modules["sharith._evaluator.generated.functions"].threshold = 0
        yield sharith
    finally:
        _modules[name] = take_modules()
        sys.modules.update(outer_modules)
        del os.environ["SHARITH_BACKEND"]
        if outer_choice is not None:
            os.environ["SHARITH_BACKEND"] = outer_choice


@contextlib.contextmanager
def bound_to_backend(name):
    """Imports anew a module of ours whose classes derive from those of the back end in use."""
    gc.collect()  # as cloudpickle would take a class that is left over from the other back end
    try:
        yield importlib.import_module(name)
    finally:
        for each in "stored", "subclasses":
            sys.modules.pop(f"support.{each}", None)
            vars(sys.modules["support"]).pop(each, None)


def c_evaluator():
    """Of the back end that is in use, if it has one."""
    return sys.modules.get("sharith._engine._evaluator")


def clear_caches():
    sys.modules["sharith._engine.cache"].clear_caches()
    if c_evaluator():
        c_evaluator().clear_cache()
