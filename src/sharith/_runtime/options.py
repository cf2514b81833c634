"""The keyword options of the public functions, checked and made into one object."""

import functools
import operator
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .._engine import codes
from .._int64 import MAX
from .._limits import DEFAULT_MAX_WORK
from .._texts import checked_text, is_name

FunctionTable = dict[str, Callable[..., Any]] | None

DEFAULT_KEYWORDS: dict[str, Any] = {
    "expanded": False,
    "dialect": "bash",
    "overflow": "wrap",
    "nounset": False,
    "readonly": False,
    "max_work": None,
    "extglob": False,
    "strict": False,
    "functions": None,
    "literal_keys": False,
}
DIALECTS = {"bash": 0, "bash5.3": codes.BASH_5_3, "posix": codes.POSIX}
_STRICT_IMPLIES = codes.NOUNSET | codes.CHECKED | codes.EXPANDED


class Options(NamedTuple):
    """The C evaluator reads these by position."""

    flags: int = 0
    max_work: int = DEFAULT_MAX_WORK
    functions: FunctionTable = None

    def with_flags(self, flags: int) -> "Options":
        if self.max_work == DEFAULT_MAX_WORK and self.functions is None:
            return _with_only_flags(flags)
        return Options(flags, self.max_work, self.functions)

    def in_effect(self) -> "Options":
        """With what `strict` implies. A Shell keeps the options as given, for its templates."""
        return self.with_flags(self.flags | _STRICT_IMPLIES) if self.flags & codes.STRICT else self

    def for_template(self) -> "Options":
        return self.with_flags(self.flags & ~codes.STRICT | codes.IN_TEMPLATE)

    def keywords(self) -> dict[str, Any]:
        """The way back from `options_among`, without those that have their default."""
        flags = self.flags
        given = {
            "expanded": bool(flags & codes.EXPANDED),
            "dialect": next((name for name, flag in DIALECTS.items() if flags & flag), "bash"),
            "overflow": "raise" if flags & codes.CHECKED else "wrap",
            "nounset": bool(flags & codes.NOUNSET),
            "readonly": bool(flags & codes.READONLY),
            "max_work": self.max_work if flags & codes.OWN_BUDGET else None,
            "extglob": bool(flags & codes.EXTGLOB),
            "strict": bool(flags & codes.STRICT),
            "functions": self.functions,
            "literal_keys": bool(flags & codes.LITERAL_KEYS),
        }
        return {
            name: given[name] for name, usual in DEFAULT_KEYWORDS.items() if given[name] != usual
        }


_with_only_flags = functools.cache(Options)  # making one takes a tenth of a call on the fallback


def checked_options(
    dialect: str,
    overflow: str,
    nounset: bool,
    readonly: bool | None,
    max_work: int | None,
    extglob: bool,
    functions: object,
    more_flags: int,
) -> Options:
    """From the options that a template takes too. A `readonly` of None follows `strict`."""
    if not isinstance(dialect, str) or dialect not in DIALECTS:
        raise ValueError(f"dialect must be 'bash', 'bash5.3' or 'posix', not {dialect!r}")
    flags = more_flags | DIALECTS[dialect]
    if overflow == "raise":
        flags |= codes.CHECKED
    elif overflow != "wrap":
        raise ValueError(f"overflow must be 'wrap' or 'raise', not {overflow!r}")
    if nounset:
        flags |= codes.NOUNSET
    if readonly or (readonly is None and flags & codes.STRICT):
        flags |= codes.READONLY
    if extglob:
        flags |= codes.EXTGLOB
    if max_work is None and functions is None:
        return _with_only_flags(flags)
    if table := _checked_functions(functions):
        flags |= codes.CALLS
    if max_work is None:
        return Options(flags, DEFAULT_MAX_WORK, table)
    return Options(flags | codes.OWN_BUDGET, _checked_max_work(max_work), table)


def expression_flags(expanded: bool, strict: bool, literal_keys: bool) -> int:
    flags = codes.EXPANDED if expanded else 0
    if strict:
        flags |= codes.STRICT
    return flags | codes.LITERAL_KEYS if literal_keys else flags


def options_among(arguments: Mapping[str, Any]) -> Options:
    """From a public function's arguments, by name. An option that is missing has its default."""
    given = arguments.get
    return checked_options(
        given("dialect", "bash"),
        given("overflow", "wrap"),
        given("nounset", False),
        given("readonly", False),
        given("max_work"),
        given("extglob", False),
        given("functions"),
        expression_flags(
            given("expanded", False), given("strict", False), given("literal_keys", False)
        ),
    )


def options_from(keywords: Mapping[str, Any]) -> Options:
    """For keywords that no signature has checked."""
    if unknown := sorted(keywords.keys() - DEFAULT_KEYWORDS.keys()):
        raise TypeError(f"there is no option {unknown[0]!r}")
    return options_among(keywords)


def _checked_max_work(max_work: int) -> int:
    try:
        number = operator.index(max_work)
    except TypeError:
        raise TypeError(f"max_work must be an int or None, not {type(max_work).__name__}") from None
    if number < 1:
        raise ValueError(f"max_work must be positive, not {max_work}")
    return min(number, MAX)


def _checked_functions(functions: object) -> FunctionTable:
    if functions is None:
        return None
    if not isinstance(functions, Mapping):
        kind = type(functions).__name__
        raise TypeError(f"functions must be a mapping such as {{'min': min}}, not {kind}")
    for name, function in functions.items():
        if not isinstance(name, str) or not is_name(name):
            raise ValueError(f"functions has the key {name!r}, which no text could call")
        if not callable(function):
            raise TypeError(f"functions[{name!r}] is a {type(function).__name__}, not a callable")
    return {checked_text(name): function for name, function in functions.items()} or None
