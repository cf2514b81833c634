"""The C column kernels, which csrc/plan/ binds on CPython."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from . import _plan
from .steps import TYPES, ArrayLayout, Blueprint

level = _plan.BEST_LEVEL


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
        self.binding: Any = partial(self._plan.fill, level), partial(self._plan.fill_arrow, level)

    def run(
        self, columns: tuple[Any, ...], parameters: tuple[int, ...], arrays: tuple[ArrayLayout, ...]
    ) -> tuple[int, Sequence[bool]]:
        return self._plan.run(level, columns, parameters, arrays)
