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
_TESTED_VERSIONS = {
    "e296dbebd2e4cbd24bee87a8a77d800c": (0, 9, 13),
    "d0ff7c3204bc5f976e487362f17e94de": (1, 0, 0),  # also 1.0.1 and 1.0.2
    "574f35c5254ffc38b38a2de8927c039e": (1, 0, 3),
    "f139caf18fe337d1bae52467c5ed2bff": (1, 0, 4),
    "c9ac1770579eaac4af28527e4f3805f3": (1, 0, 5),
    "23b8295fb65a3ddcbb57b4f9d883b90d": (1, 0, 6),
    "0e35857d21ebf64510ee04fc048e9940": (1, 0, 7),
    "e5f725e0dad1cd27b846263b024efd88": (1, 0, 8),
}


def _tested_version() -> tuple[int, ...]:
    """Empty if this source has not been tested, or cannot be read."""
    try:
        source = simpleeval.__spec__.loader.get_source("simpleeval") or ""
    except (AttributeError, ImportError):
        return ()
    digest = hashlib.sha256(source.encode()).hexdigest()
    return _TESTED_VERSIONS.get(digest[:32], ())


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


TESTED_VERSION = _tested_version()
STOCK_EVAL = stock(simpleeval.SimpleEval, "eval")
STOCK_PARSE = stock(simpleeval.SimpleEval, "parse")
STOCK_WALK = stock(simpleeval.SimpleEval, "_eval")
IS_UNDERSTOOD = bool(TESTED_VERSION and STOCK_EVAL and STOCK_PARSE and STOCK_WALK)
"""Whether any shortcut is safe."""

DECLINED = object()
"""What a shortcut gives in place of a value, when it does not apply."""
