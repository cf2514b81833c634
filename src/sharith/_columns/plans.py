"""Plans a rule for the kinds of its inputs, and runs that plan on blocks of rows."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from .._engine import BACKEND, codes
from .._engine.steps import STEP_LOOK_UP, STEP_NUMBER, ArrayLayout, Blueprint, Plan
from .._evaluator.rule import Rule
from .blocks import run_blocks, thread_count
from .column import Column
from .failures import Site
from .graph import VALID, Graph
from .nulls import Validity, Value
from .paths import Mode, PathFollower, Unreadable
from .planner import blueprint_of
from .results import Result
from .terms import ONE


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
_COPIED_BYTES = 4 << 20  # for all the blocks that are converted at one time
_CACHED_BYTES = 1 << 18  # a converted block should still be in the cache when it is used
_STEPS_PER_BLOCK = 1 << 24  # rows times steps: Ctrl-C is seen between blocks
_ROW_MULTIPLE = 384  # of the tile of each kernel, so that a block ends with a whole one
_SLOW_STEPS = {codes.OP_POWER: 16, codes.OP_DIVIDE: 3, codes.OP_REMAINDER: 3, STEP_LOOK_UP: 3}

Inputs = Mapping[str, Column | int | Unreadable]
"""What each name without a subscript gives."""


class Kind(NamedTuple):
    """All that a plan assumes of an input. Its values are no part of that."""

    format: str | Unreadable  # of its column, or _NUMBER
    has_nulls: bool = False


def kind_of(given: Column | int | Unreadable) -> Kind:
    if isinstance(given, Column):
        return Kind(given.format, bool(given.is_valid))
    return Kind(given, given is Unreadable.NULL) if isinstance(given, Unreadable) else Kind(_NUMBER)


class _Block(dict[str, Any]):
    """Some rows of the inputs, each of which is read when it is first asked for."""

    def __init__(self, inputs: Any, arrays: Mapping[str, ArrayLayout], start: int, stop: int):
        self.inputs, self.layouts = inputs, tuple(arrays.values())
        self._span = start, stop

    def __missing__(self, name: str) -> Any:
        column = self.inputs[name.removesuffix(VALID)]
        read = column.is_valid if name.endswith(VALID) else column.block
        self[name] = block = read(*self._span)
        return block


class Kernel:
    """Fills one column with a term."""

    def __init__(self, graph: Graph, term: int, format: str, finds_failures: bool = False) -> None:
        blueprint = blueprint_of(graph, term, format, finds_failures)
        self.plan, self.parameters = compile_plan(blueprint), blueprint.parameters
        self.columns = [name for name, _ in blueprint.columns[1:]]
        self.row_cost = sum(_SLOW_STEPS.get(each.op % STEP_NUMBER, 1) for each in blueprint.steps)

    def run(self, out: Any, block: _Block) -> tuple[int, Any]:
        columns = [block[name] for name in self.columns]
        parameters = tuple([block.inputs[name] for name in self.parameters])
        return self.plan.run((out, *columns), parameters, block.layouts)


class Pass:
    """A kernel fills one column, so a second one may be needed to tell which rows are null.

    A row is also null wherever one of the `null_columns` is.
    """

    def __init__(self, follower: PathFollower, result_format: str) -> None:
        graph, result = follower.graph, follower.follow()
        if result_format == MASK:
            result = result.as_filter or result
        term, is_valid = result.term, graph.both(result.valid.rest, follower.failures.sound)
        if result_format == MASK:
            term, is_valid = graph.both(is_valid, graph.truth(term)), ONE
        self.needs, self.null_columns = follower.needs, result.valid.columns
        self.values = Kernel(graph, term, result_format, finds_failures=True)
        self.validity = None if is_valid == ONE else Kernel(graph, is_valid, MASK)

    def is_valid(self, block: _Block, rows: int) -> Any:
        """None if no row can be null."""
        marks = [block[name + VALID] for name in self.null_columns]
        if self.validity:
            marks.append(np.empty(rows, MASK))
            self.validity.run(marks[-1], block)
        return reduce(np.logical_and, marks) if marks else None


class TypedPlan:
    """The hopeful pass is tried first, as it seldom has to look at nulls. If a row fails in it, and
    may turn out to be null instead, a careful one does that block and the later ones."""

    def __init__(
        self,
        rule: Rule,
        dicts: frozenset[str],
        kinds: tuple[tuple[str, Kind], ...],
        result_format: str,
    ) -> None:
        self._rule, self._dicts, self.result_format = rule, dicts, result_format
        self.kinds = dict(kinds)
        self.has_nulls = any(kind.has_nulls for _, kind in kinds)
        self.hopeful = Pass(self._follower(Mode.HOPEFUL), result_format)
        self.longest_block = _STEPS_PER_BLOCK // self.hopeful.values.row_cost
        self._careful: dict[Mode, Pass] = {}

    def _input(self, graph: Graph, name: str) -> Value | Unreadable:
        # A name that is always assigned first has no input.
        format, has_nulls = self.kinds.get(name, Kind(Unreadable.REFUSED))
        if isinstance(format, Unreadable):
            return format
        if format == _NUMBER:
            return Value(graph.parameter(name))
        if not has_nulls:
            return Value(graph.column(name, format))
        graph.validity(name)  # ahead of the comparisons, whose own steps can then take it in
        return Value(graph.column(name, format), Validity(frozenset([name])))

    def _follower(self, mode: Mode) -> PathFollower:
        return PathFollower(self._rule, self._dicts, self._input, mode)

    def _careful_pass(self, mode: Mode) -> Pass:
        if mode not in self._careful:
            self._careful[mode] = Pass(self._follower(mode), self.result_format)
        return self._careful[mode]

    def _block_size(self, result: Result, inputs: Inputs, threads: int, mode: Mode) -> int:
        size = self.longest_block
        if threads > 1:
            size = min(size, result.rows // (2 * threads))
        columns = [each for each in inputs.values() if isinstance(each, Column)]
        # The bytes in one row of each array that a block makes.
        copies = [8 for column in columns if not column.is_direct]
        copies += [8] * self.hopeful.values.plan.temporary_columns
        copies += [1 for column in columns if column.is_valid]
        if not result.is_direct:
            copies.append(result.values.itemsize)
        if self.hopeful.validity or mode is Mode.GIVES_NULLS:
            copies.append(2)  # a second kernel finds its block in the cache
        if copies:
            size = min(size, _CACHED_BYTES // max(copies), _COPIED_BYTES // (sum(copies) * threads))
        return size - size % _ROW_MULTIPLE or _ROW_MULTIPLE

    def fill(
        self,
        result: Result,
        rows: int,
        inputs: Inputs,
        arrays: Mapping[str, ArrayLayout],
        threads: int | None,
        mode: Mode,
    ) -> tuple[int, list[str]]:
        """Gives the rows before the first that fails, and the arrays that have warned."""
        hope_is_enough = mode is Mode.RAISES and not self.has_nulls
        current = self.hopeful
        warned: set[str] = set()

        def run(start: int, stop: int) -> int:
            nonlocal current
            used = current
            block, out = _Block(inputs, arrays, start, stop), result.block(start, stop)
            done, warnings = used.values.run(out, block)
            if used is self.hopeful and not hope_is_enough and (done < len(out) or any(warnings)):
                used = current = self._careful_pass(mode)
                done, warnings = used.values.run(out, block)
            is_valid = used.is_valid(block, done) if done == len(out) else None
            result.put(start, out[:done], is_valid)
            if any(warnings):
                warned.update(name for name, warns in zip(arrays, warnings, strict=True) if warns)
            return start + done

        threads = thread_count(threads, rows * self.hopeful.values.row_cost)
        done = run_blocks(run, rows, self._block_size(result, inputs, threads, mode), threads)
        return done, [name for name in arrays if name in warned]

    def failure_in(
        self, row: int, inputs: Inputs, arrays: Mapping[str, ArrayLayout], mode: Mode
    ) -> tuple[Site, int] | None:
        """Where the row fails, and the index if that is a look-up."""
        follower, block = self._follower(mode), _Block(inputs, arrays, row, row + 1)
        follower.follow()
        found = np.zeros((2, 1), INTEGERS)
        for out, term in zip(found, follower.failures.first(), strict=True):
            Kernel(follower.graph, term, INTEGERS).run(out, block)
        number, index = found[:, 0].tolist()
        return (follower.failures.sites[number], index) if number >= 0 else None
