"""Shares the rows out, in blocks, among threads."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable

_MAX_DEFAULT_THREADS = 16  # by then the memory is the limit
_STEPS_PER_THREAD = 3_000_000  # rows times steps: less is done before a thread has started


def most_rows_for_one_thread(row_cost: int) -> int:
    return (2 * _STEPS_PER_THREAD - 1) // row_cost


def thread_count(wanted: int | None, steps: int) -> int:
    useful = steps // _STEPS_PER_THREAD
    if useful < 2:
        return 1
    if wanted is None:
        has_affinity = hasattr(os, "sched_getaffinity")
        cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
        wanted = min(cores, _MAX_DEFAULT_THREADS)
    return min(wanted, useful)


class _Crew:
    """Threads that take blocks in order, so all the blocks before a failing one get finished."""

    def __init__(self, run: Callable[[int, int], int], rows: int, size: int) -> None:
        self.stops = [rows]
        self.errors: list[BaseException] = []
        self._run, self._rows, self._size = run, rows, size
        self._starts = iter(range(0, rows, size))
        self._starts_lock = threading.Lock()
        self._is_over = False
        # Each with a lock that it holds while it works.
        self._helpers: list[tuple[threading.Thread, threading.Lock]] = []

    def work(self) -> None:
        while not self._is_over:
            with self._starts_lock:
                start = next(self._starts, None)
            if start is None:
                return
            end = min(start + self._size, self._rows)
            if (stop := self._run(start, end)) < end:
                self.stops.append(stop)
                self._is_over = True

    def _help(self, busy_lock: threading.Lock) -> None:
        with busy_lock:
            try:
                self.work()
            except BaseException as error:
                self.errors.append(error)
                self._is_over = True

    def start_helpers(self, count: int) -> None:
        for _ in range(count):
            busy_lock = threading.Lock()
            helper = threading.Thread(target=self._help, args=[busy_lock], name="sharith")
            self._helpers.append((helper, busy_lock))
            try:
                helper.start()
            except RuntimeError:
                return  # the system allows no more threads, and those that run can do it all

    def disband(self) -> None:
        """Afterwards nothing is written, even by a helper whose start Ctrl-C has cut short.

        Such a thread cannot be joined, but it either holds its lock or has yet to see the end.
        """
        self._is_over = True
        while self._helpers:
            try:
                helper, busy_lock = self._helpers[-1]
                with busy_lock:
                    self._helpers.pop()
                if helper.is_alive():
                    helper.join()
            except BaseException as error:  # Ctrl-C has to wait for one block
                self.errors.insert(0, error)


def run_blocks(run: Callable[[int, int], int], rows: int, size: int, threads: int) -> int:
    """`run(start, stop)` gives the row where it stopped. This gives the first such row of all."""
    if rows <= size:
        return run(0, rows)
    crew = _Crew(run, rows, size)
    try:
        crew.start_helpers(threads - 1)
        crew.work()
    finally:
        crew.disband()
    if crew.errors:
        raise crew.errors[0]
    return min(crew.stops)
