import os
import subprocess
import sys
import sysconfig

import pytest
from support import backends, limits
from support.project import TESTS


@pytest.mark.full
@pytest.mark.parametrize("name", [*limits.BOUNDARIES, *limits.ALLOWED, *limits.REFUSED])
def test_limit(sharith, name):
    # The sanitizer, and Python's allocator without the GIL, reserve far more than they use.
    capped = "ASAN_OPTIONS" not in os.environ and not sysconfig.get_config_var("Py_GIL_DISABLED")
    capped = capped and sys.platform == "linux"
    code = f"from support import limits; limits.main({name!r}, {capped})"
    subprocess.run([sys.executable, "-c", code], cwd=TESTS, check=True, timeout=120)


def test_work_is_counted_exactly(sharith):
    variables = {"v": "1 + 1"}
    cost = (len("v + v") + 32) + 2 * (len("1 + 1") + 32)
    assert sharith.evaluate("v + v", variables, max_work=cost) == 4
    with pytest.raises(sharith.LimitError, match="max_work"):
        sharith.evaluate("v + v", variables, max_work=cost - 1)


@pytest.mark.parametrize("strict", [False, True])
def test_a_text_beyond_the_budget_is_not_even_parsed(sharith, strict):
    text = "+".join(f"m[${{x#{n}}}]" for n in range(300)) + "+$(true)"
    shell = sharith.Shell(max_work=100, strict=strict)
    ways = [
        lambda: sharith.evaluate(text, max_work=100, strict=strict),
        lambda: shell.evaluate(text),
        lambda: shell.evaluate_async(text).send(None),
    ]
    for evaluate in ways:
        backends.clear_caches()
        with pytest.raises(sharith.LimitError, match="max_work"):
            evaluate()
        assert sys.modules["sharith._engine.cache"]._held == 0


@pytest.mark.parametrize(
    ("text", "work"),
    [("${s^^}", 6017), ("${m[$s]}", 6011), ("$u" * 3000, 9000), ("${a[*]#x}", 6016)],
    ids=lambda each: str(each)[:10],
)
def test_what_fitted_the_budget_of_version_0_1_still_fits(sharith, text, work):
    variables = {"s": "a" * 6000, "m": {"a" * 6000: 1}, "a": ["1"] * 1000}
    assert sharith.expand(text, variables, max_work=work) == sharith.expand(text, variables)


@pytest.mark.full
def test_long_ordinary_texts_fit_as_they_did(sharith):
    def defaults(count):
        return "".join(f"k=${{K{n}:-x}}\n" for n in range(count))

    variables = {"a": [1] * 10_000, "i": 0}
    assert sharith.expand(defaults(5000), max_work=150_000) == "k=x\n" * 5000
    assert sharith.envsubst(defaults(50_000)) == "k=x\n" * 50_000
    assert sharith.evaluate("+".join(["a[i]"] * 200_000), variables) == 200_000
    assert sharith.evaluate("+".join(["${u:-1}"] * 120_000)) == 120_000
    elements = "+".join(f"a[{n}]" for n in range(10_000))
    assert sharith.evaluate(elements, variables, max_work=100_000) == 10_000


def assert_costs(sharith, work, text, variables):
    sharith.evaluate(text, variables, max_work=work)
    with pytest.raises(sharith.LimitError, match="max_work"):
        sharith.evaluate(text, variables, max_work=work - 1)


def test_surcharges_count_once_they_pass_the_grace(sharith):
    count = 70_000
    price = len("$u") * count + count
    surcharge = (20 + len("$u") * count + 8 * count) + 7 * count + 25
    assert_costs(sharith, price + surcharge - 1_000_000, "$u" * count, {})


def test_a_value_that_no_cache_may_keep_pays_each_time_that_it_is_read(sharith):
    short, long = "1" + "+1" * 500, "1" + "+1" * 5000
    text = "+".join(["v"] * 100)
    for value, paid_readings in (short, 0), (long, 98):
        price = len(text) + 32 + 100 * (len(value) + 32)
        surcharge = max(paid_readings * (30 + 5 * len(value)) - 1_000_000, 0)
        assert_costs(sharith, price + surcharge, text, {"v": value})


@pytest.mark.parametrize("strict", [False, True])
def test_a_long_text_that_can_never_run_is_refused_at_once(sharith, strict):
    text = "x<1&&" * 2000 + "1"
    backends.clear_caches()
    with pytest.raises(sharith.LimitError, match="max_work=10,000"):
        sharith.compile(text, strict=strict, max_work=10_000)
    told = sharith.explain(text, strict=strict, max_work=10_000)
    assert (told.error.code, told.grouping) == ("too-much-work", None)
    assert sys.modules["sharith._engine.cache"]._held == 0
    assert sharith.compile(text, strict=strict, max_work=len(text)).reads == {"x"}
    assert sharith.compile(text[5:].ljust(10_000), strict=strict, max_work=1).reads == {"x"}
