"""Bash's arithmetic, exactly: the same value, side effects and message, without a shell.

>>> import sharith
>>> sharith.evaluate("2**10 + x", {"x": 24})
1048
"""

from ._engine import BACKEND
from ._errors import (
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
from ._expression import Expression, compile
from ._functions import evaluate, expand, find_end
from ._shell import Shell
from ._variables.indexed_array import IndexedArray
from ._variables.store import Store

__version__ = "0.1.0"

__all__ = [
    "BACKEND",
    "ArithError",
    "ArithOverflowError",
    "ArithSyntaxError",
    "ArithWarning",
    "DivisionByZeroError",
    "ExpansionError",
    "Expression",
    "IndexedArray",
    "LimitError",
    "ReadonlyVariableError",
    "Shell",
    "Store",
    "UnboundVariableError",
    "compile",
    "evaluate",
    "expand",
    "find_end",
]

# Pickles and tracebacks name a class by its module, and the private ones may move.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
