"""Tables as they come: with nulls, failing rows and text keys, and in batches."""

from functools import partial

from ..support import backends
from .columns import ROWS
from .timing import race, results

BATCH_ROWS = 4096


def _against_polars(sharith, frame, workloads, variables=None):
    """In ns a row. Each workload is a text, its options, `errors` and Polars' expression."""
    times = {}
    for name, (text, options, errors, expression) in workloads.items():
        method = sharith.compile(text, **options).evaluate_columns
        ours = partial(method, frame, threads=1, variables=variables, errors=errors)
        theirs = partial(frame.select, expression)
        assert ours().tolist() == theirs().to_series().to_list(), name
        times[name] = {side: t / ROWS for side, t in race({"ours": ours, "Polars": theirs}).items()}
    return times


def _failing_rows(sharith, random):
    import polars

    a, b, c, gaps = map(polars.col, ["a", "b", "c", "gaps"])
    limits = {"a": 10**6, "b": 10, "c": 2}  # so a tenth of the divisors are 0
    frame = polars.DataFrame({name: random.integers(0, top, ROWS) for name, top in limits.items()})
    frame = frame.with_columns(gaps=polars.when(b != 3).then(a))
    workloads = {
        "a * 3 / b": ("a * 3 / b", {}, "null", a * 3 // b),
        "the same, strict": ("a * 3 / b", {"strict": True}, "null", a * 3 // b),
        "a % b + a / 7": ("a % b + a / 7", {}, "null", a % b + a // 7),
    }
    chosen = polars.when(c != 0).then(gaps).otherwise(0)
    nulls = {
        "c ? gaps : 0": ("c ? gaps : 0", {}, "null", chosen),
        "gaps * 3 + b": ("gaps * 3 + b", {}, "null", gaps * 3 + b),
    }
    return _against_polars(sharith, frame, workloads), _against_polars(sharith, frame, nulls)


def _text_keys(sharith, random):
    import polars

    fee = {f"city {number}": number * 5 for number in range(60)}
    cities = polars.Series(list(fee)).gather(random.integers(0, len(fee), ROWS))
    frame = polars.DataFrame({"net": random.integers(0, 10**6, ROWS), "city": cities})
    frame = frame.with_columns(odd=polars.col("city").replace("city 7", "nowhere"))
    net, city, odd = map(polars.col, frame.columns)
    strict = {"strict": True}
    workloads = {
        "net + fee[$city]": ("net + fee[$city]", strict, "raise", net + city.replace_strict(fee)),
        "with unknown keys": (
            "net + fee[$odd]",
            strict,
            "null",
            net + odd.replace_strict(fee, default=None),
        ),
    }
    return _against_polars(sharith, frame, workloads, {"fee": fee})


def _batches(sharith, random):
    """Each batch is new, so most of the array is not in the first caches."""
    rate = random.integers(0, 10**6, 300_000)
    batches = [
        {"i": each, "a": each * 2} for each in random.integers(0, len(rate), (100, BATCH_ROWS))
    ]
    peers = {"rate[i]": lambda i, a: rate[i], "a * rate[i]": lambda i, a: a * rate[i]}
    times = {}
    for text, peer in peers.items():
        ours = partial(sharith.compile(text).evaluate_columns, variables={"rate": rate})
        assert all((ours(batch) == peer(**batch)).all() for batch in batches)
        sides = {
            "ours": lambda ours=ours: [len(ours(batch)) for batch in batches],
            "NumPy": lambda peer=peer: [len(peer(**batch)) for batch in batches],
        }
        times[text] = {side: t / (len(batches) * BATCH_ROWS) for side, t in race(sides).items()}
    return times


def tables(workloads):
    import numpy

    for backend, label in ("c", "C core"), ("python", "fallback"):
        random = numpy.random.default_rng(1)
        with backends.backend(backend) as sharith:
            failing, nulls = _failing_rows(sharith, random)
            for title, times, peer, target in [
                ("Failing rows as nulls", failing, "Polars", 1.5),
                ("Nulls in a column", nulls, "Polars", None),
                ("Text keys", _text_keys(sharith, random), "Polars", 1),
                ("Look-ups in batches", _batches(sharith, random), "NumPy", 0.5),
            ]:
                target = target if backend == "c" else None
                yield from results(times, [(f"{title}, {label}", "ours", peer, target)])
