"""Whole columns, against numexpr, NumPy, Polars, Numba and a C loop."""

import contextlib
import ctypes
import functools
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

KERNELS = ["portable C", "AVX2", "AVX-512"]
ROWS = 1_000_000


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


@contextlib.contextmanager
def _kernel(name):
    """The package, on that kernel if the CPU has it. Gives the name of the kernel in use too."""
    with backends.backend("c") as sharith:
        native = importlib.import_module("sharith._engine.native_columns")
        best, native.level = native.level, min(KERNELS.index(name), native.level)
        try:
            yield sharith, KERNELS[native.level]
        finally:
            native.level = best


def _ours(sharith, threads=1, dtype="int64", **options):
    def prepare(text, columns, out):
        rule = sharith.compile(text, **options)
        columns = {name: each.astype(dtype, copy=False) for name, each in columns.items()}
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


def _against_peers(workloads, sharith, kernel):
    title = f"Columns, {ROWS:,} rows, {kernel}"
    times = _times(workloads, ROWS, {"ours": _ours(sharith), **PEERS})
    numexpr, numba = (8, 1.8) if kernel == "AVX-512" else (6, 1.4)
    targets = {"numexpr": numexpr, "NumPy": 4, "Polars": 3, "Numba": numba, "C": 1}
    yield from results(times, [(title, "ours", *pair) for pair in targets.items()])

    undivided = {name: sides for name, sides in times.items() if "division" not in name}
    (mean,) = results(undivided, [(f"Columns without division, {kernel}", "ours", "Numba", 1)])
    yield mean
    yield Result(f"{mean.title}, the worst", "Numba", 0.7, mean.figures, summary=min)


def _against_our_own(workloads, sharith, kernel):
    sides = {"int32": _ours(sharith, dtype="int32"), "int64": _ours(sharith)}
    sides |= {"checked": _ours(sharith, overflow="raise")}
    comparisons = [
        (f"Columns of int32, {kernel}", "int32", "int64", 0.9),
        (f'Columns with overflow="raise", {kernel}', "checked", "int64", 0.5),
    ]
    yield from results(_times(workloads, ROWS, sides), comparisons)


def _against_numpy(workloads, sharith, kernel):
    """What NumPy does in one to three quick passes. Both sides allocate their result."""
    import numpy

    columns = _columns(workloads, ROWS)
    a, b, c = columns.values()
    zone, rates = c % 50, list(range(100, 150))
    columns["zone"], rate_array = zone, numpy.array(rates)
    kinds = {
        "A mask on two comparisons": {
            "a > 1000000000 && c < 500": lambda: (a > 1000000000) & (c < 500),
            "a < b || c == 7": lambda: (a < b) | (c == 7),
        },
        "A small constant power": {"c ** 2 + a": lambda: c * c + a, "c ** 3": lambda: c * c * c},
        "A look-up in 50 rates": {
            "rate[zone]": lambda: rate_array[zone],
            "a * rate[zone]": lambda: a * rate_array[zone],
        },
    }
    for title, peers in kinds.items():
        times = {}
        for text, peer in peers.items():
            rule = sharith.compile(text)
            method = rule.mask if "mask" in title else rule.evaluate_columns
            variables = {"rate": rates} if "rate" in rule.reads else None
            ours = functools.partial(method, columns, threads=1, variables=variables)
            assert (ours() == peer()).all(), text
            times[text] = {
                k: time / ROWS for k, time in race({"ours": ours, "NumPy": peer}).items()
            }
        yield from results(times, [(f"{title}, {kernel}", "ours", "NumPy", 1)])


def columns(workloads):
    """On AVX2, which most CPUs have, and again on AVX-512 where there is that."""
    seen = set()
    for wanted in "AVX2", "AVX-512":
        with _kernel(wanted) as (sharith, kernel):
            if kernel not in seen:
                for compare in _against_peers, _against_our_own, _against_numpy:
                    yield from compare(workloads, sharith, kernel)
            seen.add(kernel)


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
    """What a CPU without AVX2 gets, and the fallback."""
    with _kernel("portable C") as (sharith, kernel):
        times = _times(workloads, ROWS, {"ours": _ours(sharith), "numexpr": _numexpr})
        yield next(_against_numpy(workloads, sharith, kernel))  # the mask
    yield from results(times, [(f"Columns, {kernel}", "ours", "numexpr", 2.5)])
    with backends.backend("python") as sharith:
        times = _times(workloads, ROWS, {"ours": _ours(sharith), "numexpr": _numexpr})
    yield from results(times, [("Columns, fallback", "ours", "numexpr", None)])
