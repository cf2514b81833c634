"""Generated rules with keys, tables with nulls, and what `evaluate` makes of each of their rows."""

import warnings
from functools import partial

import numpy as np
import pytest

from .row_model import RowModel
from .rows import Calls, is_refused_at_once
from .tables import listed

ROW_FAULTS = {"division-by-zero", "negative-exponent", "overflow", "unset-element", "bad-subscript"}
TEXT_KEYS = ["NL", "DE", "é", "a b", "$x", "it's", "]", "0", "1", "-1", "7", "@", "a\0b", "a\0c"]


class Keyed(Calls):
    """Strict rules that look up the dict m and the arrays, by the columns c, d and j."""

    is_in_subscript = False

    def subscript(self, depth):
        outer, self.is_in_subscript = self.is_in_subscript, True
        text = super().subscript(depth)
        self.is_in_subscript = outer
        return text.replace("~", "-") if "'" in text else text

    def atom(self, depth):
        if self.chance(0.65):
            return super().atom(depth)
        if self.is_in_subscript:
            return self.pick(["(m[NL])", "(m['a b'])", "(m[$c])", "(a[$j])", " ${j:-1}"])
        if self.chance(0.25):
            names = [
                "x",
                "y",
                "k",
                "m[$c]",
                "m[NL]",
                "a[$d]",
                "a[$j]",
                "a[j]",
                "b[j + 1]",
                "b[m[$c]]",
            ]
            return f" ${{{self.pick(names)}:-{self.pick([0, 1, -7])}}}"
        if self.chance(0.3):
            return f"({self.pick('ab')}[{self.pick(['$j', '$d', '$k', '${j}'])}])"
        keys = ["$c", "$c", '"$c"', "${d}", "$j", "$k", "$s", "NL", "'a b'", '"DE"', "x", "7"]
        return f"(m[{self.pick(keys)}])"

    def table(self, rows):
        keys = self.random.sample([*TEXT_KEYS, ""], self.pick([1, 3, 15]))
        digits = ["0", "1", "-1", "7", *self.pick([[], [], [], ["x", "01", ""]])]
        numbers = self.pick([[0, 1, 3], [-1, 0, 7, 2**40]])
        return super().table(rows) | {
            "c": self.pick([list, tuple])(self.random.choices(keys, k=rows)),
            "d": np.array(self.random.choices(digits, k=rows)),
            "j": np.array(self.random.choices(numbers, k=rows)),
        }

    def constants(self, sharith):
        table = {key: self.element() for key in TEXT_KEYS if self.chance(0.9)}
        if self.chance(0.1):
            table[self.pick(TEXT_KEYS)] = self.pick([1.5, "1+1", [1]])
        return super().constants(sharith) | {"m": table, "s": self.pick(TEXT_KEYS)}

    def options(self):
        return super().options() | {"strict": True}


class Conditions(Keyed):
    """Rules as analysts write them, on small numbers, so that nulls meet &&, || and failures."""

    def numbers(self, rows):
        return [self.random.randint(-1, 3) for _ in range(rows)]

    def integer(self):
        return self.random.randint(0, 3)

    def table(self, rows):
        return super().table(rows) | {name: np.array(self.numbers(rows)) for name in "xyzvwn"}

    def constants(self, sharith):
        return {"k": 2, "a": [1, 0, 2], "b": [0, None, 3, 1], "m": {"NL": 1, "DE": 0, "é": 2}}

    def number(self, depth):
        if depth <= 0:
            looks_up = ["a[x]", "b[y]", "m[$c]", "a[m[$c]]", "${z:-1}", "${m[$c]:-0}", "${b[w]:-2}"]
            return self.pick([*"xyzvw"] * 4 + ["1", "2"] + looks_up)
        left, right = self.number(depth - 1), self.number(depth - 2)
        forms = [f"{left} {operator} {right}" for operator in "+*-/%"] + [f"min({left}, {right})"]
        if self.chance(0.4):
            condition = self.condition(depth - 1)
            forms = [condition, f"{condition} ? {left} : {right}", f"n = {left}, {condition} || n"]
        return f"({self.pick(forms)})"

    def condition(self, depth):
        if depth <= 0 or self.chance(0.2):
            return f"({self.number(depth)} {self.pick(['>', '==', '!='])} {self.pick('012xy')})"
        left, right = self.condition(depth - 1), self.condition(depth - 2)
        return self.pick([f"({left} && {right})", f"({left} || {right})"] * 3 + [f"!{left}"])

    def text(self, depth):
        return self.pick([self.number, self.condition])(depth)

    def options(self):
        return super().options() | {"readonly": False}


def with_nulls(source, table):
    def some_null(column):
        if isinstance(column, int):
            return None if source.chance(0.2) else column
        is_null = [source.chance(0.1) for _ in column]
        if isinstance(column, np.ndarray) and source.chance(0.7):
            return np.ma.array(column, mask=is_null)
        return [None if null else item for null, item in zip(is_null, _items(column), strict=True)]

    return {name: some_null(each) if source.chance(0.4) else each for name, each in table.items()}


def _items(column):
    return column.tolist() if isinstance(column, np.ndarray) else list(column)


class _NullRead(Exception):
    pass


class _Null:
    """It counts as read when sharith asks for its number, which an assignment does not."""

    def __index__(self):
        raise _NullRead


def _records(table, variables):
    rows = len(table["x"])
    lists = {n: _items(c) if hasattr(c, "__len__") else [c] * rows for n, c in table.items()}
    constants = {n: _items(v) if isinstance(v, np.ndarray) else v for n, v in variables.items()}
    for items in zip(*lists.values(), strict=True):
        yield dict(zip(lists, items, strict=True)) | constants


class _Row:
    """`is_exact` says that it reads no null, so that `evaluate` has given its value or error."""

    def __init__(self, rule, model, record):
        self.value = self.error = self.subscript = None
        self.is_exact = True
        try:
            try:
                self.value = rule.evaluate(
                    {n: _Null() if v is None else v for n, v in record.items()}
                )
            except _NullRead:
                self.is_exact = False
                self.value = model.value(record)
        except (ArithmeticError, TypeError) as error:
            self.error = error
        code = getattr(self.error, "code", None)
        self.may_be_null = code in ROW_FAULTS
        if code == "not-decimal":  # a bad key is a failing row, and a bad element is not
            self.may_be_null = self.error.name in ("c", "d", "j")

    def has_constant_subscript(self, model, record):
        with warnings.catch_warnings(), pytest.raises(ArithmeticError):
            warnings.simplefilter("ignore")
            model.value(record)
        return len(model.subscripts.get(model.latest_subscript, ())) == 1


def _with_warnings(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(), {str(each.message) for each in caught}


def check_table(sharith, rule, table, variables, errors="null", convert=dict):
    """Holds both methods against `evaluate` and the model of nulls.

    Gives the values, or None if a row raised.
    """
    if is_refused_at_once(rule, table, variables):
        return None
    model, records, rows = RowModel(sharith, rule), list(_records(table, variables)), []

    def evaluate_rows():
        for record in records:
            rows.append(_Row(rule, model, record))
            if rows[-1].error and not (errors == "null" and rows[-1].may_be_null):
                return rows[-1]

    failing, warned = _with_warnings(evaluate_rows)
    expected, given = [row.value for row in rows], convert(table)
    for method in [rule.evaluate_columns, rule.mask] * 2:  # a second call may take the quick route
        try:
            result, issued = _with_warnings(
                partial(method, given, variables=variables, errors=errors)
            )
        except (ArithmeticError, TypeError) as error:
            number = int(error.__notes__[0].removeprefix("in row "))
            row = rows[number]
            if row is not failing:
                assert row.error and row.has_constant_subscript(model, records[number]), rule
            assert type(error) is type(row.error), rule
            assert getattr(error, "code", None) == getattr(row.error, "code", None), rule
            assert str(error) == str(row.error) or not row.is_exact, rule
            raised = True
            continue
        raised = False
        assert (failing, issued) == (None, warned), rule
        if method == rule.mask:
            assert listed(result) == [*map(bool, expected)], rule
        else:
            assert listed(result) == expected, rule
        if convert is dict:
            assert np.asarray(result).tolist() == [each or 0 for each in result.tolist()], rule
    return None if raised else expected
