"""How time and memory grow with the input, and over many distinct texts."""

import ctypes
import os
import subprocess
import sys
import time

from ..support import backends
from .timing import Result

# Each gives the text and variables for a size, and the largest size that the limits allow.
SHAPES = {
    "chain": (lambda n: ("1+" * n + "1", {}), 499_000),
    "nesting": (lambda n: ("+".join(["(" * n + "x" + ")" * n] * 400), {}), 1000),
    "distinct names": (lambda n: ("+".join(f"v{i:06}" for i in range(n)), {}), 120_000),
    "array elements": (lambda n: (",".join(f"a[{i}]=1" for i in range(n)), {}), 50_000),
    "array length": (lambda n: ("${#a[@]} + a[-1]", {"a": [1] * n}), 1_000_000),
    "pattern": (lambda n: ("${v##*a*a*b}", {"v": "a" * n + "b1"}), 100_000),
    "replacement": (lambda n: ("${v//[ab]/}", {"v": "ab" * n + "1"}), 50_000),
}


def _memory(field):
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field))


def measure_shape(name, size):
    """Prints the seconds and the peak kB of one call. A new process has no cache to help it."""
    import sharith

    build = SHAPES[name][0]
    sharith.evaluate(*build(2))
    text, variables = build(size)
    ballast = [bytes(n % 50 * 8) for n in range(100_000)]  # fills the gaps in the heap
    ctypes.CDLL(None).malloc_trim(0)  # pages that building the text has freed would hide use
    with open("/proc/self/clear_refs", "w") as peak:
        peak.write("5")
    before, start = _memory("VmRSS"), time.perf_counter()
    sharith.evaluate(text, variables)
    print(time.perf_counter() - start, _memory("VmHWM") - before)
    del ballast


def measure_many_texts():
    import sharith

    for half in range(2):
        for i in range(500_000):
            sharith.evaluate(f"x{i} * {half} + {i}")
        print(_memory("VmHWM"))


def _child(call):
    code = f"from {__name__} import *; {call}"
    # Else only the small size would be served out of pages that are already resident.
    environment = os.environ | {"MALLOC_MMAP_THRESHOLD_": "65536", "PYTHONMALLOC": "malloc"}
    output = subprocess.check_output([sys.executable, "-c", code], env=environment)
    return [float(word) for word in output.split()]


def _typical(name, size):
    """The ms and the kB, each for the size and for a tenth of it, from the median pair of runs.

    Taking the best of each would favour the short run, which more easily finds a quiet moment.
    """
    runs = [[_child(f"measure_shape({name!r}, {n})") for n in (size, size // 10)] for _ in range(7)]
    times = sorted(
        ((big[0] * 1000, small[0] * 1000) for big, small in runs), key=lambda t: t[0] / t[1]
    )
    return times[3], sorted((big[1], small[1]) for big, small in runs)[3]


def scaling(workloads):
    for backend in backends.NAMES:
        with backends.backend(backend):
            measured = {name: _typical(name, size) for name, (_, size) in SHAPES.items()}
        for index, (what, unit, noise) in enumerate([("time", "ms", 0), ("memory", "kB", 300)]):
            pairs = {name: both[index] for name, both in measured.items()}
            figures = {
                name: (big, 10 * small) for name, (big, small) in pairs.items() if small > noise
            }
            title = f"Ten times the input, worst {what} ({backend})"
            yield Result(title, "linear growth", 10 / 12, figures, unit, summary=min)
    with backends.backend("c"):
        half, whole = _child("measure_many_texts()")
    figures = {"peak": (whole, half)}
    yield Result("Memory after 1,000,000 distinct texts", "that after half", 0.95, figures, "kB")
