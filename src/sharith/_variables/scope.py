"""Bash's rules for variables, on top of a store: namerefs, subscripts, attributes, nounset."""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod

from .._engine import codes
from .._errors import (
    ArithError,
    ArithOverflowError,
    ReadonlyVariableError,
    UnboundVariableError,
    check_length,
)
from .._int64 import MAX, MIN, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    from .._tasks import Task
    from .store import Store

    Value: TypeAlias = int | str | None

_MAX_NAMEREF_LINKS = 8  # bash gives up on a longer chain


def is_name(text: str) -> bool:
    return text.isascii() and text.isidentifier()


def split_reference(text: str) -> tuple[str, str | None] | None:
    """The name and the subscript of `name` or `name[subscript]`, or None for any other text."""
    name, bracket, rest = text.partition("[")
    if not is_name(name) or (bracket and (len(rest) < 2 or rest[-1] != "]")):
        return None
    return name, rest[:-1] if bracket else None


def exact_key(key: Any) -> int | str:
    """A subclass, such as an Enum, may print as something else than it holds."""
    return str.__str__(key) if isinstance(key, str) else operator.index(key)


class Subscript:
    """The text between brackets. It means a key or an index, by the kind of its array."""

    __slots__ = ("evaluate", "index", "text")

    def __init__(self, text: str, evaluate: Callable[[bool], Task[Any]]) -> None:
        self.text = text
        self.evaluate = evaluate  # takes whether the array is associative
        self.index: int | None = None  # kept from a read: `a[i++] += 1` counts once


class Scope(ABC):
    """The variables of one call. The driver supplies the abstract methods."""

    __slots__ = ("attributes", "flags", "store")

    def __init__(self, store: Store, flags: int, declared: dict[str, str] | None) -> None:
        """`declared` has a Shell's own attributes, which add to those of the store."""
        self.store, self.flags = store, flags
        self.attributes: Callable[[str], str] = store.attributes
        if declared:
            self.attributes = lambda name: store.attributes(name) + declared.get(name, "")

    @abstractmethod
    def error(self, kind: type[ArithError], subject: str, reason: str) -> ArithError:
        """The error `subject: reason`, at the place that is being evaluated."""

    @abstractmethod
    def warn(self, message: str) -> None: ...

    @abstractmethod
    def spend(self, work: int) -> None: ...

    @abstractmethod
    def number(self, value: Value) -> Task[int]:
        """Evaluates a value."""

    @abstractmethod
    def subscript(self, text: str) -> Subscript:
        """A subscript that was found inside a value."""

    def checked(self, name: str, value: Any) -> Value:
        """A store's value as None, a str within the limit or an int within int64."""
        if value is None:
            return None
        if isinstance(value, str):
            check_length(len(value), f"the value of {name}")
            return str.__str__(value)
        try:
            number = int(operator.index(value))
        except TypeError:
            kind = f"{type(value).__module__}.{type(value).__name__}".removeprefix("builtins.")
            raise TypeError(f"variable {name!r} holds a {kind}, not an integer or a str") from None
        if not MIN <= number <= MAX and self.flags & codes.CHECKED:
            raise self.error(ArithOverflowError, name, "integer overflow")
        return wrap(number)

    def get(self, name: str) -> Value:
        value = self.store.get(name)
        if type(value) is int and MIN <= value <= MAX:
            return value
        return self.checked(name, value)

    def exists(self, name: str) -> bool:
        return bool(self.store.array_kind(name)) or self.store.get(name) is not None

    def keys(self, name: str) -> list[int | str]:
        """A scalar counts as an array of one element."""
        if not self.store.array_kind(name):
            return [] if self.store.get(name) is None else [0]
        keys: list[int | str] = [exact_key(key) for key in self.store.keys(name)]
        characters = sum(len(key) for key in keys if isinstance(key, str))
        self.spend(max(len(keys), self.store._length(name)) + characters)
        return keys

    def last_index(self, name: str) -> int:
        last = self.store.last_index(name)
        return max(map(int, self.keys(name)), default=-1) if last is None else int(last)

    def element(self, name: str, key: int | str) -> Value:
        if self.store.array_kind(name):
            return self.checked(name, self.store.get_element(name, key))
        return self.get(name) if key == 0 else None

    def follow(
        self, name: str, subscript: Subscript | None, writing: bool = False
    ) -> tuple[str | None, Subscript | None]:
        """What a nameref stands for, or the same again. The name is None if that is nothing."""
        if "n" not in self.attributes(name):
            return name, subscript
        seen = [name]
        while len(seen) <= _MAX_NAMEREF_LINKS and "n" in self.attributes(seen[-1]):
            text = str(self.get(seen[-1]) or "")
            self.spend(len(text))
            target, inner = split_reference(text) or (None, None)
            if target is None or (inner and subscript):
                if writing and subscript:
                    self.warn(f"`{text}': not a valid identifier")
                return None, None
            if inner:
                return target, self.subscript(inner)
            if target in seen:
                self.warn(f"warning: {name}: circular name reference")
                return None, None
            seen.append(target)
        return (None, None) if "n" in self.attributes(seen[-1]) else (seen[-1], subscript)

    def locate(self, name: str, subscript: Subscript, writing: bool) -> Task[int | str | None]:
        """The key that a subscript stands for, or None if there can be no such element."""
        if self.store.array_kind(name) == "associative":
            key: str = yield subscript.evaluate(True)
            return key or None
        index: int = yield subscript.evaluate(False)
        if index < 0:
            if self.store.array_kind(name):
                index += self.last_index(name) + 1
            elif writing and self.exists(name):
                index += 1
        return None if index < 0 else index

    def read_element(self, name: str, subscript: Subscript) -> Task[Value]:
        key = yield from self.locate(name, subscript, writing=False)
        if key is None:
            self.warn(f"{name}: bad array subscript")
            return None
        if isinstance(key, int):
            subscript.index = key
        return self.element(name, key)

    def means_no_element(self, name: str, subscript: Subscript) -> bool:
        if subscript.text in ("@", "*"):
            return self.store.array_kind(name) != "associative"
        return not subscript.text

    def require(self, name: str) -> None:
        """Under nounset, only the variable as a whole has to be set."""
        if self.flags & codes.NOUNSET and not self.exists(name):
            raise self.error(UnboundVariableError, name, "unbound variable")

    def read(self, name: str, written: Subscript | None) -> Task[Value]:
        """A variable or an element, as arithmetic reads it."""
        if written and not written.text:
            self.warn(f"{name}[]: bad array subscript")
            name += "[]"
        target, subscript = self.follow(name, written)
        if target is None or name.endswith("[]"):
            if self.flags & codes.NOUNSET:
                raise self.error(UnboundVariableError, name, "unbound variable")
            return None
        self.require(target)
        if subscript is None:
            return self.get(target)
        if self.means_no_element(target, subscript):
            self.warn(f"{name if written else target}[{subscript.text}]: bad array subscript")
            return None
        return (yield from self.read_element(target, subscript))

    def check_writable(self, name: str, shown: str | None = None) -> None:
        if self.flags & codes.READONLY or "r" in self.attributes(name):
            raise self.error(ReadonlyVariableError, shown or name, "readonly variable")

    def write(self, name: str, written: Subscript | None, value: int | str) -> Task[str | None]:
        """Assigns as bash does. Where it cannot, gives bash's complaint, which may be empty."""
        if self.flags & codes.READONLY:
            self.check_writable(name)
        if written and not written.text:
            return f"`{name}[]': not a valid identifier"
        target, subscript = self.follow(name, written, writing=True)
        if target is None:
            if written or self.get(name):
                return ""
            # A nameref that refers to nothing yet takes the value as its target.
            if not split_reference(str(value)):
                return f"`{value}': not a valid identifier"
            target = name
        is_whole_array = not subscript and self.store.array_kind(target) == "indexed"
        shown = name if written or is_whole_array else target
        key: int | str | None = None
        if subscript:
            key = subscript.index
            if key is None and not self.means_no_element(target, subscript):
                key = yield from self.locate(target, subscript, writing=True)
            if key is None:
                return f"{shown}[{subscript.text}]: bad array subscript"
        self.check_writable(target, shown)
        yield from self.put(target, key, value)
        return None

    def put(self, name: str, key: int | str | None, value: int | str) -> Task[None]:
        if isinstance(value, str) and "i" in self.attributes(name):
            value = yield self.number(value)
        if key is None:
            self.store.set(name, value)
        else:
            self.store.set_element(name, key, value)
