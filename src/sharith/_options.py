"""The keyword options, checked and turned into the engine's flags."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping

from ._engine import codes
from ._int64 import MAX
from ._limits import DEFAULT_MAX_WORK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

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

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
PLAIN_PARAMETER = rf"\$(?:(?P<bare>{NAME})|\{{(?P<braced>{NAME})\}})"

DIALECTS = {"bash": 0, "bash5.3": codes.BASH_5_3, "posix": codes.POSIX}
_STRICT_IMPLIES = codes.NOUNSET | codes.CHECKED | codes.EXPANDED


def checked_options(
    *,
    expanded: bool,
    dialect: str,
    overflow: str,
    nounset: bool,
    readonly: bool,
    max_work: int,
    extglob: bool,
    strict: bool,
    functions: Mapping[str, Callable[..., Any]] | None,
    literal_keys: bool,
) -> tuple[int, int, FunctionTable]:
    """The flags, max_work and the functions. No option has a default, so none can be forgotten."""
    if not isinstance(dialect, str) or dialect not in DIALECTS:
        raise ValueError(f"dialect must be 'bash', 'bash5.3' or 'posix', not {dialect!r}")
    if overflow not in ("wrap", "raise"):
        raise ValueError(f"overflow must be 'wrap' or 'raise', not {overflow!r}")
    if max_work is not DEFAULT_MAX_WORK:
        max_work = _checked_max_work(max_work)
    table = None if functions is None else _checked_functions(functions)
    flags = (
        DIALECTS[dialect]
        | (codes.EXPANDED if expanded else 0)
        | (codes.CHECKED if overflow == "raise" else 0)
        | (codes.NOUNSET if nounset else 0)
        | (codes.READONLY if readonly else 0)
        | (codes.EXTGLOB if extglob else 0)
        | (codes.STRICT if strict else 0)
        | (codes.CALLS if table else 0)
        | (codes.LITERAL_KEYS if literal_keys else 0)
    )
    return flags, max_work, table


def _checked_max_work(max_work: int) -> int:
    try:
        number = operator.index(max_work)
    except TypeError:
        raise TypeError(f"max_work must be an int, not {type(max_work).__name__}") from None
    if number < 1:
        raise ValueError(f"max_work must be positive, not {max_work}")
    return min(number, MAX)


def _checked_functions(functions: object) -> FunctionTable:
    if not isinstance(functions, Mapping):
        kind = type(functions).__name__
        raise TypeError(f"functions must be a mapping such as {{'min': min}}, not {kind}")
    for name, function in functions.items():
        if not isinstance(name, str) or not is_name(name):
            raise ValueError(f"functions has the key {name!r}, which no text could call")
        if not callable(function):
            raise TypeError(f"functions[{name!r}] is a {type(function).__name__}, not a callable")
    return {checked_text(name): function for name, function in functions.items()} or None


def keywords_of(flags: int, max_work: int, functions: FunctionTable) -> dict[str, Any]:
    """The way back from `checked_options`, without the options that have their default."""
    keywords = {
        "expanded": bool(flags & codes.EXPANDED),
        "dialect": next((name for name, flag in DIALECTS.items() if flags & flag), "bash"),
        "overflow": "raise" if flags & codes.CHECKED else "wrap",
        "nounset": bool(flags & codes.NOUNSET),
        "readonly": bool(flags & codes.READONLY),
        "max_work": max_work,
        "extglob": bool(flags & codes.EXTGLOB),
        "strict": bool(flags & codes.STRICT),
        "functions": functions,
        "literal_keys": bool(flags & codes.LITERAL_KEYS),
    }
    return {
        name: keywords[name] for name, usual in DEFAULT_KEYWORDS.items() if keywords[name] != usual
    }


def in_effect(flags: int) -> int:
    """With what `strict` implies. A Shell keeps the flags as given, for its templates."""
    return flags | _STRICT_IMPLIES if flags & codes.STRICT else flags


def is_name(text: str) -> bool:
    """Whether it matches NAME, without `re`."""
    return text.isascii() and text.isidentifier()


def checked_text(text: object) -> str:
    """The text as exactly a str: a subclass could compare equal to another text in a cache."""
    if type(text) is str:
        return text
    if not isinstance(text, str):
        raise TypeError(f"the text must be a str, not {type(text).__name__}")
    return str.__str__(text)
