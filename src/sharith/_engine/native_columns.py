"""The C column kernels behind the engine interface."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ._core import ffi, lib
from .interface import Step

_COLUMN = ffi.typeof("int64_t[]")
_BRIEF = 100_000  # rows times steps: getting the GIL back could take far longer than this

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
        run = lib.sh_run_plan if rows * len(self._steps) < _BRIEF else lib.sh_run_plan_without_gil
        done: int = run(self._plan, pointers, rows, level)
        if done < 0:
            raise MemoryError
        return done
