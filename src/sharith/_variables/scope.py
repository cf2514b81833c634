"""Bash's rules for variables, on top of a store: namerefs, subscripts, attributes, nounset.

csrc/evaluator/scope.c has the common cases, and makes the same calls to the store.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from .._engine import codes
from .._errors import faults
from .._errors.classes import ArithError
from .._int64 import MAX, MIN, as_integer, is_decimal, parse_decimal, wrap
from .._limits import MAX_LENGTH, STEP_COST
from .._runtime.context import Context
from .._runtime.requests import KeyOf, NumberOf, Subscript
from .._runtime.tasks import Task
from .._texts import NEGATIVE_LITERAL, is_name
from .mappings import MappingStore
from .store import Store

Value: TypeAlias = int | str | None

MAX_NAMEREF_LINKS = 8  # bash gives up on a longer chain
_MAX_GAP = 64  # past so many unset elements in a row, asking for the keys is the quicker way


def split_reference(text: str) -> tuple[str, str | None] | None:
    """The name and the subscript of `name` or `name[subscript]`, or None for any other text."""
    name, bracket, rest = text.partition("[")
    if not is_name(name) or (bracket and (len(rest) < 2 or rest[-1] != "]")):
        return None
    return name, rest[:-1] if bracket else None


def exact_key(key: Any) -> int | str:
    """A subclass, such as an Enum, may print as something else than it holds."""
    return str.__str__(key) if isinstance(key, str) else operator.index(key)


def bad_subscript(name: str, subscript: Subscript) -> str:
    return f"{name}[{subscript.text}]: bad array subscript"


class Scope:
    """Where a method takes `letters`, they are the attributes of the name, asked for once."""

    __slots__ = ("attributes", "context", "flags", "store", "write_counts")

    def __init__(self, store: Store, context: Context, declared: dict[str, str] | None) -> None:
        """`declared` has a Shell's own attributes, which add to those of the store."""
        self.store, self.context, self.flags = store, context, context.flags
        self.write_counts: dict[str, int] = {}  # of `put`, which makes each write in a subscript
        self.attributes: Callable[[str], str] = store.attributes
        if declared is not None:

            def with_declared(name: str) -> str:
                letters = store.attributes(name)
                return letters + declared[name] if name in declared else letters

            self.attributes = with_declared

    # Values

    def checked(self, name: str, value: Any) -> Value:
        """A store's value as None, a str within the limit or an int within int64."""
        if value is None or (type(value) is int and MIN <= value <= MAX):
            return value
        if isinstance(value, str):
            if len(value) > MAX_LENGTH:
                self.context.check_length(len(value), f"the value of {name}")
            return str.__str__(value)
        try:
            number = as_integer(value)
        except TypeError:
            kind = f"{type(value).__module__}.{type(value).__name__}".removeprefix("builtins.")
            message = f"variable {name!r} holds a {kind}, not an integer or a str"
            if isinstance(value, tuple) or getattr(value, "shape", None):
                message += ": pass an array as a list"
            raise self.context.wrong_type(name, message, value) from None
        self.context.refuse_inverted_truth(name, name, value)
        return self.fitted(name, number, name)

    def fitted(self, subject: str, number: int, name: str | None = None) -> int:
        if not MIN <= number <= MAX and self.flags & codes.CHECKED:
            raise self.context.refusal(faults.OVERFLOW, subject, name, number)
        return wrap(number)

    def strict_number(self, name: str, label: str, value: Value) -> int:
        """Under strict, no value is evaluated. `label` is the name with any subscript."""
        if value is None:
            raise self.context.error(faults.UNSET_ELEMENT, label, name)
        number = value if isinstance(value, int) else parse_decimal(value)
        if number is not None:
            return number
        text = str(value)
        shown = repr(text if len(text) <= 40 else text[:40] + "...")
        fault = faults.OVERFLOW if is_decimal(text) else faults.NOT_DECIMAL.about(shown)
        raise self.context.refusal(fault, label, name, text)

    def unbound(self, name: str) -> ArithError:
        return self.context.error(faults.UNBOUND, name, name.removesuffix("[]"))

    # The store, for any name

    def get(self, name: str) -> Value:
        return self.checked(name, self.store.get(name))

    def exists(self, name: str) -> bool:
        return bool(self.store.array_kind(name)) or self.store.get(name) is not None

    def element(self, name: str, key: int | str) -> Value:
        if self.store.array_kind(name):
            return self.checked(name, self.store.get_element(name, key))
        if key == 0:
            return self.get(name)
        if isinstance(self.store, MappingStore):
            self.get(name)  # refuses a tuple, say, which would pass for a scalar
        return None

    def keys(self, name: str) -> list[int | str]:
        """A scalar counts as an array of one element."""
        if self.store.array_kind(name):
            return self._array_keys(name)
        return [] if self.get(name) is None else [0]

    def count_as_array(self, name: str) -> int:
        return len(self.keys(name))

    def items(self, name: str) -> dict[int | str, str]:
        if not self.store.array_kind(name):
            return {} if self.store.get(name) is None else {0: str(self.get(name))}
        keys = self._array_keys(name)
        self.context.spend(STEP_COST * len(keys))
        get_element, checked = self.store.get_element, self.checked
        values = {key: checked(name, get_element(name, key)) for key in keys}
        return {key: str(value) for key, value in values.items() if value is not None}

    # The store, for an array

    def _array_keys(self, name: str) -> list[int | str]:
        keys: list[Any] = list(self.store.keys(name))
        self.context.spend(len(keys))
        return keys if set(map(type, keys)) <= {int, str} else [exact_key(key) for key in keys]

    def count_keys(self, name: str) -> int:
        return len(self._array_keys(name))

    def element_count(self, name: str) -> int:
        count = self.store.element_count(name)
        return self.count_keys(name) if count is None else operator.index(count)

    def highest_key(self, name: str) -> int:
        return max(map(int, self._array_keys(name)), default=-1)

    def last_index(self, name: str) -> int:
        last = self.store.last_index(name)
        return self.highest_key(name) if last is None else operator.index(last)

    def elements_from(self, name: str, start: int, last: int, count: int | None) -> list[str]:
        """Up to `count` elements of an indexed array, in time that does not depend on its size."""
        found: list[str] = []
        indexes: Iterable[int] = range(start, last + 1)
        if isinstance(self.store, MappingStore):
            indexes = self.store.places_from(name, start, last, count)
        stopped_at = self._collect(name, indexes, count, found)
        if stopped_at is not None:
            indexes = [key for key in map(int, self._array_keys(name)) if key > stopped_at]
            self._collect(name, indexes, count, found)
        return found

    def _collect(
        self, name: str, indexes: Iterable[int], count: int | None, found: list[str]
    ) -> int | None:
        """Gives the index at which it gave up, if it came to a long gap."""
        gap = 0
        for index in indexes:
            if len(found) == count:
                break
            self.context.spend(1)
            value = self.checked(name, self.store.get_element(name, index))
            if value is not None:
                found.append(str(value))
            gap = gap + 1 if value is None else 0
            if gap > _MAX_GAP:
                return index
        return None

    # References

    def follow(
        self, name: str, subscript: Subscript | None, letters: str, writing: bool = False
    ) -> tuple[str | None, Subscript | None, str]:
        """What a nameref stands for, or the same again. The name is None if that is nothing."""
        seen = [name]
        while "n" in letters:
            if len(seen) > MAX_NAMEREF_LINKS:
                return None, None, ""
            text = str(self.get(seen[-1]) or "")
            self.context.spend(STEP_COST + len(text))
            target, inner = split_reference(text) or (None, None)
            if target is None or (inner and subscript):
                if writing and subscript:
                    self.context.warn(f"`{text}': not a valid identifier")
                return None, None, ""
            if inner:
                return target, Subscript(inner), self.attributes(target)
            if target in seen:
                self.context.warn(f"warning: {name}: circular name reference")
                return None, None, ""
            seen.append(target)
            letters = self.attributes(target)
        return seen[-1], subscript, letters

    def is_associative(self, name: str) -> bool:
        target, subscript, _ = self.follow(name, None, self.attributes(name))
        if target is None or subscript:
            return False
        return self.store.array_kind(target) == "associative"

    def locate(self, name: str, subscript: Subscript, writing: bool) -> Task[int | str | None]:
        """The key that a subscript stands for, or None if there can be no such element."""
        kind = self.store.array_kind(name)
        self.context.spend(STEP_COST)
        if kind == "associative":
            key: str = yield KeyOf(name, subscript, True)
            return key or None
        index: int = yield KeyOf(name, subscript, False)
        if index < 0:
            self.check_negative_index(name, subscript.text, index)
            if self.store.array_kind(name):
                index += self.last_index(name) + 1
            elif writing and self.exists(name):
                index += 1
        return None if index < 0 else index

    def check_negative_index(self, name: str, subscript: str, index: int) -> None:
        """In a rule's data, -1 is likelier to mean a missing value than the last element."""
        if self.flags & codes.STRICT and not re.fullmatch(NEGATIVE_LITERAL, subscript):
            raise self.context.error(
                faults.NEGATIVE_INDEX.about(index), f"{name}[{subscript}]", name
            )

    def means_no_element(self, name: str, subscript: Subscript) -> bool:
        if subscript.text in ("@", "*"):
            return self.store.array_kind(name) != "associative"
        return not subscript.text

    # Reading

    def warn_of_subscript(self, name: str, label: str) -> None:
        """A read with a bad subscript goes on, but not in a rule."""
        if self.flags & codes.STRICT:
            raise self.context.error(faults.BAD_SUBSCRIPT, label, name)
        self.context.warn(f"{label}: bad array subscript")

    def read_element(self, name: str, subscript: Subscript, scalar: Any = None) -> Task[Value]:
        """`scalar` is what the store has just given for the name, if it has been asked."""
        write_count = self.write_counts.get(name)
        key = yield from self.locate(name, subscript, writing=False)
        if key is None:
            self.warn_of_subscript(name, name)
            return None
        if isinstance(key, int):
            subscript.index = key
        if key == 0 and scalar is not None and write_count == self.write_counts.get(name):
            return self.checked(name, scalar)  # to ask again would draw RANDOM twice
        return self.element(name, key)

    def require(self, name: str) -> Any:
        """Under nounset, only the variable as a whole has to be set. It may give its value."""
        if self.flags & codes.NOUNSET and not self.store.array_kind(name):
            return self.required_scalar(name)
        return None

    def required_scalar(self, name: str) -> Any:
        scalar = self.store.get(name)
        if scalar is None:
            raise self.unbound(name)
        return scalar

    def refuse_whole_array(self, name: str) -> None:
        if self.store.array_kind(name):
            raise self.context.error(faults.WHOLE_ARRAY, name, name)

    def read_scalar(self, name: str) -> Value:
        """A name that is no nameref, as arithmetic reads it."""
        if self.flags & codes.STRICT:
            self.refuse_whole_array(name)
        value = self.checked(name, self.store.get(name))
        if value is None:
            self.require(name)
        return value

    def read(self, name: str, written: Subscript | None, letters: str) -> Task[Value]:
        """An element or a nameref, as arithmetic reads it."""
        target = subscript = None
        if written and not written.text:
            self.warn_of_subscript(name, f"{name}[]")
            name += "[]"
        else:
            target, subscript, _ = self.follow(name, written, letters)
        if target is None:
            if self.flags & codes.NOUNSET:
                raise self.unbound(name)
            return None
        if subscript is None:
            return self.read_scalar(target)
        scalar = self.require(target)
        if self.means_no_element(target, subscript):
            self.warn_of_subscript(target, f"{name if written else target}[{subscript.text}]")
            return None
        return (yield from self.read_element(target, subscript, scalar))

    # Writing

    def warn_of_unwritten(self, name: str, complaint: str) -> None:
        """A failed assignment goes on too, but not in a rule."""
        if self.flags & codes.STRICT:
            error = self.context.error(faults.BAD_SUBSCRIPT, name, name)
            error.args = (complaint,)
            raise error
        self.context.warn(complaint)

    def is_readonly(self, letters: str) -> bool:
        return bool(self.flags & codes.READONLY) or "r" in letters

    def check_writable(self, name: str, letters: str) -> None:
        if self.is_readonly(letters):
            raise self.context.error(faults.READONLY, name, name)

    def write(
        self, name: str, written: Subscript | None, letters: str, value: int | str
    ) -> Task[str | None]:
        """Assigns as bash does. Where it cannot, gives bash's complaint, which may be empty."""
        self.check_writable(name, "")
        if written and not written.text:
            return f"`{name}[]': not a valid identifier"
        target, subscript, target_letters = self.follow(name, written, letters, writing=True)
        if target is None:
            if written or self.get(name):
                return ""
            # A nameref that refers to nothing yet takes the value as its target.
            if not split_reference(str(value)):
                return f"`{value}': not a valid identifier"
            target, target_letters = name, letters
        shown = name if written else target
        key: int | str | None = None
        if subscript:
            key = subscript.index
            if key is None and not self.means_no_element(target, subscript):
                key = yield from self.locate(target, subscript, writing=True)
            if key is None:
                return bad_subscript(shown, subscript)
        if self.is_readonly(target_letters):
            is_indirect = isinstance(value, int) and target != name and not subscript
            if is_indirect and self.store.array_kind(target) == "indexed":
                shown = name  # only arithmetic names the nameref
            raise self.context.error(faults.READONLY, shown, target)
        yield from self.put(target, key, target_letters, value)
        return None

    def make_array(self, name: str) -> None:
        """Before an element is assigned: a scalar becomes an array even if the value fails."""
        if not self.store.array_kind(name) and (first := self.get(name)) is not None:
            self.store.set_element(name, 0, first)

    def put(self, name: str, key: int | str | None, letters: str, value: int | str) -> Task[None]:
        if isinstance(value, str) and "i" in letters:
            value = yield NumberOf(value)
        self.write_counts[name] = self.write_counts.get(name, 0) + 1
        if key is None:
            self.store.set(name, value)
        else:
            self.store.set_element(name, key, value)
