"""Checks the arguments of a call against each other."""

from __future__ import annotations

from typing import Any

import numpy as np

from .column import INT64, Column
from .tables import Table


def _common_length(counts: dict[str, int]) -> int:
    (first, rows), *others = counts.items()
    for name, count in others:
        if count != rows:
            raise ValueError(f"column {first!r} has {rows} rows, but column {name!r} has {count}")
    return rows


def check_threads(threads: object) -> None:
    if not isinstance(threads, (int, np.integer)):
        raise TypeError(f"threads must be an int or None, not {type(threads).__name__}")
    if threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")


def checked_errors(errors: object, out: object) -> str:
    if not isinstance(errors, str) or errors not in ("raise", "null"):
        raise ValueError(f"errors must be 'raise' or 'null', not {errors!r}")
    if errors == "null" and out is not None:
        raise ValueError("out has no place for nulls, so it cannot go with errors='null'")
    return errors


def check_out(out: Any) -> None:
    if not isinstance(out, np.ndarray) or out.dtype != INT64:
        kind = f"an array of {out.dtype}" if isinstance(out, np.ndarray) else type(out).__name__
        raise TypeError(f"out must be a NumPy array of int64, not {kind}")
    if out.ndim != 1:
        raise ValueError(f"out has {out.ndim} dimensions, not 1")
    if not out.flags.writeable:
        raise ValueError("out is read-only")


def row_count(table: Table, columns: dict[str, Column], out: Any) -> int:
    counts = {name: column.rows for name, column in columns.items()} or table.lengths()
    if not counts and out is None and table.names:
        raise ValueError("columns holds no array or list, so the number of rows is unknown")
    rows = _common_length(counts) if counts else 0 if out is None else len(out)
    if out is not None and len(out) != rows:
        raise ValueError(f"out has {len(out)} rows, but the columns have {rows}")
    return rows


def may_overlap(first: Any, second: Any) -> bool:
    work: Any = 1000  # enough for NumPy to tell that two columns of a matrix are apart
    return bool(np.may_share_memory(first, second, work))


def clobbers(out: Any, column: Column) -> bool:
    """Whether writing one row could change another row of the column."""
    row = 0
    for piece in column.pieces:
        if piece is not out and may_overlap(out, piece):
            place = out[row:].ctypes.data, out.strides
            if place != (piece.ctypes.data, piece.strides):
                return True
        row += len(piece)
    return False
