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
    cost = (len("v + v") + 3) + 2 * (len("1 + 1") + 3)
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


def with_stored_budget(sharith, variables, old_work):
    state = sharith.Shell(variables).__getstate__()
    state["_sharith_host"]["options"] = {"max_work": old_work}
    shell = sharith.Shell.__new__(sharith.Shell)
    shell.__setstate__(state)
    return shell


@pytest.mark.parametrize(
    ("text", "work"),
    [("${s^^}", 6017), ("${m[$s]}", 6011), ("$u" * 3000, 9000), ("${a[*]#x}", 6016)],
    ids=lambda each: str(each)[:10],
)
def test_what_fitted_the_stored_budget_of_version_0_1_still_fits(sharith, text, work):
    variables = {"s": "a" * 6000, "m": {"a" * 6000: 1}, "a": ["1"] * 1000}
    shell = with_stored_budget(sharith, variables, work)
    assert shell.expand(text) == sharith.expand(text, variables)


@pytest.mark.full
def test_long_ordinary_texts_fit_as_they_did(sharith):
    def defaults(count):
        return "".join(f"k=${{K{n}:-x}}\n" for n in range(count))

    variables = {"a": [1] * 10_000, "i": 0}
    assert with_stored_budget(sharith, {}, 150_000).expand(defaults(5000)) == "k=x\n" * 5000
    assert sharith.envsubst(defaults(50_000)) == "k=x\n" * 50_000
    assert sharith.evaluate("+".join(["a[i]"] * 200_000), variables) == 200_000
    assert sharith.evaluate("+".join(["${u:-1}"] * 120_000)) == 120_000
    elements = "+".join(f"a[{n}]" for n in range(10_000))
    assert with_stored_budget(sharith, variables, 100_000).evaluate(elements) == 10_000


def assert_costs(sharith, work, text, variables):
    sharith.evaluate(text, variables, max_work=work)
    with pytest.raises(sharith.LimitError, match="max_work"):
        sharith.evaluate(text, variables, max_work=work - 1)


def test_the_length_of_a_strict_rule(sharith):
    assert sharith.evaluate("7".ljust(200_000), strict=True) == 7
    for use in sharith.evaluate, sharith.compile:
        with pytest.raises(sharith.LimitError, match="rule is longer than 200,000"):
            use("7".ljust(200_001), strict=True)


def test_no_cost_depends_on_a_cache(by_route):
    text = "+".join(["v"] * 100)
    for value in "1" + "+1" * 5, "1" + "+1" * 5000:
        backends.clear_caches()
        for _ in range(2):
            assert_costs(by_route, len(text) + 3 + 100 * (len(value) + 3), text, {"v": value})


@pytest.mark.full
def test_the_default_budget_of_a_template_grows_with_its_length(sharith):
    lines, variables = 400_000, {"URL": "https://example.org/" + "x" * 20}
    template = "endpoint = ${URL} # a remark\n" * lines
    assert len(template) > 11_000_000
    for fill in sharith.expand, sharith.envsubst:
        assert fill(template, variables) == template.replace("${URL}", variables["URL"])
        with pytest.raises(sharith.LimitError, match="max_work=2,500,000"):
            fill(template, variables, max_work=2_500_000)


@pytest.mark.full
@pytest.mark.skipif(
    sys.platform != "linux" or "ASAN_OPTIONS" in os.environ, reason="it reads the peak from Linux"
)
@pytest.mark.parametrize("name", limits.HUNGRY)
def test_no_call_adds_over_200_mb(sharith, name):
    code = f"from support import limits; print(limits.megabytes_added({name!r}))"
    assert (
        0
        <= int(subprocess.check_output([sys.executable, "-c", code], cwd=TESTS, timeout=120))
        <= 200
    )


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
