"""What every kind of column, and of table, has to pass."""

import contextlib

import numpy as np
import pytest

ROWS = 70_000  # more than two blocks
NUMBERS = [i % 100 for i in range(ROWS)]
BOOLS = [i % 3 == 0 for i in range(ROWS)]


def listed(column):
    """With None for a null of any library."""
    values = column.to_list() if hasattr(column, "to_list") else column.tolist()
    return [None if type(each).__name__ == "NAType" else each for each in values]


def is_int64(column):
    return str(column.dtype if hasattr(column, "dtype") else column.type).lower() == "int64"


def used(sharith, text, **options):
    """An expression that has run before, so that its quick route sees the next input first."""
    rule = sharith.compile(text, **options)
    with contextlib.suppress(ZeroDivisionError):
        rule.evaluate_columns({name: np.ones(1, np.int64) for name in rule.reads})
    return rule


def check_column_maker(sharith, make):
    columns = {"a": make(NUMBERS), "b": make(BOOLS), "k": np.int8(3)}
    assert listed(used(sharith, "a").evaluate_columns(columns)) == NUMBERS
    result = used(sharith, "a * 1000 - b + k").evaluate_columns(columns)
    assert is_int64(result)
    assert listed(result) == [a * 1000 - b + 3 for a, b in zip(NUMBERS, BOOLS, strict=True)]


def check_table_maker(sharith, make):
    table = make({"note": ["x", "y"], "a": [1, 2], "rate": [0.5, 1.5]})
    assert listed(used(sharith, "a * 2").evaluate_columns(table)) == [2, 4]
    assert listed(used(sharith, "6 * 7").evaluate_columns(table)) == [42, 42]
    with pytest.raises(sharith.UnboundVariableError):
        used(sharith, "b").evaluate_columns(table)
    empty = used(sharith, "1 / 0 + a").evaluate_columns(make({"a": np.array([], int)}))
    assert len(empty) == 0
    assert is_int64(empty)
