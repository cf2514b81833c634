"""Nulls, failing rows, text keys and NumPy arrays to look up, held against a model of each row."""

import itertools
import re
import tracemalloc
from collections import Counter, UserDict
from functools import partial

import numpy as np
import pytest
from support.nulls import Conditions, Keyed, check_table, with_nulls
from support.rows import DTYPES, Calls, Fusible, LookUps, Rows, rules
from test_column_routes import on_c, python_calls  # noqa: F401
from test_column_variables import INDEXES
from test_columns import kernel  # noqa: F401


def kind_of(values):
    if values is None:
        return "raises"
    return "has both" if None in values and set(values) != {None} else "has one kind"


@pytest.mark.parametrize("kind", [Rows, LookUps, Calls, Fusible, Keyed, Conditions])
@pytest.mark.parametrize(
    "count", [25, pytest.param(300, marks=[pytest.mark.full, pytest.mark.sweep])]
)
def test_generated_rules_with_nulls(kernel, kind, count, sample_size):  # noqa: F811
    source, seen, count = kind(seed=count), Counter(), sample_size(count)
    source.has_faults = False  # which have no tree for the model
    for rule in rules(kernel, source, count):
        table = source.table(source.pick([1, 47, 150, 300]))
        table = table if source.chance(0.3) else with_nulls(source, table)
        variables = source.constants(kernel) or {}
        seen[kind_of(check_table(kernel, rule, table, variables))] += 1
        check_table(kernel, rule, table, variables, "raise")
    assert seen["has both"] > count / 10
    assert seen["raises"] < count / 2


@pytest.mark.parametrize("count", [40, pytest.param(400, marks=pytest.mark.full)])
def test_generated_keys_that_may_raise(kernel, count):  # noqa: F811
    source = Keyed(seed=count)
    seen = {
        kind_of(
            check_table(
                kernel,
                rule,
                source.table(source.pick([1, 3, 150])),
                source.constants(kernel),
                "raise",
            )
        )
        for rule in rules(kernel, source, count)
    }
    assert seen == {"raises", "has one kind"}


def test_generated_rules_on_single_rows(sharith):
    """In a longer table, the first failing row seldom has a null."""
    source, seen = Conditions(seed=5), Counter()
    for rule in rules(sharith, source, 40, deepest=3):
        for _ in range(8):
            table = source.table(1) | {name: [None] for name in source.random.sample("xyzvw", 2)}
            seen[
                kind_of(check_table(sharith, rule, table, source.constants(sharith), "raise"))
            ] += 1
    assert seen["raises"] > 20


@pytest.mark.parametrize("kind", [Rows, Calls, Keyed])
def test_the_work_budget_holds_for_each_row(sharith, kind):
    source, seen = kind(seed=3), set()
    source.has_faults = False
    for max_work in range(10, 250, 4):
        (rule,) = rules(sharith, source, 1, max_work=max_work)
        table = with_nulls(source, source.table(8))
        seen.add(kind_of(check_table(sharith, rule, table, source.constants(sharith) or {})))
    assert len(seen) == 3


def test_a_long_key_counts_as_work(sharith):
    rule, key = sharith.compile("m[$c] + x", strict=True, max_work=5000), "k" * 6000
    assert (
        check_table(sharith, rule, {"x": [0, 0], "c": ["k", key]}, {"m": {"k": 1, key: 2}}) is None
    )


@pytest.mark.parametrize(
    "subscript", ["9223372036854775808", "0 && 2**64#zzzzzzzzzzzz", "1 +", "08"]
)
def test_a_fault_in_the_text_of_a_subscript(kernel, subscript):  # noqa: F811
    rule = kernel.compile(f"x ? a[{subscript}] : 5", overflow="raise")
    values = check_table(kernel, rule, {"x": [0, 1, None]}, {"a": [1]})
    assert values == ([5, None, None] if len(subscript) > 3 else None)


def test_a_fault_in_a_subscript_with_quotes_comes_before_a_null(kernel):  # noqa: F811
    rule = kernel.compile("a[x + m['k'] +]", strict=True)
    with pytest.raises(kernel.ArithSyntaxError):
        rule.evaluate_columns({"x": [None]}, variables={"a": [1], "m": {"k": 0}}, errors="null")


def test_only_what_is_read_is_null(kernel):  # noqa: F811
    table = {"has_coupon": [1, 0, 1, None], "coupon": [5, None, None, 5]}
    result = kernel.compile("has_coupon ? coupon : 0").evaluate_columns(table)
    assert result.tolist() == [5, 0, None, None]


@pytest.mark.parametrize("text", ["a * 3 / b", "a * a * a * a + rate[b - 1]", "fee[$b]"])
def test_failing_rows_stay_in_the_kernels(sharith, text):
    rule, rows = sharith.compile(text, strict=True), np.arange(20_000)
    table, variables = {"a": rows * 10, "b": rows % 10}, {"rate": [1, 2], "fee": {"1": 2}}

    def call():
        return rule.evaluate_columns(table, variables=variables, errors="null")

    assert call().mask.sum() >= 2000
    assert len(python_calls(call)) < 500


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"errors": "coerce"}, "errors must be"),
        ({"errors": "null", "out": np.zeros(1, int)}, "out"),
    ],
)
def test_a_bad_call(sharith, keywords, message):
    rule, table = sharith.compile("a"), {"a": np.array([1])}
    rule.evaluate_columns(table)
    with pytest.raises(ValueError, match=message):
        rule.evaluate_columns(table, **keywords)
    with pytest.raises(sharith.UnboundVariableError):
        rule.mask({"b": [1]}, errors="null")


@pytest.mark.parametrize(
    ("text", "options", "error", "message"),
    [
        ("rate[$c]", {}, "ExpansionError", "strict=True"),
        ("rate[$c]", {"expanded": True}, "ExpansionError", "strict=True"),
        ("rate[x]", {}, "TypeError", "strict=True"),
        ("rate[$c] + c", {"strict": True}, "TypeError", "'c' holds text values.*keys"),
        ("c + rate[$c]", {"strict": True}, "TypeError", "'c' holds text values.*keys"),
        ("x = 1, rate[$x]", {"strict": True}, "ArithError", "cannot assign to x"),
        ("rate[$x-$x]", {"strict": True}, "ExpansionError", "only on its own"),
        ("rate[$k]", {"strict": True}, "UnboundVariableError", "^k: unbound"),
        ("rate[$f]", {"strict": True}, "TypeError", "'f' holds 1.5 in row 0"),
        ("rate[$mixed]", {"strict": True}, "TypeError", "'mixed' holds float"),
        ("rate[rate[$c]]", {"strict": True}, "ExpansionError", "only on its own"),
        ("by_both[$x]", {"strict": True}, "TypeError", "has the key 'NL'"),
        ("${x:-1}", {}, "ExpansionError", "for a default, compile the rule with strict=True"),
        ("rate[$c] = 1", {"strict": True}, "ArithError", "cannot assign to arrays"),
    ],
)
def test_a_key_that_is_refused(sharith, text, options, error, message):
    table = {
        "x": [1, 1],
        "c": ["NL"] * 2,
        "f": [1.5] * 2,
        "mixed": ["1", 1.0],
    }
    variables = {"rate": {"NL": 21, "1": 5}, "by_both": {1: 2, "NL": 3}}
    with pytest.raises(Exception) as caught:
        rule = sharith.compile(text, readonly=False, **options)
        rule.evaluate_columns(table, variables=variables)
    assert type(caught.value).__name__ == error
    assert re.search(message, f"{caught.value} {getattr(caught.value, 'hint', '')}")


TRUTHS = [1, 0, None]


@pytest.mark.parametrize("errors", ["raise", "null"])
def test_and_and_or_follow_sql(kernel, errors):  # noqa: F811
    table = dict(zip("ab", zip(*itertools.product(TRUTHS, TRUTHS), strict=True), strict=True))
    for text, expected in {
        "a && b": [1, 0, None, 0, 0, 0, None, 0, None],
        "a || b": [1, 1, 1, 1, 0, None, 1, None, None],
        "!(a && b)": [0, 1, None, 1, 1, 1, None, 1, None],
        "t = a * 2, t || b": [1, 1, 1, 1, 0, None, 1, None, None],
        "a ? b : 7": [1, 0, None, 7, 7, 7, None, None, None],
    }.items():
        rule = kernel.compile(text)
        assert rule.evaluate_columns(table, errors=errors).tolist() == expected
        assert rule.mask(table, errors=errors).tolist() == [*map(bool, expected)]


@pytest.mark.parametrize(
    "text", ["a ? 1 / z : 1 / z", "a && 1 / z", "a || 1 / z", "a + 1 / z", "a / z", "1 / a"]
)
@pytest.mark.parametrize("a", [None, [None], np.ma.array([0], mask=[1]), [float("nan")]])
def test_nothing_fails_after_a_null(sharith, text, a):
    assert sharith.compile(text).evaluate_columns({"a": a, "z": [0]}).tolist() == [None]


@pytest.mark.parametrize(
    ("failing", "code", "message"),
    [
        ("1 / z", "division-by-zero", 'division by 0 (error token is "z : 0")'),
        ("2 ** (z - 1)", "negative-exponent", "exponent less than 0"),
        ("abs(z - 9223372036854775807 - 1)", "overflow", "integer overflow"),
        ("rate[z + 5]", "unset-element", "rate[5]: unset element"),
        ("rate[z - 1]", "bad-subscript", "the index is -1"),
        ("rate[rate[z + 4 - 1]]", "unset-element", "rate[3]: unset element"),
        ("fee[$z]", "unset-element", "fee[$z]: unset element"),
        ("rate", "whole-array", "rate: an array needs a subscript"),
    ],
)
def test_a_row_can_fail_once_its_null_is_made_up_for(sharith, failing, code, message):
    text = f"(5 / (q - 1) > 1 && 1 / z || vip) ? {failing} : 0"
    rule = sharith.compile(text, strict=True, functions={"abs": abs})
    table = {"q": [None, None], "vip": [0, 1], "z": [0, 0]}
    with pytest.raises(sharith.ArithError, match=re.escape(message)) as caught:
        rule.evaluate_columns(table, variables={"rate": [1], "fee": {"a": 1}})
    assert (caught.value.code, caught.value.row) == (code, 1)


def test_defaults(kernel):  # noqa: F811
    table = {"qty": [3, None, 0], "city": ["Ede", None, "??"], "zone": ["1", "", "9"]}
    variables = {"fee": {"Ede": 1}, "rate": [10, 20], "none": None, "empty": ""}
    for text, expected in {
        "${qty:-1}": [3, 1, 0],
        "${fee[$city]:--5}": [1, -5, -5],
        "${rate[$zone]:-7} + ${rate[qty]:-1}": [21, 8, 17],
        "rate[${fee[$city]:-0}]": [20, 10, 10],
        "${none:-2} * ${empty:-3} + qty": [9, None, 6],
    }.items():
        rule = kernel.compile(text, strict=True)
        assert rule.evaluate_columns(table, variables=variables).tolist() == expected


@pytest.mark.parametrize("errors", ["raise", "null"])
@pytest.mark.parametrize("rows", [0, 2])
@pytest.mark.parametrize(
    ("text", "message", "hint"),
    [
        ("${qyt:-1}", "qyt: unbound variable", "there is a column 'qty'"),
        ("${vat[$contry]:-0}", "contry: unbound variable", "there is a column 'country'"),
        ("vat[country]", "vat[country]: unset element", "write vat[$country]"),
        ("qty < 0 ? vat['NK'] : 0", "vat['NK']: unset element", "vat has 'NL'"),
        ("${vat['NK']:-0}", "vat['NK']: unset element", "vat has 'NL'"),
        ("rate[2] + qty", "rate[2]: unset element", "add it to rate"),
        ("${rate[-3]:-0}", "rate[-3]: unset element", "add it to rate"),
        ("rate[vat[NK]]", "vat[NK]: unset element", "vat has 'NL'"),
    ],
)
def test_a_misspelling_raises_before_any_row(sharith, text, message, hint, rows, errors):
    table = {"qty": [1] * rows, "country": ["NL"] * rows}
    variables = {"vat": {"NL": 1}, "rate": [1, 2]}
    with pytest.raises(sharith.UnboundVariableError, match=re.escape(message)) as caught:
        sharith.compile(text, strict=True).mask(table, variables=variables, errors=errors)
    assert hint in caught.value.hint
    assert caught.value.row is None


@pytest.mark.parametrize("element", ["vat[$home]", "rate[k]", "rate[$k]", "rate[1 + 1]"])
def test_a_constant_subscript_never_makes_a_row_null(sharith, element):
    rule = sharith.compile(f"x ? {element} : 0", strict=True)
    variables = {"vat": {"NL": 1}, "rate": [1, 2], "home": "NK", "k": 2}
    assert rule.evaluate_columns({"x": [0]}, variables=variables, errors="null").tolist() == [0]
    with pytest.raises(sharith.UnboundVariableError):
        rule.evaluate_columns({"x": [0, 1]}, variables=variables, errors="null")


@pytest.mark.parametrize("bad", ["", "x", "01", "-1", "9", "9" * 30])
def test_a_bad_key_fails_only_its_row(sharith, bad):
    rule, table = sharith.compile("rate[$zone]", strict=True), {"zone": ["1", bad]}
    result = rule.evaluate_columns(table, variables={"rate": [5, 6]}, errors="null")
    assert result.tolist() == [6, None]
    with pytest.raises(sharith.ArithError) as caught:
        rule.evaluate_columns(table, variables={"rate": [5, 6]})
    assert caught.value.row == 1


def test_a_look_up_in_an_index(kernel):  # noqa: F811
    rule = kernel.compile("rate[zone[$city]]", strict=True)
    variables = {"rate": [300, 450], "zone": {"Ede": 1, "Epe": 0}}
    result = rule.evaluate_columns({"city": ["Ede", None, "Epe"]}, variables=variables)
    assert result.tolist() == [450, None, 300]


@pytest.mark.parametrize("text", ["fee[z]", "fee[$z]", "fee[z + 0] + 0 * fee[-1]"])
@pytest.mark.parametrize("largest", [7, 2**40])
def test_a_dict_with_int_keys(kernel, text, largest):  # noqa: F811
    rule, variables = kernel.compile(text, strict=True), {"fee": {largest: 3, -1: 1, np.int8(2): 2}}
    table = {"z": [-1, 2, largest, 0, -2]}
    result = rule.evaluate_columns(table, variables=variables, errors="null")
    assert result.tolist() == [1, 2, 3, None, None]
    with pytest.raises(kernel.UnboundVariableError) as caught:
        rule.evaluate_columns(table, variables=variables)
    assert caught.value.row == 3


def test_without_strict_a_dict_with_int_keys_is_an_array_with_no_end(sharith):
    rule, variables = sharith.compile("fee[z]"), {"fee": {1: 5, 3: 7}}
    assert rule.evaluate_columns({"z": [3, 2]}, variables=variables).tolist() == [7, 0]
    with pytest.warns(sharith.ArithWarning):
        assert rule.evaluate_columns({"z": [-1]}, variables=variables).tolist() == [0]


def test_a_null_leaves_out_as_it_was(sharith):
    out, gaps = np.array([1, 2]), np.ma.array([5, 6], mask=[0, 1])
    with pytest.raises(ValueError, match="row 1 is null"):
        sharith.compile("a + b").evaluate_columns({"a": out, "b": gaps}, out=out)
    assert out.tolist() == [1, 2]
    rule = sharith.compile("a + ${b:-0}", strict=True)
    assert rule.evaluate_columns({"a": out, "b": gaps}, out=out) is out
    assert out.tolist() == [6, 2]
    assert sharith.compile("a").evaluate_columns({"a": out}, out=gaps).tolist() == [6, 2]


def test_an_array_to_look_up_has_no_number_past_int64(sharith):
    with pytest.raises(ValueError, match="'k' holds a number past int64"):
        sharith.compile("k[x]").mask({"x": [0]}, variables={"k": np.array([2**63], np.uint64)})


def test_one_rule_takes_a_dict_and_then_a_list(sharith):
    rule = sharith.compile("rate[x] + rate[$c]", strict=True)
    for rate, expected in ({"x": 10, "0": 1}, 11), ([1, 20], 21), (np.array([2, 30]), 32):
        assert check_table(sharith, rule, {"x": [1], "c": ["0"]}, {"rate": rate}, "raise") == [
            expected
        ]
    assert rule.mask({"x": [1], "c": "0"}, variables={"rate": [1, -1]}).tolist() == [False]


def test_each_distinct_key_is_looked_up_once(sharith):
    class Watched(dict):
        def __getitem__(self, key):
            asked.append(key)
            return super().__getitem__(key)

    asked, rule = [], sharith.compile("fee[$c] * fee[$c]", strict=True)
    result = rule.evaluate_columns(
        {"c": ["a", "b"] * 150_000}, variables={"fee": Watched(a=2, b=3)}
    )
    assert (result.sum(), asked) == (13 * 150_000, ["a", "b"])


@pytest.mark.parametrize("options", [{}, {"overflow": "raise"}, {"strict": True}], ids=str)
def test_a_numpy_array_is_looked_up_as_a_list_is(kernel, options):  # noqa: F811
    rates = np.array([7, -8, 9, 0, 1, 2])
    arrays = [rates[:count] for count in (0, 1, 2, 3)] + [
        abs(rates).astype(each) for each in DTYPES
    ]
    arrays += [rates[::2], rates.astype(">i8"), np.ma.array(rates, mask=rates < 1)]
    for text in "rate[x]", "x == 2 ? rate : rate[x]":
        rule = kernel.compile(text, **options)
        for rate, errors in itertools.product(arrays, ["raise", "null"]):
            for indexes in [0] * 200, [0, 1] * 100, INDEXES:
                check_table(kernel, rule, {"x": np.array(indexes)}, {"rate": rate}, errors)


def test_a_batch_with_a_numpy_array_takes_the_quick_route(on_c):  # noqa: F811
    rule, columns = on_c.compile("rate[x] + k"), {"x": np.array([1, -1])}
    variables = {"rate": np.arange(5), "k": 1}
    rule.evaluate_columns(columns, variables=variables)
    assert len(python_calls(lambda: rule.evaluate_columns(columns, variables=variables))) < 8
    variables["rate"][1] = 9
    assert rule.evaluate_columns(columns, variables=variables).tolist() == [10, 5]
    with pytest.raises(ValueError, match="'rate' is both"):
        rule.evaluate_columns(columns | {"rate": np.ones(2, int)}, variables=variables)


@pytest.mark.parametrize("rows", [1000, 200_000])
def test_out_may_be_an_array_to_look_up(sharith, rows):
    rule, index = sharith.compile("parent[i]"), np.arange(rows)[::-1].copy()
    for _ in range(2):  # the second call may take the quick route
        parent = np.arange(rows)
        rule.evaluate_columns({"i": index}, variables={"parent": parent}, out=parent)
        assert (parent == index).all()


def extra_memory(call):
    tracemalloc.start()
    result = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak - result.nbytes


def test_a_numpy_array_is_not_copied(sharith):
    rule = sharith.compile("rate[x] + rate[$k] + rate[$c]", strict=True)
    table, variables = (
        {"x": [5, 2_999_999], "c": ["1", "2999998"]},
        {"rate": np.arange(3_000_000), "k": 7},
    )
    for errors in "raise", "null":
        call = partial(rule.evaluate_columns, table, variables=variables, errors=errors)
        call()
        assert extra_memory(call) < 100_000


@pytest.mark.full
def test_memory_stays_at_a_few_bytes_a_row(sharith):
    rows = np.arange(4_000_000)
    table = {
        "a": np.ma.array(rows, mask=rows % 7 == 0),
        "b": rows % 10,
        "c": ["x", "y"] * 2_000_000,
    }
    rule = sharith.compile("a / b + fee[$c]", strict=True)
    call = partial(rule.evaluate_columns, table, variables={"fee": {"x": 1}}, errors="null")
    assert extra_memory(call) < 7 * len(rows)


@pytest.mark.parametrize("mapping", [dict, UserDict])
def test_a_numpy_bool_counts_as_a_bool(sharith, mapping):
    record = mapping(vip=np.True_, flags=[np.False_, np.True_])
    functions = {"f": np.bool_}
    assert sharith.evaluate("vip + flags[1] + f(5)", record, strict=True, functions=functions) == 3
    assert sharith.evaluate("$vip + ${flags[0]}", record) == 1
