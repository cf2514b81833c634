"""Generated rules for columns, and tables for them."""

from .generator import EDGES, Arithmetic


class Rows(Arithmetic):
    """Valid text without arrays, and columns for it."""

    def column(self, rows):
        """Most columns stay in one range, as a kernel picks its method for a whole tile."""
        bits = self.pick([2, 6, 20, 31, 32, 48, 49, 50, 53, 61, 62, 63, None])
        if bits is None:
            return [self.integer() for _ in range(rows)]
        low = self.pick([1, 1, -(2**bits)])
        numbers = [self.random.randrange(low, 2**bits) for _ in range(rows)]
        if self.chance(0.3):
            numbers[self.random.randrange(rows)] = self.pick(EDGES)
        return numbers

    def table(self, rows):
        columns = {n: self.integer() if self.chance(0.1) else self.column(rows) for n in "yzvwn"}
        return columns | {"x": self.column(rows)}

    def options(self):
        return {"overflow": self.pick(["wrap", "wrap", "raise"]), "readonly": self.chance(0.05)}
