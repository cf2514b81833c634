"""The structs of Arrow's C data interface."""

from __future__ import annotations

import ctypes
import functools
from ctypes import CFUNCTYPE, POINTER, addressof, c_char_p, c_int, c_int32, c_int64, c_void_p
from typing import Any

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


class Array(ctypes.Structure):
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
Array._fields_ = [
    ("length", c_int64),
    ("null_count", c_int64),
    ("offset", c_int64),
    ("n_buffers", c_int64),
    ("n_children", c_int64),
    ("buffers", POINTER(c_void_p)),
    ("children", POINTER(POINTER(Array))),
    ("dictionary", c_void_p),
    ("release", _Release),
    ("private_data", c_void_p),
]


class Stream(ctypes.Structure):
    _fields_ = (
        ("get_schema", _Getter),
        ("get_next", _Getter),
        ("get_last_error", CFUNCTYPE(c_char_p, c_void_p)),
    )


class Taken:
    """A struct that a stream has filled in, and that is ours to release."""

    def __init__(self, struct: Any, stream: Stream, getter: Any) -> None:
        self.struct = struct
        if getter(addressof(stream), addressof(struct)):
            cause = stream.get_last_error(addressof(stream)) or b"no cause is given"
            raise RuntimeError(f"the Arrow stream failed: {cause.decode(errors='replace')}")

    def __del__(self) -> None:
        if self.struct.release:
            self.struct.release(addressof(self.struct))


@functools.cache
def capsule_reader() -> Any:
    prototype = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)
    return prototype(("PyCapsule_GetPointer", ctypes.pythonapi))
