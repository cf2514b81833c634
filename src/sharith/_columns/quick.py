"""A whole call as one block, for input that suits the latest plan as it is.

On a few thousand rows, checking the columns in Python would take longer than evaluating them.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from .._engine.codes import STRICT
from .blocks import most_rows_for_one_thread
from .graph import VALID
from .paths import Unreadable
from .plans import TypedPlan
from .variables import BEYOND_IF_STRICT

# What the binding does with the nulls of a column. ORDER NULLS
_REFUSED, _IGNORED, _PASSED_ON, _UNPACKED = range(4)
_MOST_UNPACKED = 4 << 20  # bytes


class _Export:
    """A result in Arrow's layout, for Polars to take over."""

    def __init__(self, capsules: Any) -> None:
        self._capsules = capsules

    def __arrow_c_array__(self, requested_schema: object = None) -> Any:
        return self._capsules


def has_quick_route(plan: TypedPlan) -> bool:
    hopeful, formats = plan.hopeful, [kind.format for kind in plan.kinds.values()]
    if not hopeful.values.plan.binding or hopeful.validity or any(hopeful.needs.look_ups.values()):
        return False
    return not any(isinstance(format, Unreadable) or format == "u8" for format in formats)


def _treatment(plan: TypedPlan, column: str) -> int:
    if column.endswith(VALID):
        return _UNPACKED
    if column in plan.hopeful.null_columns:
        return _PASSED_ON
    return _IGNORED if plan.kinds[column].has_nulls else _REFUSED


class QuickRoute:
    def __init__(self, plan: TypedPlan, flags: int) -> None:
        self.plan, kernel = plan, plan.hopeful.values
        self._counts_back = not flags & STRICT
        assert kernel.plan.binding
        self._fill, self._fill_arrow = kernel.plan.binding
        self._columns = [name.removesuffix(VALID) for name in kernel.columns]
        self._parameters = kernel.parameters
        self._arrays = list(plan.hopeful.needs.look_ups)
        self._treatments = bytes(_treatment(plan, name) for name in kernel.columns)
        self._unpacked_count = self._treatments.count(_UNPACKED)
        self._most_unshared_rows = most_rows_for_one_thread(kernel.row_cost)

    def fill(self, table: Any, out: object, threads: object, variables: Any, errors: object) -> Any:
        """It gives None for anything unusual, and for any error."""
        if threads is None or (type(threads) is int and threads > 1):
            most_rows = self._most_unshared_rows
        elif type(threads) is int and threads == 1:
            most_rows = self.plan.longest_block
        else:
            return None
        if type(errors) is not str:
            return None
        if type(table) is not dict:
            suits = out is None and errors in ("raise", "null")
            return self._fill_from_polars(table, most_rows, variables) if suits else None
        if errors != "raise" or self._unpacked_count:
            return None
        layouts = self._layouts(variables, out) if self._arrays else ()
        return None if layouts is None else self._fill(most_rows, table, out, variables, layouts)

    def _layouts(self, variables: Any, out: object) -> tuple[Any, ...] | None:
        if type(variables) is not dict:
            return None
        layouts = []
        for name in self._arrays:
            array = variables.get(name)
            if type(array) is not np.ndarray or array.ndim != 1:
                return None
            if isinstance(out, np.ndarray) and np.may_share_memory(out, array):
                return None
            # An ArrayLayout, but quicker to make. Unlike that of `layout_of`, it fails any index
            # outside it, so that the general route gives the warning.
            layouts.append(
                (None, array, BEYOND_IF_STRICT, len(array), self._counts_back * len(array))
            )
        return tuple(layouts)

    def _fill_from_polars(self, frame: Any, most_rows: int, variables: Any) -> Any:
        polars = sys.modules.get("polars")
        if polars is None or type(frame) is not polars.DataFrame:
            return None
        if frame.height > most_rows or frame.height * self._unpacked_count > _MOST_UNPACKED:
            return None
        variables = {} if variables is None else variables
        layouts, names = self._layouts(variables, None), set(frame.columns)
        if (
            layouts is None
            or not names.issuperset(self._columns)
            or not names.isdisjoint(variables)
        ):
            return None
        columns = [frame.get_column(name) for name in self._columns]
        if not all(column.dtype.is_integer() for column in columns):  # see sources.py
            return None
        streams = tuple([column.__arrow_c_stream__() for column in columns])
        parameters = tuple([variables.get(name) for name in self._parameters])
        capsules = self._fill_arrow(streams, self._treatments, parameters, layouts)
        return capsules and polars.Series(_Export(capsules))
