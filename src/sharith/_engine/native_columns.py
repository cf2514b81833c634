"""The C column kernels: through their own module on CPython, and elsewhere through cffi."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ._core import ffi, lib
from .steps import TYPES, ArrayLayout, Blueprint, Plan, QuickRoute

level: int = lib.sh_best_level()


class BindingPlan:
    temporary_columns = 0

    def __init__(self, blueprint: Blueprint) -> None:
        self._plan = _plan.Plan(
            steps=blueprint.steps,
            columns=tuple((name, format[0], TYPES[format]) for name, format in blueprint.columns),
            parameters=blueprint.parameters,
            literals=blueprint.literals,
            slot_count=blueprint.slot_count,
            array_count=blueprint.array_count,
            array_type=np.ndarray,
        )
        self.quick_route: QuickRoute | None = partial(self._plan.fill, level)

    def run(
        self, columns: tuple[Any, ...], parameters: tuple[int, ...], arrays: tuple[ArrayLayout, ...]
    ) -> tuple[int, Sequence[bool]]:
        return self._plan.run(level, columns, parameters, arrays)


class CffiPlan:
    quick_route: QuickRoute | None = None
    temporary_columns = 0

    def __init__(self, blueprint: Blueprint) -> None:
        self._literals = blueprint.literals
        self._dtypes = [np.dtype(format) for _, format in blueprint.columns]
        self._steps = ffi.new("sh_step[]", blueprint.steps)
        self._types = ffi.new("int32_t[]", [TYPES[format] for _, format in blueprint.columns])
        fields = {
            "steps": self._steps,
            "types": self._types,
            "step_count": len(blueprint.steps),
            "column_count": len(blueprint.columns),
            "slot_count": blueprint.slot_count,
            "number_count": len(blueprint.parameters) + len(blueprint.literals),
            "array_count": blueprint.array_count,
        }
        self._plan = ffi.new("sh_plan *", fields)
        if not lib.sh_plan_is_valid(self._plan):
            raise ValueError("the plan is not valid")

    def run(
        self, columns: tuple[Any, ...], parameters: tuple[int, ...], arrays: tuple[ArrayLayout, ...]
    ) -> tuple[int, Sequence[bool]]:
        rows = len(columns[0])
        if [(len(each), each.dtype) for each in columns] != [(rows, each) for each in self._dtypes]:
            raise ValueError("the block does not suit the plan")
        # A struct keeps nothing alive that it points to, so each part has a name here.
        buffers = [ffi.from_buffer(column) for column in columns]
        array_fields = [_fields_of(array) for array in arrays]
        c_columns = ffi.new("void *[]", buffers)
        c_numbers = ffi.new("int64_t[]", parameters + self._literals)
        c_arrays = ffi.new("sh_array[]", array_fields)
        block = ffi.new("sh_block *", (c_columns, c_numbers, c_arrays, rows))
        done: int = lib.sh_run_plan(self._plan, block, level)
        if done < 0:
            raise MemoryError
        return done, [bool(array.warned) for array in c_arrays]


def _fields_of(array: ArrayLayout) -> dict[str, Any]:
    has_gaps = array.indexes is not None
    return {
        "indexes": ffi.from_buffer("int64_t[]", array.indexes) if has_gaps else ffi.NULL,
        "values": ffi.from_buffer("int64_t[]", array.values),
        "states": ffi.from_buffer("uint8_t[]", array.states),
        "count": len(array.values) - 2,
        "plain_count": array.plain_count,
        "end": array.end,
    }


compile_plan: Callable[[Blueprint], Plan]
try:
    from . import _plan
except ImportError:
    compile_plan = CffiPlan
else:
    compile_plan = BindingPlan
