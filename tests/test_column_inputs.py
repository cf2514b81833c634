"""The tables and columns that evaluate_columns takes, and those that it refuses."""

import array
import contextlib
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

ROWS = 70_000  # more than two blocks
NUMBERS = [i % 100 for i in range(ROWS)]
BOOLS = [i % 3 == 0 for i in range(ROWS)]
DTYPES = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", ">i8", ">u4", "O"]


def used(sharith, text, **options):
    """An expression that has run before, so that its quick path sees the next input first."""
    rule = sharith.compile(text, **options)
    with contextlib.suppress(ZeroDivisionError):
        rule.evaluate_columns({name: np.ones(1, np.int64) for name in rule.reads})
    return rule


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
    "pandas": pd.Series,
    "pandas index": pd.Index,
    "pandas nullable": lambda v: pd.Series(v).convert_dtypes(),
    "pandas arrow": lambda v: pd.Series(v).convert_dtypes(dtype_backend="pyarrow"),
    "polars": pl.Series,
    "polars 128": lambda v: pl.Series(v).cast(pl.Int128),
    "polars chunked": lambda v: pl.concat([pl.Series(v[:9]), pl.Series(v[9:])], rechunk=False),
    "arrow": lambda v: pa.array([v[0], *v])[1:],
    "arrow chunked": lambda v: pa.chunked_array([v[:9], v[9:40_000], v[40_000:]]),
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_columns(sharith, kind):
    columns = {"a": COLUMNS[kind](NUMBERS), "b": COLUMNS[kind](BOOLS), "k": np.int8(3)}
    assert used(sharith, "a").evaluate_columns(columns).tolist() == NUMBERS
    result = used(sharith, "a * 1000 - b + k").evaluate_columns(columns)
    assert (type(result), result.dtype) == (np.ndarray, np.int64)
    assert result.tolist() == [a * 1000 - b + 3 for a, b in zip(NUMBERS, BOOLS, strict=True)]


def records(data):
    return np.rec.fromarrays(list(data.values()), names=list(data))


@pytest.mark.parametrize(
    "make", [dict, pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch, records]
)
def test_tables(sharith, make):
    table = make({"note": ["x", "y"], "a": [1, 2], "rate": [0.5, 1.5]})
    assert used(sharith, "a * 2").evaluate_columns(table).tolist() == [2, 4]
    assert used(sharith, "6 * 7").evaluate_columns(table).tolist() == [42, 42]
    with pytest.raises(sharith.UnboundVariableError):
        used(sharith, "b").evaluate_columns(table)
    empty = used(sharith, "1 / 0 + a").evaluate_columns(make({"a": np.array([], int)}))
    assert (empty.shape, empty.dtype) == ((0,), np.int64)


def test_likely_slips_get_advice(sharith):
    frame = pd.DataFrame({"price": [1, 2], "qty": [1, None]})
    with pytest.raises(sharith.UnboundVariableError) as caught:
        sharith.compile("Price").evaluate_columns(frame)
    assert caught.value.hint == "there is a column 'price'"
    with pytest.raises(TypeError, match="NaN"):
        sharith.compile("qty").evaluate_columns(frame)
    with pytest.raises(TypeError, match="to_dict"):
        sharith.evaluate("price", frame.iloc[0])
    with pytest.raises(TypeError, match=r"numpy\.float32"):
        sharith.evaluate("rate", {"rate": np.float32(2)})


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
        *[
            (make([1.0, 2.0]), TypeError, "(?i)float|double")
            for make in (list, np.array, pd.Series, pl.Series, pa.array)
        ],
        *[
            (make(["1", "2"]), TypeError, "text|str")
            for make in (list, np.array, pd.Series, pl.Series, pa.array)
        ],
        *[
            (make([1, None]), ValueError, "nulls")
            for make in (list, np.array, pd.array, pl.Series, pa.array)
        ],
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "nulls"),
        (pd.Series([1, 2], dtype="category"), TypeError, "category"),
        (np.array([1, 2], "datetime64[s]"), TypeError, "datetime"),
        (np.ones((2, 2), int), ValueError, "2 dimensions"),
        ([[1], [2]], ValueError, "2 dimensions"),
        (1.5, TypeError, "float"),
        (np.float32(2), TypeError, "float32"),
        ("12", TypeError, "text"),
        (None, ValueError, "nulls"),
        (pa.scalar(None, pa.int64()), ValueError, "nulls"),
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
        (pl.LazyFrame({"a": [1]}), {}, TypeError, "collect"),
        (
            pd.DataFrame([[1, 2, 3]], columns=list("aab")),
            {},
            ValueError,
            "'a' is in the table more",
        ),
        (pa.table([[1], [2], [3]], names=list("aab")), {}, ValueError, "'a' is in the table more"),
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


@pytest.mark.parametrize("dtype", ["int64", "Int64", "int64[pyarrow]"])
def test_out_may_overlap_a_pandas_column(sharith, dtype):
    memory = np.arange(ROWS + 1)
    expected, a = memory[:-1] * 2, pd.Series(memory[:-1], dtype=dtype, copy=False)
    assert (used(sharith, "a * 2").evaluate_columns({"a": a}, out=memory[1:]) == expected).all()


def test_out_may_overlap_a_chunked_input(sharith):
    memory = np.arange(ROWS)
    a = pa.chunked_array([memory[ROWS // 2 :], memory[: ROWS // 2]])
    expected = a.to_numpy() + 1
    assert (used(sharith, "a + 1").evaluate_columns({"a": a}, out=memory) == expected).all()


def test_without_numpy_the_error_says_what_to_install(sharith):
    code = "import sys; sys.modules['numpy'] = None; import sharith; "
    code += "sharith.compile('1').evaluate_columns({})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "ImportError: evaluate_columns needs NumPy" in done.stderr
