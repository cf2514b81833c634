"""Finds the columns in a table of any library."""

from __future__ import annotations

import functools
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from .arrow_interface import Lent, borrow, lends_memory

_LIBRARIES = {"pandas", "polars", "pyarrow"}


@functools.lru_cache(maxsize=64)
def _library_of_class(kind: type) -> str:
    packages = {base.__module__.partition(".")[0] for base in kind.__mro__}
    return next(iter(packages & _LIBRARIES), "")


def library_of(value: object) -> str:
    """The package of a value's class, or of the class that a user has derived it from."""
    kind: Any = type(value)
    return _library_of_class(kind)


class Table:
    """`rows` is None for a mapping, which has only the lengths of its columns."""

    def __init__(self, given: Any) -> None:
        self.library = library_of(given)
        self.names: Collection[Any]
        self.rows: int | None = None
        if self.library == "polars" and hasattr(given, "to_frame"):  # as map_batches passes it
            is_struct = hasattr(given.dtype, "fields")
            given = given.struct.unnest() if is_struct else given.to_frame()
        self.given = self._columns = given
        if type(given) is dict or isinstance(given, Mapping):
            self.names = given
        elif isinstance(given, np.ndarray) and given.dtype.names:
            self._columns = np.atleast_1d(given)
            self.names, self.rows = given.dtype.names, len(self._columns)
        elif self.library and hasattr(given, "__len__") and hasattr(type(given), "columns"):
            self.names = given.schema.names if self.library == "pyarrow" else given.columns
            self.rows = len(given)
        elif not (self.library != "pandas" and lends_memory(given) and self._takes(borrow(given))):
            kind = type(given).__name__
            if hasattr(given, "collect"):
                kind += ": call its .collect(), or use map_batches"
            elif hasattr(given, "map_partitions"):
                kind = "one of Dask: use its map_partitions"
            raise TypeError(f"columns must be a mapping, a DataFrame or an Arrow table, not {kind}")

    def _takes(self, batches: Lent) -> bool:
        schema, chunks, owner = batches
        if schema.format != b"+s" or any(chunk.has_nulls() for chunk in chunks):
            return False
        fields = [schema.children[place][0] for place in range(schema.n_children)]
        self.names = [(field.name or b"").decode(errors="replace") for field in fields]
        self.rows = sum(chunk.rows for chunk in chunks)
        self._columns = {
            name: Lent(fields[place], [chunk.field(place) for chunk in chunks], owner)
            for place, name in enumerate(self.names)
        }
        return True

    def column(self, name: str) -> Any:
        is_unique = self.rows is None or getattr(self.names, "is_unique", self.library == "polars")
        if not is_unique and list(self.names).count(name) > 1:
            raise ValueError(f"column {name!r} is in the table more than once")
        return self._columns[name]

    def lengths(self) -> dict[str, int]:
        """Of all the columns, for an expression that names none."""
        if self.rows is not None:
            return {"": self.rows}
        return {name: len(each) for name, each in self.given.items() if _has_rows(each)}

    def in_order(self, read: Mapping[str, Any]) -> Iterable[Any]:
        """Of a mapping that may load each column on demand, only those that have been `read`."""
        if isinstance(self.given, dict) or not read:
            return [each for each in self.given.values() if _has_rows(each)]
        return [read[name] for name in self.names if name in read and _has_rows(read[name])]


def _has_rows(column: Any) -> bool:
    if isinstance(column, (list, tuple, range)) or getattr(column, "shape", None):
        return True
    return bool(library_of(column)) and hasattr(column, "__len__")
