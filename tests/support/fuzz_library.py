"""atheris on the whole library, with the back ends compared. ci/fuzz.sh runs it.

An input is a byte of options, then the text and the values of `v` and `p`, split at byte 1.
"""

import importlib
import itertools
import pkgutil
import random
import sys
from pathlib import Path

import atheris

from . import backends, generator
from .agreement import METHODS, check_agreement
from .core_cases import recorded_texts
from .listed_names import FUNCTIONS, check_listed_names, hostile_text

CALLS = {"f": lambda *numbers: sum(numbers)}
OPTIONS = [("overflow", "raise"), ("dialect", "posix"), ("nounset", True), ("readonly", True)]
MORE_OPTIONS = [{}, {"extglob": True, "dialect": "bash5.3"}, {"strict": True}, {"functions": CALLS}]


def check(data):
    if not data:
        return
    text, v, p = [*data[1:].decode(errors="surrogateescape").split("\1"), "", ""][:3]
    variables = {"v": v, "p": p, "x": 7, "i": "1", "a": [3, None, v], "m": {"k": 2, p: p}}
    options = dict(option for bit, option in enumerate(OPTIONS) if data[0] >> bit & 1)
    method = METHODS[(data[0] >> 4 & 3) % len(METHODS)]
    options |= MORE_OPTIONS[data[0] >> 6]
    check_agreement(text, variables, options | {"max_work": 260_000}, method)
    for name in backends.ROUTES if options.pop("strict", False) else ():
        with backends.backend(name) as sharith:
            for rule, functions in itertools.product([text, f"t[{text}]"], [None, FUNCTIONS]):
                check_listed_names(sharith, rule, functions=functions, **options)


def write_seeds(folder):
    source = generator.Expansions(seed=6)
    for number, text in enumerate(recorded_texts() + [source.text(1) for _ in range(300)]):
        first = chr(number % len(METHODS) << 4)
        Path(folder, str(number)).write_text(f"{first}{text}\1x+1\1a[i]", encoding="utf-8")
    under_strict = bytes([MORE_OPTIONS.index({"strict": True}) << 6])
    for number in range(200):
        text = hostile_text(random.Random(number))
        Path(folder, f"rule {number}").write_bytes(under_strict + text.encode())


def main():
    skipped = ("__main__", "_core", "compat", "pyinstaller", "_engine._", "_evaluator.native")
    with atheris.instrument_imports(include=["sharith"], enable_loader_override=False):
        for name in backends.ROUTES:
            with backends.backend(name) as sharith:
                for module in pkgutil.walk_packages(sharith.__path__, "sharith."):
                    if not any(word in module.name for word in skipped):
                        importlib.import_module(module.name)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()


if __name__ == "__main__":
    write_seeds(sys.argv[2]) if sys.argv[1] == "seeds" else main()
