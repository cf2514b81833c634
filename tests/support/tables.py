"""What every kind of column, and of table, has to pass."""

import contextlib

import numpy as np
import pytest

ROWS = 70_000  # more than two blocks
NUMBERS = [i % 100 for i in range(ROWS)]
BOOLS = [i % 3 == 0 for i in range(ROWS)]


def used(sharith, text, **options):
    """An expression that has run before, so that its quick route sees the next input first."""
    rule = sharith.compile(text, **options)
    with contextlib.suppress(ZeroDivisionError):
        rule.evaluate_columns({name: np.ones(1, np.int64) for name in rule.reads})
    return rule


def check_column_maker(sharith, make):
    columns = {"a": make(NUMBERS), "b": make(BOOLS), "k": np.int8(3)}
    assert used(sharith, "a").evaluate_columns(columns).tolist() == NUMBERS
    result = used(sharith, "a * 1000 - b + k").evaluate_columns(columns)
    assert (type(result), result.dtype) == (np.ndarray, np.int64)
    assert result.tolist() == [a * 1000 - b + 3 for a, b in zip(NUMBERS, BOOLS, strict=True)]


def check_table_maker(sharith, make):
    table = make({"note": ["x", "y"], "a": [1, 2], "rate": [0.5, 1.5]})
    assert used(sharith, "a * 2").evaluate_columns(table).tolist() == [2, 4]
    assert used(sharith, "6 * 7").evaluate_columns(table).tolist() == [42, 42]
    with pytest.raises(sharith.UnboundVariableError):
        used(sharith, "b").evaluate_columns(table)
    empty = used(sharith, "1 / 0 + a").evaluate_columns(make({"a": np.array([], int)}))
    assert (empty.shape, empty.dtype) == ((0,), np.int64)


def follow_advice(sharith, table, errors="raise", **modules):
    """Runs the call that the error for column x gives, and then reads the column that it makes."""
    rule = sharith.compile("x")
    with pytest.raises((TypeError, ValueError), match=r"^column 'x' .*, as in ") as caught:
        rule.evaluate_columns(table, errors=errors)
    names = {"np": np, "columns": table, "frame": table, "table": table, **modules}
    mended = eval(str(caught.value).partition(", as in ")[2], names)
    is_table = type(mended) is type(table)
    return rule.evaluate_columns(mended if is_table else {"x": mended}, errors=errors).tolist()
