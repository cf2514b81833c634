"""The C column kernels behind the engine interface."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ._core import ffi, lib
from .interface import QuickColumns, Step
from .native import fill_columns

_COLUMN = ffi.typeof("int64_t[]")
_new_array = partial(np.empty, dtype=np.int64)

level: int = lib.sh_best_level()


class Plan:
    temporary_columns = 0

    def __init__(self, steps: Sequence[Step], column_count: int, slot_count: int) -> None:
        self._steps = ffi.new("sh_step[]", steps)
        self._plan = ffi.new("sh_plan *", (self._steps, len(steps), column_count, slot_count))

    def run(self, columns: Sequence[Any]) -> int:
        rows = len(columns[0])
        if any(len(column) != rows for column in columns):  # another thread has cut a list short
            raise RuntimeError("a column changed its length while it was being evaluated")
        pointers = [ffi.from_buffer(_COLUMN, column) for column in columns]
        done: int = lib.sh_run_plan_from_python(self._plan, pointers, rows, level)
        if done < 0:
            raise MemoryError
        return done

    def quick(self, names: tuple[str, ...], most_rows: int) -> QuickColumns:
        address = int(ffi.cast("uintptr_t", self._plan))
        arrays = np.ndarray, "__array_struct__", _new_array
        fill = partial(fill_columns, address, level, most_rows, names, *arrays)
        vars(fill)["plan"] = self  # the address is good for as long as this is
        return fill
