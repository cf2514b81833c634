"""A strict rule changes nothing, and hides no slip. The cases are model-written."""

import functools
import math
import pickle

import numpy as np
import pytest


class Pricer:
    def net(self, price, rate=0):
        return price - rate

    __call__ = net


def needs_keyword(price, *, rate):
    return price


FUNCTIONS = {"abs": abs, "min": min, "gcd": math.gcd, "round": round, "odd": lambda x: x % 2 == 1}
FUNCTIONS |= {"net": Pricer().net, "pricer": Pricer(), "half": functools.partial(pow, 2)}
FUNCTIONS |= {"keyed": needs_keyword, "count": lambda *numbers: len(numbers)}

# By its code, each with a part of its hint.
REFUSED = {
    "inverted-truth": dict.fromkeys(
        ["~(a > 1)", "~((a > 1) & (b < 2))", "~(a && b)", "~!a", "a + ~(b == 1)", "t[~(a > 1)]"],
        "is !",
    ),
    "zero-fraction": {
        "15/100 * price": "x * 15 / 100",
        "price * (1 + 21/100)": "x * 21 / 100",
        "-1 / 2 * price": "x * -1 / 2",
        "3 * 5 / (10 * 10) * price": "x * 15 / 100",
        "100/10/20 * price": "x * 10 / 20",
        "1/2/price": "x * 1 / 2",
    },
    "constant-condition": {
        "tier == 2 || 3": "write tier == 2 || tier == 3",
        "tier == (2 || 3)": "x == 2 || x == 3",
        "5 && tier": "x == 5",
        "qty || -1": "x == -1",
        "(7) ? a : b": "x == (7)",
        "tier == 2 || 1+2": "tier == 1+2",
        "!2": "x == 2",
    },
    "date": {
        "date > 2024-12-31": "20241231",
        "date > 2024-01-05": "20240105",
        "date - 2024-12-31 > 7": "20241231",
        "date < 9999-12-31": "99991231",
        "date > 12/31/2024": "YYYYMMDD",
    },
    "bad-call": {
        "abs(price, 1)": "write abs(",
        "0 && min(price)": "write min(a, b)",
        "t[odd()]": "write odd(x)",
        "net(1, 2, 3)": "write net(price)",
        "pricer()": "write pricer(price)",
        "half()": "write half(exp)",
        "keyed(1)": "needs a keyword",
    },
}


@pytest.mark.parametrize(
    ("code", "text"), [(code, text) for code in REFUSED for text in REFUSED[code]]
)
def test_it_is_refused_under_strict_and_else_a_note(sharith, code, text):
    options = {"strict": True, "functions": FUNCTIONS}
    for call in (
        lambda: sharith.compile(text, **options),
        lambda: sharith.evaluate(text, **options),
        lambda: sharith.parse(text, **options),
        lambda: sharith.Shell(**options).evaluate(text),
    ):
        with pytest.raises(sharith.ArithSyntaxError) as caught:
            call()
        assert caught.value.code == code
        assert REFUSED[code][text] in caught.value.hint
    assert sharith.explain(text, **options).error.code == code
    assert REFUSED[code][text] in " ".join(sharith.compile(text, functions=FUNCTIONS).notes)


@pytest.mark.parametrize(
    "text",
    [
        *("price / 100 * 21", "price * 15 / 100", "7 / 2", "0 / 5", "price * 2000/10/5", "3"),
        *("a > 1 && 1", "a == 2 || 0", "a ? 2 : 3", "b & ~a", "~(a | 4)", "2024 - 12 - 31"),
        *("abs(a) + min(a, b, 1) + gcd(a, b) + round(a) + round(a, 1)", "net(a) + pricer(a, b)"),
        *("half(3) + count() + count(1, 2)", "m['2024-12-31'] + m['1/2']", "t[-1] + t[ - 0x2 ]"),
    ],
)
def test_what_can_be_meant_is_taken(sharith, text):
    record = {"price": 250, "a": 3, "b": 6, "t": [1, 2], "m": {"2024-12-31": 1, "1/2": 2}}
    expected = sharith.evaluate(text, record, functions=FUNCTIONS)
    assert sharith.evaluate(text, record, strict=True, functions=FUNCTIONS) == expected


@pytest.mark.parametrize("date", ["2024-09-15", "2024-12-08", "09/08/2024"])
def test_a_date_is_not_taken_for_bad_octal(sharith, date):
    with pytest.raises(sharith.ArithSyntaxError, match="a date is no number") as caught:
        sharith.compile(f"day > {date}", strict=True)
    assert "write a date as one number" in caught.value.hint


def test_only_a_mask_is_octal_without_a_note(sharith):
    (note,) = sharith.compile("zip == 02134 && (mode & 0777) == 0644").notes
    assert note.startswith("02134 is octal")


def test_a_rule_assigns_only_if_it_is_allowed_to(sharith):
    record = {"qty": 1}
    for call in (
        lambda: sharith.evaluate("qty = 3", record, strict=True),
        lambda: sharith.evaluate("qty = 3", record, strict=True, readonly=None),
        lambda: sharith.compile("qty = 3", strict=True),
        lambda: sharith.Expression("qty = 3", strict=True),
    ):
        with pytest.raises(sharith.ReadonlyVariableError) as caught:
            call()
        assert "write qty == 3" in caught.value.hint and "readonly=False" in caught.value.hint
    assert sharith.explain("qty = 3", record, strict=True).error.code == "readonly-variable"
    assert record == {"qty": 1}

    rule = sharith.compile("qty += 1", strict=True, readonly=False)
    assert repr(rule) == "sharith.compile('qty += 1', strict=True, readonly=False)"
    assert pickle.loads(pickle.dumps(rule)).evaluate(record) == 2
    assert sharith.evaluate("qty += 1", record, strict=True, readonly=False) == 3
    assert sharith.Shell(record, strict=True).evaluate("qty += 1") == 4
    assert str(sharith.parse("qty = 3", strict=True)) == "(qty = 3)"


@pytest.mark.parametrize("index", ["z", "$z", "z + 0", "-one", "0 - 1", "codes[0]"])
@pytest.mark.parametrize("kind", [list, "IndexedArray"])
def test_only_a_literal_counts_from_the_end(sharith, index, kind):
    rate = [5, 6] if kind is list else sharith.IndexedArray({0: 5, 1: 6})
    variables = {"rate": rate, "codes": [-1], "one": 1}
    rule = sharith.compile(f"rate[-1] + rate[{index}]", strict=True)
    for call in (
        lambda: rule.evaluate(variables | {"z": -1}),
        lambda: rule.evaluate_columns({"z": [-1]}, variables=variables),
        lambda: sharith.evaluate(
            f"rate[{index}] = 1", variables | {"z": -1}, strict=True, readonly=False
        ),
    ):
        with pytest.raises(sharith.ArithError, match="the index is -1") as caught:
            call()
        assert (caught.value.code, caught.value.name) == ("bad-subscript", "rate")
    assert sharith.evaluate(f"rate[{index}]", variables | {"z": -1}) == 6


@pytest.mark.parametrize("rate", [[5, 6, None], np.array([5, 6])], ids=["list", "NumPy"])
def test_a_negative_index_in_a_table(sharith, rate):
    variables = {"rate": rate}
    rule = sharith.compile("rate[z] + rate[$text] + 10 * rate[-1]", strict=True)
    table = {"z": [0, -1, 1], "text": ["1", "0", "-1"]}
    assert rule.evaluate_columns(table, variables=variables, errors="null").tolist() == [
        71,
        None,
        None,
    ]
    rule = sharith.compile("rate[z]", strict=True)
    assert rule.evaluate_columns({"z": np.array([1])}, variables=variables).tolist() == [6]
    with pytest.raises(sharith.ArithError, match="the index is -1"):  # on the quick route too
        rule.evaluate_columns({"z": np.array([-1])}, variables=variables)


@pytest.mark.parametrize("truth", [True, False, np.True_])
@pytest.mark.parametrize(
    "text",
    [
        "~vip",
        "~(vip)",
        "~(vip & (a > 1))",
        "a & ~vip",
        "~flags[0]",
        "~${vip:-0}",
        "t[1 & ~vip]",
        "~same(a)",
    ],
)
def test_a_bool_is_not_inverted(sharith, text, truth):
    def value_for(vip):
        rule = sharith.compile(text, strict=True, functions={"same": lambda _: vip})
        return rule.evaluate({"vip": vip, "a": 3, "flags": [vip], "t": [1, 2]})

    with pytest.raises(sharith.ArithError) as caught:
        value_for(truth)
    assert caught.value.code == "inverted-truth" and "is !" in caught.value.hint
    assert type(value_for(int(truth))) is int


def test_a_bool_beside_an_inversion_is_taken(sharith):
    record = {"vip": True, "mask": 1, "t": [1, 2], "m": {"1": 4}}
    text = "vip + ~mask + ~t[vip] + ~m[$vip] + ~(vip + 1) + ~${t[vip]:-0} + (0 && ~vip)"
    assert sharith.evaluate(text, record, strict=True) == -15
    assert sharith.evaluate("~vip", record) == -2


@pytest.mark.parametrize("vip", [np.array([True]), [True], True], ids=repr)
def test_a_column_of_bools_is_not_inverted(sharith, vip):
    rule = sharith.compile("x && ~vip", strict=True)
    ints = np.array([1])
    assert rule.mask({"x": ints, "vip": 1 if vip is True else ints}).tolist() == [True]
    with pytest.raises(sharith.ArithError) as caught:
        rule.mask({"x": ints, "vip": vip})
    assert caught.value.code == "inverted-truth"


@pytest.mark.parametrize("index", ["$kg / 100", "$kg && 0", "$year-12-31 - 1981"])
def test_a_value_in_an_index_makes_no_slip(sharith, index):
    record = {"band": [5], "kg": 50, "year": 2024}
    assert sharith.evaluate(f"band[{index}]", record, strict=True) == 5


@pytest.mark.parametrize("index", ['"abs($i, 1)"', '"keyed(1)"', 't["keyed($i)"]', "keyed($i)"])
def test_a_bad_call_in_an_index_is_refused_behind_quotes_too(by_route, index):
    with pytest.raises(by_route.ArithError) as caught:
        by_route.evaluate(f"t[{index}]", {"t": [0], "i": 0}, strict=True, functions=FUNCTIONS)
    assert caught.value.code == "bad-call"


@pytest.mark.parametrize("index", ["$i + ~vip + 2", "t[$i] + (~vip) + $i + 2"])
def test_a_bool_is_not_inverted_beside_an_expansion(by_route, index):
    with pytest.raises(by_route.ArithError) as caught:
        by_route.evaluate(f"t[{index}]", {"t": [0], "i": 0, "vip": True}, strict=True)
    assert caught.value.code == "inverted-truth"
