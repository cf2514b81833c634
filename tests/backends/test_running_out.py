"""The work, the depth or the length may run out at any step, and both back ends stop alike."""

import bisect
import collections

import pytest
from support import backends

# It takes most of the budget, so that each later step can be the last.
DEAR = "${m[$long]:-0}"
VARIABLES = {"x": 5, "f": "x + 1", "k": "key", "e": "m[$k] + m['key'] + a[$x - 5]", "a": [1]}
VARIABLES |= {"m": {"key": 2}, "long": "k" * 1_000_000, "r": "x", "t": "3.75", "g": "f * 2"}


def shell_with(sharith, max_work):
    shell = sharith.Shell(dict(VARIABLES), max_work=max_work)
    shell.declare("r", nameref=True)
    return shell


def budgets_around(sharith, call, text):
    """Whether it gets through, for each budget from that of its dear start to its own."""

    def is_enough(max_work, text=text):
        try:
            call(sharith, max_work, text)
        except sharith.LimitError:
            return False
        return True

    least = bisect.bisect(range(2**22), False, lo=1, key=lambda each: is_enough(each, DEAR))
    needed = bisect.bisect(range(least + 5000), False, lo=least, key=is_enough)
    if sharith.BACKEND == "c":
        assert not any(map(is_enough, range(least, needed)))
    return least, needed


def evaluate(sharith, max_work, text):
    shell_with(sharith, max_work).evaluate(text)


def expand(sharith, max_work, text):
    shell_with(sharith, max_work).expand(text)


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (evaluate, " + f + e + r + $r + ${t%.*} + ${t:0:1} + $((1)) + ${a[-1]} + g"),
        (expand, " $x $r ${t%.*} $((f)) and more"),
    ],
)
def test_the_work(call, text):
    seen = []
    for name in backends.ROUTES:
        with backends.backend(name) as sharith:
            seen.append(budgets_around(sharith, call, DEAR + text))
    assert seen[0] == seen[1] == seen[2]
    assert 50 < seen[0][1] - seen[0][0] < 5000


@pytest.mark.parametrize("call", ["evaluate", "expand", "envsubst"])
def test_the_work_of_a_short_text(sharith, call):
    text = "$x + ${u:-$x} + $((x * 2))"
    outcomes = []
    for max_work in range(1, 150):
        try:
            outcomes.append(getattr(sharith, call)(text, {"x": 5}, max_work=max_work))
        except sharith.LimitError:
            outcomes.append(None)
    needed = outcomes.count(None)
    assert len(text) < needed < 149
    assert set(outcomes[needed:]) == {20 if call == "evaluate" else "5 + 5 + 10"}


@pytest.mark.parametrize("last", ["7", "a[$x]", "a[$x + 0]", "a[$((0))]", "a[${a[$x]}]", "a[x]"])
def test_the_depth(last):
    seen = collections.defaultdict(list)
    for name in backends.ROUTES:
        with backends.backend(name) as sharith:
            for length in range(1020, 1026):
                chain = {f"v{n}": f"v{n + 1}" for n in range(length)}
                try:
                    value = sharith.evaluate("v0", chain | {f"v{length}": last, "a": [0], "x": 0})
                except sharith.LimitError as error:
                    value = str(error)
                seen[name].append(value)
    assert seen["c"] == seen["python"] == seen["generated"]
    assert {type(each) for each in seen["c"]} == {int, str}


@pytest.mark.parametrize("text", ["$half$half$half", "${u:-$half$half}xyz + $half", "$half$half+1"])
def test_the_length(sharith, text):
    with pytest.raises(sharith.LimitError, match="the expanded text is longer than 1,000,000"):
        sharith.evaluate(text, {"half": " " * 500_000})
