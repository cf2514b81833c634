"""Tables as they come: with nulls, failing rows and text keys, and in batches."""

import itertools
from functools import partial

from ..support import backends
from .columns import ROWS
from .timing import Result, race, results

BATCH_ROWS = 4096


def _against_polars(sharith, frame, workloads, variables=None):
    """In ns a row. Each workload is a text, its options, `errors` and Polars' expression."""
    times = {}
    for name, (text, options, errors, expression) in workloads.items():
        method = sharith.compile(text, **options).evaluate_columns
        ours = partial(method, frame, threads=1, variables=variables, errors=errors)
        theirs = partial(frame.select, expression)
        assert ours().to_list() == theirs().to_series().to_list(), name
        times[name] = {side: t / ROWS for side, t in race({"ours": ours, "Polars": theirs}).items()}
    return times


def _failing_rows(sharith, random):
    import polars

    a, b = polars.col("a"), polars.col("b")
    limits = {"a": 10**6, "b": 10}  # so a tenth of the divisors are 0
    frame = polars.DataFrame({name: random.integers(0, top, ROWS) for name, top in limits.items()})
    workloads = {
        "a * 3 / b": ("a * 3 / b", {}, "null", a * 3 // b),
        "the same, strict": ("a * 3 / b", {"strict": True}, "null", a * 3 // b),
        "a % b + a / 7": ("a % b + a / 7", {}, "null", a % b + a // 7),
    }
    return _against_polars(sharith, frame, workloads)


def _kinds_with_nulls():
    """Each kind has its target, and for each text Polars' expression."""
    import polars

    price, qty = polars.col("price"), polars.col("qty")
    net = price * qty
    is_large = qty >= 50
    tiers = polars.when(is_large).then(net * 90 // 100).when(~is_large).then(net * 97 // 100)
    return {
        "A product": (0.8, {"price * qty": net, "price * 3 + qty": price * 3 + qty}),
        "A tiered price": (
            3,
            {"qty >= 50 ? price * qty * 90 / 100 : price * qty * 97 / 100": tiers},
        ),
        "A mask": (
            0.9,
            {
                "price > 5000 && qty < 30": (price > 5000) & (qty < 30),
                "price > 9000 || qty == 7": (price > 9000) | (qty == 7),
            },
        ),
        "Defaults and divisors": (
            None,
            {"price * ${qty:-1}": price * qty.fill_null(1), "price / qty": price // qty},
        ),
    }


def _sides_with_nulls(rule, frame, expression, is_mask):
    ours = partial(rule.mask if is_mask else rule.evaluate_columns, frame, threads=1)
    expected = frame.select(expression).to_series()
    assert ours().to_list() == (expected.fill_null(False) if is_mask else expected).to_list()
    sides = {"ours": ours, "Polars": partial(frame.select, expression)}
    if is_mask:
        sides["our filter"] = lambda: frame.filter(ours())
        sides["Polars' filter"] = partial(frame.filter, expression)
    return sides


def _nulls(sharith, random, label):
    """From a Polars frame in which a twentieth of each column is null, to a Polars result."""
    import polars

    def column(top):
        values = polars.Series(random.integers(1, top, ROWS))
        return values.set(polars.Series(random.random(ROWS) < 0.05), None)

    frame = polars.DataFrame({"price": column(10_000), "qty": column(100)})
    small = {}
    for kind, (target, expressions) in _kinds_with_nulls().items():
        times, target = {}, target if label == "C core" else None
        for (text, expression), strict in itertools.product(expressions.items(), [False, True]):
            if "$" in text and not strict:
                continue
            rule, name = sharith.compile(text, strict=strict), text[:24] + ", strict" * strict
            sides = _sides_with_nulls(rule, frame, expression, kind == "A mask")
            times[name] = {side: time / ROWS for side, time in race(sides).items()}
            if kind != "Defaults and divisors":
                few = race(_sides_with_nulls(rule, frame[:100], expression, kind == "A mask"))
                small[name] = few["ours"], few["Polars"]
        comparisons = [(f"{kind} with nulls, {label}", "ours", "Polars", target)]
        if kind == "A mask":
            comparisons.append(
                (f"Filtering with nulls, {label}", "our filter", "Polars' filter", target)
            )
        yield from results(times, comparisons)
    yield Result(
        f"100 rows with nulls, {label}", "Polars", 1.5 if label == "C core" else None, small
    )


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
            yield from _nulls(sharith, random, label)
            for title, times, peer, target in [
                ("Failing rows as nulls", _failing_rows(sharith, random), "Polars", 1.5),
                ("Text keys", _text_keys(sharith, random), "Polars", 1),
                ("Look-ups in batches", _batches(sharith, random), "NumPy", 0.5),
            ]:
                target = target if backend == "c" else None
                yield from results(times, [(f"{title}, {label}", "ours", peer, target)])
