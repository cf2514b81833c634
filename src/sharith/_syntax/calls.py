"""Tells whether a function can take so many arguments. `inspect` takes too long to import."""

import functools
from collections.abc import Callable
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any, NamedTuple

_TAKES_ANY_MORE = 0x04  # CO_VARARGS


class _Parameters(NamedTuple):
    required: list[str]
    most: float
    needs_keyword: bool = False


def _of_function(function: FunctionType) -> _Parameters:
    code = function.__code__
    count = code.co_argcount
    required = list(code.co_varnames[: count - len(function.__defaults__ or ())])
    most = float("inf") if code.co_flags & _TAKES_ANY_MORE else count
    return _Parameters(required, most, code.co_kwonlyargcount > len(function.__kwdefaults__ or ()))


@functools.lru_cache(maxsize=256)
def _of_builtin(signature: str) -> _Parameters:
    """For one like `($module, /, base, exp, mod=None)`."""
    positional, star, rest = signature.strip("()").partition("*")
    names = [name.strip() for name in positional.split(",")]
    names = [name for name in names if name and name[0] not in "$/"]
    most = float("inf") if star and not rest.startswith(("*", ",")) else len(names)
    return _Parameters([name for name in names if "=" not in name], most)


def _parameters(function: Any) -> _Parameters | None:
    """None if they are not known for sure."""
    if isinstance(function, FunctionType):
        return _of_function(function)
    if isinstance(function, BuiltinFunctionType):
        signature = getattr(function, "__text_signature__", None)
        return _of_builtin(signature) if signature and "[" not in signature else None
    if isinstance(function, MethodType):
        inner, given = function.__func__, 1
    elif type(function) is functools.partial and not function.keywords:
        inner, given = function.func, len(function.args)
    elif isinstance(type(function).__call__, FunctionType):
        inner, given = type(function).__call__, 1
    else:
        return None
    known = _parameters(inner)
    return known and known._replace(required=known.required[given:], most=known.most - given)


def fix_for_call(name: str, function: Callable[..., Any], count: int) -> str | None:
    """If a call with so many ints fails."""
    if function is min or function is max:
        return f"write {name}(a, b)" if count < 2 else None
    if function is sum:
        return "it takes a list, so add with +"
    known = _parameters(function)
    if known and known.needs_keyword:
        return "it needs a keyword, which no rule can give"
    if known and not len(known.required) <= count <= known.most:
        return f"write {name}({', '.join(known.required)})"
    return None
