"""Plans a rule for the kinds of its inputs, and runs that plan on blocks of rows."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from .._engine import BACKEND, codes
from .._engine.steps import STEP_LOOK_UP, STEP_NUMBER, ArrayLayout, Blueprint, Plan
from .._evaluator.rule import Rule
from .blocks import most_rows_for_one_thread, run_blocks, thread_count
from .graph import Graph
from .paths import Input, PathFollower
from .planner import blueprint_of
from .sources import Column, is_direct


def _best_plan() -> Callable[[Blueprint], Plan]:
    if BACKEND == "c":
        with suppress(ImportError):  # PyPy has the C core, but no kernels
            from .._engine.native_columns import BindingPlan

            return BindingPlan
    from .._engine.python.columns import NumpyPlan

    return NumpyPlan


compile_plan = _best_plan()

INTEGERS = "i8"
MASK = "b1"

# The kind of an input is the format of its column, or one of these.
_NUMBER = "number"
_UNREADABLE = "unreadable"
_UNBOUNDED = "unbounded"  # a column of Python's ints, where one past int64 has to fail

_FITS = "?"  # after a name: the column that tells which of its rows fit int64
_COPIED_BYTES = 4 << 20  # for all the blocks that are converted at one time
_CACHED_ROWS = 1 << 15  # a converted block should still be in the cache when it is used
_STEPS_PER_BLOCK = 1 << 24  # rows times steps: Ctrl-C is seen between blocks
_ROW_MULTIPLE = 384  # of the tile of each kernel, so that a block ends with a whole one
_SLOW_STEPS = {codes.OP_POWER: 16, codes.OP_DIVIDE: 3, codes.OP_REMAINDER: 3, STEP_LOOK_UP: 3}

Inputs = Mapping[str, Column | int | None]
"""What each name without a subscript gives. It is None where reading the name fails."""


def kinds_of(inputs: Inputs, flags: int) -> tuple[str, ...]:
    """All that a plan assumes of its inputs. Their values are no part of it."""

    def kind_of(each: Column | int | None) -> str:
        if isinstance(each, Column):
            return _UNBOUNDED if each.holds_objects and flags & codes.CHECKED else each.format
        return _UNREADABLE if each is None else _NUMBER

    return tuple(map(kind_of, inputs.values()))


def _blueprint(rule: Rule, kinds: Mapping[str, str], result_format: str) -> Blueprint:
    def input_of(graph: Graph, name: str) -> Input:
        kind = kinds.get(name, _UNREADABLE)  # a name that is always assigned first has no input
        if kind == _UNREADABLE:
            return Input(graph.zero, graph.zero)
        if kind == _NUMBER:
            return Input(graph.parameter(name), graph.one)
        if kind == _UNBOUNDED:
            return Input(graph.column(name, INTEGERS), graph.column(name + _FITS, MASK))
        value = graph.column(name, kind)
        if kind == "u8" and rule.flags & codes.CHECKED:
            return Input(value, graph.apply(codes.OP_GREATER_EQUAL, value, graph.zero))
        return Input(value, graph.one)

    follower = PathFollower(rule, input_of)
    result = follower.follow()
    if result_format == MASK:
        result = follower.graph.truth(result)
    return blueprint_of(follower.graph, result, result_format)


class TypedPlan:
    def __init__(self, rule: Rule, kinds: Mapping[str, str], result_format: str) -> None:
        blueprint = _blueprint(rule, kinds, result_format)
        self._plan = compile_plan(blueprint)
        self._columns = [name for name, _ in blueprint.columns[1:]]
        self._parameters = blueprint.parameters
        self._row_cost = sum(_SLOW_STEPS.get(each.op % STEP_NUMBER, 1) for each in blueprint.steps)
        self._longest_block = _STEPS_PER_BLOCK // self._row_cost
        self._most_unshared_rows = most_rows_for_one_thread(self._row_cost)
        is_plain = _UNREADABLE not in kinds.values() and _UNBOUNDED not in kinds.values()
        self._quick_route = self._plan.quick_route if is_plain else None

    def fill_quickly(self, columns: object, out: object, threads: object, variables: object) -> Any:
        """A whole call as one block. It gives None for anything unusual, and for any error."""
        if self._quick_route is None:
            return None
        if threads is None or (type(threads) is int and threads > 1):
            return self._quick_route(self._most_unshared_rows, columns, out, variables)
        if type(threads) is int and threads == 1:
            return self._quick_route(self._longest_block, columns, out, variables)
        return None

    def _readers(self, inputs: Mapping[str, Any]) -> tuple[list[Callable[[int, int], Any]], int]:
        """What gives a block of each column, and how many of those may make a copy."""
        readers, copies = [], 0
        for name in self._columns:
            column: Column = inputs[name.removesuffix(_FITS)]
            if column.is_direct:
                readers.append(column.fetch)
            else:
                readers.append(column.fits if name.endswith(_FITS) else column.block)
                copies += 1
        return readers, copies

    def _block_size(self, rows: int, threads: int, copies: int) -> int:
        size = self._longest_block
        if threads > 1:
            size = min(size, rows // (2 * threads))
        if copies:
            size = min(size, _CACHED_ROWS, _COPIED_BYTES // (8 * copies * threads))
        return size - size % _ROW_MULTIPLE or _ROW_MULTIPLE

    def fill(
        self,
        out: Any,
        inputs: Mapping[str, Any],
        arrays: Mapping[str, ArrayLayout],
        threads: int | None,
    ) -> tuple[int, list[str]]:
        """Gives the rows before the first that fails, and the arrays that have warned."""
        parameters = tuple([inputs[name] for name in self._parameters])
        layouts = tuple(arrays.values())
        readers, copies = self._readers(inputs)
        writes_in_place = is_direct(out)
        warned: set[str] = set()

        def run(start: int, stop: int) -> int:
            block = out[start:stop] if writes_in_place else np.empty(stop - start, out.dtype)
            columns = (block, *[read(start, stop) for read in readers])
            done, warnings = self._plan.run(columns, parameters, layouts)
            if not writes_in_place:
                out[start : start + done] = block[:done]
            if any(warnings):
                warned.update(name for name, warns in zip(arrays, warnings, strict=True) if warns)
            return start + done

        threads = thread_count(threads, len(out) * self._row_cost)
        copies += self._plan.temporary_columns + (0 if writes_in_place else 1)
        done = run_blocks(run, len(out), self._block_size(len(out), threads, copies), threads)
        return done, [name for name in arrays if name in warned]
