"""Generated rules for columns, tables for them, and the comparison with `evaluate` on each row."""

import warnings

import numpy as np

from .generator import EDGES, Arithmetic

DTYPES = ["i1", "i2", "i4", "u1", "u2", "u4", "u8", "?"]


class Rows(Arithmetic):
    """Valid text without arrays, and columns for it."""

    def numbers(self, rows):
        """Most columns stay in one range, as a kernel picks its method for a whole tile."""
        bits = self.pick([2, 6, 20, 31, 32, 48, 49, 50, 53, 61, 62, 63, None])
        if bits is None:
            return [self.integer() for _ in range(rows)]
        low = self.pick([1, 1, -(2**bits)])
        numbers = [self.random.randrange(low, 2**bits) for _ in range(rows)]
        if self.chance(0.3):
            numbers[self.random.randrange(rows)] = self.pick(EDGES)
        return numbers

    def column(self, rows):
        column = np.array(self.numbers(rows), np.int64)
        return column.astype(self.pick(DTYPES)) if self.chance(0.4) else column

    def table(self, rows):
        columns = {n: self.integer() if self.chance(0.1) else self.column(rows) for n in "yzvwn"}
        return columns | {"x": self.column(rows)}

    def constants(self, sharith):
        return None

    def options(self):
        return {"overflow": self.pick(["wrap", "wrap", "raise"]), "readonly": self.chance(0.05)}


class LookUps(Rows):
    """Adds what `variables` holds: the number k, and the arrays a and b."""

    def subscript(self, depth):
        roll = self.random.random()
        if roll < 0.5:
            return self.pick(["x", "y", "x % 7", "z & 3", "-1", "0", "k", " ", "n++", "a[v % 3]"])
        return "".join(f" {token}" for token in self.tokens(2)) + ("" if roll < 0.95 else " +")

    def atom(self, depth):
        """In parentheses, as two signs before an array would assign to it."""
        if self.chance(0.25):
            return f"({self.pick('aaabbbk')}[{self.subscript(depth)}])"
        return f"({self.pick('kkkkab')})" if self.chance(0.1) else super().atom(depth)

    def element(self):
        return (
            self.integer() if self.chance(0.8) else self.pick([None, None, "12", True, 2**64 + 5])
        )

    def array(self, sharith):
        elements = [self.element() for _ in range(self.pick([0, 1, 4, 8, 70]))]
        if self.chance(0.6):
            return elements
        indexes = [*range(12), 63, *self.pick([[], [2**31, 2**62, 2**63 - 1]])]
        return sharith.IndexedArray({self.pick(indexes): each for each in elements})

    def constants(self, sharith):
        return {"k": self.integer(), "a": self.array(sharith), "b": self.array(sharith)}


def _outcome(call):
    """The error, or else the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
        except (ArithmeticError, TypeError) as error:
            return error, None
    return None, {str(each.message) for each in caught}


def check_rows(rule, table, variables=None):
    """Holds `evaluate_columns` and `mask` against `evaluate`. Gives whether a row failed."""
    table = {name: n if isinstance(n, int) else np.asarray(n) for name, n in table.items()}
    lists = {name: n.tolist() for name, n in table.items() if not isinstance(n, int)}
    rows, expected = len(lists["x"]), []

    def evaluate_each_row():
        for row in range(rows):
            values = {name: int(numbers[row]) for name, numbers in lists.items()}
            expected.append(rule.evaluate(table | values | (variables or {})))

    failure, expected_warnings = _outcome(evaluate_each_row)

    def check(call):
        error, issued = _outcome(call)
        assert (type(error), str(error), issued) == (
            type(failure),
            str(failure),
            expected_warnings,
        ), rule
        if error:
            assert error.__notes__ == [f"in row {len(expected)}"], rule
            assert isinstance(error, TypeError) or error.row == len(expected), rule

    def check_integers(out):
        check(lambda: rule.evaluate_columns(table, out=out, variables=variables))
        assert out.tolist() == expected + [0] * (rows - len(expected)), rule

    def check_mask():
        mask = rule.mask(table, variables=variables)
        assert mask.view(np.uint8).tolist() == [int(number != 0) for number in expected], rule

    for offset in range(2):  # the second call may take the quick route
        check_integers(np.zeros(rows + offset, np.int64)[offset:])
        check(check_mask)
    return bool(failure)
