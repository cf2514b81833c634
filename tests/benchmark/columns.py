"""Whole columns, against numexpr, NumPy, Polars, Numba and a C loop."""

import ctypes
import importlib
import os
import re
import subprocess
import tempfile
import threading
import tracemalloc
from pathlib import Path

from ..support import backends
from .timing import Result, race, results

os.environ["POLARS_MAX_THREADS"] = "1"  # it is read at import


def _source(text, conditional):
    """The text for a peer. No workload divides a negative number, so // is right."""
    match = re.fullmatch(r"(.*) \? (.*) : (.*)", text)
    return (conditional.format(*match.groups()) if match else text).replace("/", "//")


def _numexpr(text, columns, out):
    import numexpr

    source = _source(text, "where({}, {}, {})")
    names = [name for name in columns if re.search(rf"\b{name}\b", source)]
    compiled = numexpr.NumExpr(source, [(name, out.dtype.type) for name in names])
    arrays = [columns[name] for name in names]
    return lambda: compiled(*arrays, out=out, order="K", casting="safe", ex_uses_vml=False)


def _numpy(text, columns, out):
    import numpy

    code = compile(_source(text, "where({}, {}, {})"), "", "eval")
    return lambda: eval(code, {"where": numpy.where}, columns)


def _polars(text, columns, out):
    import polars

    source = _source(text, "when({}).then({}).otherwise({})")
    # Polars has no shift operators.
    source = re.sub(r"(\w+) >> (\d+)", lambda m: f"({m[1]} // {2 ** int(m[2])})", source)
    source = re.sub(r"<< (\d+)", lambda m: f"* {2 ** int(m[1])}", source)
    expression = eval(source, {"when": polars.when, **{name: polars.col(name) for name in columns}})
    frame = polars.DataFrame(columns)
    return lambda: frame.select(expression).to_series().to_numpy()


def _indexed(text):
    return re.sub(r"\b([abc])\b", r"\1[i]", text)


def _numba(text, columns, out):
    import numba

    row = _indexed(_source(text, "({1}) if {0} else ({2})"))
    scope = {}
    exec(f"def loop(a, b, c, out):\n for i in range(len(out)): out[i] = {row}\n return out", scope)
    loop = numba.njit(scope["loop"], error_model="numpy")
    return lambda: loop(*columns.values(), out)


def _c_loop(text, columns, out):
    arguments = ", ".join(f"long *restrict {name}" for name in [*columns, "out"])
    source = f"void loop({arguments}, long n) {{ for (long i = 0; i < n; i++) out[i] = %s; }}"
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "loop.so"))
        command = ["cc", "-O3", "-march=native", "-shared", "-fPIC", "-xc", "-", "-o", path]
        subprocess.run(command, input=source % _indexed(text), text=True, check=True)
        loop = ctypes.CDLL(path).loop
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in [*columns.values(), out]]
    return lambda: (loop(*pointers, ctypes.c_long(len(out))), out)[1]


def _c_loop_on_two_threads(text, columns, out):
    """Shows how much a second thread can gain from this machine's memory."""
    middle = len(out) // 2
    halves = [slice(0, middle), slice(middle, None)]
    loops = [_c_loop(text, {k: v[half] for k, v in columns.items()}, out[half]) for half in halves]

    def run():
        helper = threading.Thread(target=loops[0])
        helper.start()
        loops[1]()
        helper.join()
        return out

    return run


def _ours(sharith, threads=1):
    def prepare(text, columns, out):
        rule = sharith.compile(text)
        return lambda: rule.evaluate_columns(columns, out=out, threads=threads)

    return prepare


PEERS = {"numexpr": _numexpr, "NumPy": _numpy, "Polars": _polars, "Numba": _numba, "C": _c_loop}


def _columns(workloads, rows):
    import numpy

    random = numpy.random.default_rng(1)
    ranges = workloads["columns"]["ranges"]
    return {name: random.integers(*bounds, rows) for name, bounds in ranges.items()}


def _times(workloads, rows, preparers, numexpr_threads=1):
    """In ns a row."""
    import numexpr

    numexpr.set_num_threads(numexpr_threads)
    columns = _columns(workloads, rows)
    out, times = columns["a"].copy(), {}
    for workload in workloads["columns"]["exprs"]:
        sides = {name: make(workload["expr"], columns, out) for name, make in preparers.items()}
        expected = _numpy(workload["expr"], columns, out)()
        for name, side in sides.items():
            out.fill(-1)
            assert (side() == expected).all(), (name, workload)
        times[workload["name"]] = {name: time / rows for name, time in race(sides).items()}
    return times


def columns(workloads):
    with backends.backend("c") as sharith:
        times = _times(workloads, 1_000_000, {"ours": _ours(sharith), **PEERS})
    targets = {"numexpr": 5, "NumPy": 4, "Polars": 3, "Numba": 1, "C": 1}
    return results(times, [("Columns, 1,000,000 rows", "ours", *pair) for pair in targets.items()])


def threads(workloads):
    title = "Columns, 10,000,000 rows on two threads"
    with backends.backend("c") as sharith:
        sides = {"ours": _ours(sharith, 2), "one thread": _ours(sharith), "numexpr": _numexpr}
        sides |= {"C on two threads": _c_loop_on_two_threads}
        times = _times(workloads, 10_000_000, sides, numexpr_threads=2)
        yield from results(
            times, [(title, "ours", "one thread", 1.6), (title, "ours", "numexpr", 4)]
        )

        yield from results(times, [(title, "ours", "C on two threads", None)])

        narrow = {k: v.astype("int32") for k, v in _columns(workloads, 10_000_000).items()}
        tracemalloc.start()
        result = sharith.compile("a / c + b % c").evaluate_columns(narrow)
        extra = tracemalloc.get_traced_memory()[1] - result.nbytes
        tracemalloc.stop()
    figures = {"int32 input": (extra / 1e6, 16)}
    yield Result("Columns, memory beyond the result", "a budget of 16 MB", 1, figures, "MB")


def _numexpr_by_name(text, columns, out):
    import numexpr

    source = _source(text, "where({}, {}, {})")
    return lambda: numexpr.evaluate(source, columns, out=out)


def few_rows(workloads):
    peers = {"numexpr": _numexpr_by_name, "numexpr compiled": _numexpr}
    for rows in 100, 10_000:
        with backends.backend("c") as sharith:
            times = _times(workloads, rows, {"ours": _ours(sharith), **peers})
        title = f"Columns, {rows:,} rows"
        yield from results(times, [(title, "ours", peer, 1) for peer in peers])


def levels(workloads):
    """What a CPU without the widest vectors gets, and the fallback."""
    for backend, level, label in [
        ("c", 1, "AVX2"),
        ("c", 0, "portable C"),
        ("python", 0, "fallback"),
    ]:
        with backends.backend(backend) as sharith:
            if backend == "c":
                kernels = importlib.import_module("sharith._engine.native_columns")
                best, kernels.level = kernels.level, min(level, kernels.level)
            times = _times(workloads, 1_000_000, {"ours": _ours(sharith), "numexpr": _numexpr})
            kernels.level = best
        yield from results(times, [(f"Columns, {label}", "ours", "numexpr", None)])
