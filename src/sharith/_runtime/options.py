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
    "max_work": DEFAULT_MAX_WORK,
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
        return self if flags == self.flags else Options(flags, self.max_work, self.functions)

    def in_effect(self) -> "Options":
        """With what `strict` implies. A Shell keeps the options as given, for its templates."""
        return self.with_flags(self.flags | _STRICT_IMPLIES) if self.flags & codes.STRICT else self

    def for_template(self) -> "Options":
        return self.with_flags(self.flags & ~codes.STRICT)

    def keywords(self) -> dict[str, Any]:
        """The way back from `options_among`, without those that have their default."""
        flags = self.flags
        given = {
            "expanded": bool(flags & codes.EXPANDED),
            "dialect": next((name for name, flag in DIALECTS.items() if flags & flag), "bash"),
            "overflow": "raise" if flags & codes.CHECKED else "wrap",
            "nounset": bool(flags & codes.NOUNSET),
            "readonly": bool(flags & codes.READONLY),
            "max_work": self.max_work,
            "extglob": bool(flags & codes.EXTGLOB),
            "strict": bool(flags & codes.STRICT),
            "functions": self.functions,
            "literal_keys": bool(flags & codes.LITERAL_KEYS),
        }
        return {
            name: given[name] for name, usual in DEFAULT_KEYWORDS.items() if given[name] != usual
        }


_with_only_flags = functools.cache(Options)  # making one takes a tenth of a call on the fallback


def options_among(arguments: Mapping[str, Any]) -> Options:
    """From a public function's arguments, by name. An option that is missing has its default.

    A `readonly` of None follows `strict`.
    """
    dialect, overflow = arguments.get("dialect", "bash"), arguments.get("overflow", "wrap")
    if not isinstance(dialect, str) or dialect not in DIALECTS:
        raise ValueError(f"dialect must be 'bash', 'bash5.3' or 'posix', not {dialect!r}")
    if overflow not in ("wrap", "raise"):
        raise ValueError(f"overflow must be 'wrap' or 'raise', not {overflow!r}")
    strict, readonly = arguments.get("strict"), arguments.get("readonly", False)
    flags = (
        DIALECTS[dialect]
        | (codes.CHECKED if overflow == "raise" else 0)
        | (codes.EXPANDED if arguments.get("expanded") else 0)
        | (codes.NOUNSET if arguments.get("nounset") else 0)
        | (codes.READONLY if readonly or (strict and readonly is None) else 0)
        | (codes.EXTGLOB if arguments.get("extglob") else 0)
        | (codes.STRICT if strict else 0)
        | (codes.LITERAL_KEYS if arguments.get("literal_keys") else 0)
    )
    max_work, functions = arguments.get("max_work", DEFAULT_MAX_WORK), arguments.get("functions")
    if max_work is DEFAULT_MAX_WORK and functions is None:
        return _with_only_flags(flags)
    max_work, functions = _checked_max_work(max_work), _checked_functions(functions)
    return Options(flags | codes.CALLS if functions else flags, max_work, functions)


def options_from(keywords: Mapping[str, Any]) -> Options:
    """For keywords that no signature has checked."""
    if unknown := sorted(keywords.keys() - DEFAULT_KEYWORDS.keys()):
        raise TypeError(f"there is no option {unknown[0]!r}")
    return options_among(keywords)


def _checked_max_work(max_work: int) -> int:
    try:
        number = operator.index(max_work)
    except TypeError:
        raise TypeError(f"max_work must be an int, not {type(max_work).__name__}") from None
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
