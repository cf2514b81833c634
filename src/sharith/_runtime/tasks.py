"""Recursion that uses no stack, so that limits hold whatever Python's recursion limit is.

A task is a generator. It calls another with ``result = yield task``, and may use the quicker
``yield from`` where that cannot recur. For what a higher layer does, it yields a request, and
`serve` gives the task for that. An exception ends all the tasks at once.
"""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Coroutine, Generator
from types import CoroutineType, GeneratorType
from typing import Any, NoReturn, TypeAlias, TypeVar

T = TypeVar("T")
Task: TypeAlias = Generator[Any, Any, T]
Serve: TypeAlias = Callable[[Any], Task[Any]]


class Wait:
    """The request for what an asynchronous hook gives."""

    __slots__ = ("awaitable",)

    def __init__(self, awaitable: Awaitable[Any]) -> None:
        self.awaitable = awaitable


def refuse_to_wait(hook: str, awaitable: object) -> NoReturn:
    if isinstance(awaitable, CoroutineType):
        awaitable.close()
    raise TypeError(f"{hook} is asynchronous: await Shell.evaluate_async or Shell.expand_async")


def _advance(waiting: list[Task[Any]], result: Any, serve: Serve | None) -> Any:
    """Gives the result of the first task, or else a Wait, and then `waiting` is not empty."""
    task = waiting.pop()
    while True:
        try:
            called = task.send(result)
        except StopIteration as stop:
            result = stop.value
            if not waiting:
                return result
            task = waiting.pop()
        except RuntimeError as error:
            # Python disguises a StopIteration from the caller's store or hook (PEP 479).
            if error.args == ("generator raised StopIteration",) and error.__cause__:
                raise error.__cause__ from None
            raise
        else:
            waiting.append(task)
            if type(called) is Wait:
                return called
            task = called if type(called) is GeneratorType or not serve else serve(called)
            result = None


def finish(task: Task[T], serve: Serve | None = None) -> T:
    waiting = [task]
    result = _advance(waiting, None, serve)
    if waiting:
        refuse_to_wait("run_command", result.awaitable)
    return result  # type: ignore[no-any-return]


async def finish_async(task: Task[T], serve: Serve) -> T:
    waiting = [task]
    result = _advance(waiting, None, serve)
    while waiting:
        result = _advance(waiting, await result.awaitable, serve)
    return result  # type: ignore[no-any-return]


async def settle(
    queued: list[Coroutine[Any, Any, Any]], ending: BaseException | None = None
) -> None:
    """Awaits what on_warning has given, unless the call ends by Ctrl-C or by being cancelled."""
    try:
        if ending is None or isinstance(ending, Exception):
            for coroutine in queued:
                await coroutine
    finally:
        for coroutine in queued:
            coroutine.close()
