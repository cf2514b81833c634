"""The sparse indexed array."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, MutableMapping

from .._int64 import MAX
from .index_order import IndexOrder


class IndexedArray(MutableMapping[int, int | str]):
    """A bash indexed array that may have gaps: a mapping from index to value, in index order.

    It takes a mapping or pairs, as ``dict`` does. An index is from 0 to 2**63 - 1.
    """

    # Whoever uses the order takes it from its shelf, and puts it back when it is whole again. An
    # empty shelf is replaced. So no lock is needed, and Ctrl-C or a fork can only lose the order.
    __slots__ = ("_sharith_elements", "_sharith_shelf")

    def __init__(
        self, elements: Mapping[int, int | str] | Iterable[tuple[int, int | str]] = (), /
    ) -> None:
        self._sharith_elements: dict[int, int | str] = {}
        self._sharith_shelf: list[IndexOrder] = []
        self.update(elements)

    def __getitem__(self, index: int) -> int | str:
        return self._sharith_elements[index]

    def __setitem__(self, index: int, value: int | str | None) -> None:
        index = operator.index(index)
        if not 0 <= index <= MAX:
            raise IndexError(f"an array index is from 0 to 2**63 - 1, not {index}")
        if value is None:
            self.pop(index, None)
        else:
            self._sharith_elements[index] = value

    def __delitem__(self, index: int) -> None:
        if index not in self._sharith_elements:
            raise KeyError(index)
        shelf, order = _take_order(self)
        del self._sharith_elements[index]
        order.remove(index)
        if self._sharith_shelf is shelf:
            shelf.append(order)
        else:  # another thread has made a new order meanwhile, which may have the index
            self._sharith_shelf = []

    def __iter__(self) -> Iterator[int]:
        return iter(sorted(self._sharith_elements))

    def __len__(self) -> int:
        return len(self._sharith_elements)

    def __repr__(self) -> str:
        return f"IndexedArray({dict(self)!r})"

    def __reduce__(self) -> tuple[type, tuple[object]]:
        return type(self), (self._sharith_elements.copy(),)

    def popitem(self) -> tuple[int, int | str]:
        for first in indexes_from(self, 0, 1):
            return first, self.pop(first)
        raise KeyError("the array is empty")

    def clear(self) -> None:
        self._sharith_shelf = []  # before, for Ctrl-C, and after, for other threads
        self._sharith_elements.clear()
        self._sharith_shelf = []

    def _sharith_last_index(self) -> int:
        shelf, order = _take_order(self)
        order.catch_up(self._sharith_elements)
        last = order.last
        shelf.append(order)
        return last


def _take_order(array: IndexedArray) -> tuple[list[IndexOrder], IndexOrder]:
    shelf = array._sharith_shelf
    try:
        return shelf, shelf.pop()
    except IndexError:
        shelf = array._sharith_shelf = []
        return shelf, IndexOrder()


def indexes_from(array: IndexedArray, start: int, count: int | None) -> list[int]:
    shelf, order = _take_order(array)
    order.catch_up(array._sharith_elements)
    indexes = order.starting_at(start, count)
    shelf.append(order)
    return indexes
