"""What `variables` gives to every row: numbers, and arrays to look up."""

import copy
import types

import numpy as np
import pytest
from support.rows import check_rows
from test_columns import MAX, MIN, kernel  # noqa: F401

INDEXES = [0, 2, 1, 3, -1, -3, -4, 4, 5, 2**31, 2**32, MAX, MIN, MIN + 1, -(2**32)]


@pytest.mark.parametrize("options", [{}, {"overflow": "raise"}, {"strict": True}], ids=str)
def test_each_index_gives_what_evaluate_gives(kernel, options):  # noqa: F811
    arrays = [[], [7, 8, 9], [None, "8", 2**64 + 9, None], 7]
    arrays += map(kernel.IndexedArray, [{}, {1: 7, 4: 8}, {2: 7, 2**32: 8}, {0: 7, MAX: 8}])
    rule = kernel.compile("rate[x]", **options)
    for rate in arrays:
        check_rows(rule, {"x": INDEXES}, {"rate": rate})
        for index in INDEXES:
            check_rows(rule, {"x": [index]}, {"rate": rate})


def test_a_look_up(sharith):
    rule = sharith.compile("price * rate[zone] / 100 + fee")
    variables = {"rate": [100, 150], "fee": np.int8(1)}
    before = copy.deepcopy(variables)
    result = rule.evaluate_columns({"price": 10, "zone": [1, 0, -1, 9]}, variables=variables)
    assert (result.tolist(), variables) == ([16, 11, 16, 1], before)


def test_a_changed_array_is_seen(sharith):
    rule, columns, rate = sharith.compile("rate[x]"), {"x": np.array([0, 1])}, [5]
    assert rule.evaluate_columns(columns, variables={"rate": rate}).tolist() == [5, 0]
    rate[:] = [6, 7]
    assert rule.evaluate_columns(columns, variables={"rate": rate}).tolist() == [6, 7]


def test_an_index_before_the_start_warns_once_and_at_the_caller(sharith):
    rule, variables = sharith.compile("x < -5 ? 0 : rate[x]"), {"rate": [5]}
    assert rule.evaluate_columns({"x": [-9, -1]}, variables=variables).tolist() == [0, 5]
    with pytest.warns(sharith.ArithWarning, match="^rate: bad array subscript$") as caught:
        rule.evaluate_columns({"x": [-2] * 100_000}, variables=variables)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(("text", "code"), [("rate[x]", "unset-element"), ("rate", "whole-array")])
def test_strict_fails_where_a_row_reads_what_it_refuses(sharith, text, code):
    rule, variables = sharith.compile(f"x ? {text} : 1", strict=True), {"rate": [5, None, 7]}
    assert rule.mask({"x": [0, 0]}, variables=variables).all()
    with pytest.raises(sharith.ArithError) as caught:
        rule.mask({"x": [0, 1]}, variables=variables)
    assert (caught.value.code, caught.value.name, caught.value.row) == (code, "rate", 1)


@pytest.mark.parametrize(
    "text",
    ["x ? a[y = 1, y +] : y", "x ? a[x && (y = 1) && (] : y", "a[x++] + a[x++] + x", "k++ + k"],
)
def test_assignments_and_faults_in_a_subscript(sharith, text):
    check_rows(sharith.compile(text), {"x": [0, 0, 1], "y": [4, 5, 6]}, {"a": [1, 2], "k": 3})


def test_the_work_budget_holds_for_each_row(sharith):
    failures = set()
    for max_work in range(60, 420, 7):
        options = {"max_work": max_work, "functions": {"abs": abs}}
        rule = sharith.compile("x ? a[x + 0] + abs(a[x - 9]) : 0", **options)
        failures.add(check_rows(rule, {"x": [0, 0, 1]}, {"a": [1, 2, None]}))
    assert failures == {False, True}


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("rate[x] = 1", "ArithError", "cannot assign to arrays"),
        ("0 && rate[0]++", "ArithError", "cannot assign to arrays"),
        ("rate = x", "ArithError", "cannot assign to arrays"),
        ("k = 1, k[x]", "ArithError", "cannot assign to arrays"),
        ("x[0]", "ArithError", "x is a column, and arrays to look up belong in variables"),
        ("rates[x]", "UnboundVariableError", "^rates: unbound variable"),
        ("x + unset", "UnboundVariableError", "^unset: unbound variable"),
        ("rate[y]", "UnboundVariableError", "^y: unbound variable"),
        ("rate[$x]", "ExpansionError", "no expansions"),
        ("rate[@]", "ArithError", "bad array subscript"),
        ("rate[" * 51 + "x" + "]" * 51, "LimitError", "nested more than 50 deep"),
    ],
)
def test_a_rule_that_is_refused(sharith, text, error, message):
    variables = {"rate": [1], "k": 1, "unset": None}
    with pytest.raises(getattr(sharith, error), match=message):
        sharith.compile(text, expanded=True).evaluate_columns({"x": [0]}, variables=variables)


@pytest.mark.parametrize(
    ("variables", "error", "message"),
    [
        ([1], TypeError, "variables must be a mapping"),
        ({"k": 1, "x": 1}, ValueError, "'x' is both a column and in variables"),
        ({"k": 1, "other": 1}, ValueError, "'other' is both"),
        ({"k": 1.5}, TypeError, "'k' holds a float"),
        ({"k": "x + 1"}, TypeError, "'k' holds text that is not a decimal integer"),
        ({"k": [1.5]}, TypeError, "holds a float"),
        ({"k": {1.5: 2}}, TypeError, "holds a dict|has the key 1.5"),
        ({"k": (1, 2)}, TypeError, "pass it as a list"),
        ({"k": np.array([1.5])}, TypeError, "1 dimensions of float64"),
        ({"k": np.ones((2, 2), int)}, TypeError, "2 dimensions of int"),
    ],
)
@pytest.mark.parametrize("text", ["x + k", "k[x]"])
def test_bad_variables(sharith, text, variables, error, message):
    rule, columns = sharith.compile(text), {"x": np.array([0]), "other": np.array([0])}
    rule.evaluate_columns(columns, variables={"k": 1})
    with pytest.raises(error, match=message):
        rule.evaluate_columns(columns, variables=variables)


def test_a_numpy_array_with_no_subscript_is_taken_for_a_misplaced_column(sharith):
    with pytest.raises(TypeError, match="put it in columns"):
        sharith.compile("x + k").evaluate_columns({"x": [0, 1]}, variables={"k": np.array([1, 2])})


def test_variables_may_be_any_mapping(sharith):
    variables = types.MappingProxyType({"k": True})
    assert sharith.compile("x + k").mask({"x": [-1, 0]}, variables=variables).tolist() == [
        False,
        True,
    ]


@pytest.mark.parametrize(("text", "array"), [("vat[$country]", "{...}"), ("vat[zone]", "[...]")])
def test_the_hint_for_a_missing_array_shows_its_kind(sharith, text, array):
    with pytest.raises(sharith.UnboundVariableError) as caught:
        sharith.compile(text, strict=True).evaluate_columns({"country": ["NL"], "zone": [0]})
    assert caught.value.hint == f"pass variables={{'vat': {array}}}"


def test_the_hint_for_an_unknown_key_offers_no_test(sharith):
    rule = sharith.compile("vat[$country]", strict=True)
    with pytest.raises(sharith.ArithError) as caught:
        rule.evaluate_columns({"country": ["XX"]}, variables={"vat": {"NL": 21}})
    assert caught.value.hint.endswith("add it to vat, or give a default, as in ${vat[$country]:-0}")
