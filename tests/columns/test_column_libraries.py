"""Columns and tables of pandas, Polars and Arrow."""

import datetime
import decimal
import importlib
import io
import tracemalloc

import numpy as np
import pytest
from support.tables import ROWS, check_column_maker, check_table_maker, follow_advice, used

pytestmark = pytest.mark.full


class Library:
    """Is imported on first use, so that the tests can be collected without it."""

    def __init__(self, name):
        self._name = name

    def __getattr__(self, attribute):
        if attribute.startswith(("_", "pytest")):
            raise AttributeError(attribute)
        return getattr(importlib.import_module(self._name), attribute)


pd, pl, pa, pc = map(Library, ["pandas", "polars", "pyarrow", "pyarrow.compute"])

COLUMNS = {
    "pandas": lambda v: pd.Series(v),
    "pandas index": lambda v: pd.Index(v),
    "pandas nullable": lambda v: pd.Series(v).convert_dtypes(),
    "pandas arrow": lambda v: pd.Series(v).convert_dtypes(dtype_backend="pyarrow"),
    "polars": lambda v: pl.Series(v),
    "polars 128": lambda v: pl.Series(v).cast(pl.Int128),
    "polars chunked": lambda v: pl.concat([pl.Series(v[:9]), pl.Series(v[9:])], rechunk=False),
    "arrow": lambda v: pa.array([v[0], *v])[1:],
    "arrow int8": lambda v: pa.array(v).cast("int8"),
    "arrow chunked": lambda v: pa.chunked_array([v[:9], v[9:40_000], v[40_000:]]),
}
TABLES = {
    "pandas": lambda data: pd.DataFrame(data),
    "pandas arrow": lambda data: pa.table(data).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": lambda data: pl.DataFrame(data),
    "arrow": lambda data: pa.table(data),
    "arrow batch": lambda data: pa.record_batch(data),
}
each_table = pytest.mark.parametrize("make", TABLES.values(), ids=TABLES)


@pytest.mark.parametrize("kind", COLUMNS)
def test_columns(sharith, kind):
    check_column_maker(sharith, COLUMNS[kind])


@each_table
def test_tables(sharith, make):
    check_table_maker(sharith, make)


def in_two(values):
    return pa.chunked_array([values[:9], values[9:]], pa.array(values).type)


WITH_NULLS = {
    "pandas nullable": lambda v: pd.Series(v, dtype=object).convert_dtypes(),
    "pandas object": lambda v: pd.Series(v, dtype=object),
    "pandas arrow": lambda v: pd.Series(in_two(v), dtype=pd.ArrowDtype(pa.array(v).type)),
    "polars": lambda v: pl.Series(v),
    "polars chunked": lambda v: pl.from_arrow(in_two(v), rechunk=False),
    "arrow": lambda v: pa.array([v[0], *v])[1:],
    "arrow chunked": in_two,
}
AS_KEYS = WITH_NULLS | {
    "pandas default": lambda v: pd.Series(v, dtype=None if isinstance(v[1], str) else "Int32"),
    "pandas category": lambda v: pd.Series(pd.Categorical(pd.Series(v, dtype=object))),
    "pandas arrow dictionary": lambda v: pd.Series(
        pd.arrays.ArrowExtensionArray(in_two(v).dictionary_encode())
    ),
    "polars categorical": lambda v: pl.Series(v).cast(pl.String).cast(pl.Categorical),
    "arrow dictionary": lambda v: pa.array(v).dictionary_encode(null_encoding="encode"),
    "arrow dictionaries": lambda v: pa.chunked_array(
        [pa.array(part).dictionary_encode() for part in (v[:9], v[9:])]
    ),
}


@pytest.mark.parametrize("kind", WITH_NULLS)
def test_nulls(sharith, kind):
    a = [None if i % 7 == 0 else i - 50 for i in range(ROWS)]
    b = [None if i % 11 == 0 else i % 3 > 0 for i in range(ROWS)]
    columns = {
        name: WITH_NULLS[kind](v) for name, v in {"a": a, "b": b, "c": [None] * ROWS}.items()
    }
    rule = sharith.compile("b ? (a == 2 ? c : a * 2) : 1")
    expected = rule.evaluate_columns({"a": a, "b": b, "c": None}, errors="null").tolist()
    assert expected[:4] + expected[52:53] == [None, -98, -96, 1, None]
    assert rule.evaluate_columns(columns, errors="null").tolist() == expected


@pytest.mark.parametrize(
    "keys",
    [[None, "NL", "é", "??", "", "DE"], [None, 5, -3, 4, 0, 10**6]],
    ids=["text", "integers"],
)
@pytest.mark.parametrize("kind", AS_KEYS)
def test_keys(sharith, kind, keys):
    rule = sharith.compile("rate[$c] + 1", strict=True)
    variables = {"rate": {str(keys[1]): 21, str(keys[2]): 6, str(keys[5]): 19}}
    repeats = 25_000  # more than one slice
    result = rule.evaluate_columns(
        {"c": AS_KEYS[kind](keys * repeats)}, variables=variables, errors="null"
    )
    assert result.tolist() == [None, 22, 7, None, None, 20] * repeats
    with pytest.raises(ValueError, match="'c' has nulls"):
        rule.mask({"c": AS_KEYS[kind](keys * 3)}, variables=variables)
    with pytest.raises(sharith.UnboundVariableError) as caught:
        rule.mask({"c": AS_KEYS[kind](keys[1:] * 3)}, variables=variables)
    assert (caught.value.row, caught.value.code) == (2, "unset-element")


@pytest.mark.parametrize("kind", WITH_NULLS)
def test_keys_that_differ_after_a_nul(sharith, kind):
    columns, rate = {"c": WITH_NULLS[kind](["a\0b", "a\0c"] * 6)}, {"a\0b": 1, "a\0c": 2}
    result = sharith.compile("rate[$c]", strict=True).evaluate_columns(
        columns, variables={"rate": rate}
    )
    assert result.tolist() == [1, 2] * 6


@pytest.mark.parametrize(
    "make", [*TABLES.values(), dict, lambda data: {"x": np.array(data["x"], float)}]
)
def test_the_advised_call_keeps_the_nulls(sharith, make):
    table = make({"x": [3.0, float("nan"), None]})
    assert follow_advice(sharith, table, errors="null", pc=pc) == [3, None, None]


@pytest.mark.parametrize("missing", [lambda: float("nan"), lambda: pd.NA], ids=["NaN", "NA"])
@pytest.mark.parametrize("make", [list, lambda v: np.array(v, object), WITH_NULLS["pandas object"]])
def test_a_missing_text_is_a_null_in_any_batch(sharith, make, missing):
    rule = sharith.compile("rate[$c]", strict=True)
    for keys, expected in (["NL", missing()], [21, None]), ([missing()], [None]):
        result = rule.evaluate_columns(
            {"c": make(keys)}, variables={"rate": {"NL": 21}}, errors="null"
        )
        assert result.tolist() == expected


@pytest.mark.parametrize(
    "make", [lambda v: pd.Categorical(v), lambda v: pa.array(v).dictionary_encode()]
)
def test_only_the_categories_in_use_are_looked_up(sharith, make):
    class Watched(dict):
        def __getitem__(self, key):
            asked.append(key)
            return 1

    asked, column = [], make([f"k{number}" for number in range(1000)])[5:7]
    sharith.compile("m[$c]", strict=True).mask({"c": column}, variables={"m": Watched()})
    assert asked == ["k5", "k6"]


def test_integers_with_nulls_from_a_parquet_file(sharith):
    file = io.BytesIO()
    importlib.import_module("pyarrow.parquet").write_table(pa.table({"x": [7, None]}), file)
    frame, rule = pd.read_parquet(file), sharith.compile("x")
    for errors in "raise", "null":
        with pytest.raises(TypeError, match=r"convert_dtypes\(\)"):
            rule.evaluate_columns(frame, errors=errors)
    assert rule.evaluate_columns(frame.convert_dtypes(), errors="null").tolist() == [7, None]


@each_table
def test_a_name_is_never_both_a_column_and_a_variable(sharith, make):
    rule, table = sharith.compile("rate[a]"), make({"a": [1], "b": [2]})
    assert rule.evaluate_columns(table, variables={"rate": [5, 6]}).tolist() == [6]
    with pytest.raises(ValueError, match="'b' is both"):
        rule.evaluate_columns(table, variables={"rate": [5, 6], "b": 1})


@each_table
@pytest.mark.parametrize(
    ("values", "mended"),
    [
        ([0.29, 2.0], [29, 200]),
        ([3.0, float("nan")], [3, 0]),
        ([datetime.datetime(1970, 1, 2, 0, 0, 0, 5)], [86400]),
        ([datetime.datetime(1970, 1, 2, tzinfo=datetime.timezone.utc)], [86400]),
        ([datetime.date(1970, 1, 2)], [86400]),
        ([datetime.timedelta(minutes=1)], [60]),
        ([decimal.Decimal("0.29")], [29]),
        (["12"], [12]),
    ],
)
def test_the_advised_call_mends_the_column(sharith, make, values, mended):
    assert follow_advice(sharith, make({"x": values}), pc=pc, pd=pd) == mended


@pytest.mark.parametrize(
    "make",
    [
        lambda: pd.DataFrame({"x": pd.array([7, None])}),
        lambda: pd.DataFrame({"x": pd.array([7, None], "int64[pyarrow]")}),
        lambda: pd.DataFrame({"x": pd.Series([7, None], dtype=object)}),
        lambda: pd.DataFrame({"x": [0.07, None]}),
        lambda: pl.DataFrame({"x": [7, None]}),
        lambda: pa.table({"x": [7, None]}),
        lambda: pd.DataFrame({"x": pd.Categorical([7, 0])}),
        lambda: pl.DataFrame({"x": pl.Series(["7", "0"], dtype=pl.Categorical)}),
        lambda: pa.table({"x": pa.array([7, 0]).dictionary_encode()}),
        lambda: pd.DataFrame([[7, 1], [0, 1]], columns=["x", "x"]),
        lambda: pa.table([[7, 0], [1, 1]], names=["x", "x"]),
    ],
)
def test_advice_on_nulls_dictionaries_and_repeated_names(sharith, make):
    assert follow_advice(sharith, make()) == [7, 0]


@each_table
def test_the_advised_call_renames_the_column(sharith, make):
    table = make({"unit cost": [4]})
    with pytest.raises(sharith.ExpansionError) as caught:
        sharith.compile("`unit cost` * 2").evaluate_columns(table)
    renamed = eval(caught.value.hint.partition(", as in ")[2], {"frame": table, "table": table})
    assert sharith.compile("unit_cost * 2").evaluate_columns(renamed).tolist() == [8]


def test_other_slips_get_advice(sharith):
    rule = used(sharith, "price")
    with pytest.raises(TypeError, match="collect"):
        rule.evaluate_columns(pl.LazyFrame({"price": [1]}))
    with pytest.raises(ValueError, match="'price' has nulls"):
        rule.evaluate_columns({"price": pa.scalar(None, pa.int64())})
    with pytest.raises(TypeError, match="to_dict"):
        rule.evaluate(pd.DataFrame({"price": [1]}).iloc[0])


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


@each_table
def test_a_mask_takes_little_memory_beyond_its_own(sharith, make):
    table = make({"a": np.arange(5_000_000), "b": np.ones(5_000_000, bool)})
    rule = sharith.compile("b && rate[a % 3] > 1")
    tracemalloc.start()
    mask = rule.mask(table, variables={"rate": [1, 2, 3]})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert mask.sum() == 3_333_333
    assert peak - mask.nbytes < 8e6
