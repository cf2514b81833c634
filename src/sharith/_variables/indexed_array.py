"""The sparse indexed array."""

from __future__ import annotations

import operator
from _thread import RLock
from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from itertools import islice

from .._int64 import MAX

_FEW = 16
_ordering = RLock()  # even readers bring the order up to date, and threads may share an array


class IndexedArray(MutableMapping[int, int | str]):
    """A bash indexed array that may have gaps: a mapping from index to value, in index order.

    It takes a mapping or pairs, as ``dict`` does. An index is from 0 to 2**63 - 1.
    """

    # `_order` has the indexes that `_elements` got first, sorted. So an assignment, which the C
    # evaluator makes too, need touch only `_elements`.
    __slots__ = ("_elements", "_order")

    def __init__(
        self, elements: Mapping[int, int | str] | Iterable[tuple[int, int | str]] = (), /
    ) -> None:
        self._elements: dict[int, int | str] = {}
        self._order: list[int] = []
        self.update(elements)

    def _indexes(self) -> list[int]:
        order = self._order
        if len(order) == len(self._elements):
            return order
        with _ordering:
            newest = list(islice(reversed(self._elements), len(self._elements) - len(order)))
            if len(newest) <= _FEW:
                for index in newest:
                    insort(order, index)
            else:
                order[:] = sorted(order + newest)
        return order

    def _last_index(self) -> int:
        return self._indexes()[-1] if self._elements else -1

    def _indexes_from(self, start: int) -> Iterator[int]:
        order = self._indexes()
        return (order[place] for place in range(bisect_left(order, start), len(order)))

    def __getitem__(self, index: int) -> int | str:
        return self._elements[index]

    def __setitem__(self, index: int, value: int | str | None) -> None:
        index = operator.index(index)
        if not 0 <= index <= MAX:
            raise IndexError(f"an array index is from 0 to 2**63 - 1, not {index}")
        if value is None:
            self.pop(index, None)
        else:
            self._elements[index] = value

    def __delitem__(self, index: int) -> None:
        if self._order and index in self._elements:
            order = self._indexes()
            del order[bisect_left(order, index)]
        del self._elements[index]

    def __iter__(self) -> Iterator[int]:
        return iter(self._indexes().copy())

    def __len__(self) -> int:
        return len(self._elements)

    def __repr__(self) -> str:
        return f"IndexedArray({dict(self)!r})"

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._elements,)

    def popitem(self) -> tuple[int, int | str]:
        if not self._elements:
            raise KeyError("the array is empty")
        first = self._indexes()[0]
        return first, self.pop(first)

    def clear(self) -> None:
        self._order.clear()
        self._elements.clear()
