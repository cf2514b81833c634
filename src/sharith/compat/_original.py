"""The installed simpleeval, and what is known of it.

A function is "stock" if it is simpleeval's own, under its own name: not patched or overridden.
"""

from __future__ import annotations

import hashlib
import sys
from types import FunctionType
from typing import Any

WAS_IMPORTED_BEFORE = "simpleeval" in sys.modules

try:
    import simpleeval as simpleeval
except ImportError as error:
    raise ImportError(
        "sharith.compat.simpleeval needs simpleeval: install it, or sharith with its "
        "[simpleeval] extra"
    ) from error

# A version is known by its source, since a distribution may mend a release and keep its number.
# Before adding one, hold csrc/walker/ against its changes, and pass ci/simpleeval.sh with it.
_TESTED_SOURCES = {"e5f725e0dad1cd27b846263b024efd88"}  # 1.0.8


def _is_tested() -> bool:
    try:
        source = simpleeval.__spec__.loader.get_source("simpleeval") or ""
    except (AttributeError, ImportError):
        return False
    return hashlib.sha256(source.encode()).hexdigest()[:32] in _TESTED_SOURCES


def is_own_function(function: object) -> bool:
    return type(function) is FunctionType and function.__globals__ is vars(simpleeval)


def stock(owner: object, name: str) -> Any:
    """The stock function that a class or the module defines, or None if it is patched or absent."""
    function = vars(owner).get(name)
    if isinstance(function, staticmethod):
        function = function.__func__
    if is_own_function(function) and function.__code__.co_name == name:  # type: ignore[union-attr]
        return function
    return None


STOCK_EVAL = stock(simpleeval.SimpleEval, "eval")
STOCK_PARSE = stock(simpleeval.SimpleEval, "parse")
STOCK_WALK = stock(simpleeval.SimpleEval, "_eval")
IS_UNDERSTOOD = bool(_is_tested() and STOCK_EVAL and STOCK_PARSE and STOCK_WALK)
"""Whether any shortcut is safe."""

DECLINED = object()
"""What a shortcut gives in place of a value, when it does not apply."""
