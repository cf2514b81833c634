"""Generated rules for columns, tables for them, and the comparison with `evaluate` on each row."""

import warnings
from functools import partial

import numpy as np

from .generator import EDGES, Arithmetic

DTYPES = ["i1", "i2", "i4", "u1", "u2", "u4", "u8", "?"]
SLIPS = {"chained-comparison", "bare-comparison", "inverted-truth", "constant-condition"}
SLIPS |= {"date", "stray-comma", "readonly-variable"}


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
        dtype = self.pick(DTYPES) if self.chance(0.4) else "i8"
        return (column & 2**63 - 1 if dtype == "u8" else column).astype(dtype)

    def table(self, rows):
        columns = {n: self.integer() if self.chance(0.1) else self.column(rows) for n in "yzvwn"}
        return columns | {"x": self.column(rows)}

    def constants(self, sharith):
        return None

    def options(self):
        return {"overflow": self.pick(["wrap", "wrap", "raise"]), "readonly": self.chance(0.05)}


class LookUps(Rows):
    """Adds what `variables` holds: the number k, and the arrays a and b."""

    has_faults = True  # in the syntax of a subscript

    def subscript(self, depth):
        roll = self.random.random()
        if roll < 0.5:
            return self.pick(["x", "y", "x % 7", "z & 3", "-1", "0", "k", " ", "n++", "a[v % 3]"])
        text = "".join(f" {token}" for token in self.tokens(2))
        return text + " +" if self.has_faults and roll > 0.95 else text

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


class Calls(LookUps):
    """Adds min, max and abs, and strict."""

    def atom(self, depth):
        if depth < -2 or self.chance(0.7):
            return super().atom(depth)
        name = self.pick(["min", "max", "abs"])
        count = (
            self.pick([0, 1, 2]) if self.chance(0.02) else 1 if name == "abs" else self.pick([2, 3])
        )
        return f"{name}({', '.join(self.atom(depth - 1) for _ in range(count))})"

    def options(self):
        functions = {"min": min, "max": max, "abs": abs}
        return (
            {"readonly": False}
            | super().options()
            | {"functions": functions, "strict": self.chance(0.3)}
        )


class Fusible(Rows):
    """Sums of products, packed fields and joined comparisons, where a step does several things."""

    def factor(self):
        return str(self.pick([0, 1, 2, 299, 2**31, 2**32 - 1, 2**32, -3, "w", "v", "x"]))

    def field(self):
        name, count = self.pick("xyz"), self.pick([0, 1, 8, 31, 32, 56, 63, 64, "w"])
        mask = self.pick([1, 255, 256, 0xF0, 2**31 - 1, 2**32 - 1, 2**33 - 1, 2**63 - 1, -1, -256])
        return self.pick([name, f"({name} & {mask})", f"({name} >> {count} & {mask})"])

    def atom(self, depth):
        field, factor = self.field(), self.factor()
        comparison = self.pick(["<", "<=", ">", ">=", "==", "!="])
        return self.pick(
            [
                field,
                f"({field} * {factor})",
                f"({factor} * {field})",
                f"({field} << {self.pick([0, 8, 40, 63, 64, 'w'])})",
                f"({field} {comparison} {factor})",
                f"({field} {self.pick('/%')} {factor})",
                f"({field} ** {self.pick([0, 1, 2, 3, 5, 13, 64])})",
            ]
        )

    def tokens(self, depth):
        if depth <= 0:
            return [self.atom(depth)]
        operator = self.pick(["+", "+", "+", "-", "|", "|", "&", "&&", "||", "*", "/", "%", "^"])
        return ["(", *self.tokens(depth - 1), operator, *self.tokens(depth - 3), ")"]

    def numbers(self, rows):
        return (
            [self.random.randrange(4) for _ in range(rows)]
            if self.chance(0.2)
            else super().numbers(rows)
        )


def rules(sharith, source, count, deepest=5, **more):
    """Those that tables take. Any other has a slip, which strict refuses too."""
    while count:
        text, options = source.text(source.random.randint(1, deepest)), source.options() | more
        try:
            rule = sharith.compile(text, **options)
        except sharith.ArithError:
            continue
        nothing = {name: [] for name in "xyzvwncdj"}
        error, _ = _outcome(partial(rule.mask, nothing, variables=source.constants(sharith)))
        if getattr(error, "code", None) not in SLIPS:
            count -= 1
            yield rule
        elif not error.name and "[" not in text:
            options |= {"strict": True, "readonly": True}
            assert _outcome(partial(sharith.compile, text, **options))[0], text


def _outcome(call):
    """The error, or else the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
        except (ArithmeticError, TypeError) as error:
            return error, None
    return None, {str(each.message) for each in caught}


def _records(table, variables):
    lists = {name: n.tolist() for name, n in table.items() if not isinstance(n, int)}
    for numbers in zip(*lists.values(), strict=True):
        yield table | dict(zip(lists, map(int, numbers), strict=True)) | (variables or {})


def without_failing_rows(rule, table, variables):
    errors = [_outcome(partial(rule.evaluate, each))[0] for each in _records(table, variables)]
    kept = np.array([error is None for error in errors])
    return {name: n if isinstance(n, int) else n[kept] for name, n in table.items()}


def is_refused_at_once(rule, table, variables):
    """Before any row is read: for a ~ before bools, or for a literal key that is missing."""
    error, _ = _outcome(lambda: rule.mask(table, variables=variables, errors="null"))
    if getattr(error, "code", None) == "unset-element" and error.row is None:
        element = str(error).removesuffix(": unset element")
        alone = type(rule)(element, strict=True)
        lists = {n: v.tolist() if isinstance(v, np.ndarray) else v for n, v in variables.items()}
        assert _outcome(lambda: alone.evaluate(lists))[0].code in (error.code, "bad-subscript")
        return True
    if getattr(error, "code", None) != "inverted-truth":
        return False
    value = (table | (variables or {}))[error.name]
    if hasattr(value, "values"):
        value = list(value.values())
    kinds = set(map(type, value if isinstance(value, (list, tuple)) else [value]))
    assert kinds & {bool, np.bool_} or value.dtype == bool, rule
    return True


def check_rows(rule, table, variables=None):
    """Holds `evaluate_columns` and `mask` against `evaluate`. Gives whether a row failed."""
    table = {name: n if isinstance(n, int) else np.asarray(n) for name, n in table.items()}
    rows, expected = len(table["x"]), []

    def evaluate_each_row():
        for record in _records(table, variables):
            expected.append(rule.evaluate(record))

    failure, expected_warnings = _outcome(evaluate_each_row)
    if is_refused_at_once(rule, table, variables):
        return True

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
