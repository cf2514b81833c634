"""What Python's values and mappings mean as variables."""

import collections
import os
import types
from decimal import Decimal
from fractions import Fraction

import pytest


class Seven:
    def __index__(self):
        return 7


@pytest.mark.parametrize(
    ("value", "number"),
    [(None, 0), ("", 0), (True, 1), (Seven(), 7), (2**64 + 3, 3), ("010", 8), ("1+2", 3), ([4], 4)],
)
def test_values(sharith, value, number):
    assert sharith.evaluate("v", {"v": value}) == number
    assert sharith.evaluate("a[0]", {"a": value if isinstance(value, list) else [value]}) == number


@pytest.mark.parametrize("value", [1.5, 2.0, Decimal("19.99"), Fraction(1), b"1", (1,), {0: 1}])
@pytest.mark.parametrize("text", ["price + 1", "$price", "price[0]"])
def test_other_values_are_refused_by_name(sharith, value, text):
    with pytest.raises(TypeError, match="'price'"):
        sharith.evaluate(text, {"price": value})


def test_a_value_that_is_never_read_is_never_refused(sharith):
    assert sharith.evaluate("1 || price", {"price": 1.5}) == 1


def test_variables_must_be_a_mapping(sharith):
    with pytest.raises(TypeError, match="not list"):
        sharith.evaluate("1", [("x", 1)])


def test_reading_adds_no_key(sharith):
    variables = collections.defaultdict(int)
    assert sharith.evaluate("x + a[1] + ${y:-2}", variables) == 2
    assert not variables


def test_a_read_only_mapping(sharith):
    variables = types.MappingProxyType({"x": 2})
    assert sharith.evaluate("x * 2", variables) == 4
    with pytest.raises(sharith.ReadonlyVariableError, match="x: readonly variable"):
        sharith.evaluate("x++", variables)


def test_the_environment_takes_text(sharith, monkeypatch):
    monkeypatch.setenv("COUNTER", "41")
    assert sharith.evaluate("++COUNTER", os.environ) == 42
    assert os.environ["COUNTER"] == "42"


def test_arithmetic_writes_an_int_and_a_default_writes_text(sharith):
    variables = {}
    sharith.evaluate("x = ${n:=5}", variables)
    assert variables == {"n": "5", "x": 5}


def test_a_subclass_of_dict_is_read_lazily_and_in_order(sharith):
    read = []

    class Watched(dict):
        def __getitem__(self, name):
            read.append(name)
            return super().__getitem__(name)

    assert sharith.evaluate("b ? a : c", Watched(a=1, b=2, c=3)) == 1
    assert read == ["b", "a"]


def test_a_list_stays_a_list_until_it_would_have_a_gap(sharith):
    array = [1, 2]
    variables = {"a": array}
    sharith.evaluate("a[0] = 5, a[2] = 6", variables)
    assert variables["a"] is array
    assert array == [5, 2, 6]
    assert sharith.evaluate("a[2**62] = 1, a[-1] + a[1]", variables) == 3
    assert variables["a"] == sharith.IndexedArray({0: 5, 1: 2, 2: 6, 2**62: 1})


def test_an_indexed_array_keeps_its_order_and_its_last_index(sharith):
    array = sharith.IndexedArray({9: 1, 2: 5})
    assert list(array) == [2, 9]
    del array[9]
    assert sharith.evaluate("a[-1]", {"a": array}) == 5
    with pytest.raises(IndexError):
        array[-1] = 0


def test_many_assignments_are_each_made_once_before_an_error(sharith):
    variables = {"a": [0], "m": {"k": 0}}
    with pytest.raises(ZeroDivisionError):
        sharith.evaluate("a[0]++, m[k]++, n++, " * 40 + "1 / 0", variables)
    assert variables == {"a": [40], "m": {"k": 40}, "n": 40}


@pytest.mark.parametrize("text", ["rate[1]", "${rate[1]}", "${#rate[@]}", "${#rate[1]}"])
def test_a_tuple_does_not_pass_for_a_scalar(sharith, text):
    with pytest.raises(TypeError, match=r"'rate' holds a tuple.*as a list"):
        sharith.evaluate(text, {"rate": (1, 2, 3)})
