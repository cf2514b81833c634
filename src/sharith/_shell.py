"""A shell's state, with the commands that do arithmetic on it."""

from __future__ import annotations

import operator

from ._errors import ArithError, ArithSyntaxError
from ._functions import quick_by_default, quick_by_options
from ._limits import DEFAULT_MAX_WORK
from ._options import DEFAULTS, Options, checked_text
from ._runtime.driver import Call
from ._tasks import finish
from ._variables.assignment import assign_array, assign_scalar
from ._variables.indexed_array import IndexedArray
from ._variables.mapping_store import as_store
from ._variables.scope import is_name, split_reference

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, SupportsIndex, TypeAlias

    from ._options import Dialect, Overflow
    from ._variables.mapping_store import Variables

    Assignable: TypeAlias = str | SupportsIndex | list[Any] | dict[str, Any] | IndexedArray


def _argument_text(argument: str | int) -> str:
    if isinstance(argument, str):
        return checked_text(argument)
    try:
        return str(int(operator.index(argument)))
    except TypeError:
        raise TypeError(
            f"args holds a {type(argument).__name__}, not an integer or a str"
        ) from None


def _split(reference: str) -> tuple[str, str | None]:
    parts = split_reference(reference)
    if parts is None:
        raise ArithSyntaxError(
            f"`{reference}': not a valid identifier", reason="not a valid identifier"
        )
    return parts


class Shell:
    """Variables with attributes, positional parameters and hooks.

    ``variables`` is the caller's own mapping or ``Store``, not a copy. ``run_command(text)`` gives
    the output of a ``$(...)``, and ``on_warning(message)`` takes what bash would print and go on.
    """

    def __init__(
        self,
        variables: Variables = None,
        *,
        args: Iterable[str | int] = (),
        run_command: Callable[[str], str] | None = None,
        on_warning: Callable[[str], object] | None = None,
        expanded: bool = False,
        dialect: Dialect = "bash",
        overflow: Overflow = "wrap",
        nounset: bool = False,
        readonly: bool = False,
        max_work: int = DEFAULT_MAX_WORK,
    ) -> None:
        self._variables = {} if variables is None else variables
        self._store = as_store(self._variables)
        self.args = args
        self._run_command, self._on_warning = run_command, on_warning
        self._options = Options(expanded, dialect, overflow, nounset, readonly, max_work)
        self._key = (dialect, overflow, nounset, readonly, max_work)
        self._has_defaults = self._options.keywords() == DEFAULTS.keywords()
        self._declared: dict[str, str] = {}
        self._is_plain = True  # with no readonly or nameref, which the quick path cannot see

    @property
    def variables(self) -> Any:
        """The mapping or store that was given, or a new dict."""
        return self._variables

    @property
    def args(self) -> tuple[str, ...]:
        """The positional parameters, from ``$1`` on. Assign to it for ``set --`` or ``shift``."""
        return self._args

    @args.setter
    def args(self, args: Iterable[str | int]) -> None:
        if isinstance(args, str):
            raise TypeError("args must be a list of arguments, not one str")
        self._args = tuple(map(_argument_text, args))

    def _call(self) -> Call:
        return Call(
            self._store,
            self._options,
            self._args,
            self._run_command,
            self._on_warning,
            self._declared,
        )

    def _evaluate(self, text: str, expanded: bool) -> int:
        if type(text) is not str:
            text = checked_text(text)
        if self._is_plain and type(self._variables) is dict:
            if self._has_defaults and not expanded:
                quick = quick_by_default[text]
            else:
                quick = quick_by_options[(text, expanded, *self._key)][0]
            if (value := quick(self._variables)) is not None:
                return value
        return finish(self._call().text(text, expanded))

    def evaluate(self, text: str) -> int:
        """``$(( text ))``"""
        return self._evaluate(text, self._options.expanded)

    def test(self, text: str) -> bool:
        """``(( text ))``: whether the value is not 0."""
        return self._evaluate(text, self._options.expanded) != 0

    def let(self, *texts: str) -> bool:
        """``let``: evaluates each text, unexpanded, and tells whether the last one is not 0."""
        if texts[:1] == ("--",):
            texts = texts[1:]
        if not texts:
            raise ArithSyntaxError("expression expected")
        return [self._evaluate(text, True) for text in texts][-1] != 0

    def expand(self, text: str) -> str:
        """Expands a template as bash does the body of a here-document."""
        return finish(self._call().document(checked_text(text)))

    def assign(self, name: str, value: Assignable, *, append: bool = False) -> None:
        """``name=value``, or with ``append``, ``name+=value``.

        ``name`` may have a subscript. A list, an ``IndexedArray`` or a dict assigns a whole array.
        """
        name = checked_text(name)
        variable, subscript = _split(name)
        call = self._call()
        if isinstance(value, (list, dict, IndexedArray)):
            if subscript:
                raise call.error(ArithError, name, "cannot assign list to array member")
            finish(assign_array(call, variable, value, append))
        elif (scalar := call.checked(variable, value)) is None:
            raise TypeError(
                f"the value for {name!r} must be an integer, a str or an array, not None"
            )
        else:
            element = call.subscript(subscript) if subscript else None
            finish(assign_scalar(call, variable, element, scalar, append))

    def declare(
        self,
        name: str,
        value: Assignable | None = None,
        *,
        integer: bool | None = None,
        readonly: bool | None = None,
        nameref: bool | None = None,
    ) -> None:
        """``declare``. True gives an attribute (``-i``), False takes it away (``+i``).

        The value of a nameref is the name that it refers to.
        """
        name = checked_text(name)
        variable, call = _split(name)[0], self._call()
        if nameref is None:
            variable = call.follow(variable, None)[0] or variable
        if value is not None or readonly is False or nameref is not None:
            call.check_writable(variable, _split(name)[0])
        if nameref:
            self._refer(call, name, value)
        self._mark(variable, "n", nameref)
        self._mark(variable, "i", integer)
        try:
            if value is not None and not nameref:
                self.assign(name, value)
        finally:
            self._mark(variable, "r", readonly)  # bash does so even when the value fails

    def _refer(self, call: Call, name: str, value: Assignable | None) -> None:
        if not is_name(name) or self._store.array_kind(name):
            raise call.error(ArithError, name, "reference variable cannot be an array")
        target = call.get(name) if value is None else call.checked(name, value)
        if target is None:
            return
        parts = split_reference(str(target))
        if parts is None:
            raise call.error(
                ArithSyntaxError, f"`{target}'", "invalid variable name for name reference"
            )
        if parts[0] == name:
            raise call.error(ArithError, name, "nameref variable self references not allowed")
        self._mark(name, "i", False)
        self._store.set(name, target)

    def _mark(self, name: str, letter: str, wanted: bool | None) -> None:
        if wanted is not None:
            others = self._declared.get(name, "").replace(letter, "")
            self._declared[name] = others + letter if wanted else others
            self._is_plain = self._is_plain and not (wanted and letter in "rn")
