"""The globals that pickles name, and those that the manual lists."""

import io
import pickle
import re

from .project import ROOT

MANUAL = ROOT / "docs" / "api.md"


class _Anything:
    """Stands in for every global, so that a pickle can be read without its classes."""

    def __init__(self, *arguments, **keywords):
        pass

    def __setstate__(self, state):
        pass

    def __setitem__(self, key, value):
        pass

    def __call__(self, *arguments):
        return self


def globals_in(data):
    found = set()

    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            found.add(f"{module}.{name}")
            return _Anything

    Reader(io.BytesIO(data)).load()
    return found


def listed_globals():
    section = MANUAL.read_text(encoding="utf-8").partition("### Globals")[2].partition("\n## ")[0]
    rows = re.findall(r"(?m)^\| `([\w.]+)` \|([^|]+)\|", section)
    return {f"{module}.{name}" for module, names in rows for name in re.findall(r"`(\w+)`", names)}
