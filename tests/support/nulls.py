"""Generated rules with keys, tables with nulls, and what `evaluate` makes of each of their rows."""

import warnings
from functools import partial

import numpy as np

from .rows import Calls, is_refused_for_a_bool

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
            return self.pick(["(m[NL])", "(m['a b'])"])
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


def _expected(rule, table, variables, errors):
    """The value or None for each row, up to the first that raises, and its error."""
    rows, found = len(table["x"]), []
    lists = {n: _items(c) if hasattr(c, "__len__") else [c] * rows for n, c in table.items()}
    constants = {n: _items(v) if isinstance(v, np.ndarray) else v for n, v in variables.items()}
    for items in zip(*lists.values(), strict=True):
        record = {
            n: _Null() if item is None else item for n, item in zip(lists, items, strict=True)
        }
        try:
            found.append(rule.evaluate(record | constants))
        except _NullRead:
            found.append(None)
        except (ArithmeticError, TypeError) as error:
            if errors == "raise" or getattr(error, "code", None) not in ROW_FAULTS:
                return found, error
            found.append(None)
    return found, None


def _with_warnings(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(), {str(each.message) for each in caught}


def check_table(rule, table, variables, errors="null"):
    """Holds both methods against `evaluate`. Gives the values, or None if a row raised."""
    (expected, failure), warned = _with_warnings(lambda: _expected(rule, table, variables, errors))
    if is_refused_for_a_bool(rule, table, variables):
        return None
    for method in rule.evaluate_columns, rule.mask, rule.evaluate_columns:
        try:
            result, issued = _with_warnings(
                partial(method, table, variables=variables, errors=errors)
            )
        except (ArithmeticError, TypeError) as error:
            assert (type(error), str(error)) == (type(failure), str(failure)), rule
            assert error.__notes__ == [f"in row {len(expected)}"], rule
            continue
        assert (failure, issued) == (None, warned), rule
        if method == rule.mask:
            assert (type(result), result.tolist()) == (np.ndarray, [*map(bool, expected)]), rule
        else:
            assert isinstance(result, np.ma.MaskedArray) == (errors == "null")
            assert result.tolist() == expected, rule
            assert np.asarray(result).tolist() == [number or 0 for number in expected], rule
    return None if failure else expected
