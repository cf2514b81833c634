"""Bash's arithmetic, exactly: the same value, side effects and message, without a shell.

>>> import sharith
>>> sharith.evaluate("2**10 + x", {"x": 24})
1048
"""

import typing as _typing

from ._api.aliases import Dialect, Overflow, Variables
from ._api.expression import Expression, compile
from ._api.functions import envsubst, evaluate, expand, explain, find_parts, parse
from ._api.old_pickles import restore_old_names as _restore_old_names
from ._api.pickling import _restore as _restore
from ._api.pickling import use_public_names as _use_public_names
from ._api.shell import Shell
from ._engine import BACKEND
from ._errors.classes import (
    ArithError,
    ArithOverflowError,
    ArithSyntaxError,
    ArithWarning,
    DivisionByZeroError,
    ExpansionError,
    LimitError,
    ReadonlyVariableError,
    UnboundVariableError,
)
from ._variables.indexed_array import IndexedArray
from ._variables.store import Store

__version__ = "0.4.0"

__all__ = [
    "BACKEND",
    "ArithError",
    "ArithOverflowError",
    "ArithSyntaxError",
    "ArithWarning",
    "Dialect",
    "DivisionByZeroError",
    "ExpansionError",
    "Explanation",
    "Expression",
    "IndexedArray",
    "LimitError",
    "Overflow",
    "ReadonlyVariableError",
    "Shell",
    "Store",
    "UnboundVariableError",
    "Variables",
    "compile",
    "envsubst",
    "evaluate",
    "expand",
    "explain",
    "find_parts",
    "parse",
    "tree",
]

_use_public_names()
_restore_old_names()

if _typing.TYPE_CHECKING:
    from . import tree
    from ._explain.explanation import Explanation
else:

    def __getattr__(name):
        """These need `dataclasses`, which would add half to the time of an import."""
        if name == "tree":
            import sharith.tree as tree

            return tree
        if name == "Explanation":
            from ._explain.explanation import Explanation

            return Explanation
        raise AttributeError(f"module 'sharith' has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})
