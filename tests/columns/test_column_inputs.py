"""The tables and columns that evaluate_columns takes, and those that it refuses."""

import array
import decimal
import re
import subprocess
import sys

import numpy as np
import pytest
from support.arrow_stream import Stream
from support.tables import NUMBERS, ROWS, check_column_maker, check_table_maker, used

DTYPES = [
    "i1",
    "i2",
    "i4",
    "i8",
    "u1",
    "u2",
    "u4",
    "u8",
    ">i8",
    ">u4",
    "O",
    "f2",
    "f4",
    "f8",
    ">f8",
]


def read_only(values):
    return np.frombuffer(np.array(values).tobytes(), np.int64)


COLUMNS = {
    **{dtype: lambda v, dtype=dtype: np.array(v, dtype) for dtype in DTYPES},
    "list": list,
    "tuple": tuple,
    "floats": lambda v: list(map(float, v)),
    "decimals": lambda v: list(map(decimal.Decimal, v)),
    "a stream": lambda v: Stream([np.array([0, *v[:9]], "i4"), np.array([0, *v[9:]], "i4")], 1),
    "numpy scalars": lambda v: list(np.array(v)),
    "numpy": np.array,
    "array": lambda v: array.array("h", v),
    "strided": lambda v: np.repeat(v, 2)[::2],
    "reversed": lambda v: np.array(v[::-1])[::-1],
    "unaligned": lambda v: np.frombuffer(b"." + np.array(v, "i8").tobytes(), "i8", offset=1),
    "read-only": lambda v: read_only([int(n) for n in v]),
    "masked": np.ma.array,
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_columns(sharith, kind):
    check_column_maker(sharith, COLUMNS[kind])


def records(data):
    return np.rec.fromarrays(list(data.values()), names=list(data))


@pytest.mark.parametrize("make", [dict, records])
def test_tables(sharith, make):
    check_table_maker(sharith, make)


def test_likely_slips_get_advice(sharith):
    with pytest.raises(sharith.UnboundVariableError) as caught:
        sharith.compile("Price").evaluate_columns({"price": [1]})
    assert caught.value.hint == "there is a column 'price'"
    assert (caught.value.code, caught.value.name) == ("unbound-variable", "Price")
    with pytest.raises(TypeError, match=r"numpy\.float32"):
        sharith.evaluate("rate", {"rate": np.float32(2)})


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("`unit cost` * 2", "unit cost"),
        ("1 + `2nd`", "2nd"),
        ("unit_cost * 2", "unit cost"),
        ("unit-cost * 2", "unit-cost"),
    ],
)
def test_a_label_that_is_no_name_has_to_be_renamed(sharith, text, label):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.compile(text).evaluate_columns({label: [1], "united": [1]})
    assert "rename it" in caught.value.hint
    assert "$" not in caught.value.render()


def test_backticks_around_a_name_have_to_go(sharith):
    with pytest.raises(sharith.ExpansionError, match=r"backticks .* leave them out"):
        sharith.compile("`price` * 2").evaluate_columns({"price": [1]})


NAN = float("nan")


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        ([1, None], [1, None]),
        ([1, np.ma.masked], [1, None]),
        (np.array([1, None]), [1, None]),
        (np.ma.array([1, 2], mask=[0, 1]), [1, None]),
        (np.ma.array([1, 2.5], mask=[0, 1]), [1, None]),
        (np.ma.array([1, 2**64 - 1], np.uint64, mask=[0, 1]), [1, None]),
        (np.ma.array([1, 2]), [1, 2]),
        (np.array([1 - 2**53, NAN, -0.0]), [1 - 2**53, None, 0]),
        (np.array([2**24 - 1, NAN], "f4"), [2**24 - 1, None]),
        ([2**62 + 1, 3.0, NAN], [2**62 + 1, 3, None]),
        (list(map(decimal.Decimal, ["6", "1E+2", "NaN"])), [6, 100, None]),
        (Stream([np.ma.array([1, 2], mask=[0, 1]), np.array([3])]), [1, None, 3]),
    ],
)
def test_nulls_need_no_option(sharith, column, expected):
    result = used(sharith, "x").evaluate_columns({"x": column})
    assert (type(result), result.dtype, result.tolist()) == (np.ma.MaskedArray, np.int64, expected)
    mask = used(sharith, "x").mask({"x": column})
    assert (type(mask), mask.tolist()) == (np.ndarray, [*map(bool, expected)])


@pytest.mark.parametrize("null", [None, np.ma.array(5, mask=True)])
def test_one_null_stands_for_every_row(sharith, null):
    result = used(sharith, "a + x").evaluate_columns({"a": np.array([1, 2]), "x": null})
    assert result.tolist() == [None, None]


def test_a_result_is_masked_only_for_a_reason(sharith):
    rule, plain = sharith.compile("x"), np.array([1.0])
    assert type(rule.evaluate_columns({"x": plain, "y": np.ma.array([1])})) is np.ndarray
    assert type(rule.evaluate_columns({"x": plain}, errors="null")) is np.ma.MaskedArray


@pytest.mark.parametrize("errors", ["raise", "null"])
@pytest.mark.parametrize("make", [np.array, list])
@pytest.mark.parametrize(
    ("number", "cause"),
    [
        (np.float64(0.29), "not a whole number"),
        (np.float64("inf"), "may have lost digits|not a whole number"),
        (np.float64(-(2**53)), "may have lost digits"),
        (np.float32(2**24), "may have lost digits"),
        (decimal.Decimal("6.00"), "no decimal of scale 0"),
        (decimal.Decimal("Infinity"), "no decimal of scale 0"),
    ],
)
def test_a_number_that_is_no_exact_integer_is_named_with_its_row(
    sharith, number, cause, make, errors
):
    column = make([type(number)(1)] * 40_000 + [number])
    with pytest.raises(TypeError, match=rf"^column 'x' holds .* in row 40000, .*({cause})"):
        sharith.compile("0 && x").mask({"x": column}, errors=errors)


def test_any_arrow_stream_is_a_table(sharith):
    batch = {"a": np.ma.array([0, 1, 2, 3], mask=[0, 0, 1, 0]), "b": np.arange(4.0)}
    table = Stream([batch, batch], skipped=1)
    assert sharith.compile("a * b").evaluate_columns(table).tolist() == [1, None, 9] * 2
    assert sharith.compile("7").evaluate_columns(table).tolist() == [7] * 6
    assert table.lent == 0
    with pytest.raises(RuntimeError, match="the disk is on fire"):
        sharith.compile("a").mask(Stream([batch], fails_at=2))
    with pytest.raises(TypeError, match="not Stream"):
        sharith.compile("a").mask(Stream([batch["a"]]))


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("method", ["mask", "evaluate_columns"])
@pytest.mark.parametrize(
    ("text", "code", "hint"),
    [
        ("18 < a < 65", "chained-comparison", "18 < a && a < 65"),
        ("~vip", "inverted-truth", "logical not is !"),
        ("a > 1 && ~(vip)", "inverted-truth", "logical not is !"),
        ("~((a > 1) & (a < 2))", "inverted-truth", "logical not is !"),
        ("a == 2 || 3", "constant-condition", "a == 2 || a == 3"),
        ("a & 1 == 0", "bare-comparison", "(a & 1) == 0"),
        ("a > 2024-12-31", "date", "20241231"),
        ("a > 1,500", "stray-comma", "1500"),
        ("rate[0 < a < 2]", "chained-comparison", "0 < a && a < 2"),
        ("vip == True", "unbound-variable", "write 1"),
    ],
)
def test_a_slip_in_a_condition_is_refused(sharith, text, code, hint, method, strict):
    table = {"a": np.array([1]), "vip": np.array([True])}
    with pytest.raises(sharith.ArithError) as caught:
        getattr(sharith.compile(text, strict=strict), method)(table, variables={"rate": [1, 2]})
    assert caught.value.code == code
    assert hint in caught.value.hint


@pytest.mark.parametrize("text", ["qty = 3", "(qty = 3) | (qty = 4)", "qty > 0 && (qty = 3)"])
def test_an_assignment_is_no_filter(sharith, text):
    rule = sharith.compile(text)
    assert rule.evaluate_columns({"qty": [1]}).tolist() == [rule.evaluate({"qty": 1})]
    with pytest.raises(sharith.ReadonlyVariableError) as caught:
        rule.mask({"qty": [1]})
    assert "qty == 3" in caught.value.hint


@pytest.mark.parametrize("text", ["a & 0777", "~a", "a & ~(a >> 1)", "1/2 + a", "t = a, t > 0"])
def test_other_habits_of_bash_pass(sharith, text):
    rule = sharith.compile(text)
    assert rule.evaluate_columns({"a": [6]}).tolist() == [rule.evaluate({"a": 6})]


def test_a_list_that_shrinks_meanwhile(sharith):
    class Shrinking:
        def __index__(self):
            numbers.pop()
            return 1

    numbers = [Shrinking(), *range(ROWS)]
    with pytest.raises(RuntimeError, match="changed its length"):
        sharith.compile("a").evaluate_columns({"a": numbers})


def test_a_memory_map(sharith, tmp_path):
    np.array(NUMBERS).tofile(tmp_path / "a")
    a = np.memmap(tmp_path / "a", np.int64, "r")
    assert used(sharith, "a + 0").evaluate_columns({"a": a}).tolist() == NUMBERS


@pytest.mark.parametrize("errors", ["raise", "null"])
@pytest.mark.parametrize(
    "big",
    [
        [1, 2**63],
        [1, -(2**63) - 1],
        [np.int8(1), np.uint64(2**64 - 1)],
        [1, decimal.Decimal("1E+999999")],
        np.array([1, 2**63], np.uint64),
    ],
)
def test_a_column_with_a_number_past_int64_is_refused(sharith, big, errors):
    with pytest.raises(ValueError, match="'id' holds a number past int64 in row 1"):
        used(sharith, "id % 100 < 10").mask({"id": big}, errors=errors)


def test_the_hint_takes_the_bits_as_signed(sharith):
    rule, big = sharith.compile("id"), np.array([2**64 - 1], np.uint64)
    with pytest.raises(ValueError) as caught:
        rule.evaluate_columns({"id": big})
    signed = eval("big" + re.search(r"call its (.*)", str(caught.value))[1])
    assert rule.evaluate_columns({"id": signed}).tolist() == [-1]


def test_one_number_past_int64_is_as_in_evaluate(sharith):
    assert used(sharith, "c & a").evaluate_columns({"a": 2**64 - 1, "c": [5]}).tolist() == [5]
    rule = used(sharith, "c ? a : 0", overflow="raise")
    with pytest.raises(sharith.ArithOverflowError, match="a: integer overflow") as caught:
        rule.evaluate_columns({"a": 2**64, "c": [0, 1]})
    assert caught.value.row == 1


@pytest.mark.parametrize(
    ("column", "error", "cause"),
    [
        *[(make(["1", "2"]), TypeError, "text|str") for make in (list, np.array)],
        (np.array([1, 2], "datetime64[s]"), TypeError, "datetime"),
        (np.ones((2, 2), int), ValueError, "2 dimensions"),
        ([[1], [2]], ValueError, "2 dimensions"),
        (1.5, TypeError, "float"),
        (np.float32(2), TypeError, "float32"),
        ("12", TypeError, "text"),
        ({1, 2}, TypeError, "set"),
    ],
)
def test_a_bad_column_is_named_with_the_cause(sharith, column, error, cause):
    with pytest.raises(error, match=cause) as caught:
        used(sharith, "a + price").evaluate_columns({"a": np.array([1, 2]), "price": column})
    assert "'price'" in str(caught.value)


@pytest.mark.parametrize(
    ("columns", "keywords", "error", "message"),
    [
        (
            {"a": np.array([1, 2]), "b": np.array([1])},
            {},
            ValueError,
            "'a' has 2 rows, but column 'b' has 1",
        ),
        ({"a": 1, "b": 1}, {}, ValueError, "number of rows is unknown"),
        ([[1], [2]], {}, TypeError, "not list"),
        (None, {"out": [0]}, TypeError, "out must be"),
        (None, {"out": np.zeros(1)}, TypeError, "float64"),
        (None, {"out": np.zeros(2, np.int64)}, ValueError, "out has 2 rows"),
        (None, {"out": np.zeros((1, 1), np.int64)}, ValueError, "out has 2 dimensions"),
        (None, {"out": read_only([0])}, ValueError, "out is read-only"),
        (None, {"threads": 0}, ValueError, "threads"),
        (None, {"threads": 1.5}, TypeError, "threads"),
    ],
)
def test_a_bad_call(sharith, columns, keywords, error, message):
    columns = {"a": np.array([1]), "b": np.array([2])} if columns is None else columns
    with pytest.raises(error, match=message):
        used(sharith, "a + b").evaluate_columns(columns, **keywords)


@pytest.mark.parametrize(
    ("read", "written"),
    [
        (np.s_[:ROWS], np.s_[:ROWS]),
        (np.s_[:ROWS], np.s_[1 : ROWS + 1]),
        (np.s_[:ROWS], np.s_[::2]),
        (np.s_[::2], np.s_[::2]),
        (np.s_[ROWS - 1 :: -1], np.s_[:ROWS]),
    ],
)
def test_out_may_overlap_an_input(sharith, read, written):
    memory = np.arange(2 * ROWS)
    expected, out = memory[read] * 3, memory[written]
    assert used(sharith, "a * 2 + a").evaluate_columns({"a": memory[read]}, out=out) is out
    assert (out == expected).all()


def test_numpy_columns_need_no_ctypes(sharith):
    code = "import sys; sys.modules['ctypes'] = None; import numpy, sharith; "
    code += "print(sharith.compile('a * 2').evaluate_columns({'a': numpy.arange(3)}))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[0 2 4]\n"


def test_without_numpy_the_error_says_what_to_install(sharith):
    code = "import sys; sys.modules['numpy'] = None; import sharith; "
    code += "sharith.compile('1').evaluate_columns({})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "ImportError: evaluate_columns needs NumPy" in done.stderr
