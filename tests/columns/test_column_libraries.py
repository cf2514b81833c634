"""Columns and tables of pandas, Polars and Arrow."""

import datetime
import decimal
import importlib
import io
import itertools
import re
import tracemalloc

import numpy as np
import pytest
from support.nulls import Conditions, check_table
from support.rows import rules
from support.tables import ROWS, check_column_maker, check_table_maker, listed, used
from test_column_routes import on_c, python_calls  # noqa: F401
from test_columns import kernel  # noqa: F401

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
    "arrow chunked": lambda v: pa.chunked_array([v[:9], v[:0], v[9:40_000], v[40_000:]]),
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


def numbers(values):
    return [None if each is None else int(each) for each in values]


def in_runs(values):
    return pc.run_end_encode(pa.array([None, *values, None]), run_end_type="int32")[1:-1]


OF_NUMBERS = WITH_NULLS | {
    "pandas float": lambda v: pd.Series(v, dtype=float),
    "pandas Float32": lambda v: pd.Series(numbers(v), dtype="Float32"),
    "pandas sparse": lambda v: pd.Series(v, dtype=float).astype("Sparse[float]"),
    "pandas sparse zeros": lambda v: pd.Series(v, dtype=float).astype(pd.SparseDtype(float, 0)),
    "pandas decimal": lambda v: OF_NUMBERS["arrow decimal"](v).to_pandas(),
    "polars float": lambda v: pl.Series(numbers(v)).cast(pl.Float64).fill_null(float("nan")),
    "polars decimal": lambda v: pl.Series(numbers(v), dtype=pl.Int64).cast(pl.Decimal(20, 0)),
    "polars sliced": lambda v: pl.Series([None] * 3 + v)[3:],
    "arrow float": lambda v: pa.array(numbers(v), "float32"),
    "arrow decimal": lambda v: pa.array([0, *numbers(v)], pa.decimal128(20, 0))[1:],
    "arrow decimal256": lambda v: pa.array(numbers(v), pa.decimal256(40, 0)),
    "arrow runs": in_runs,
}
AS_KEYS = WITH_NULLS | {
    "pandas default": lambda v: pd.Series(v, dtype=None if isinstance(v[1], str) else "Int32"),
    "pandas category": lambda v: pd.Series(pd.Categorical(pd.Series(v, dtype=object))),
    "pandas arrow dictionary": lambda v: pd.Series(
        pd.arrays.ArrowExtensionArray(in_two(v).dictionary_encode())
    ),
    "polars categorical": lambda v: pl.Series(v).cast(pl.String).cast(pl.Categorical),
    "arrow dictionary": lambda v: pa.array(v).dictionary_encode(null_encoding="encode"),
    "arrow runs": in_runs,
    "arrow from polars": lambda v: pa.table(pl.DataFrame({"c": v}))["c"],
    "arrow from polars categorical": lambda v: pa.table(
        pl.DataFrame({"c": AS_KEYS["polars categorical"](v)})
    )["c"],
    "arrow dictionaries": lambda v: pa.chunked_array(
        [pa.array(part).dictionary_encode() for part in (v[:9], v[9:])]
    ),
}


@pytest.mark.parametrize("kind", OF_NUMBERS)
def test_nulls(sharith, kind):
    a = [None if i % 7 == 0 else i - 50 for i in range(ROWS)]
    b = [None if i % 11 == 0 else i % 3 > 0 for i in range(ROWS)]
    columns = {
        name: OF_NUMBERS[kind](v) for name, v in {"a": a, "b": b, "c": [None] * ROWS}.items()
    }
    rule = sharith.compile("b ? (a == 2 ? c : a * 2) : 1")
    expected = rule.evaluate_columns({"a": a, "b": b, "c": None}).tolist()
    assert expected[:4] + expected[52:53] == [None, -98, -96, 1, None]
    assert listed(rule.evaluate_columns(columns)) == expected
    assert listed(rule.mask(columns)) == [*map(bool, expected)]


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
    assert listed(result) == [None, 22, 7, None, None, 20] * repeats
    with pytest.raises(sharith.UnboundVariableError) as caught:
        rule.mask({"c": AS_KEYS[kind](keys * 3)}, variables=variables)
    assert (caught.value.row, caught.value.code) == (3, "unset-element")


@pytest.mark.parametrize("kind", WITH_NULLS)
def test_keys_that_differ_after_a_nul(sharith, kind):
    columns, rate = {"c": WITH_NULLS[kind](["a\0b", "a\0c"] * 6)}, {"a\0b": 1, "a\0c": 2}
    result = sharith.compile("rate[$c]", strict=True).evaluate_columns(
        columns, variables={"rate": rate}
    )
    assert listed(result) == [1, 2] * 6


@pytest.mark.parametrize("missing", [lambda: float("nan"), lambda: pd.NA], ids=["NaN", "NA"])
@pytest.mark.parametrize("make", [list, lambda v: np.array(v, object), WITH_NULLS["pandas object"]])
def test_a_missing_text_is_a_null_in_any_batch(sharith, make, missing):
    rule = sharith.compile("rate[$c]", strict=True)
    for keys, expected in (["NL", missing()], [21, None]), ([missing()], [None]):
        result = rule.evaluate_columns(
            {"c": make(keys)}, variables={"rate": {"NL": 21}}, errors="null"
        )
        assert listed(result) == expected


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
    for frame in pd.read_parquet(file), pd.read_csv(io.StringIO("x,y\n7,1\n,1\n")):
        assert listed(sharith.compile("x").evaluate_columns(frame)) == [7, None]


@each_table
def test_a_name_is_never_both_a_column_and_a_variable(sharith, make):
    rule, table = sharith.compile("rate[a]"), make({"a": [1], "b": [2]})
    assert listed(rule.evaluate_columns(table, variables={"rate": [5, 6]})) == [6]
    with pytest.raises(ValueError, match="'b' is both"):
        rule.evaluate_columns(table, variables={"rate": [5, 6], "b": 1})


@each_table
@pytest.mark.parametrize(
    "values",
    [
        [0.29],
        [datetime.datetime(1970, 1, 2)],
        [datetime.date(1970, 1, 2)],
        [datetime.timedelta(minutes=1)],
        [decimal.Decimal("6.00")],
        ["12"],
        [b"12"],
    ],
)
def test_a_wrong_column_is_named(sharith, make, values):
    rule = sharith.compile("x")
    rule.evaluate_columns(make({"x": [1]}))
    with pytest.raises(TypeError, match=r"^column 'x' holds "):
        rule.evaluate_columns(make({"x": values}), errors="null")


@pytest.mark.parametrize(
    "make",
    [
        lambda: pd.DataFrame({"x": pd.Categorical([7, 0])}),
        lambda: pl.DataFrame({"x": pl.Series(["7", "0"], dtype=pl.Enum(["7", "0"]))}),
        lambda: pl.DataFrame({"x": pl.Series([object()], dtype=pl.Object)}),
        lambda: pl.DataFrame({"x": [[1]]}),
        lambda: pa.table({"x": pa.array([7, 0]).dictionary_encode()}),
        lambda: pa.table(pd.DataFrame({"x": pd.period_range("2024", periods=2)})),
    ],
)
def test_numbers_that_stand_for_something_else_are_refused(sharith, make):
    rule = sharith.compile("x")
    rule.evaluate_columns(pl.DataFrame({"x": [7]}, {"x": pl.UInt8}))
    with pytest.raises(TypeError, match=r"^column 'x' holds "):
        rule.evaluate_columns(make())


def test_a_repeated_name_is_refused(sharith):
    for table in pd.DataFrame([[7, 1]], columns=["x", "x"]), pa.table([[7], [1]], names=["x", "x"]):
        with pytest.raises(ValueError, match="'x' is in the table more than once"):
            sharith.compile("x").mask(table)


@pytest.mark.parametrize(
    "make",
    [
        lambda v: pd.Series(v),
        lambda v: pd.Series(v, dtype="UInt64"),
        lambda v: pd.Series(v, dtype="uint64[pyarrow]"),
        lambda v: pl.Series(v),
        lambda v: pa.array(v),
    ],
)
def test_the_hint_takes_the_bits_as_signed(sharith, make):
    rule, big = sharith.compile("id"), make(np.array([1, 2**64 - 1], np.uint64))
    with pytest.raises(ValueError, match="'id' holds a number past int64 in row 1") as caught:
        rule.evaluate_columns({"id": big}, errors="null")
    signed = eval("big" + re.search(r"call its (.*)", str(caught.value))[1])
    assert listed(rule.evaluate_columns({"id": signed})) == [1, -1]


@pytest.mark.parametrize("number", [2**63, 2**64, -(2**63) - 1])
def test_a_wide_number_past_int64_is_refused(sharith, number):
    rule = sharith.compile("id")
    for make in OF_NUMBERS["arrow decimal"], lambda v: pl.Series(v, dtype=pl.Int128):
        assert listed(rule.evaluate_columns({"id": make([-(2**63), None])})) == [-(2**63), None]
        with pytest.raises(ValueError, match="'id' holds a number past int64 in row 1"):
            rule.evaluate_columns({"id": make([None, number])})


def test_bool8_holds_truths(sharith):
    storage = pa.array([0, 5, None], "int8")
    field = pa.field("x", "int8", metadata={"ARROW:extension:name": "arrow.bool8"})
    table = pa.table([storage], pa.schema([field])).to_reader()
    tables = [table]
    if hasattr(pa, "bool8"):
        tables.append({"x": pa.ExtensionArray.from_storage(pa.bool8(), storage)})
    for table in tables:
        assert listed(sharith.compile("x * 3").evaluate_columns(table)) == [0, 3, None]


def test_a_sparse_column_of_integers_keeps_every_digit(sharith):
    column = pd.Series([0, 2**62 + 1, 0, 3] * ROWS, dtype="Sparse[int64]")
    result = sharith.compile("x").evaluate_columns({"x": column})
    assert (result.dtype, result.tolist()) == (np.int64, [0, 2**62 + 1, 0, 3] * ROWS)


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (TABLES["pandas"], lambda: pd.Series),
        (TABLES["polars"], lambda: pl.Series),
        (TABLES["arrow"], lambda: pa.Array),
        (TABLES["arrow batch"], lambda: pa.Array),
        (lambda data: pl.DataFrame(data).to_struct(), lambda: pl.Series),
        (lambda data: pl.Series("a", data["a"]), lambda: pl.Series),
        (lambda data: {"a": np.array(data["a"]), "b": pl.Series(data["b"])}, lambda: pl.Series),
        (lambda data: {"b": pa.array(data["b"]), "a": pd.Series(data["a"])}, lambda: pa.Array),
        (lambda data: {"a": pd.Series(data["a"]), "b": pa.array(data["b"])}, lambda: pd.Series),
    ],
)
def test_the_result_is_of_the_tables_library(sharith, make, kind):
    rule, table = used(sharith, "a - 1"), make({"a": [1, 3], "b": [0, 0]})
    for _ in range(2):
        for result, expected in (
            (rule.evaluate_columns(table), [0, 2]),
            (rule.mask(table), [False, True]),
        ):
            assert isinstance(result, kind())
            assert list(map(repr, listed(result))) == list(map(repr, expected))
    out = np.zeros(2, np.int64)
    assert rule.evaluate_columns(table, out=out) is out


def test_a_series_keeps_its_index(sharith):
    frame = pd.DataFrame({"a": pd.array([2**62 + 1, None, 3]), "b": 1}, index=["x", "z", "y"])
    rule = sharith.compile("a * b")
    for table in frame, dict(frame), {"a": frame["a"], "b": [1, 1, 1]}:
        frame.loc[:, "total"] = rule.evaluate_columns(table)
        assert listed(frame.pop("total")) == [2**62 + 1, None, 3]
        assert list(frame[rule.mask(table)].index) == ["x", "y"]
    rule.mask(frame).index.name = "changed"
    assert frame.index.name is None
    with pytest.raises(ValueError, match="'a' and 'b' have different indexes"):
        rule.mask({"a": frame["a"], "b": frame["b"].sort_index()})
    assert listed(rule.evaluate_columns({"a": frame["a"].array, "b": 1})) == [2**62 + 1, None, 3]


@pytest.mark.parametrize("rows", [0, 2])
@pytest.mark.parametrize(
    ("dtype", "expected"),
    [
        *[(dtype, "int64") for dtype in ("int64", "uint8", "bool", "Sparse[int64]")],
        *[(dtype, "Int64") for dtype in ("Int8", "boolean", "float64", "object", "int64[pyarrow]")],
    ],
)
def test_in_pandas_the_dtype_does_not_depend_on_the_data(sharith, dtype, expected, rows):
    frame = pd.DataFrame({"a": pd.Series([1, 0], dtype=dtype), "unread": [None, 1.5]})[:rows]
    rule = sharith.compile("a + 1")
    assert rule.evaluate_columns(frame).dtype == expected
    assert rule.evaluate_columns(frame, errors="null").dtype == "Int64"
    assert rule.mask(frame, errors="null").dtype == "bool"


def sliced_and_chunked(source, library):
    def convert(table):
        lists = {name: np.ma.array(column).tolist() for name, column in table.items()}
        skipped, cut = source.pick([0, 0, 3, 8]), source.pick([None, None, 5])
        whole = pa.table({name: [None] * skipped + each for name, each in lists.items()})[skipped:]
        whole = pa.concat_tables([whole[:cut], whole[cut:]]) if cut else whole
        if library == "pandas":
            return whole.to_pandas(types_mapper=source.pick([None, pd.ArrowDtype]))
        return pl.from_arrow(whole, rechunk=False) if library == "polars" else whole

    return convert


@pytest.mark.parametrize("library", ["pandas", "polars", "arrow"])
def test_generated_rules(kernel, library):  # noqa: F811
    source = Conditions(seed=len(library))
    for rule in rules(kernel, source, 40, deepest=3):
        table = source.table(source.pick([7, 64, 150]))
        table = {
            n: np.ma.array(table[n], mask=[source.chance(0.2) for _ in table[n]]) for n in "xyzvwn"
        }
        table["c"] = source.random.choices(["NL", "DE", "é", None], k=len(table["x"]))
        for errors in "raise", "null":
            convert = sliced_and_chunked(source, library)
            check_table(kernel, rule, table, source.constants(kernel), errors, convert)


@pytest.mark.parametrize("dtype", ["Int64", "Int32", "UInt8"])
@pytest.mark.parametrize(
    "text", ["a * b + k", "a > 3 && b < 50", "a > 3 || b < 50", "a > 9 ? a / k : b", "a * ${b:-1}"]
)
def test_a_polars_frame_takes_the_quick_route(on_c, text, dtype):  # noqa: F811
    rule = on_c.compile(text, strict=True)
    data = {"a": [None, *range(99)], "b": [None if row % 7 else row for row in range(100)]}
    frame = pl.DataFrame(data).cast(getattr(pl, dtype))
    rule.mask(frame, variables={"k": 2})
    assert "_run" not in python_calls(lambda: rule.mask(frame, variables={"k": 2}))
    for start, method in itertools.product(range(10), [rule.mask, rule.evaluate_columns]):
        expected = method({name: each[start:] for name, each in data.items()}, variables={"k": 2})
        assert method(frame[start:], variables={"k": 2}).to_list() == expected.tolist()
    for other in frame.drop("b"), frame.with_columns(k=1):
        with pytest.raises((on_c.UnboundVariableError, ValueError)):
            rule.mask(other, variables={"k": 2})


def test_other_slips_get_advice(sharith):
    rule = used(sharith, "price")
    with pytest.raises(TypeError, match="collect"):
        rule.evaluate_columns(pl.LazyFrame({"price": [1]}))
    assert rule.evaluate_columns({"price": pa.scalar(None, pa.int64()), "x": [1]}).tolist() == [
        None
    ]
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
def test_a_call_takes_little_memory_beyond_its_result(sharith, make):
    rows = np.arange(12_000_000)
    table = make({"a": pa.array(rows, mask=rows % 7 == 0), "b": np.ones(len(rows), bool)})
    rule = sharith.compile("b && rate[a % 3] > 1")
    for method in rule.mask, rule.evaluate_columns:
        tracemalloc.start()
        result = method(table, variables={"rate": [1, 2, 3]}, threads=2)
        kept, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert listed(result[-4:]) == [1, 0, 1, 1]
        assert peak - kept < 8e6
