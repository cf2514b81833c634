"""What Expression.evaluate_columns does."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

try:
    import numpy as np
except ImportError as error:
    raise ImportError(
        "evaluate_columns needs NumPy: install it, or sharith with its [columns] extra"
    ) from error

from .._engine import BACKEND, codes
from .._engine.interface import CompilePlan, QuickColumns
from .._errors import ArithError, ExpansionError, UnboundVariableError
from .._int64 import MAX, MIN, wrap
from .._limits import DEFAULT_MAX_WORK
from .._options import Options
from .._runtime.driver import programs
from .._runtime.messages import error_at
from .blocks import most_rows_for_one_thread, run_blocks, thread_count
from .graph import Graph, Tracer
from .planner import plan_steps
from .sources import INT64, Column, column_names, is_direct, lengths, read_column

compile_plan: CompilePlan
if BACKEND == "c":
    from .._engine import native_columns

    compile_plan = native_columns.Plan
else:
    from .._engine.python import columns as python_columns

    compile_plan = python_columns.Plan

_COPIED_BYTES = 4 << 20  # for all the blocks that are converted at one time
_CACHED_ROWS = 1 << 15  # a converted block should still be in the cache when it is used
_STEPS_PER_BLOCK = 1 << 24  # rows times steps: Ctrl-C is seen between blocks
_FITS = "?"  # after a name: the input that tells which of its rows fit int64
_CHECKED_COLUMN = "checked"

Inputs = dict[str, Column | int]
Binding = int | str | None
"""What a plan assumes of a name: its number, _CHECKED_COLUMN, or None for any other column."""


def _common_length(counts: dict[str, int]) -> int:
    (first, rows), *others = counts.items()
    for name, count in others:
        if count != rows:
            raise ValueError(f"column {first!r} has {rows} rows, but column {name!r} has {count}")
    return rows


def _check_threads(threads: object) -> None:
    if not isinstance(threads, (int, np.integer)):
        raise TypeError(f"threads must be an int or None, not {type(threads).__name__}")
    if threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")


def _check_out(out: Any) -> None:
    if not isinstance(out, np.ndarray) or out.dtype != INT64:
        kind = f"an array of {out.dtype}" if isinstance(out, np.ndarray) else type(out).__name__
        raise TypeError(f"out must be a NumPy array of int64, not {kind}")
    if out.ndim != 1:
        raise ValueError(f"out has {out.ndim} dimensions, not 1")
    if not out.flags.writeable:
        raise ValueError("out is read-only")


def _row_count(table: Any, columns: dict[str, Column], out: Any) -> int:
    counts = {name: column.rows for name, column in columns.items()} or lengths(table)
    if not counts and out is None and table:
        raise ValueError("columns holds no array or list, so the number of rows is unknown")
    rows = _common_length(counts) if counts else 0 if out is None else len(out)
    if out is not None and len(out) != rows:
        raise ValueError(f"out has {len(out)} rows, but the columns have {rows}")
    return rows


def _may_overlap(first: Any, second: Any) -> bool:
    work: Any = 1000  # enough for NumPy to tell that two columns of a matrix are apart
    return bool(np.may_share_memory(first, second, work))


def _clobbers(out: Any, column: Column) -> bool:
    """Whether writing one row could change another row of the column."""
    row = 0
    for piece in column.pieces:
        if piece is not out and _may_overlap(out, piece):
            place = out[row:].ctypes.data, out.strides
            if place != (piece.ctypes.data, piece.strides):
                return True
        row += len(piece)
    return False


class ColumnEvaluator:
    def __init__(self, text: str, source: object, options: Options) -> None:
        if not isinstance(source, str):
            reason = "evaluate_columns takes no expansions: name a column without the $"
            raise error_at(ExpansionError, reason, text, max(text.find("$"), 0))
        program = programs[source, options.flags]
        self._text, self._options, self._code = source, options, program.code
        for op, arg, at, _ in self._code:
            if op in (codes.OP_LOAD, codes.OP_STORE) and program.references[arg][1] is not None:
                raise error_at(ArithError, "evaluate_columns takes no arrays", source, at)
        self._names = [name for name, _ in program.references]
        self._needed = self._trace({})[0].needed
        self._latest: tuple[list[Binding], Any] | None = None
        self.quick: QuickColumns = lambda table, out: None

    def _trace(self, bindings: dict[str, Binding]) -> tuple[Tracer, int]:
        graph = Graph(len(self._code))

        def source(name: str) -> tuple[int, int]:
            binding = bindings.get(name)
            if isinstance(binding, int):
                fits = MIN <= binding <= MAX or not self._options.flags & codes.CHECKED
                return graph.constant(wrap(binding)), graph.constant(int(fits))
            return graph.input(name), graph.input(name + _FITS) if binding else graph.one

        tracer = Tracer(graph, self._options.flags, source)
        return tracer, tracer.trace(self._code, self._names)

    def _plan(self, inputs: Inputs) -> Any:
        """The compiled plan, the names of its inputs, and its number of steps."""
        checked = _CHECKED_COLUMN if self._options.flags & codes.CHECKED else None
        bindings: list[Binding] = [
            each if isinstance(each, int) else checked if each.may_overflow else None
            for each in inputs.values()
        ]
        latest = self._latest
        if latest is None or latest[0] != bindings:
            tracer, result = self._trace(dict(zip(inputs, bindings, strict=True)))
            steps, names, slot_count = plan_steps(tracer.graph, result)
            plan = compile_plan(steps, len(names) + 1, slot_count)
            self._latest = latest = bindings, (plan, names, len(steps))
            if set(bindings) == {None} and self._options.max_work >= DEFAULT_MAX_WORK:
                all_names = tuple(dict.fromkeys([*names, *inputs]))
                self.quick = plan.quick(all_names, most_rows_for_one_thread(len(steps)))
        return latest[1]

    def _read(self, table: Any) -> Inputs:
        present = column_names(table)
        for name, at in self._needed.items():
            if name not in present:
                from difflib import get_close_matches

                error = error_at(UnboundVariableError, "unbound variable", self._text, at)
                error.args = (f"{name}: unbound variable: there is no such column",)
                if similar := get_close_matches(name, [str(each) for each in present], 1):
                    vars(error)["hint"] = f"there is a column {similar[0]!r}"
                raise error
        return {name: read_column(table, name) for name in self._needed}

    def run(self, table: Any, out: Any, threads: int | None, evaluate: Callable[..., int]) -> Any:
        """`evaluate` is the expression's own: it words the error of a failing row."""
        if threads is not None:
            _check_threads(threads)
        if out is not None:
            _check_out(out)
        inputs = self._read(table)
        columns = {name: each for name, each in inputs.items() if isinstance(each, Column)}
        rows = _row_count(table, columns, out)
        is_safe = out is not None and not any(_clobbers(out, each) for each in columns.values())
        result = out if is_safe else np.empty(rows, INT64)
        if rows:
            if self._options.max_work < DEFAULT_MAX_WORK:  # all rows cost the same
                _evaluate_row(evaluate, inputs, 0)
            if (stop := self._fill(result, self._plan(inputs), columns, threads)) < rows:
                _evaluate_row(evaluate, inputs, stop)
                raise RuntimeError(f"row {stop} changed while it was being evaluated")
        if out is None or is_safe:
            return result
        out[:] = result
        return out

    @staticmethod
    def _fill(out: Any, planned: Any, columns: dict[str, Column], threads: int | None) -> int:
        plan, names, step_count = planned
        writes_in_place = is_direct(out)
        readers, copies = [], 0 if writes_in_place else 1
        for name in names:
            column = columns[name.removesuffix(_FITS)]
            is_fits = name.endswith(_FITS)
            readers.append(
                column.fits if is_fits else column.fetch if column.is_direct else column.block
            )
            copies += is_fits or not column.is_direct

        def run(start: int, stop: int) -> int:
            block = out[start:stop] if writes_in_place else np.empty(stop - start, INT64)
            done: int = plan.run([block, *[read(start, stop) for read in readers]])
            if not writes_in_place:
                out[start : start + done] = block[:done]
            return start + done

        threads = thread_count(threads, len(out) * step_count)
        size = _STEPS_PER_BLOCK // step_count
        if threads > 1:
            size = min(size, len(out) // (2 * threads))
        if copies := copies + plan.temporary_columns:
            size = min(size, _CACHED_ROWS, _COPIED_BYTES // (8 * copies * threads))
        return run_blocks(run, len(out), max(size // 128, 1) * 128, threads)


def _evaluate_row(evaluate: Callable[..., int], inputs: Inputs, row: int) -> None:
    variables = {
        name: each if isinstance(each, int) else int(each.fetch(row, row + 1)[0])
        for name, each in inputs.items()
    }
    try:
        evaluate(variables)
    except ArithError as error:
        error.row = row
        error.__notes__ = [f"in row {row}"]
        raise
