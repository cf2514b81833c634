"""Arrow's C data interface, by which Polars, pyarrow and others lend their memory."""

from __future__ import annotations

import ctypes
import functools
from ctypes import CFUNCTYPE, POINTER, addressof, c_char_p, c_int, c_int32, c_int64, c_void_p
from typing import Any, NamedTuple

import numpy as np

_Release = CFUNCTYPE(None, c_void_p)
_Getter = CFUNCTYPE(c_int, c_void_p, c_void_p)


class Schema(ctypes.Structure):
    def extension(self) -> bytes | None:
        """The name of its extension type. The metadata is a count, and then pairs of texts."""
        if not self.metadata:
            return None
        texts, at = [], self.metadata + ctypes.sizeof(c_int32)
        for _ in range(2 * c_int32.from_address(self.metadata).value):
            length = c_int32.from_address(at).value
            texts.append(ctypes.string_at(at + ctypes.sizeof(c_int32), length))
            at += ctypes.sizeof(c_int32) + length
        return dict(zip(texts[::2], texts[1::2], strict=True)).get(b"ARROW:extension:name")


class _Array(ctypes.Structure):
    pass


Schema._fields_ = [
    ("format", c_char_p),
    ("name", c_char_p),
    ("metadata", c_void_p),
    ("flags", c_int64),
    ("n_children", c_int64),
    ("children", POINTER(POINTER(Schema))),
    ("dictionary", c_void_p),
    ("release", _Release),
    ("private_data", c_void_p),
]
_Array._fields_ = [
    ("length", c_int64),
    ("null_count", c_int64),
    ("offset", c_int64),
    ("n_buffers", c_int64),
    ("n_children", c_int64),
    ("buffers", POINTER(c_void_p)),
    ("children", POINTER(POINTER(_Array))),
    ("dictionary", c_void_p),
    ("release", _Release),
    ("private_data", c_void_p),
]


class _Stream(ctypes.Structure):
    _fields_ = (
        ("get_schema", _Getter),
        ("get_next", _Getter),
        ("get_last_error", CFUNCTYPE(c_char_p, c_void_p)),
    )


class _Taken:
    """A struct that a stream has filled in, and that is ours to release."""

    def __init__(self, struct: Any, stream: _Stream, getter: Any) -> None:
        self.struct = struct
        if getter(addressof(stream), addressof(struct)):
            cause = stream.get_last_error(addressof(stream)) or b"no cause is given"
            raise RuntimeError(f"the Arrow stream failed: {cause.decode(errors='replace')}")

    def __del__(self) -> None:
        if self.struct.release:
            self.struct.release(addressof(self.struct))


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


@functools.cache
def _capsule_reader() -> Any:
    prototype = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)
    return prototype(("PyCapsule_GetPointer", ctypes.pythonapi))


def lends_memory(value: object) -> bool:
    return hasattr(value, "__arrow_c_stream__") or hasattr(value, "__arrow_c_array__")


def borrow(value: Any) -> Lent:
    address_in = _capsule_reader()
    if not hasattr(value, "__arrow_c_stream__"):
        capsules = value.__arrow_c_array__()
        schema = Schema.from_address(address_in(capsules[0], b"arrow_schema"))
        chunk = _whole(_Array.from_address(address_in(capsules[1], b"arrow_array")), capsules)
        return Lent(schema, [chunk] if chunk.rows else [], capsules)
    capsule = value.__arrow_c_stream__()
    stream = _Stream.from_address(address_in(capsule, b"arrow_array_stream"))
    owner, chunks = _Taken(Schema(), stream, stream.get_schema), []
    while (taken := _Taken(_Array(), stream, stream.get_next)).struct.release:
        if taken.struct.length:
            chunks.append(_whole(taken.struct, taken))
    return Lent(owner.struct, chunks, owner)
