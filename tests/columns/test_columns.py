"""evaluate_columns and mask, held against evaluate on each row."""

import importlib
import itertools
import random
import tracemalloc

import numpy as np
import pytest
from support import backends, generator
from support.rows import (
    DTYPES,
    Calls,
    Fusible,
    LookUps,
    Rows,
    check_rows,
    is_refused_at_once,
    rules,
    without_failing_rows,
)

MIN, MAX = -(2**63), 2**63 - 1
LEVELS = ["portable", "avx2", "avx512"]


@pytest.fixture(params=[*LEVELS, "python"])
def kernel(request, monkeypatch):
    """The package, with each kernel that this CPU runs."""
    with backends.backend("python" if request.param == "python" else "c") as module:
        if request.param != "python":
            native = importlib.import_module("sharith._engine.native_columns")
            if LEVELS.index(request.param) > native.level:
                pytest.skip(f"this CPU lacks {request.param}")
            monkeypatch.setattr(native, "level", LEVELS.index(request.param))
        yield module


@pytest.mark.parametrize("kind", [Rows, LookUps, Calls, Fusible])
@pytest.mark.parametrize(
    "count", [25, pytest.param(500, marks=[pytest.mark.full, pytest.mark.sweep])]
)
def test_generated_rules(kernel, kind, count, sample_size):
    source, failures = kind(seed=count), []
    for rule in rules(kernel, source, sample_size(count), deepest=6):
        table = source.table(source.pick([1, 47, 48, 128, 150, 400]))
        variables = source.constants(kernel)
        failures.append(check_rows(rule, table, variables))
        if failures[-1]:
            rest = without_failing_rows(rule, table, variables)
            assert is_refused_at_once(rule, rest, variables) or not check_rows(
                rule, rest, variables
            )
    assert set(failures) == {False, True}


@pytest.mark.parametrize(
    "bits",
    [31, *(pytest.param(n, marks=pytest.mark.full) for n in (10, 30, 32, *range(47, 55), 62, 63))],
)
def test_division_is_exact_around_each_multiple(kernel, bits):
    source = random.Random(bits)
    divisors = [1, 2, 3, 7, 49, 3600, 10**9 + 7, 2**30, 2**30 + 1, 2**31 - 1, 2**31, 2**32 + 1]
    divisors += [2**47 + 1, 2**48 - 1, 2**48, 2**53 + 1, MAX]
    for divisor in [*divisors, *(-d for d in divisors), MIN]:
        near = [source.randrange(2 ** (bits - 1), 2**bits) // divisor * divisor for _ in range(60)]
        # Whole tiles of each sign, as a kernel picks its method by them.
        x = [min(max(n + step, 0), 2**bits - 1) for n in [2**bits, *near] for step in (-1, 0, 1)]
        x += [-n for n in x] + [-(2**bits)] * 130
        for text, y in itertools.product(["x / y", "x % y"], [divisor, [divisor] * len(x)]):
            assert not check_rows(kernel.compile(text), {"x": x, "y": y})


@pytest.mark.full
@pytest.mark.sweep
@pytest.mark.parametrize("operator", ["+", "-", "*", "/", "%", "**", "<<", ">>"])
def test_overflow_is_found_exactly(kernel, operator, sampled):
    edges = {sign * n for n in [*generator.EDGES, 3, 39, 40, 2**61, 2097152] for sign in (1, -1)}
    rule = kernel.compile(f"x {operator} y", overflow="raise")
    for x, y in sampled(itertools.product(sorted(edges - {2**63}), repeat=2)):
        check_rows(rule, {"x": [1] * 20 + [x] + [1] * 120, "y": [1] * 20 + [y] + [1] * 120})
        check_rows(rule, {"x": [1, x], "y": y})


@pytest.mark.parametrize("dtype", DTYPES)
def test_a_narrow_column_spares_only_checks_that_cannot_fail(kernel, dtype):
    ends = [False, True] if dtype == "?" else [np.iinfo(dtype).min, min(np.iinfo(dtype).max, MAX)]
    x = np.array([1, *ends], dtype)
    for text in "x * x * x", "x << 32", "x << 31", "-x * x * 2", "x ** 2", "x ** 8", "1 << x":
        for overflow in "wrap", "raise":
            check_rows(kernel.compile(text, overflow=overflow), {"x": x})


def test_any_byte_but_zero_is_a_true_bool(kernel):
    x = np.array([0, 1, 2, 255], np.uint8).view(bool)
    assert kernel.compile("x * 3").evaluate_columns({"x": x}).tolist() == [0, 3, 3, 3]


@pytest.mark.parametrize("row", [0, 3, 47, 48, 127, 128, 1100, 1199])
def test_the_first_failing_row_is_not_that_of_the_first_failing_step(kernel, row):
    x, y = np.ones(1200, int), np.ones(1200, int)
    x[row + 1 :], y[row] = 0, -1
    assert check_rows(kernel.compile("5 / x + 2 ** y"), {"x": x, "y": y})


def test_a_mask_is_an_array_of_bools(kernel):
    x = np.array([0, 1, 256, -1, 2**32, MIN, 0] * 30)
    mask = kernel.compile("x").mask({"x": x})
    assert (type(mask), mask.dtype, mask.tolist()) == (np.ndarray, bool, (x != 0).tolist())
    assert kernel.compile("x").mask({"x": []}).dtype == bool


def test_min_max_and_abs_go_by_what_they_are(sharith):
    functions = {"cap": min, "size": abs, "max": max, "unused": print}
    rule = sharith.compile("cap(size(x), 5) * max(x, 1, 2)", functions=functions)
    assert rule.evaluate_columns({"x": [-3, 9]}).tolist() == [6, 45]
    with pytest.raises(sharith.ArithError, match="the function min cannot run on columns"):
        sharith.compile("x ? x : min(x, 1)", functions={"min": np.minimum}).mask({"x": [1]})


@pytest.mark.parametrize("overflow", ["wrap", "raise"])
def test_abs_of_the_lowest_number(kernel, overflow):
    rule = kernel.compile("abs(x)", functions={"abs": abs}, overflow=overflow)
    assert check_rows(rule, {"x": [MIN + 1, MIN]}) == (overflow == "raise")


@pytest.mark.parametrize("offset", range(0, 8, 3))
def test_a_result_too_large_for_the_cache(kernel, offset):
    a, out = np.arange(1, 600_001), np.zeros(600_000 + offset, np.int64)[offset:]
    rule = kernel.compile("10**9 / a")
    assert (rule.evaluate_columns({"a": a}, out=out, threads=1) == 10**9 // a).all()
    for row in 599_000, 0:
        a[row] = 0
        with pytest.raises(ZeroDivisionError) as caught:
            rule.evaluate_columns({"a": a}, out=out, threads=1)
        assert caught.value.row == row


def test_an_arm_that_is_not_taken_never_fails(kernel):
    columns = {"a": np.full(300, 7), "b": np.arange(300) % 2 * 2}
    assert kernel.compile("b ? a / b : -1").evaluate_columns(columns).tolist() == [-1, 3] * 150


@pytest.mark.full
@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize("dtype", [np.int64, np.int32])
def test_the_first_failing_row_whatever_the_threads(sharith, threads, dtype):
    b = np.ones(6_000_000, dtype)
    rule = sharith.compile("a / b + 1")
    assert (rule.evaluate_columns({"a": 6, "b": b}, threads=threads) == 7).all()
    b[[2_999_999, 3_000_001, 5_999_999]] = 0
    with pytest.raises(sharith.DivisionByZeroError) as caught:
        rule.evaluate_columns({"a": 6, "b": b}, threads=threads)
    assert caught.value.row == 2_999_999
    assert "2999999" in caught.value.render()


def test_assignments_are_local_to_a_row(sharith):
    a = np.array([10, 20])
    columns = {"a": a, "b": [3, 4], "t": "not read"}
    rule = sharith.compile("t = a++ * b, t + t / 10 + a")
    assert rule.evaluate_columns(columns).tolist() == [44, 109]
    assert (a.tolist(), list(columns)) == ([10, 20], ["a", "b", "t"])
    both_arms = sharith.compile("a > 10 ? (u = 1) : (u = 2), u")
    assert both_arms.evaluate_columns(columns).tolist() == [2, 1]


@pytest.mark.parametrize("text", ["a + t", "t += 1", "a && (t = 1), t", "0 && t", "t, 1"])
def test_a_name_without_a_column_is_never_zero(sharith, text):
    with pytest.raises(sharith.UnboundVariableError, match=r"^t: unbound variable"):
        sharith.compile(text).evaluate_columns({"a": [1]})


def test_expansions_are_refused(sharith):
    with pytest.raises(sharith.ExpansionError, match=r"name a column without the \$"):
        sharith.compile("$a + 1").evaluate_columns({"a": [1]})


def test_the_work_budget_holds_for_a_row(sharith):
    assert sharith.compile("a + 1", max_work=8).evaluate_columns({"a": [1, 2]}).tolist() == [2, 3]
    with pytest.raises(sharith.LimitError):
        sharith.compile("a + 1", max_work=7).evaluate_columns({"a": [1, 2]})


@pytest.mark.full
def test_long_and_deep_text(kernel):
    a = np.arange(200)
    assert (kernel.compile("+".join(["a"] * 20_000)).evaluate_columns({"a": a}) == a * 20_000).all()
    ladder = "".join(f"a == {i} ? {i * i} : " for i in range(1000)) + "0"
    assert (kernel.compile(ladder).evaluate_columns({"a": a}) == a * a).all()


@pytest.mark.full
def test_planning_is_bounded(sharith):
    text = "1&&(" * 300 + ",".join(f"v{i}=a" for i in range(4000)) + ")" * 300
    with pytest.raises(sharith.LimitError):
        sharith.compile(text).evaluate_columns({"a": [1]})


def test_out_in_a_matrix_needs_no_temporary_result(sharith):
    matrix = np.ones((2_000_000, 2), np.int64)
    tracemalloc.start()
    sharith.compile("a + b").evaluate_columns(
        {"a": matrix[:, 0], "b": matrix[:, 1]}, out=matrix[:, 1]
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8e6
    assert (matrix == [1, 2]).all()


@pytest.mark.parametrize("dtype", [np.int64, np.int16])
def test_memory_does_not_grow_with_the_rows(sharith, dtype):
    columns = {name: np.ones(5_000_000, dtype) for name in "abc"}
    rule = sharith.compile("a > b ? a / c : b % c + a * c")
    tracemalloc.start()
    result = rule.evaluate_columns(columns)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < 8e6
