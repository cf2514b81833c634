"""The state of one call, and its way to the variables."""

from __future__ import annotations

import os
from collections import OrderedDict, defaultdict
from collections.abc import Sequence
from types import CoroutineType
from typing import Any

from ..._engine.codes import NOUNSET, READONLY, STRICT
from ..._engine.interface import Reference
from ..._int64 import MAX, MIN, parse_decimal
from ..._limits import MAX_LENGTH
from ..._variables.indexed_array import IndexedArray
from ..._variables.scope import Value
from ..._variables.store import Store, refuse_coroutine
from ..host import Host

MOST_WORK = 4000
"""So little work has no surcharge for reading, and cannot come with enough to pass the grace."""

MAY_INVERT = 1 << 20
"""Beside the flags of the options: it is a strict rule with a ~, which no bool may meet."""

NOTHING_DECLARED: dict[str, str] = {}
DICTS = (dict, OrderedDict, defaultdict)  # whose `get` runs none of the caller's code
_ARRAYS = (list, dict, IndexedArray)


class Unusual(Exception):
    """The step is left to the evaluator."""


def add_plain_numbers(
    known: dict[int, int],
    references: Sequence[Reference],
    variables: dict[str, Any],
    declared: dict[str, str],
    flags: int,
) -> None:
    """Lets the machine load those without a request."""
    for which, (name, subscript) in enumerate(references):
        if subscript is not None or (declared and "n" in declared.get(name, "")):
            continue
        value = variables.get(name)
        if type(value) is int:
            if -0x3FFF_FFFF <= value <= 0x3FFF_FFFF or MIN <= value <= MAX:  # the first is quicker
                known[which] = value
        elif type(value) is str:
            if (value := parse_decimal(value)) is not None:
                known[which] = value
        elif type(value) is bool and not flags & MAY_INVERT:
            known[which] = int(value)
        elif value is None and not flags & NOUNSET:
            known[which] = 0


def checked(value: Any) -> Value:
    """What needs nothing of `Scope.checked`."""
    if type(value) is str:
        if len(value) <= MAX_LENGTH:
            return value
    elif value is None or (type(value) is int and MIN <= value <= MAX):
        return value
    raise Unusual


def _all_letters(name: str, of_store: Any, declared: dict[str, str]) -> Any:
    if type(of_store) is CoroutineType:
        refuse_coroutine("attributes", of_store)
    return of_store + declared[name] if name in declared else of_store


class Call:
    """On a dict, or on a mapping that can be looked at again as harmlessly."""

    __slots__ = (
        "declared",
        "depth",
        "flags",
        "host",
        "limit",
        "pending",
        "surcharge",
        "variables",
        "work",
    )

    is_on_dict = True

    def __init__(self, variables: Any, host: Host | None, flags: int, limit: int, work: int):
        self.variables = variables
        self.host = host
        self.declared = host.declared if host else NOTHING_DECLARED
        self.flags = flags
        self.limit = limit  # of the work, past which each step is unusual
        self.work = work
        self.surcharge = 0
        self.depth = 0  # the words and the nested texts that are open
        self.pending: dict[str, int] | None = None  # assigned by a nested text, in this step

    def pay(self, work: int, surcharge: int) -> None:
        self.work += work
        self.surcharge += surcharge
        if self.work > self.limit:
            raise Unusual

    def special(self, name: str) -> Value:
        """Such as `$?`, which has no attributes."""
        return checked(self.variables.get(name))

    def scalar(self, name: str) -> Value:
        if name in self.declared and "n" in self.declared[name]:
            raise Unusual
        value = self.variables.get(name)
        return value if type(value) is str and len(value) <= MAX_LENGTH else checked(value)

    def array(self, name: str) -> Any:
        array = self.variables.get(name)
        if name in self.declared and "n" in self.declared[name]:
            raise Unusual
        # The variables as their own array would show numbers that are pending, or at hand.
        if type(array) not in _ARRAYS or array is self.variables:
            raise Unusual
        return array

    def check_writable(self, name: str) -> None:
        if self.flags & READONLY or (name in self.declared and "r" in self.declared[name]):
            raise Unusual

    def assign(self, name: str, number: int) -> None:
        """The caller's own text assigns at once, and a text that it has opened as the step ends."""
        self.scalar(name)  # which refuses an array or a nameref
        self.check_writable(name)
        if not self.depth:
            self.variables[name] = number
        elif self.depth > 1:  # a word or a text between would go on with the old value
            raise Unusual
        elif self.pending:
            self.pending[name] = number
        else:
            self.pending = {name: number}

    def end_step(self, known: dict[int, int], references: Sequence[Reference]) -> None:
        if pending := self.pending:
            self.pending = None
            self.variables.update(pending)
            for which, (name, subscript) in enumerate(references):
                if name in pending and subscript is None:
                    known[which] = pending[name]

    def for_evaluator(self) -> tuple[Any, Host | None]:
        """The variables and the host with which it is to take over this step."""
        return self.variables, self.host


class StoreCall(Call):
    """On a Store, of which it serves only the scalars."""

    __slots__ = ("answers",)

    is_on_dict = False

    def __init__(self, variables: Any, host: Host | None, flags: int, limit: int, work: int):
        Call.__init__(self, variables, host, flags, limit, work)
        self.answers: list[Any] = []  # of `attributes` and `get`, in this step

    def special(self, name: str) -> Value:
        value = self.variables.get(name)
        self.answers.append(value)
        return checked(value)

    def scalar(self, name: str) -> Value:
        letters = self.variables.attributes(name)
        if letters or name in self.declared:
            letters = _all_letters(name, letters, self.declared)
        self.answers.append(letters)
        if "n" in letters:
            raise Unusual
        value = self.variables.get(name)
        self.answers.append(value)
        return value if type(value) is str and len(value) <= MAX_LENGTH else checked(value)

    def array(self, name: str) -> Any:
        raise Unusual

    def assign(self, name: str, number: int) -> None:
        if self.depth or self.flags & READONLY:
            raise Unusual
        letters = self.variables.attributes(name)
        if letters or name in self.declared:
            letters = _all_letters(name, letters, self.declared)
        if "n" in letters or "r" in letters:
            self.answers.append(letters)
            raise Unusual
        if type(answer := self.variables.set(name, number)) is CoroutineType:
            refuse_coroutine("set", answer)

    def end_step(self, known: dict[int, int], references: Sequence[Reference]) -> None:
        self.answers.clear()

    def for_evaluator(self) -> tuple[Any, Host | None]:
        if not self.answers:
            return self.variables, self.host
        # The answers have what was declared then, which the store may have changed since.
        host = self.host and self.host.without_declared()
        return _Replay(self.variables, self.declared, self.answers), host


def call_on(variables: Any, host: Host | None, flags: int, limit: int, work: int) -> Call | None:
    if type(variables) in DICTS:
        return Call(variables, host, flags, limit, work)
    if variables is os.environ:  # which takes only text, so the evaluator assigns
        return Call(variables, host, flags | READONLY, limit, work)
    # A rule asks whether each name is an array. `isinstance` would take three times as long.
    if Store in type(variables).__mro__ and not flags & STRICT:
        return StoreCall(variables, host, flags, limit, work)
    return None


@Store.register
class _Replay:
    """A store that is not asked again what it has just answered."""

    def __init__(self, store: Store, declared: dict[str, str], answers: list[Any]) -> None:
        self._store, self._declared, self._answers = store, declared, answers[::-1]

    def attributes(self, name: str) -> Any:
        if self._answers:
            return self._answers.pop()
        return _all_letters(name, self._store.attributes(name), self._declared)

    def get(self, name: str) -> Any:
        return self._answers.pop() if self._answers else self._store.get(name)

    def __getattr__(self, method: str) -> Any:
        return getattr(self._store, method)
