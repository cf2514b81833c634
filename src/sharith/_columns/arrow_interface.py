"""Arrow's C data interface, by which Polars, pyarrow and others lend their memory."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np


class _Memory:
    def __init__(self, address: int, count: int, dtype: Any, owner: object) -> None:
        interface = {"version": 3, "shape": (count,), "typestr": dtype.str, "data": (address, True)}
        self.__array_interface__, self._owner = interface, owner


class Chunk(NamedTuple):
    """Some rows of an array, which `owner` keeps alive."""

    array: Any
    offset: int
    rows: int
    owner: object

    def buffer(self, which: int, count: int, dtype: Any) -> Any:
        return np.asarray(_Memory(self.array.buffers[which], count, dtype, self.owner))

    def has_nulls(self) -> bool:
        return bool(self.array.null_count and self.array.buffers[0])

    def child(self, which: int) -> Chunk:
        return _whole(self.array.children[which][0], self.owner)

    def field(self, which: int) -> Chunk:
        """Of a struct."""
        child = self.child(which)
        return child._replace(offset=child.offset + self.offset, rows=self.rows)


class Lent(NamedTuple):
    """A column. None of its chunks is empty, and `owner` keeps its schema alive."""

    schema: Any
    chunks: list[Chunk]
    owner: object


def _whole(array: Any, owner: object) -> Chunk:
    return Chunk(array, array.offset, array.length, owner)


def lends_memory(value: object) -> bool:
    return hasattr(value, "__arrow_c_stream__") or hasattr(value, "__arrow_c_array__")


def borrow(value: Any) -> Lent:
    # Only Arrow needs ctypes, which a Python may have been built without.
    from .arrow_structs import Array, Schema, Stream, Taken, capsule_reader

    address_in = capsule_reader()
    if not hasattr(value, "__arrow_c_stream__"):
        capsules = value.__arrow_c_array__()
        schema = Schema.from_address(address_in(capsules[0], b"arrow_schema"))
        chunk = _whole(Array.from_address(address_in(capsules[1], b"arrow_array")), capsules)
        return Lent(schema, [chunk] if chunk.rows else [], capsules)
    capsule = value.__arrow_c_stream__()
    stream = Stream.from_address(address_in(capsule, b"arrow_array_stream"))
    owner, chunks = Taken(Schema(), stream, stream.get_schema), []
    while (taken := Taken(Array(), stream, stream.get_next)).struct.release:
        if taken.struct.length:
            chunks.append(_whole(taken.struct, taken))
    return Lent(owner.struct, chunks, owner)
