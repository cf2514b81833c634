"""The sparse indexed array."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, MutableMapping

from .._int64 import MAX


class IndexedArray(MutableMapping[int, "int | str"]):
    """A bash indexed array that may have gaps: a mapping from index to value, in index order.

    It takes a mapping or pairs, as ``dict`` does. An index is from 0 to 2**63 - 1.
    """

    __slots__ = ("_elements", "_last")

    def __init__(
        self, elements: Mapping[int, int | str] | Iterable[tuple[int, int | str]] = (), /
    ) -> None:
        self._elements: dict[int, int | str] = {}
        self._last = -1
        self.update(elements)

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
            self._last = max(self._last, index)

    def __delitem__(self, index: int) -> None:
        del self._elements[index]
        if index == self._last:
            self._last = max(self._elements, default=-1)

    def __iter__(self) -> Iterator[int]:
        return iter(sorted(self._elements))

    def __len__(self) -> int:
        return len(self._elements)

    def __repr__(self) -> str:
        return f"IndexedArray({dict(self)!r})"

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._elements,)

    def clear(self) -> None:
        self._elements.clear()
        self._last = -1
