"""Recursion that uses no stack, so that limits hold whatever Python's recursion limit is.

A task is a generator. It calls another with ``result = yield task``, and may use the quicker
``yield from`` where that cannot recur. An exception ends all the tasks at once.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any, TypeAlias, TypeVar

    T = TypeVar("T")
    Task: TypeAlias = Generator[Any, Any, T]


def finish(task: Task[T]) -> T:
    waiting: list[Task[Any]] = []
    result: Any = None
    while True:
        try:
            called = task.send(result)
        except StopIteration as stop:
            result = stop.value
            if not waiting:
                return result  # type: ignore[no-any-return]
            task = waiting.pop()
        except RuntimeError as error:
            # Python disguises a StopIteration from the caller's store or hook (PEP 479).
            if error.args == ("generator raised StopIteration",) and error.__cause__:
                raise error.__cause__ from None
            raise
        else:
            waiting.append(task)
            task, result = called, None
