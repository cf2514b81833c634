"""A producer of Arrow's C streams that belongs to no library, and can misbehave."""

import ctypes
from ctypes import CFUNCTYPE, addressof, c_char_p, c_int, c_int64, c_void_p

import numpy as np

_FORMATS = {"int64": b"l", "int32": b"i", "uint8": b"C", "float64": b"g"}
_NAME = b"arrow_array_stream"
_Release = CFUNCTYPE(None, c_void_p)
_Getter = CFUNCTYPE(c_int, c_void_p, c_void_p)
_new_capsule = ctypes.PYFUNCTYPE(ctypes.py_object, c_void_p, c_char_p, c_void_p)(
    ("PyCapsule_New", ctypes.pythonapi)
)
_TAIL = [(name, c_void_p) for name in ("children", "dictionary", "release", "private_data")]


class _Schema(ctypes.Structure):
    _fields_ = (
        *[(name, c_char_p) for name in ("format", "name", "metadata")],
        *[(name, c_int64) for name in ("flags", "n_children")],
        *_TAIL,
    )


class _Array(ctypes.Structure):
    _fields_ = (
        *[(n, c_int64) for n in ("length", "null_count", "offset", "n_buffers", "n_children")],
        ("buffers", c_void_p),
        *_TAIL,
    )


class Stream:
    """Each chunk is a masked array, or a dict of them. `lent` counts what is not yet released.

    The call with the number `fails_at` fails. `skipped` rows of each chunk are left out.
    """

    def __init__(self, chunks, skipped=0, fails_at=None):
        self.chunks, self.skipped, self.fails_at = chunks, skipped, fails_at
        self.lent, self._kept = 0, []

    def _keep(self, memory):
        self._kept.append(memory)
        return memory.ctypes.data if isinstance(memory, np.ndarray) else addressof(memory)

    def _pointers(self, addresses):
        return self._keep((c_void_p * len(addresses))(*addresses))

    def _schema(self, chunk, name=b""):
        if not isinstance(chunk, dict):
            return _Schema(_FORMATS[chunk.dtype.name], name)
        fields = [self._keep(self._schema(each, key.encode())) for key, each in chunk.items()]
        return _Schema(b"+s", name, n_children=len(fields), children=self._pointers(fields))

    def _array(self, chunk, skipped):
        if isinstance(chunk, dict):
            fields = [self._keep(self._array(each, 0)) for each in chunk.values()]
            rows = len(next(iter(chunk.values()))) - skipped
            pointers = self._pointers([None]), self._pointers(fields)
            return _Array(rows, 0, skipped, 1, len(fields), *pointers)
        valid = np.packbits(~np.ma.getmaskarray(chunk), bitorder="little")
        marks = self._keep(valid) if np.ma.is_masked(chunk) else None
        buffers = self._pointers([marks, self._keep(np.ma.getdata(chunk))])
        return _Array(len(chunk) - skipped, -1, skipped, 2, 0, buffers)

    def _lend(self, struct, address):
        def release(address):
            type(struct).from_address(address).release = None
            self.lent -= 1

        callback = _Release(release)
        self._kept += [struct, callback]
        struct.release = ctypes.cast(callback, c_void_p)
        ctypes.memmove(address, addressof(struct), ctypes.sizeof(struct))
        self.lent += 1

    def __arrow_c_stream__(self, requested_schema=None):
        remaining, calls = list(self.chunks), []

        def fails():
            calls.append(None)
            return len(calls) - 1 == self.fails_at

        def get_schema(_, address):
            return 5 if fails() else self._lend(self._schema(self.chunks[0]), address) or 0

        def get_next(_, address):
            if fails():
                return 5
            ctypes.memset(address, 0, ctypes.sizeof(_Array))
            if remaining:
                self._lend(self._array(remaining.pop(0), self.skipped), address)
            return 0

        cause = self._keep(ctypes.create_string_buffer(b"the disk is on fire"))
        methods = (
            _Getter(get_schema),
            _Getter(get_next),
            CFUNCTYPE(c_void_p, c_void_p)(lambda _: cause),
        )
        self._kept += methods
        addresses = [ctypes.cast(each, c_void_p).value for each in methods]
        return _new_capsule(self._pointers([*addresses, None, None]), _NAME, None)
