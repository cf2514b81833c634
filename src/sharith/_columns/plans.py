"""Plans a rule for the kinds of its inputs, and runs that plan on blocks of rows."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._engine import BACKEND, codes
from .._engine.steps import STEP_LOOK_UP, STEP_NUMBER, ArrayLayout, Blueprint, Plan
from .._evaluator.rule import Rule
from .blocks import most_rows_for_one_thread, run_blocks, thread_count
from .graph import Graph
from .paths import Input, PathFollower
from .planner import blueprint_of
from .sources import Column, Unreadable, is_direct
from .variables import strict_layout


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

_NUMBER = "number"

# After a name, the columns that tell which of its rows fit int64, and which are not null.
_FITS = "?"
_VALID = "!"
_COPIED_BYTES = 4 << 20  # for all the blocks that are converted at one time
_CACHED_ROWS = 1 << 15  # a converted block should still be in the cache when it is used
_STEPS_PER_BLOCK = 1 << 24  # rows times steps: Ctrl-C is seen between blocks
_ROW_MULTIPLE = 384  # of the tile of each kernel, so that a block ends with a whole one
_SLOW_STEPS = {codes.OP_POWER: 16, codes.OP_DIVIDE: 3, codes.OP_REMAINDER: 3, STEP_LOOK_UP: 3}

Inputs = Mapping[str, Column | int | Unreadable]
"""What each name without a subscript gives."""


class Kind(NamedTuple):
    """All that a plan assumes of an input. Its values are no part of that."""

    format: str | Unreadable  # of its column, or _NUMBER
    may_not_fit: bool = False  # it holds Python's ints, and one past int64 has to fail
    has_nulls: bool = False


def kinds_of(inputs: Inputs, flags: int) -> dict[str, Kind]:
    def kind_of(each: Column | int | Unreadable) -> Kind:
        if isinstance(each, Column):
            may_not_fit = each.holds_objects and bool(flags & codes.CHECKED)
            return Kind(each.format, may_not_fit, bool(each.is_valid))
        return Kind(each if isinstance(each, Unreadable) else _NUMBER)

    return {name: kind_of(each) for name, each in inputs.items()}


def _input(graph: Graph, name: str, kind: Kind, flags: int) -> Input:
    if isinstance(kind.format, Unreadable):
        return Input(graph.zero, graph.zero, kind.format is Unreadable.REFUSED)
    if kind.format == _NUMBER:
        return Input(graph.parameter(name), graph.one)
    value, is_readable = graph.column(name, kind.format), graph.one
    if kind.may_not_fit:
        is_readable = graph.column(name + _FITS, MASK)
    elif kind.format == "u8" and flags & codes.CHECKED:
        is_readable = graph.apply(codes.OP_GREATER_EQUAL, value, graph.zero)
    if kind.has_nulls:
        is_readable = graph.both(is_readable, graph.column(name + _VALID, MASK))
    return Input(value, is_readable)


def _blueprints(follower: PathFollower, result_format: str, gives_nulls: bool) -> list[Blueprint]:
    """A kernel fills one column, so a second plan tells which rows of integers are null."""
    graph, result = follower.graph, follower.follow()
    if result_format == MASK:
        result = graph.truth(result)
    result = graph.both(graph.valid, result) if gives_nulls else result
    blueprints = [blueprint_of(graph, result, result_format, finds_failures=True)]
    if gives_nulls and result_format == INTEGERS:
        blueprints.append(
            blueprint_of(graph, graph.is_zero(graph.valid), MASK, finds_failures=False)
        )
    return blueprints


class TypedPlan:
    def __init__(
        self,
        rule: Rule,
        dicts: frozenset[str],
        kinds: Mapping[str, Kind],
        result_format: str,
        gives_nulls: bool,
    ) -> None:
        def input_of(graph: Graph, name: str) -> Input:
            # A name that is always assigned first has no input.
            return _input(graph, name, kinds.get(name, Kind(Unreadable.REFUSED)), rule.flags)

        follower = PathFollower(rule, dicts, input_of, gives_nulls)
        blueprints = _blueprints(follower, result_format, gives_nulls)
        self._plans = [compile_plan(each) for each in blueprints]
        self._columns = [name for name, _ in follower.graph.columns]
        self._parameters, self._arrays = follower.graph.parameters, follower.graph.arrays
        steps = [step for blueprint in blueprints for step in blueprint.steps]
        self._row_cost = sum(_SLOW_STEPS.get(each.op % STEP_NUMBER, 1) for each in steps)
        self._longest_block = _STEPS_PER_BLOCK // self._row_cost
        self._most_unshared_rows = most_rows_for_one_thread(self._row_cost)
        odd_kinds = [
            kind
            for kind in kinds.values()
            if kind.may_not_fit or isinstance(kind.format, Unreadable)
        ]
        self._flags = rule.flags
        is_plain = not odd_kinds and not any(follower.needs.look_ups.values())
        self._quick_route = self._plans[0].quick_route if is_plain else None

    def fill_quickly(self, columns: Any, out: object, threads: object, variables: Any) -> Any:
        """A whole call as one block. It gives None for anything unusual, and for any error."""
        if self._quick_route is None:
            return None
        if threads is None or (type(threads) is int and threads > 1):
            most_rows = self._most_unshared_rows
        elif type(threads) is int and threads == 1:
            most_rows = self._longest_block
        else:
            return None
        if not self._arrays:
            return self._quick_route(most_rows, columns, out, variables, ())
        if type(variables) is not dict or type(columns) is not dict:
            return None
        numbers, layouts = variables.copy(), []
        for name in self._arrays:
            array = numbers.pop(name, None)
            if type(array) is not np.ndarray or array.ndim != 1 or name in columns:
                return None
            if isinstance(out, np.ndarray) and np.may_share_memory(out, array):
                return None
            layouts.append(strict_layout(array, self._flags))  # a failure takes the general route
        return self._quick_route(most_rows, columns, out, numbers, tuple(layouts))

    def _readers(self, inputs: Mapping[str, Any]) -> tuple[list[Callable[[int, int], Any]], int]:
        """What gives a block of each column, and how many of those may make a copy."""
        readers, copies = [], 0
        for name in self._columns:
            column = inputs[name.rstrip(_FITS + _VALID)]
            if name in inputs and column.is_direct:
                readers.append(column.fetch)
                continue
            readers.append(
                {_FITS: column.fits, _VALID: column.is_valid}.get(name[-1], column.block)
            )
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
        outs: Sequence[Any],
        inputs: Mapping[str, Any],
        arrays: Mapping[str, ArrayLayout],
        threads: int | None,
    ) -> tuple[int, list[str]]:
        """Gives the rows before the first that fails, and the arrays that have warned.

        `outs` has the result, and for integers with nulls, their mask too.
        """
        parameters = tuple([inputs[name] for name in self._parameters])
        layouts = tuple(arrays.values())
        readers, copies = self._readers(inputs)
        out, rows = outs[0], len(outs[0])
        writes_in_place = is_direct(out)
        warned: set[str] = set()

        def run(start: int, stop: int) -> int:
            block = out[start:stop] if writes_in_place else np.empty(stop - start, out.dtype)
            columns = [read(start, stop) for read in readers]
            done, warnings = self._plans[0].run((block, *columns), parameters, layouts)
            if len(outs) > 1:
                self._plans[1].run((outs[1][start:stop], *columns), parameters, layouts)
            if not writes_in_place:
                out[start : start + done] = block[:done]
            if any(warnings):
                warned.update(name for name, warns in zip(arrays, warnings, strict=True) if warns)
            return start + done

        threads = thread_count(threads, rows * self._row_cost)
        copies += max(plan.temporary_columns for plan in self._plans)
        copies += len(outs) > 1 or not writes_in_place  # a second plan finds its block in the cache
        done = run_blocks(run, rows, self._block_size(rows, threads, copies), threads)
        return done, [name for name in arrays if name in warned]
