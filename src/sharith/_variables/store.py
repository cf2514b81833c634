"""The interface through which a host serves its own variables."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from types import CoroutineType
from typing import Any, Literal, NoReturn, SupportsIndex, TypeAlias

from .._errors.classes import ArithError
from .._errors.faults import MISSING_METHOD

ArrayKind: TypeAlias = Literal["indexed", "associative"]
Scalar: TypeAlias = str | SupportsIndex | None


class Store(ABC):
    """Serves a host's variables. sharith calls it lazily, in bash's order.

    A host with only scalars overrides ``get`` and ``set``. One with arrays adds ``array_kind``,
    ``get_element``, ``set_element`` and ``keys``. An element's key is an ``int`` that is not
    negative in an indexed array, and a ``str`` in an associative one.
    """

    __slots__ = ()

    @abstractmethod
    def get(self, name: str) -> Scalar:
        """``$name``: an int, a str, or None if it is unset. For an array, element 0."""

    @abstractmethod
    def set(self, name: str, value: int | str) -> None:
        """``name=value``. For an array, element 0."""

    def array_kind(self, name: str) -> ArrayKind | None:
        """``"indexed"``, ``"associative"``, or None for a scalar or an unset name."""
        return None

    def get_element(self, name: str, key: int | str) -> Scalar:
        """One element of an array, or None if it is unset."""
        raise _lacks(self, "get_element", name)

    def set_element(self, name: str, key: int | str, value: int | str) -> None:
        """``name[key]=value``. A scalar or an unset name first becomes an indexed array."""
        raise _lacks(self, "set_element", name)

    def keys(self, name: str) -> Iterable[int] | Iterable[str]:
        """The keys of an array's elements, in the order of ``${name[@]}``."""
        raise _lacks(self, "keys", name)

    def last_index(self, name: str) -> int | None:
        """The highest index of an indexed array, or -1. With None, sharith searches ``keys``."""
        return None

    def element_count(self, name: str) -> int | None:
        """``${#name[@]}``, for an array. With None, sharith counts ``keys``."""
        return None

    def new_array(self, name: str, kind: ArrayKind) -> None:
        """``name=()``. Only ``Shell.assign`` and ``Shell.declare`` call it."""
        raise _lacks(self, "new_array", name)

    def attributes(self, name: str) -> str:
        """The letters that apply: ``i`` integer, ``r`` readonly, ``n`` nameref.

        For a nameref, ``get`` gives the name that it refers to.
        """
        return ""

    def names(self) -> Iterable[str]:
        """The names that are set, for ``${!prefix*}``."""
        raise _lacks(self, "names", "${!prefix*}")


def _lacks(store: Store, method: str, subject: str) -> ArithError:
    lack = f"{type(store).__name__} does not implement {method}()"
    return MISSING_METHOD.about(lack).error(f"{subject}: {lack}")


def refuse_coroutine(method: str, answer: CoroutineType[Any, Any, Any]) -> NoReturn:
    answer.close()
    raise TypeError(
        f"the Store's {method}() returned a coroutine, which is never awaited: "
        "the methods of a Store have to be plain functions"
    )


def _guarded(method: str) -> Callable[..., Any]:
    def call(self: GuardedStore, *arguments: object) -> Any:
        answer = getattr(self.store, method)(*arguments)
        if type(answer) is CoroutineType:
            refuse_coroutine(method, answer)
        return answer

    return call


class GuardedStore(Store):
    """The caller's store. A coroutine from it would pass for an answer, or lose a write."""

    __slots__ = ("store",)

    def __init__(self, store: Store) -> None:
        self.store = store

    get, set = _guarded("get"), _guarded("set")
    get_element, set_element = _guarded("get_element"), _guarded("set_element")
    array_kind, new_array = _guarded("array_kind"), _guarded("new_array")
    keys, last_index = _guarded("keys"), _guarded("last_index")
    attributes, names = _guarded("attributes"), _guarded("names")
    element_count = _guarded("element_count")
