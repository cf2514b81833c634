"""The tables and columns that evaluate_columns takes, and those that it refuses."""

import array
import datetime
import subprocess
import sys

import numpy as np
import pytest
from support.tables import NUMBERS, ROWS, check_column_maker, check_table_maker, follow_advice, used

DTYPES = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", ">i8", ">u4", "O"]


def read_only(values):
    return np.frombuffer(np.array(values).tobytes(), np.int64)


COLUMNS = {
    **{dtype: lambda v, dtype=dtype: np.array(v, dtype) for dtype in DTYPES},
    "list": list,
    "tuple": tuple,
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
    ("text", "label", "name"),
    [
        ("`unit cost` * 2", "unit cost", "unit_cost"),
        ("1 + `2nd`", "2nd", "_2nd"),
        ("unit_cost * 2", "unit cost", "unit_cost"),
        ("unit-cost * 2", "unit-cost", "unit_cost"),
    ],
)
def test_a_label_that_is_no_name_has_to_be_renamed(sharith, text, label, name):
    with pytest.raises(sharith.ArithError) as caught:
        sharith.compile(text).evaluate_columns({label: [1], "united": [1]})
    assert "rename it" in caught.value.hint
    assert caught.value.hint.endswith(f"columns[{name!r}] = columns[{label!r}]")
    assert "$" not in caught.value.render()


def test_backticks_around_a_name_have_to_go(sharith):
    with pytest.raises(sharith.ExpansionError, match=r"backticks .* leave them out"):
        sharith.compile("`price` * 2").evaluate_columns({"price": [1]})


@pytest.mark.parametrize(
    ("column", "mended"),
    [
        ([1, None], [1, 0]),
        (np.array([1, None]), [1, 0]),
        (np.ma.array([1, 2], mask=[0, 1]), [1, 0]),
        ([0.29, 2.0], [29, 200]),
        (np.array([0.29, np.nan]), [29, 0]),
        (np.array([3, np.nan]), [3, 0]),
        ([3.0, np.nan], [3, 0]),
        ([datetime.datetime(1970, 1, 2)], [86400]),
        (np.array([2], "datetime64[m]"), [120]),
        ([datetime.timedelta(minutes=1)], [60]),
        (np.array([2], "timedelta64[m]"), [120]),
        (["12"], [12]),
        (np.array(["12"]), [12]),
    ],
)
def test_the_advised_call_mends_the_column(sharith, column, mended):
    assert follow_advice(sharith, {"x": column}) == mended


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


@pytest.mark.parametrize(
    "big",
    [[1, 2**64 - 1], [np.int8(1), np.uint64(2**64 - 1)], np.array([1, 2**64 - 1], np.uint64)],
)
def test_a_number_past_int64_wraps_or_raises_where_it_is_read(sharith, big):
    assert used(sharith, "a").evaluate_columns({"a": big}).tolist() == [1, -1]
    rule = used(sharith, "c ? a : 0", overflow="raise")
    assert rule.evaluate_columns({"a": big, "c": [1, 0]}).tolist() == [1, 0]
    for a in big, 2**64:
        with pytest.raises(sharith.ArithOverflowError, match="a: integer overflow") as caught:
            rule.evaluate_columns({"a": a, "c": [0, 1]})
        assert caught.value.row == 1


@pytest.mark.parametrize(
    ("column", "error", "cause"),
    [
        *[(make([1.0, 2.0]), TypeError, "(?i)float|double") for make in (list, np.array)],
        *[(make(["1", "2"]), TypeError, "text|str") for make in (list, np.array)],
        *[(make([1, None]), ValueError, "nulls") for make in (list, np.array)],
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "nulls"),
        (np.array([1, 2], "datetime64[s]"), TypeError, "datetime"),
        (np.ones((2, 2), int), ValueError, "2 dimensions"),
        ([[1], [2]], ValueError, "2 dimensions"),
        (1.5, TypeError, "float"),
        (np.float32(2), TypeError, "float32"),
        ("12", TypeError, "text"),
        (None, ValueError, "nulls"),
        (np.ma.array(5, mask=True), ValueError, "nulls"),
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


def test_without_numpy_the_error_says_what_to_install(sharith):
    code = "import sys; sys.modules['numpy'] = None; import sharith; "
    code += "sharith.compile('1').evaluate_columns({})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "ImportError: evaluate_columns needs NumPy" in done.stderr


def test_no_cast_is_advised_for_floats_that_may_have_lost_digits(sharith):
    rule = sharith.compile("id + 1")
    with pytest.raises(TypeError, match="all are whole"):
        rule.evaluate_columns({"id": np.array([2**53 - 1, np.nan])})
    with pytest.raises(TypeError, match="may have lost digits"):
        rule.evaluate_columns({"id": np.array([-(2**53) - 1, np.nan])})
