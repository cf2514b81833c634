"""`${x:offset:length}`: a substring, or a slice of an array or of the arguments."""

from __future__ import annotations

from collections.abc import Iterable

from .._errors import faults
from .._errors.classes import ArithError
from .._runtime.requests import ResultOf
from .._runtime.tasks import Task
from .fetching import ALL, Fetched


def sliced(parameter: Fetched) -> Task[str]:
    items = parameter.items
    if items is not None and parameter.target:
        kind = parameter.scope.store.array_kind(parameter.target)
        if kind == "indexed":
            return (yield from _slice_of_indexed_array(parameter, parameter.target))
        if kind is None:
            parameter.value, items = items.get(0), None  # ${scalar[@]:1} is a substring
    if not items and parameter.value is None and parameter.name not in ALL:
        return ""
    offset: int = yield _operand(parameter, 0)
    if items is None:
        return (yield from substring_from(parameter, parameter.value or "", offset))
    return (yield from _slice_by_position(parameter, items.values(), offset))


def _slice_by_position(parameter: Fetched, texts: Iterable[str], offset: int) -> Task[str]:
    # Arguments count from 1, and so do the elements of an associative array.
    numbered = dict(enumerate(texts, 1))
    end, are_arguments = len(numbered) + 1, parameter.name in ALL
    if are_arguments and (zero := parameter.scope.get("0")) is not None:
        numbered = {0: str(zero), **numbered}
    start = offset + end if offset < 0 else offset
    if not 0 <= start < end + are_arguments:
        return ""
    count = yield from _slice_count(parameter)
    if count == 0 and not are_arguments:
        count = 1
    if count and start == 0 and are_arguments and 0 not in numbered:
        count -= 1
    return parameter.join([text for place, text in numbered.items() if place >= start][:count])


def _slice_of_indexed_array(parameter: Fetched, name: str) -> Task[str]:
    last = parameter.scope.last_index(name)
    if last < 0:
        return ""
    offset: int = yield _operand(parameter, 0)
    start = offset + last + 1 if offset < 0 else offset
    if not 0 <= start <= last:
        return ""
    count = yield from _slice_count(parameter)
    return parameter.join(parameter.scope.elements_from(name, start, last, count))


def _slice_count(parameter: Fetched) -> Task[int | None]:
    count = yield from _slice_length(parameter)
    if count is not None and count < 0:
        raise negative_length(parameter)
    return count


def substring_start(text: str, offset: int) -> int | None:
    """None if it lies outside the text, and then the length is not evaluated."""
    start = offset + len(text) if offset < 0 else offset
    return start if 0 <= start <= len(text) else None


def substring(text: str, start: int, length: int | None) -> str | None:
    """None if a negative length reaches back past the start."""
    if length is None or length >= 0:
        return text[start : None if length is None else start + length]
    return text[start:length] if len(text) + length >= start else None


def substring_from(parameter: Fetched, text: str, offset: int) -> Task[str]:
    start = substring_start(text, offset)
    if start is None:
        return ""
    part = substring(text, start, (yield from _slice_length(parameter)))
    if part is None:
        raise negative_length(parameter)
    return part


def _slice_length(parameter: Fetched) -> Task[int | None]:
    if len(parameter.node.operands) == 1:
        return None
    length: int = yield _operand(parameter, 1)
    return length


def _operand(parameter: Fetched, which: int) -> ResultOf:
    return ResultOf(parameter.node.operands[which], parameter.label)


def negative_length(parameter: Fetched) -> ArithError:
    return parameter.context.error(faults.NEGATIVE_LENGTH, parameter.node.operands[1].source)
