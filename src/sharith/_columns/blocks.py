"""Shares the rows out, in blocks, among threads."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable

_MAX_DEFAULT_THREADS = 16  # by then the memory is the limit
_STEPS_PER_THREAD = 3_000_000  # rows times steps: less is done before a thread has started


def most_rows_for_one_thread(step_count: int) -> int:
    return (2 * _STEPS_PER_THREAD - 1) // step_count


def thread_count(wanted: int | None, steps: int) -> int:
    useful = steps // _STEPS_PER_THREAD
    if useful < 2:
        return 1
    if wanted is None:
        has_affinity = hasattr(os, "sched_getaffinity")
        cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
        wanted = min(cores, _MAX_DEFAULT_THREADS)
    return min(wanted, useful)


def run_blocks(run: Callable[[int, int], int], rows: int, size: int, threads: int) -> int:
    """`run(start, stop)` gives the row where it stopped. This gives the first such row of all."""
    if rows <= size:
        return run(0, rows)
    starts, lock = iter(range(0, rows, size)), threading.Lock()
    stops = [rows]
    errors: list[BaseException] = []

    def work() -> None:
        # Blocks are handed out in order, so all those before a failing one get finished.
        try:
            while len(stops) == 1 and not errors:
                with lock:
                    start = next(starts, None)
                if start is None:
                    return
                end = min(start + size, rows)
                if (stop := run(start, end)) < end:
                    stops.append(stop)
        except BaseException as error:
            errors.append(error)

    helpers = []
    try:
        for _ in range(threads - 1):
            helper = threading.Thread(target=work, name="sharith")
            helper.start()
            helpers.append(helper)
    except RuntimeError:
        pass  # the system allows no more threads, and those that run can do it all
    work()
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
    return min(stops)
